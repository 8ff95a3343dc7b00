/* Holes in a wall on a 3-D box. Where a wall is just under a cell thick, it holds a vertex of
 * nearly every row, and scattered edges would not find the few that it does not. But those lie
 * beside a vertex at which the wall is one vertex thick. */
#ifndef SUPPORT_HOLES_H
#define SUPPORT_HOLES_H

#include "medium.h"

enum { MOST_HOLES = 64 };

typedef struct {
    size_t count;
    spot ends[MOST_HOLES][2];
} hole_list;

/** Find up to MOST_HOLES edges whose middle is slower than both their ends by the factor
 * `contrast`.
 *  @param slowness  per vertex: 1 / the speed */
hj_status find_holes(const medium *speeds, const double *slowness, double contrast, hole_list *out,
                     hj_error *err);

#endif
