/* The lower convex hull of samples of a field on a rectangle. */
#ifndef ENVELOPE_HULL_H
#define ENVELOPE_HULL_H

#include "hjb/rectangle.h"

typedef struct {
    size_t count; /**< of facets */
    const box_node *nodes;
    double (*planes)[3]; /**< the value at `origin`, and the slopes */
    double origin[2];
} hull;

/** @param along  intervals between samples along a cell; the boundary has four times as many */
hj_status hull_make(hull *h, const hj_field *u, size_t along, hj_pool *pool, hj_error *err);

/** The height at x, and the slopes there; infinite outside. */
double hull_height(const hull *h, const double *x, const double **slopes);

#endif
