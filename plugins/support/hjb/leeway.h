/* The leeway of data: how far it can be from the polynomial through its samples in a region. It is
 * proved from the data's enclosures, and so covers any peak or jump between the samples. */
#ifndef HJB_LEEWAY_H
#define HJB_LEEWAY_H

#include "base/box_tree.h"

/** The samples along each axis of a region: at the Gauss points, or evenly from end to end. */
enum { LEEWAY_SAMPLES = 5 };

typedef struct {
    hj_interval range; /**< holds all its values */
    double along[2]; /**< how far the data can be from the quartic through its samples on a line */
    double most;     /**< how far it can be from the biquartic through all its samples */
    bool rough[2];   /**< from leeway_inside: halving along this axis is possible, and would help */
} leeway;

/** Whether the data has enclosures. The other calls need that. */
bool leeway_is_known(const hj_sampler *f);

/** The leeway in a region with its edges. The region may be a segment. */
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

/** Halve a region along the chosen axes, and return the number of pieces: 1, 2 or 4. */
size_t leeway_split(const region *place, const bool along[2], region pieces[4]);

#endif
