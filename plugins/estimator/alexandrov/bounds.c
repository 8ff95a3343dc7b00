/* From the integrals of the residual R to bounds, by Alexandrov's maximum principle.
 *
 * On an a x b rectangle, let z be convex and 0 on the boundary, with 2 sqrt(det D2z) = R. At the
 * relative coordinates (s, t),
 *
 *     z^2 <= ab s (1 - s) t (1 - t) |R|^2 / 2,
 *
 * with the L2 norm. So a residual counts for less near the boundary. Nesting and grouping are two
 * ways to gain from that, and the paper has a third. */
#include "bounds.h"

#include <math.h>
#include <stdlib.h>

static double sum_of(const patch *p, int which)
{
    const double sums[BOUNDED_SUMS] = {[OF_SHORTFALL] = p->sums[SHORTFALL],
                                       [OF_EXCESS] = p->sums[EXCESS],
                                       [OF_SAFE_SHORTFALL] = p->sums[SAFE_SHORTFALL] + p->doubts[0],
                                       [OF_SAFE_EXCESS] = p->sums[SAFE_EXCESS] + p->doubts[1]};
    return sums[which];
}

/* At first a cell, and then all the cells that reach one depth. */
typedef struct {
    double depth;
    double sums[BOUNDED_SUMS];
    double bounds[BOUNDED_SUMS]; /* on how much the error grows from this depth to the centre */
} ring;

static int deepest_first(const void *a, const void *b)
{
    const double first = ((const ring *)a)->depth;
    const double second = ((const ring *)b)->depth;
    return (first < second) - (first > second);
}

/* From the rectangle at the relative depth t_k to that at t_l, the error grows by at most
 * sqrt(ab (t_l - t_k)(1 - t_l - t_k) / 8) times the norm of the residual within the first. So the
 * bound of a new ring is the least, over the deeper rings, of that step plus their own bound.
 * `inside` holds the squared norms. */
static void bound_ring(const residuals *r, const ring *deepest, ring *outer, const double *inside)
{
    for (int m = 0; m < BOUNDED_SUMS; m++) {
        outer->bounds[m] = outer == deepest ? 0 : INFINITY;
        for (const ring *inner = deepest; inner < outer; inner++) {
            const double factor = r->info->measure * (inner->depth - outer->depth) *
                                  (1 - inner->depth - outer->depth) / 8;
            outer->bounds[m] = fmin(outer->bounds[m], sqrt(factor * inside[m]) + inner->bounds[m]);
        }
    }
}

/* The cells are taken from the centre outwards, and the rings overwrite them in the same array. */
static hj_status bound_by_nesting(const residuals *r, double out[BOUNDED_SUMS], hj_pool *pool,
                                  hj_error *err)
{
    /* One more than the cells, for the boundary itself at depth 0. */
    ring *rings = hj_pool_take(pool, r->info->cell_count + 1, sizeof *rings);
    if (!rings) return hj_no_memory(err);
    for (const patch *p = r->patches; p < r->patches + r->patch_count; p++) {
        rings[p->cell].depth = depth_of(r->info, &r->cells[p->cell]);
        for (int m = 0; m < BOUNDED_SUMS; m++) rings[p->cell].sums[m] += sum_of(p, m);
    }
    qsort(rings, r->info->cell_count, sizeof *rings, deepest_first);
    double inside[BOUNDED_SUMS] = {0}; /* over the cells that reach deeper than the present ring */
    size_t count = 0;
    for (size_t i = 0; i <= r->info->cell_count; i++) {
        const ring next = rings[i];
        if (count == 0 || next.depth < rings[count - 1].depth) {
            rings[count].depth = next.depth;
            bound_ring(r, rings, &rings[count], inside);
            count++;
        }
        for (int m = 0; m < BOUNDED_SUMS; m++) inside[m] += next.sums[m];
    }
    for (int m = 0; m < BOUNDED_SUMS; m++) out[m] = rings[count - 1].bounds[m];
    return HJ_OK;
}

/* Weights go into bins by factors of 2^(1/4), from the greatest, 1/16, down to 2^-84. */
enum { BINS_PER_HALVING = 4, BINS = 80 * BINS_PER_HALVING };

/* The sum over groups of patches of sqrt(ab w / 2) times the norm of the residual on the group,
 * where w is its greatest weight. Dynamic programming finds which consecutive bins to merge. */
static double bound_by_grouping(const residuals *r, int which)
{
    double weights[BINS] = {0};
    double sums[BINS] = {0};
    for (const patch *p = r->patches; p < r->patches + r->patch_count; p++) {
        const double weight = rectangle_weight(r->info, &p->place);
        const size_t bin = (size_t)fmin(fmax(-BINS_PER_HALVING * log2(16 * weight), 0), BINS - 1);
        weights[bin] = fmax(weights[bin], weight);
        sums[bin] += sum_of(p, which);
    }
    double best[BINS + 1] = {0}; /* for the bins from each one on */
    for (size_t first = BINS; first-- > 0;) {
        best[first] = weights[first] > 0 ? INFINITY : best[first + 1];
        double sum = 0;
        for (size_t last = first; last < BINS && weights[first] > 0; last++) {
            sum += sums[last];
            const double own = sqrt(r->info->measure * weights[first] / 2 * sum);
            best[first] = fmin(best[first], own + best[last + 1]);
        }
    }
    return best[0];
}

hj_status bound_inside(const residuals *r, double out[BOUNDED_SUMS], hj_pool *pool, hj_error *err)
{
    HJ_TRY(bound_by_nesting(r, out, pool, err));
    for (int which = 0; which < BOUNDED_SUMS; which++)
        out[which] = fmin(out[which], bound_by_grouping(r, which));
    return HJ_OK;
}

double stretched(const residuals *r, int axis, double length)
{
    return axis == 0 ? length / sqrt(r->aspect) : length * sqrt(r->aspect);
}

double share_inside(const residuals *r, const region *place, double distance)
{
    double share = 1;
    for (int d = 0; d < 2; d++) {
        const double margin = distance / stretched(r, d, 1);
        const double from = fmax(place->low[d], r->info->lower[d] + margin);
        const double to = fmin(place->high[d], r->info->upper[d] - margin);
        share *= fmax(to - from, 0) / (place->high[d] - place->low[d]);
    }
    return share;
}

/* The distances that are tried are multiples of the shortest edge: all up to EVERY_MULTIPLE, and
 * from there about 3% apart. */
enum { MOST_DISTANCES = 2048, EVERY_MULTIPLE = 32 };

/* A patch with less than this share of it inside a rectangle only touches it. */
static const double TOUCHING_SHARE = 1e-9;

/* Squared norms of the two residuals of the paper. */
typedef struct {
    double plain, regularized;
} squared_norms;

static size_t list_distances(const residuals *r, double shorter_side, double *distances)
{
    double shortest = INFINITY;
    for (const region *c = r->cells; c < r->cells + r->info->cell_count; c++)
        for (int d = 0; d < 2; d++)
            shortest = fmin(shortest, stretched(r, d, c->high[d] - c->low[d]));
    size_t count = 0;
    for (size_t j = 0; count < MOST_DISTANCES && 2 * (double)j * shortest < shorter_side;
         j += 1 + j / EVERY_MULTIPLE)
        distances[count++] = (double)j * shortest;
    return count;
}

/* The norms within the rectangle at each distance. A patch counts wholly as long as any of it is
 * inside. Bisection finds the last rectangle that it meets, and the sums then pass outwards. */
static void sum_within(const residuals *r, const double *distances, size_t count,
                       squared_norms *sums)
{
    for (const patch *p = r->patches; p < r->patches + r->patch_count; p++) {
        size_t last = 0;
        for (size_t stride = MOST_DISTANCES / 2; stride > 0; stride /= 2)
            if (last + stride < count &&
                share_inside(r, &p->place, distances[last + stride]) > TOUCHING_SHARE)
                last += stride;
        sums[last].plain += p->sums[SHORTFALL] + p->sums[EXCESS];
        sums[last].regularized += p->sums[REGULARIZED];
    }
    for (size_t k = count; k-- > 0;) {
        sums[k].plain += sums[k + 1].plain;
        sums[k].regularized += sums[k + 1].regularized;
    }
}

/* With the inner rectangle at the distance t, the paper's bound is
 *
 *     d_t |R|_t / sqrt(8) + sqrt(t d_0) |R|_0 / 2,
 *
 * where d_t is the diameter of that rectangle, and |R|_t the norm within it. */
hj_status bound_as_in_paper(const residuals *r, paper_bounds *out, hj_pool *pool, hj_error *err)
{
    const hj_mesh_info *info = r->info;
    const double width = stretched(r, 0, info->upper[0] - info->lower[0]);
    const double height = stretched(r, 1, info->upper[1] - info->lower[1]);
    double *distances = hj_pool_take(pool, MOST_DISTANCES, sizeof *distances);
    squared_norms *sums = hj_pool_take(pool, MOST_DISTANCES + 1, sizeof *sums);
    if (pool->failed) return hj_no_memory(err);
    const size_t count = list_distances(r, fmin(width, height), distances);
    sum_within(r, distances, count, sums);
    *out = (paper_bounds){.plain = INFINITY, .regularized = INFINITY};
    bool falling = true;
    for (size_t k = 0; k < count; k++) {
        const double t = distances[k];
        const double inner = hypot(width - 2 * t, height - 2 * t) / sqrt(8);
        const double outer = sqrt(hypot(width, height) * t) / 2;
        const double plain = inner * sqrt(sums[k].plain) + outer * sqrt(sums[0].plain);
        const double regularized =
            inner * sqrt(sums[k].regularized) + outer * sqrt(sums[0].regularized);
        falling = falling && plain <= out->plain;
        if (falling) out->first_minimum = t;
        out->plain = fmin(out->plain, plain);
        out->regularized = fmin(out->regularized, regularized);
    }
    return HJ_OK;
}
