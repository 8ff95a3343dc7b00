/* Allocating a batch for the flux. */
#include "flux_batch.h"

enum { CACHE_LINE = 64 };

/* One SLACK more leaves room to begin on a cache line. */
static double *take_aligned(hj_pool *pool, size_t count)
{
    double *values = hj_pool_take(pool, count + 3 * (size_t)SLACK, sizeof *values);
    if (!values) return NULL;
    const size_t to_next_line = -(uintptr_t)values % CACHE_LINE / sizeof *values;
    return values + SLACK + to_next_line;
}

flux_batch flux_batch_take(hj_pool *pool, int dim, size_t capacity)
{
    flux_batch b = {.u = take_aligned(pool, capacity), .value = take_aligned(pool, capacity)};
    double **lists[] = {b.x, b.minus, b.plus, b.low, b.high, b.spare[0], b.spare[1], b.spare[2]};
    for (size_t k = 0; k < sizeof lists / sizeof *lists; k++)
        for (int d = 0; d < dim; d++) lists[k][d] = take_aligned(pool, capacity);
    for (int k = 0; k < 2; k++) b.spare_values[k] = take_aligned(pool, capacity);
    return b;
}
