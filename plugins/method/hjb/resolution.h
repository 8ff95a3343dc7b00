/* Features of det that are narrower than a cell. */
#ifndef HJB_RESOLUTION_H
#define HJB_RESOLUTION_H

#include "hjb/rectangle.h"

typedef struct {
    size_t cells;    /**< that do not resolve it; 0 too if that cannot matter to u */
    double where[2]; /**< the greatest det in the worst of them */
    double least;    /**< the least det that was met, if it is negative beyond round-off; else 0 */
    double least_at[2];
} resolution;

/** Search between the Gauss points.
 *  @param at_points  det at the Gauss points of each cell. Where they misrepresent a cell's mass,
 *                    they are replaced by its mean. */
hj_status resolution_search(const rectangle_data *data, const hj_mesh *mesh, double *at_points,
                            resolution *out, hj_error *err);

#endif
