/* What data can do between its samples, from its enclosures. */
#ifndef HJB_LEEWAY_H
#define HJB_LEEWAY_H

#include "base/box_tree.h"

/** The samples along each axis of a region: at the Gauss points, or evenly from end to end. */
enum { LEEWAY_SAMPLES = 5 };

typedef struct {
    hj_interval range;
    double along[2]; /**< how far the data can be from the quartic through its samples on a line */
    double most;     /**< how far it can be from the biquartic through all its samples */
    bool rough[2];   /**< from leeway_inside: halving along this axis is possible, and would help */
} leeway;

bool leeway_is_known(const hj_sampler *f);

/** For data whose leeway is known. The region may be a segment. */
hj_status leeway_in(const hj_sampler *f, const region *place, leeway *out, hj_error *err);

/** The same for data under an integral. A hair's breadth is left off the region's edges, so that a
 *  jump or a pole on an edge is not within it. */
hj_status leeway_inside(const hj_sampler *f, const hj_mesh_info *info, const region *place,
                        leeway *out, hj_error *err);

/** Just the range of leeway_inside, at a tenth of the cost. */
hj_status leeway_range(const hj_sampler *f, const hj_mesh_info *info, const region *place,
                       hj_interval *out, hj_error *err);

/** Whether a region is wide enough along an axis to be searched further. */
bool leeway_can_halve(const hj_mesh_info *info, const region *place, int axis);

/** Halve a region along the chosen axes, and return the number of parts. */
size_t leeway_split(const region *place, const bool along[2], region parts[4]);

#endif
