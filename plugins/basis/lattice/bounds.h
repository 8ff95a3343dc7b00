/* Bounds that keep the interpolant from overshooting at a jump. */
#ifndef LATTICE_BOUNDS_H
#define LATTICE_BOUNDS_H

#include "boxes/lattice.h"

enum { MOST_CORNERS = 1 << HJ_MAX_DIM };

/** The values at the corners of a cell, with the first axis fastest. */
void corner_values(const lattice *g, const hj_array *values, const size_t *cell, double *out);

/** At each corner, a value that u is not below near it, or for a sign of 1, not above. They belong
 *  to the vertices, so their multilinear interpolant is continuous. */
void corner_bounds(const lattice *g, const hj_array *values, const size_t *cell, double sign,
                   double *out);

#endif
