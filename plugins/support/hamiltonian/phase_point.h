/* A Hamiltonian at one point, for callers that cannot batch. */
#ifndef SUPPORT_PHASE_POINT_H
#define SUPPORT_PHASE_POINT_H

#include <hjlab.h>

typedef struct {
    double x[HJ_MAX_DIM], u, p[HJ_MAX_DIM]; /**< the arguments */
    double value, du, q[HJ_MAX_DIM];        /**< H, dH/du and the velocity dH/dp */
} phase_point;

/** Fill H and its slopes from x, u and p. */
static inline hj_status phase_point_eval(const hj_hamiltonian *h, phase_point *at, hj_error *err)
{
    const hj_phase in = {{1, .x = {at->x, at->x + 1, at->x + 2, at->x + 3}},
                         &at->u,
                         {at->p, at->p + 1, at->p + 2, at->p + 3}};
    const hj_slope out = {&at->value, &at->du, {at->q, at->q + 1, at->q + 2, at->q + 3}};
    return hj_hamiltonian_eval(h, &in, &out, err);
}

/** Fill u and p with the value and the gradient that a field has at x, in the given cell. */
static inline void phase_point_sample(const hj_field *u, size_t cell, phase_point *at)
{
    hj_field_eval(u, cell, &(hj_points){1, .x = {at->x, at->x + 1, at->x + 2, at->x + 3}},
                  &(hj_jet){1, &at->u, .gradient = {at->p, at->p + 1, at->p + 2, at->p + 3}});
}

#endif
