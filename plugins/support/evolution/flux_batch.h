/* The arrays in which a scheme gathers points for the flux. */
#ifndef EVOLUTION_FLUX_BATCH_H
#define EVOLUTION_FLUX_BATCH_H

#include "cloud.h"

/** Points of several cells, with the cell as the faster index. */
typedef struct {
    size_t count, cells;
    double t;
    double *x[HJ_MAX_DIM], *u, *minus[HJ_MAX_DIM], *plus[HJ_MAX_DIM];
    double *value;                              /**< the result */
    double *low[HJ_MAX_DIM], *high[HJ_MAX_DIM]; /**< results too: bounds of dH/dp */
    double *spare[3][HJ_MAX_DIM], *spare_values[2];
} flux_batch;

/** A kernel may overrun an array by the doubles of one vector of AVX-512. */
enum { SLACK = 8 };

/** Each array has SLACK at both ends. Test the pool for failure. */
flux_batch flux_batch_take(hj_pool *pool, int dim, size_t capacity);

/** The points of a batch with the slopes p, as arguments of H. */
static inline hj_phase flux_phase(const flux_batch *b, double *const *p)
{
    return (hj_phase){
        .at = {.count = b->count, .x = {b->x[0], b->x[1], b->x[2], b->x[3]}, .t = b->t},
        .u = b->u,
        .p = {p[0], p[1], p[2], p[3]}};
}

/** cloud_at, for a point of a batch. */
static inline hj_phase flux_cloud(cloud *c, const flux_batch *b, int dim, size_t point,
                                  size_t count)
{
    return cloud_at(c, dim, (const double *const *)b->x, b->u, b->t, point, count);
}

#endif
