/* A binary tree over things in the plane, each with a bounding box. */
#ifndef SUPPORT_BOX_TREE_H
#define SUPPORT_BOX_TREE_H

#include <hjlab.h>

typedef struct {
    double low[2], high[2];
} region;

/** Nodes are stored depth first: the first child follows its parent. A leaf has end == itself + 1.
 */
typedef struct {
    region bounds;
    size_t item; /**< of a leaf */
    size_t end;  /**< the node after all its descendants */
} box_node;

/** The 2 count - 1 nodes; NULL if memory runs out. */
box_node *box_tree_make(const region *items, size_t count, hj_pool *pool);

#endif
