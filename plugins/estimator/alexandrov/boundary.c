/* On a side of the rectangle, the envelope is that of the side's own values: a lower hull. */
#include "residual.h"

#include <math.h>
#include <stdlib.h>

enum { PER_EDGE = 49 };

typedef struct {
    double position, v, g;
} sample;

static int by_position(const void *a, const void *b)
{
    const double first = ((const sample *)a)->position, second = ((const sample *)b)->position;
    return (first > second) - (first < second);
}

static double chord(const sample *a, const sample *b, double position)
{
    return a->v + (b->v - a->v) * ((position - a->position) / (b->position - a->position));
}

static void compare_with_hull(residuals *r, sample *samples, size_t count, size_t *hull)
{
    qsort(samples, count, sizeof *samples, by_position);
    size_t size = 0;
    for (size_t i = 0; i < count; i++) {
        if (size > 0 && samples[i].position == samples[hull[size - 1]].position) continue;
        while (size > 1 && samples[hull[size - 1]].v >= chord(&samples[hull[size - 2]], &samples[i],
                                                              samples[hull[size - 1]].position))
            size--;
        hull[size++] = i;
    }
    for (size_t k = 1; k < size; k++)
        for (size_t i = hull[k - 1]; i <= hull[k]; i++) {
            const double gap =
                chord(&samples[hull[k - 1]], &samples[hull[k]], samples[i].position) - samples[i].g;
            r->above = fmax(r->above, gap), r->below = fmax(r->below, -gap);
        }
}

hj_status residuals_on_boundary(residuals *r, hj_pool *pool, hj_error *err)
{
    r->misfits = hj_pool_take(pool, r->info->cell_count, sizeof *r->misfits);
    for (int side = 0; side < 4; side++) {
        size_t edges = 0, count = 0;
        for (size_t cell = 0; cell < r->info->cell_count; cell++)
            edges += rectangle_touches(r->mesh, &r->cells[cell], side);
        sample *samples = hj_pool_take(pool, edges, PER_EDGE * sizeof *samples);
        size_t *hull = hj_pool_take(pool, edges, PER_EDGE * sizeof *hull);
        if (pool->failed) return hj_no_memory(err);
        for (size_t cell = 0; cell < r->info->cell_count; cell++) {
            if (!rectangle_touches(r->mesh, &r->cells[cell], side)) continue;
            double x[PER_EDGE], y[PER_EDGE], v[PER_EDGE], g[PER_EDGE];
            const hj_points at = rectangle_edge(&r->cells[cell], side, PER_EDGE, x, y);
            HJ_TRY(hj_sampler_eval(r->data.sides[side], &at, &(hj_jet){.value = g}, err));
            hj_field_eval(r->u, cell, &at, &(hj_jet){.value = v});
            for (size_t i = 0; i < PER_EDGE; i++) {
                samples[count++] = (sample){side < 2 ? y[i] : x[i], v[i], g[i]};
                r->misfits[cell] = fmax(r->misfits[cell], fabs(v[i] - g[i]));
            }
        }
        compare_with_hull(r, samples, count, hull);
    }
    return HJ_OK;
}
