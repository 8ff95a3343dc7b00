/* Finding what lies near a segment, in a tree of boxes. */
#ifndef POLYGON_SEARCH_H
#define POLYGON_SEARCH_H

#include "base/box_tree.h"

typedef struct {
    const box_node *tree;
    double from[2], to[2];
    double margin;
    size_t node; /**< the next to look at */
} search;

/** The least box that holds two points. */
region region_between(const double *a, const double *b);

/** Begin a search along a segment, in a tree that is not empty. The ends may be one point. */
search search_along(const box_node *tree, const double *from, const double *to, double margin);

/** Give the next item whose box comes within the margin of the segment; false at the end. */
bool search_next(search *s, size_t *item);

#endif
