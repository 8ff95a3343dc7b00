/* Godunov's flux:
 *
 *     ext over px between px- and px+ of (ext over py between py- and py+ of ... H),
 *
 * where ext is the least if p- <= p+ along that axis, and else the greatest. Along an axis in which
 * H is monotone, that is at the upwind end. The other axes are searched, one within the other. */
#include "evolution/cloud.h"

#include <string.h>

/* Each round of a search takes this many slopes, and then zooms in by a factor of 8. */
enum { SAMPLES = 17 };

/* Relative to the range of all slopes, a smaller gap between p- and p+ is round-off. */
static const double ROUNDING = 1e-13;

typedef struct {
    const hj_flux_batch *batch;
    size_t point;
    int axes[HJ_MAX_DIM]; /* those to search */
    int axis_count;
    double p[HJ_MAX_DIM];
} search;

static hj_status extremum(search *s, int level, double *out, hj_error *err);

/* H at the slopes `at` along the innermost axis of the search. */
static hj_status sample_hamiltonian(const search *s, int axis, const double *at, double *values,
                                    hj_error *err)
{
    const hj_flux_batch *b = s->batch;
    cloud c;
    const hj_phase in = cloud_at(&c, b->dim, b->x, b->u, b->t, s->point, SAMPLES);
    for (int d = 0; d < b->dim; d++)
        for (size_t k = 0; k < SAMPLES; k++) c.p[d][k] = d == axis ? at[k] : s->p[d];
    return hj_hamiltonian_eval(b->h, &in, &(hj_slope){.value = values}, err);
}

static hj_status sample_axis(search *s, int level, const double *at, double *values, hj_error *err)
{
    const int axis = s->axes[level];
    if (level + 1 == s->axis_count) return sample_hamiltonian(s, axis, at, values, err);
    for (size_t k = 0; k < SAMPLES; k++) {
        s->p[axis] = at[k];
        HJ_TRY(extremum(s, level + 1, &values[k], err));
    }
    return HJ_OK;
}

/* The cost of nested searches multiplies, so they zoom less far. */
static int round_count(const search *s)
{
    if (s->axis_count == 1) return 4;
    return s->axis_count == 2 ? 2 : 1;
}

static hj_status extremum(search *s, int level, double *out, hj_error *err)
{
    double from = s->batch->minus[s->axes[level]][s->point];
    double to = s->batch->plus[s->axes[level]][s->point];
    const double sign = from <= to ? 1 : -1;
    for (int round = 0; round < round_count(s); round++) {
        double at[SAMPLES], values[SAMPLES];
        for (int k = 0; k < SAMPLES; k++) at[k] = from + (to - from) * k / (SAMPLES - 1);
        HJ_TRY(sample_axis(s, level, at, values, err));
        int best = 0;
        for (int k = 1; k < SAMPLES; k++)
            if (sign * values[k] < sign * values[best]) best = k;
        *out = values[best];
        from = at[best > 0 ? best - 1 : best];
        to = at[best + 1 < SAMPLES ? best + 1 : best];
    }
    return HJ_OK;
}

static bool needs_search(const hj_flux_batch *b, int axis, size_t i)
{
    const double gap = b->plus[axis][i] - b->minus[axis][i];
    const double noise = ROUNDING * (b->greatest_slopes[axis] - b->least_slopes[axis]);
    const bool is_flat = gap <= noise && -gap <= noise;
    return b->low[axis][i] < 0 && b->high[axis][i] > 0 && !is_flat;
}

/* Take the upwind slope along an axis, and mark the points at which dH/dp may change its sign. */
HJ_SIMD_CLONES static void go_upwind(const hj_flux_batch *b, int axis, double *upwind,
                                     double *sonic)
{
    const double *minus = b->minus[axis];
    const double *plus = b->plus[axis];
    const double *low = b->low[axis];
    const double *high = b->high[axis];
    const size_t count = b->count;
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        const double from_below = minus[i];
        const double from_above = plus[i];
        upwind[i] = low[i] >= 0 ? from_below : from_above;
        sonic[i] += (low[i] < 0 ? 1.0 : 0.0) * (high[i] > 0 ? 1.0 : 0.0);
    }
}

static hj_status eval(const void *state, const hj_flux_batch *b, hj_error *err)
{
    (void)state;
    double *const *upwind = b->work;
    double *sonic = memset(b->work[b->dim], 0, b->count * sizeof *sonic);
    for (int d = 0; d < b->dim; d++) go_upwind(b, d, upwind[d], sonic);
    HJ_TRY(hj_flux_hamiltonian(b, upwind, b->value, err));
    for (size_t i = 0; i < b->count; i++) {
        if (sonic[i] == 0) continue;
        search s = {.batch = b, .point = i};
        for (int d = 0; d < b->dim; d++) {
            s.p[d] = upwind[d][i];
            if (needs_search(b, d, i)) s.axes[s.axis_count++] = d;
        }
        if (s.axis_count > 0) HJ_TRY(extremum(&s, 0, &b->value[i], err));
    }
    return HJ_OK;
}

static const hj_flux_ops ops = {.size = sizeof ops, .eval = eval, .region = HJ_OVER_NODE};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("flux", "godunov"),
    .doc = "Godunov's flux, which searches for the extremes of H between the two slopes",
    .ops = &ops};
