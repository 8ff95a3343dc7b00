#include "box_tree.h"
#include "numbers.h"

#include <math.h>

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
        ptrdiff_t i = first, j = last;
        while (i <= j) {
            while (centre(&leaves[i], axis) < pivot) i++;
            while (centre(&leaves[j], axis) > pivot) j--;
            if (i > j) break;
            const box_node kept = leaves[i];
            leaves[i++] = leaves[j], leaves[j--] = kept;
        }
        if (j < middle) first = i;
        if (middle < i) last = j;
    }
}

box_node *box_tree_make(const region *items, size_t count, hj_pool *pool)
{
    hj_pool scratch = {0};
    box_node *nodes = hj_pool_take(pool, 2 * count, sizeof *nodes),
             *leaves = hj_pool_take(&scratch, count, sizeof *leaves);
    for (size_t i = 0; leaves && i < count; i++) leaves[i] = (box_node){items[i], .item = i};
    if (nodes && count)
        nodes[0].end = 2 * count - 1; /* until a node is done, `item` is its first leaf */
    for (size_t k = 0; nodes && leaves && k + 1 < 2 * count; k++) {
        box_node *node = &nodes[k], *own = leaves + node->item;
        const size_t size = (node->end - k + 1) / 2, first = node->item;
        region centres = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
        node->bounds = own->bounds, node->item = own->item;
        for (size_t i = 0; i < size; i++)
            for (int d = 0; d < 2; d++) {
                node->bounds.low[d] = fmin(node->bounds.low[d], own[i].bounds.low[d]);
                node->bounds.high[d] = fmax(node->bounds.high[d], own[i].bounds.high[d]);
                centres.low[d] = fmin(centres.low[d], centre(&own[i], d));
                centres.high[d] = fmax(centres.high[d], centre(&own[i], d));
            }
        if (size == 1) continue;
        halve(own, size, centres.high[1] - centres.low[1] > centres.high[0] - centres.low[0]);
        const size_t second = k + 2 * (size / 2);
        nodes[k + 1] = (box_node){.item = first, .end = second};
        nodes[second] = (box_node){.item = first + size / 2, .end = node->end};
    }
    hj_pool_release(&scratch);
    return leaves ? nodes : NULL;
}
