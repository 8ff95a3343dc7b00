#include "bounds.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    double depth, sums[4], bounds[4];
} ring;

static int deepest_first(const void *a, const void *b)
{
    const double first = ((const ring *)a)->depth, second = ((const ring *)b)->depth;
    return (first < second) - (first > second);
}

hj_status bound_by_nesting(const residuals *r, nested_bounds *out, hj_pool *pool, hj_error *err)
{
    ring *rings =
        hj_pool_take(pool, r->info->cell_count + 1, sizeof *rings); /* the last at depth 0 */
    if (!rings) return hj_no_memory(err);
    for (const patch *p = r->patches; p < r->patches + r->patch_count; p++) {
        const double sums[4] = {p->sums[SHORTFALL], p->sums[EXCESS],
                                p->sums[SHORTFALL] + p->doubts[0],
                                p->sums[SAFE_EXCESS] + p->doubts[1]};
        rings[p->cell].depth = depth_of(r->info, &r->cells[p->cell]);
        for (int m = 0; m < 4; m++) rings[p->cell].sums[m] += sums[m];
    }
    qsort(rings, r->info->cell_count, sizeof *rings, deepest_first);
    double inside[4] = {0}; /* over the cells that reach deeper than the present ring */
    size_t count = 0;
    for (size_t i = 0; i <= r->info->cell_count; i++) {
        const ring next = rings[i];
        if (count == 0 || next.depth < rings[count - 1].depth) {
            ring *k = &rings[count++];
            k->depth = next.depth;
            for (int m = 0; m < 4; m++) {
                k->bounds[m] = k == rings ? 0 : INFINITY;
                for (const ring *l = rings; l < k; l++) {
                    const double factor =
                        r->info->measure * (l->depth - k->depth) * (1 - l->depth - k->depth) / 8;
                    k->bounds[m] = fmin(k->bounds[m], sqrt(factor * inside[m]) + l->bounds[m]);
                }
            }
        }
        for (int m = 0; m < 4; m++) inside[m] += next.sums[m];
    }
    const double *bounds = rings[count - 1].bounds;
    *out = (nested_bounds){bounds[0], bounds[1], bounds[2], bounds[3]};
    return HJ_OK;
}

double share_inside(const hj_mesh_info *info, const region *place, double distance)
{
    double share = 1;
    for (int d = 0; d < 2; d++) {
        const double from = fmax(place->low[d], info->lower[d] + distance),
                     to = fmin(place->high[d], info->upper[d] - distance);
        share *= fmax(to - from, 0) / (place->high[d] - place->low[d]);
    }
    return share;
}

/* The distances are multiples of the shortest edge: all up to 32, and then 3% apart. A patch counts
 * wholly as long as any of it is inside. */
hj_status bound_as_in_paper(const residuals *r, paper_bounds *out, hj_pool *pool, hj_error *err)
{
    enum { MOST = 2048 };
    const hj_mesh_info *info = r->info;
    const double width = info->upper[0] - info->lower[0], height = info->upper[1] - info->lower[1];
    double shortest = INFINITY, *distances = hj_pool_take(pool, MOST, sizeof *distances);
    double(*sums)[2] = hj_pool_take(pool, MOST + 1, sizeof *sums);
    if (pool->failed) return hj_no_memory(err);
    for (const region *c = r->cells; c < r->cells + info->cell_count; c++)
        shortest = fmin(shortest, fmin(c->high[0] - c->low[0], c->high[1] - c->low[1]));
    size_t count = 0;
    for (size_t j = 0; count < MOST && 2 * (double)j * shortest < fmin(width, height);
         j += 1 + j / 32)
        distances[count++] = (double)j * shortest;
    for (const patch *p = r->patches; p < r->patches + r->patch_count; p++) {
        size_t last = 0;
        for (size_t stride = MOST / 2; stride > 0; stride /= 2)
            if (last + stride < count &&
                share_inside(info, &p->place, distances[last + stride]) > 1e-9)
                last += stride;
        sums[last][0] += p->sums[SHORTFALL] + p->sums[EXCESS],
            sums[last][1] += p->sums[REGULARIZED];
    }
    for (size_t k = count; k-- > 0;) sums[k][0] += sums[k + 1][0], sums[k][1] += sums[k + 1][1];
    *out = (paper_bounds){INFINITY, INFINITY, 0};
    bool falling = true;
    for (size_t k = 0; k < count; k++) {
        const double t = distances[k], inner = hypot(width - 2 * t, height - 2 * t) / sqrt(8),
                     outer = sqrt(hypot(width, height) * t) / 2;
        const double plain = inner * sqrt(sums[k][0]) + outer * sqrt(sums[0][0]);
        falling = falling && plain <= out->plain;
        if (falling) out->first_minimum = t;
        out->plain = fmin(out->plain, plain);
        out->regularized =
            fmin(out->regularized, inner * sqrt(sums[k][1]) + outer * sqrt(sums[0][1]));
    }
    return HJ_OK;
}
