/* Building the tree from the top: each node halves its items across the axis along which their
 * centres spread the most. */
#include "box_tree.h"
#include "numbers.h"

#include <math.h>

/* Twice the centre, which orders them as well. */
static double centre(const box_node *leaf, int axis)
{
    return leaf->bounds.low[axis] + leaf->bounds.high[axis];
}

/* Hoare's selection: the lesser half comes first. The pivots are scattered, since the middle item
 * of a ring or a row can be its extreme again and again, which takes quadratic time. */
static void halve(box_node *leaves, size_t count, int axis)
{
    const ptrdiff_t middle = (ptrdiff_t)(count / 2);
    for (ptrdiff_t first = 0, last = (ptrdiff_t)count - 1; first < last;) {
        const double share = scatter((uint64_t)(first + last));
        const double pivot =
            centre(&leaves[first + (ptrdiff_t)(share * (double)(last - first))], axis);
        ptrdiff_t i = first;
        ptrdiff_t j = last;
        while (i <= j) {
            while (centre(&leaves[i], axis) < pivot) i++;
            while (centre(&leaves[j], axis) > pivot) j--;
            if (i > j) break;
            const box_node kept = leaves[i];
            leaves[i++] = leaves[j];
            leaves[j--] = kept;
        }
        if (j < middle) first = i;
        if (middle < i) last = j;
    }
}

/* Set the bounds of a node from its leaves, and return the axis across which to halve them. */
static int enclose(box_node *node, const box_node *leaves, size_t count)
{
    region centres = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    node->bounds = leaves[0].bounds;
    for (size_t i = 0; i < count; i++)
        for (int d = 0; d < 2; d++) {
            node->bounds.low[d] = fmin(node->bounds.low[d], leaves[i].bounds.low[d]);
            node->bounds.high[d] = fmax(node->bounds.high[d], leaves[i].bounds.high[d]);
            centres.low[d] = fmin(centres.low[d], centre(&leaves[i], d));
            centres.high[d] = fmax(centres.high[d], centre(&leaves[i], d));
        }
    return centres.high[1] - centres.low[1] > centres.high[0] - centres.low[0] ? 1 : 0;
}

/* Until a node is done, its `item` is the place of its first leaf. */
static void fill_nodes(box_node *nodes, box_node *leaves, size_t count)
{
    nodes[0].end = 2 * count - 1;
    for (size_t k = 0; k < 2 * count - 1; k++) {
        box_node *node = &nodes[k];
        const size_t first = node->item;
        const size_t size = (node->end - k + 1) / 2;
        const int axis = enclose(node, leaves + first, size);
        node->item = leaves[first].item;
        if (size == 1) continue;
        halve(leaves + first, size, axis);
        const size_t second_child = k + 2 * (size / 2);
        nodes[k + 1] = (box_node){.item = first, .end = second_child};
        nodes[second_child] = (box_node){.item = first + size / 2, .end = node->end};
    }
}

box_node *box_tree_make(const region *items, size_t count, hj_pool *pool)
{
    hj_pool scratch = {0};
    box_node *nodes = hj_pool_take(pool, 2 * count, sizeof *nodes);
    box_node *leaves = hj_pool_take(&scratch, count, sizeof *leaves);
    const bool allocated = nodes && leaves;
    for (size_t i = 0; allocated && i < count; i++)
        leaves[i] = (box_node){.bounds = items[i], .item = i};
    if (allocated && count > 0) fill_nodes(nodes, leaves, count);
    hj_pool_release(&scratch);
    return allocated ? nodes : NULL;
}
