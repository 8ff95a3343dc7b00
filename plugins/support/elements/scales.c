/* The scales of a functional. In each cell they are those of the linear interpolant of the guide,
 * or else of the start:
 *
 *     slope = |p| stretch,   speed = |dH/dp|,   scale of H = slope speed.
 *
 * A cell on a ridge is too flat. So p is stretched by one Newton step towards H = 0:
 * stretch = 1 - H / (p . dH/dp). */
#include "scales.h"
#include "batch.h"

#include <math.h>

/* Outside this range, the Newton step is too long to trust. */
static const double LEAST_STRETCH = 0.1;
static const double MOST_STRETCH = 10;

/* How much such a cell counts in a mean: it matters only if all cells are like it. */
static const double UNTRUSTED_WEIGHT = 1e-12;

/* No scale falls below this share of the overall one, so that flat regions get a smoothing too. */
static const double FLOOR = 0.1;

/* Returns how much the cell should count in a mean. */
static double scales_at(const batch *b, size_t i, hj_cell_scales *out)
{
    const double stretch = 1 - b->value[i] / (b->p[0][i] * b->dp[0][i] + b->p[1][i] * b->dp[1][i]);
    const bool trusted = stretch > LEAST_STRETCH && stretch < MOST_STRETCH;
    out->slope = hypot(b->p[0][i], b->p[1][i]) * (trusted ? stretch : 1);
    out->speed = hypot(b->dp[0][i], b->dp[1][i]);
    if (out->speed == 0) return 0;
    return trusted ? 1 : UNTRUSTED_WEIGHT;
}

/* Fill the scales of the cells, and their means. `misfit` receives the mean of |H|. */
static hj_status measure_cells(hj_residual *r, const double *values, double *misfit, hj_error *err)
{
    double counted = 0;
    *misfit = 0;
    for (size_t first = 0; first < r->info->cell_count; first += HJ_CHUNK) {
        const size_t count = batch_count_from(first, r->info->cell_count);
        batch b;
        HJ_TRY(batch_at_centres(&b, r->h, r->info->cells, values, first, count, err));
        for (size_t i = 0; i < count; i++) {
            hj_cell_scales *s = &r->scales[first + i];
            const double share = r->cells[first + i].measure / r->info->measure;
            const double weight = share * scales_at(&b, i, s);
            r->mean.slope += weight * s->slope;
            r->mean.speed += weight * s->speed;
            r->magnitude += weight * s->slope * s->speed;
            counted += weight;
            *misfit += share * fabs(b.value[i]);
        }
    }
    if (!isfinite(*misfit)) return hj_fail(err, HJ_ERR_NUMERIC, "H is infinite at the start");
    if (counted > 0) {
        r->mean.slope /= counted;
        r->mean.speed /= counted;
        r->magnitude /= counted;
    }
    return HJ_OK;
}

static double range_of(const double *values, size_t count)
{
    double low = INFINITY;
    double high = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        low = fmin(low, values[i]);
        high = fmax(high, values[i]);
    }
    return high - low;
}

/* Make the means positive. The guide may be flat, or flat but for its boundary layers. */
static void raise_means(hj_residual *r, const double *values, double misfit)
{
    const double least_slope = FLOOR * range_of(values, r->info->vertex_count) / r->info->extent;
    if (r->mean.slope < least_slope) {
        r->mean.slope = least_slope;
        r->magnitude = fmax(r->magnitude, least_slope * r->mean.speed);
    }
    if (r->mean.slope == 0) r->mean.slope = 1;
    if (r->magnitude == 0) r->magnitude = misfit > 0 ? misfit : 1;
    if (r->mean.speed == 0) r->mean.speed = r->magnitude / r->mean.slope;
}

hj_status measure_residual_scales(hj_residual *r, double *row_scales, hj_error *err)
{
    const double *values = r->space->guide ? r->space->guide : r->values;
    double misfit;
    HJ_TRY(measure_cells(r, values, &misfit, err));
    raise_means(r, values, misfit);
    for (size_t cell = 0; cell < r->info->cell_count; cell++) {
        hj_cell_scales *s = &r->scales[cell];
        if (s->speed == 0) *s = r->mean;
        for (size_t q = 0; q < r->rule.count; q++)
            *row_scales++ = fmax(s->slope * s->speed, FLOOR * r->magnitude);
        s->slope = fmax(s->slope, FLOOR * r->mean.slope);
    }
    return HJ_OK;
}
