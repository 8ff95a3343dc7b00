/* The part that every functional shares: H(x, v, Dv) at the centre of each cell, as a term. */
#ifndef SUPPORT_RESIDUAL_TERM_H
#define SUPPORT_RESIDUAL_TERM_H

#include "linear_field.h"

/** The scales of one cell in the guide, or else at the start, from which weights and tolerances
 * take their units. */
typedef struct {
    double slope; /**< |Dv| */
    double speed; /**< |dH/dp| */
} cell_scales;

typedef struct {
    const hj_space *space;
    const hj_mesh_info *info;
    const hj_hamiltonian *h;
    simplex *cells;
    double *values; /**< per node: the data, and the unknowns last given to residual_load */
    cell_scales *scales, mean;
    hj_term term; /**< with the penalty left for the caller to set */
} residual_term;

/** Refuses a start at which no residual responds to any unknown, such as v = 0 for |Dv| = 1. */
hj_status residual_open(residual_term *r, const hj_space *space, const hj_hamiltonian *h,
                        hj_pool *pool, hj_error *err);

void residual_load(residual_term *r, const double *v);

/** For the loaded values. `jacobian` may be NULL. */
hj_status residual_eval(const residual_term *r, double *residuals, double *jacobian, hj_error *err);

/** For the loaded values, as hj_curvature_ops describes. */
hj_status residual_curvature(const residual_term *r, const double *factors, double *blocks,
                             hj_error *err);

#endif
