/* The monotone scheme on the nodes of a triangle; monotone.c gives its formula. */
#ifndef LDG_MONOTONE_H
#define LDG_MONOTONE_H

#include "triangles.h"

typedef struct {
    double falls[TRIANGLE_NODES]; /**< minus du/dt */

    /** A scheme whose falls lie within these makes no new extremum either, in half the step. */
    interval allowed[TRIANGLE_NODES];

    double frequency; /**< the inverse of the longest Euler step that is monotone */
} monotone_cell;

/** Threads may call it at once, for different cells.
 *  @param b  a batch for TRIANGLE_NODES points; it is left with the slopes and bounds of dH/dp */
hj_status monotone_rates(const triangles *s, size_t cell, const stage *now, flux_batch *b,
                         monotone_cell *out, observations *seen, hj_error *err);

#endif
