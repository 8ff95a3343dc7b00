/* Refusing an H that jumps in the slope.
 *
 * An H that is not traced is differentiated by differences. Across a jump in p these are huge, and
 * the steps would be too short ever to end. So hold the greatest speed of a batch against what H
 * does over a wider span of slopes. */
#include "flux.h"

/* H is sampled at so many slopes, out to this share of the range of all slopes on each side. */
enum { SAMPLES = 5 };
static const double MARGIN = 0.01;

/* A true speed is at most this many times the mean speed over that margin. */
static const double MOST_CREDIBLE = 300;

hj_status refuse_jump_in_slope(const flux *f, const flux_batch *b, int axis, hj_error *err)
{
    const double margin = MARGIN * slope_range(&f->seen, axis);
    size_t point = 0;
    double speed = 0;
    for (size_t i = 0; i < b->count; i++) {
        const double own = greater(b->high[axis][i], -b->low[axis][i]);
        point = own > speed ? i : point;
        speed = greater(own, speed);
    }
    if (speed == 0 || speed < f->seen.speeds[axis] / 2) return HJ_OK;
    cloud c;
    const hj_phase in = flux_cloud(&c, b, f->dim, point, SAMPLES);
    const double from = lesser(b->minus[axis][point], b->plus[axis][point]) - margin;
    const double to = greater(b->minus[axis][point], b->plus[axis][point]) + margin;
    for (int k = 0; k < SAMPLES; k++) {
        for (int d = 0; d < f->dim; d++) c.p[d][k] = b->minus[d][point];
        c.p[axis][k] = from + (to - from) * k / (SAMPLES - 1);
    }
    HJ_TRY(try_hamiltonian(f, &in, c.value, err));
    for (int k = 0; k < SAMPLES; k++)
        if (!isfinite(c.value[k])) return HJ_OK; /* H need not be defined in the margin */
    interval values = interval_empty();
    for (int k = 0; k < SAMPLES; k++) values = interval_with(values, c.value[k]);
    const double change = interval_width(values);
    const bool above_rounding = change > noise_in((interval){c.value[0], c.value[0]});
    if (!above_rounding || speed * margin <= MOST_CREDIBLE * change) return HJ_OK;
    double x[HJ_MAX_DIM];
    for (int d = 0; d < f->dim; d++) x[d] = b->x[d][point];
    return hj_fail(err, HJ_ERR_ARG,
                   "H jumps, or has no finite derivative, between the slopes %g and %g at x = %s, "
                   "t = %g: its speed there is %g. Make H Lipschitz continuous in the slope",
                   from, to, hj_point_label(f->dim, x).text, b->t, speed);
}
