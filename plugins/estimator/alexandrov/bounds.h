/* From residuals to bounds of the error. docs/monge-ampere.md has the proof. */
#ifndef ALEXANDROV_BOUNDS_H
#define ALEXANDROV_BOUNDS_H

#include "residual.h"

/** The sums that are bounded. The last two have the doubts of the quadrature added. */
enum { OF_SHORTFALL, OF_EXCESS, OF_SAFE_SHORTFALL, OF_SAFE_EXCESS, BOUNDED_SUMS };

/** The most by which G - u, for a shortfall, or u - G, for an excess, exceeds its greatest value on
 *  the boundary. It is the lesser of the nested and the grouped sum. */
hj_status bound_inside(const residuals *r, double out[BOUNDED_SUMS], hj_pool *pool, hj_error *err);

/** Theorems 5 and 6 without their boundary terms, for an inner rectangle at some distance. */
typedef struct {
    double plain, regularized; /**< for the best distance */
    double first_minimum;      /**< the distance that the paper takes */
} paper_bounds;

hj_status bound_as_in_paper(const residuals *r, paper_bounds *out, hj_pool *pool, hj_error *err);

/** A length along an axis, after the stretch that makes the cells square. */
double stretched(const residuals *r, int axis, double length);

/** The share of a region at least this far from the boundary, along the stretched axes. */
double share_inside(const residuals *r, const region *place, double distance);

#endif
