/* A drawing while it is made, and the steps that make it. */
#ifndef POLYGON_BUILDER_H
#define POLYGON_BUILDER_H

#include "base/box_tree.h"
#include "drawing.h"

typedef struct {
    drawing *d;
    hj_pool *pool;
    double near; /**< points closer than this are one */
    /* A hash table of the points, which are numbered from 1 in it. */
    size_t capacity; /**< the points that there is room for, and the number of buckets */
    size_t *newest;  /**< per bucket */
    size_t *older;   /**< per point, the next in its bucket */
} builder;

/** Twice the area of a triangle; positive if it goes round anticlockwise. */
static inline double turn(const double *a, const double *b, const double *c)
{
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

/** Make room for so many points in all; false if memory runs out. */
bool reserve_points(builder *b, size_t capacity);

/** The number of the point at x, added if it is new; SIZE_MAX if memory runs out. */
size_t add_point(builder *b, const double *x);

/** Add a point wherever two segments cross, and make each path pass through every point that lies
 *  on it. */
hj_status join_paths(builder *b, hj_error *err);

/** Of joined paths: refuse loops that meet, and holes and lines outside the domain. Sets the area.
 */
hj_status check_domain(const builder *b, hj_error *err);

/** Refuse a loop that meets itself or an earlier one at x. */
hj_status refuse_meeting(const drawing *d, const path *loop, const path *earlier, const double *x,
                         hj_error *err);

#endif
