/* The flux of Lax and Friedrichs with the speeds of each node, which the driver forms; but at a
 * sharp extremum of u, Godunov's. This finds those extrema: nodes whose box of slopes between p-
 * and p+ is wide, and holds p = 0 or nearly so. */
#include "evolution/extrema.h"

#include <string.h>

/* Along one axis: raise the gaps, and the distances of the boxes from p = 0. Where H is affine in
 * the slope, the two fluxes are the same, and the gap does not count. */
HJ_SIMD_CLONES static void measure_boxes(const hj_flux_batch *b, int axis, double *gaps,
                                         double *distances)
{
    const double *minus = b->minus[axis];
    const double *plus = b->plus[axis];
    const double *low = b->low[axis];
    const double *high = b->high[axis];
    const size_t count = b->count;
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        const double gap = high[i] > low[i] ? fabs(plus[i] - minus[i]) : 0;
        const double distance = greater(lesser(minus[i], plus[i]), -greater(minus[i], plus[i]));
        gaps[i] = greater(gap, gaps[i]);
        distances[i] = greater(distance, distances[i]);
    }
}

HJ_SIMD_CLONES static double greatest_gap(const hj_flux_batch *b, int axis)
{
    const double *minus = b->minus[axis];
    const double *plus = b->plus[axis];
    const size_t count = b->count;
    double greatest = 0;
#pragma omp simd reduction(max : greatest)
    for (size_t i = 0; i < count; i++) greatest = greater(fabs(plus[i] - minus[i]), greatest);
    return greatest;
}

static hj_status eval(const void *state, const hj_flux_batch *b, hj_error *err)
{
    (void)state;
    if (b->traits & HJ_AFFINE_IN_P) return HJ_OK;
    double range = 0;
    double gap = 0;
    for (int d = 0; d < b->dim; d++) {
        range = greater(slope_spread(b->least_slopes, b->greatest_slopes, b->dim, d), range);
        gap = greater(greatest_gap(b, d), gap);
    }
    const bool all_smooth = extremum_share(gap, 0, range) == 0;
    if (all_smooth) return HJ_OK;

    double *gaps = memset(b->work[0], 0, b->count * sizeof *gaps);
    double *distances = memset(b->work[1], 0, b->count * sizeof *distances);
    for (int d = 0; d < b->dim; d++) measure_boxes(b, d, gaps, distances);
    for (size_t i = 0; i < b->count; i++) {
        if (distances[i] >= gaps[i]) continue; /* as most are; it saves two divisions */
        const double share = extremum_share(gaps[i], distances[i], range);
        if (share > 0) HJ_TRY(keep_extremum(b, i, share, err));
    }
    return HJ_OK;
}

static const hj_flux_ops ops = {.size = sizeof ops, .eval = eval, .region = HJ_OVER_NODE};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("flux", "node"),
    .doc = "Lax-Friedrichs, with the speeds of each node; at an extremum of u, Godunov's flux",
    .ops = &ops};
