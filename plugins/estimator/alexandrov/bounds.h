/* From residuals to bounds of the error. docs/monge-ampere.md has the proof. */
#ifndef ALEXANDROV_BOUNDS_H
#define ALEXANDROV_BOUNDS_H

#include "residual.h"

typedef struct {
    double shortfall,
        excess; /**< the most that G - u, and u - G, exceed their values on the boundary */
    double safe_shortfall, safe_excess; /**< with SAFE_EXCESS, and the doubts added */
} nested_bounds;

hj_status bound_by_nesting(const residuals *r, nested_bounds *out, hj_pool *pool, hj_error *err);

/** Theorems 5 and 6 without their boundary terms, for an inner rectangle at some distance. */
typedef struct {
    double plain, regularized; /**< for the best distance */
    double first_minimum;      /**< the distance that the paper takes */
} paper_bounds;

hj_status bound_as_in_paper(const residuals *r, paper_bounds *out, hj_pool *pool, hj_error *err);

/** The share of a region that is at least a distance from the boundary. */
double share_inside(const hj_mesh_info *info, const region *place, double distance);

#endif
