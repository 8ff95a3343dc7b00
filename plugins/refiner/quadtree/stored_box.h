/* A box in the plane as stored quadrilaterals, which unlike the box can have hanging nodes. */
#ifndef QUADTREE_STORED_BOX_H
#define QUADTREE_STORED_BOX_H

#include <hjlab.h>

/** The cells and vertices keep their numbers, and the sides become groups of edges.
 *  @param scratch  for what is needed only during the call */
hj_status store_box(const hj_mesh *box, hj_pool *scratch, hj_mesh **out, hj_error *err);

#endif
