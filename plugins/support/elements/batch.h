/* A batch of arguments and results for a Hamiltonian in one or two dimensions. */
#ifndef SUPPORT_BATCH_H
#define SUPPORT_BATCH_H

#include "simplices.h"

#include <hjlab/support/base.h>

typedef struct {
    double x[2][HJ_CHUNK], u[HJ_CHUNK], p[2][HJ_CHUNK];
    double value[HJ_CHUNK], du[HJ_CHUNK], dp[2][HJ_CHUNK];
} batch;

/** How many of `total` items the batch that begins with item `first` takes. */
static inline size_t batch_count_from(size_t first, size_t total)
{
    return total - first < HJ_CHUNK ? total - first : HJ_CHUNK;
}

/** Set the arguments of point i. In one dimension, x and p have two entries all the same. */
static inline void batch_place(batch *b, size_t i, const double *x, double u, const double *p)
{
    b->x[0][i] = x[0];
    b->x[1][i] = x[1];
    b->p[0][i] = p[0];
    b->p[1][i] = p[1];
    b->u[i] = u;
}

static inline hj_phase batch_phase(const batch *b, size_t count)
{
    return (hj_phase){
        .at = {.count = count, .x = {b->x[0], b->x[1]}}, .u = b->u, .p = {b->p[0], b->p[1]}};
}

/** Fill `value`, and with `slopes` also `du` and `dp`. In one dimension dp[1] comes back zero, so
 *  that callers can treat both dimensions alike. */
static inline hj_status batch_eval(batch *b, const hj_hamiltonian *h, size_t count, bool slopes,
                                   hj_error *err)
{
    const hj_phase in = batch_phase(b, count);
    for (size_t i = 0; i < count && slopes; i++) b->dp[1][i] = 0;
    const hj_slope out = {b->value, slopes ? b->du : NULL, {b->dp[0], b->dp[1]}};
    return hj_hamiltonian_eval(h, &in, &out, err);
}

/** H and its slopes at the centres of some cells, for values at the vertices. */
static inline hj_status batch_at_centres(batch *b, const hj_hamiltonian *h, const hj_cells *cells,
                                         const double *values, size_t first, size_t count,
                                         hj_error *err)
{
    for (size_t i = 0; i < count; i++) {
        const hj_simplex cell = hj_simplex_at(cells, first + i);
        double p[2];
        const double u = hj_simplex_linear(&cell, cells->dim, values, p);
        batch_place(b, i, cell.centre, u, p);
    }
    return batch_eval(b, h, count, true, err);
}

#endif
