/* Whether any convex function takes the boundary data. */
#ifndef HJB_BENDS_H
#define HJB_BENDS_H

#include "rectangle.h"

/** Look for a point where the data bends down along a side, or where two sides disagree at a
 * corner.
 *  @param where  its x and y, if one is found */
hj_status bends_find(const rectangle_data *data, const hj_mesh *mesh, bool *found, double *where,
                     hj_error *err);

#endif
