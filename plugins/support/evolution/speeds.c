/* Bounds of dH/dp over the boxes of slopes of a batch: by interval arithmetic where H has that, and
 * by samples where it does not, or where the intervals are too wide. */
#include "cloud.h"
#include "every_dim.h"
#include "flux.h"

#include <float.h>

static hj_phase cloud_of_point(cloud *c, const flux *f, const flux_batch *b, size_t point,
                               size_t count)
{
    return cloud_at(c, f->dim, (const double *const *)b->x, b->u, b->t, point, count);
}

static void set_bounds(const flux *f, const flux_batch *b, size_t i, double (*low)[CLOUD],
                       double (*high)[CLOUD], size_t count)
{
    for (int d = 0; d < f->dim; d++) {
        double least = INFINITY, most = -INFINITY, poison = 0; /* NaN, if a bound is not finite */
#pragma omp simd reduction(min : least) reduction(max : most) reduction(+ : poison)
        for (size_t k = 0; k < count; k++) {
            least = low[d][k] < least ? low[d][k] : least, most = greater(high[d][k], most);
            poison += 0 * (low[d][k] + high[d][k]);
        }
        b->low[d][i] = least + poison, b->high[d][i] = most + poison;
    }
}

/* One coordinate of the points of a lattice. */
static void fill_axis(const double *values, size_t size, size_t stride, size_t count, double *out)
{
    for (size_t k = 0, index = 0; k < count; index = index + 1 < size ? index + 1 : 0)
        for (size_t repeat = 0; repeat < stride; repeat++) out[k++] = values[index];
}

/* Interval arithmetic overestimates in proportion to the box, so cut the box up. */
static bool bound_by_pieces(const flux *f, const flux_batch *b, double *const *from,
                            double *const *to, size_t i)
{
    const size_t pieces = f->dim == 1 ? 16 : f->dim == 2 ? 4 : 2, count = f->dim == 3 ? 8 : 16;
    cloud c;
    double other[HJ_MAX_DIM][CLOUD], high[HJ_MAX_DIM][CLOUD];
    const hj_phase in = cloud_of_point(&c, f, b, i, count);
    for (size_t d = 0, stride = 1; d < (size_t)f->dim; d++, stride *= pieces) {
        double cuts[17];
        for (size_t k = 0; k <= pieces; k++)
            cuts[k] = from[d][i] + (to[d][i] - from[d][i]) * (double)k / (double)pieces;
        fill_axis(cuts, pieces, stride, count, c.p[d]);
        fill_axis(cuts + 1, pieces, stride, count, other[d]);
    }
    f->bounds->eval(hj_hamiltonian_binding(f->h)->state, &in,
                    (const double *[]){other[0], other[1], other[2], other[3]}, c.value,
                    (double *[]){c.dp[0], c.dp[1], c.dp[2], c.dp[3]},
                    (double *[]){high[0], high[1], high[2], high[3]});
    set_bounds(f, b, i, c.dp, high, count);
    double width = 0;
    for (int d = 0; d < f->dim; d++) width += b->high[d][i] - b->low[d][i];
    return isfinite(width);
}

/* On a lattice that passes through p = 0 if the box does, where a norm has its greatest speeds. */
static hj_status bound_by_samples(const flux *f, const flux_batch *b, double *const *from,
                                  double *const *to, size_t i, hj_error *err)
{
    static const size_t sizes[] = {65, 5, 3, 3}, counts[] = {65, 25, 27, 81};
    const size_t size = sizes[f->dim - 1], count = counts[f->dim - 1], half = size / 2;
    cloud c;
    const hj_phase in = cloud_of_point(&c, f, b, i, count);
    for (size_t d = 0, stride = 1; d < (size_t)f->dim; d++, stride *= size) {
        const double middle = from[d][i] * to[d][i] < 0 ? 0 : (from[d][i] + to[d][i]) / 2;
        double slopes[CLOUD];
        for (size_t k = 0; k <= half; k++) {
            slopes[half - k] = middle + (from[d][i] - middle) * (double)k / (double)half;
            slopes[half + k] = middle + (to[d][i] - middle) * (double)k / (double)half;
        }
        fill_axis(slopes, size, stride, count, c.p[d]);
    }
    HJ_TRY(hj_hamiltonian_eval(
        f->h, &in, &(hj_slope){c.value, c.du, {c.dp[0], c.dp[1], c.dp[2], c.dp[3]}}, err));
    set_bounds(f, b, i, c.dp, c.dp, count);
    return HJ_OK;
}

HJ_SIMD_CLONES static void take_means(const flux *f, const flux_batch *b, double *const *from,
                                      double *const *to)
{
    for (int d = 0; d < f->dim; d++) {
        double *mean = b->spare[0][d];
#pragma omp simd
        for (size_t i = 0; i < b->count; i++) mean[i] = (from[d][i] + to[d][i]) / 2;
    }
}

/* Without interval bounds: dH/dp at two corners of the box. A box that is not small is made to look
 * loose, so that it is sampled. */
static hj_status bound_by_corners(const flux *f, const flux_batch *b, double *const *from,
                                  double *const *to, hj_error *err)
{
    for (int k = 0; k < 2; k++) {
        const hj_phase in = flux_phase(b, k ? to : from);
        double *const *out = k ? b->high : b->low;
        HJ_TRY(hj_hamiltonian_eval(
            f->h, &in, &(hj_slope){b->value, b->spare_values[0], {out[0], out[1], out[2], out[3]}},
            err));
    }
    for (int d = 0; d < f->dim; d++) {
        const double small = 0.02 * slope_range(&f->seen, d);
        for (size_t i = 0; i < b->count; i++) {
            const double first = b->low[d][i], second = b->high[d][i];
            b->low[d][i] = first < second ? first : second;
            b->high[d][i] = fabs(to[d][i] - from[d][i]) > small ? INFINITY
                            : first < second                    ? second
                                                                : first;
        }
    }
    take_means(f, b, from, to);
    const hj_phase in = flux_phase(b, b->spare[0]);
    return hj_hamiltonian_eval(f->h, &in, &(hj_slope){.value = b->value}, err);
}

/* Per point, whether its bounds are wider than the limits, or anything is not finite. */
EVERY_DIM bool find_loose_in(int dim, const flux_batch *batch, const double *given_limits,
                             double *loose)
{
    const flux_batch b = *batch;
    double limits[HJ_MAX_DIM], any = 0;
    for (int d = 0; d < dim; d++) limits[d] = given_limits[d];
#pragma omp simd reduction(max : any)
    for (size_t i = 0; i < b.count; i++) {
        double flag = fabs(b.value[i]) <= DBL_MAX ? 0 : 1;
#pragma GCC unroll 4
        for (int d = 0; d < dim; d++) flag = b.high[d][i] - b.low[d][i] <= limits[d] ? flag : 1;
        loose[i] = flag, any = greater(flag, any);
    }
    return any > 0;
}

HJ_SIMD_CLONES static bool find_loose(int dim, const flux_batch *b, const double *limits,
                                      double *loose)
{
    return FOR_DIM(dim, find_loose_in, b, limits, loose);
}

/* Where H has a corner, the bounds of even a small box are wide, and nothing would narrow them.
 * They then matter little, as long as they do not shorten the step. */
static bool is_harmless(const flux *f, const flux_batch *b, const double *ranges, size_t i)
{
    bool small = true, tiny = true;
    for (int d = 0; d < f->dim; d++) {
        const double gap = fabs(b->plus[d][i] - b->minus[d][i]), speed = f->seen.speeds[d];
        small =
            small && gap <= 0.05 * ranges[d] && b->high[d][i] <= speed && -b->low[d][i] <= speed;
        tiny = tiny && gap <= 1e-4 * ranges[d];
    }
    for (int d = 0; d < f->dim && tiny; d++) {
        if (!(b->low[d][i] >= -f->seen.speeds[d])) b->low[d][i] = -f->seen.speeds[d];
        if (!(b->high[d][i] <= f->seen.speeds[d])) b->high[d][i] = f->seen.speeds[d];
    }
    return small || tiny;
}

static hj_status tighten(const flux *f, const flux_batch *b, double *const *from, double *const *to,
                         size_t i, hj_error *err)
{
    if (f->quality == HJ_BOUNDS_SHARP && isfinite(b->value[i]) &&
        bound_by_pieces(f, b, from, to, i))
        return HJ_OK;
    if (isnan(b->value[i])) { /* let the core say where */
        take_means(f, b, from, to);
        const hj_phase in = flux_phase(b, b->spare[0]);
        HJ_TRY(hj_hamiltonian_eval(f->h, &in, &(hj_slope){.value = b->value}, err));
    }
    return bound_by_samples(f, b, from, to, i, err);
}

static double width_allowed(double speed, double fastest)
{
    return 0.2 * speed + 0.002 * fastest;
}

/* Before any speed is known, a point goes by those that it has for certain. */
static bool is_tight_alone(const flux *f, const flux_batch *b, size_t i)
{
    double speeds[HJ_MAX_DIM], fastest = 0;
    for (int d = 0; d < f->dim; d++) {
        speeds[d] = greater(b->low[d][i], greater(-b->high[d][i], 0));
        fastest = greater(speeds[d], fastest);
    }
    for (int d = 0; d < f->dim; d++)
        if (!(b->high[d][i] - b->low[d][i] <= width_allowed(speeds[d], fastest))) return false;
    return true;
}

/* An H that is not traced is differentiated by differences. Across a jump in p these are huge, and
 * the steps would be too short ever to end. So hold the greatest speed of a batch against what H
 * does over a wider span of slopes. */
static hj_status refuse_a_jump(const flux *f, const flux_batch *b, int axis, hj_error *err)
{
    enum { SAMPLES = 5 };
    const double margin = 0.01 * slope_range(&f->seen, axis);
    const double most_credible = 300; /* times the mean speed over the margin */
    size_t point = 0;
    double speed = 0;
    for (size_t i = 0; i < b->count; i++) {
        const double own = greater(b->high[axis][i], -b->low[axis][i]);
        point = own > speed ? i : point;
        speed = greater(own, speed);
    }
    if (speed == 0 || speed < f->seen.speeds[axis] / 2) return HJ_OK;
    cloud c;
    const hj_phase in = cloud_of_point(&c, f, b, point, SAMPLES);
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
    const bool above_rounding = change > 1e-9 * fabs(c.value[0]);
    if (!above_rounding || speed * margin <= most_credible * change) return HJ_OK;
    double x[HJ_MAX_DIM];
    for (int d = 0; d < f->dim; d++) x[d] = b->x[d][point];
    return hj_fail(err, HJ_ERR_ARG,
                   "H jumps, or has no finite derivative, between the slopes %g and %g at x = %s, "
                   "t = %g: its speed there is %g. Make H Lipschitz continuous in the slope",
                   from, to, hj_point_label(f->dim, x).text, b->t, speed);
}

/* Most boxes are tiny, and one pass bounds them well. Those at kinks are taken one by one. */
static hj_status bound_boxes(const flux *f, const flux_batch *b, double *const *from,
                             double *const *to, hj_error *err)
{
    const hj_phase in = flux_phase(b, from);
    if (f->bounds)
        f->bounds->eval(hj_hamiltonian_binding(f->h)->state, &in, (const double *const *)to,
                        b->value, b->low, b->high);
    else HJ_TRY(bound_by_corners(f, b, from, to, err));
    double limits[HJ_MAX_DIM] = {0}, ranges[HJ_MAX_DIM], fastest = 0, *loose = b->spare_values[1];
    for (int d = 0; d < f->dim; d++) fastest = greater(f->seen.speeds[d], fastest);
    for (int d = 0; d < f->dim; d++)
        limits[d] =
            f->quality == HJ_BOUNDS_STEPWISE ? DBL_MAX : width_allowed(f->seen.speeds[d], fastest);
    if (!find_loose(f->dim, b, limits, loose)) return HJ_OK;
    for (int d = 0; d < f->dim; d++) ranges[d] = slope_range(&f->seen, d);
    for (size_t i = 0; i < b->count; i++) {
        if (loose[i] == 0) continue;
        const bool fine = fastest > 0 ? from == b->minus && is_harmless(f, b, ranges, i)
                                      : is_tight_alone(f, b, i);
        if (!fine || !isfinite(b->value[i])) HJ_TRY(tighten(f, b, from, to, i, err));
    }
    return HJ_OK;
}

hj_status flux_bounds(const flux *f, const flux_batch *b, hj_error *err)
{
    HJ_TRY(bound_boxes(f, b, b->minus, b->plus, err));
    const bool by_differences = !f->bounds && hj_hamiltonian_binding(f->h)->serial;
    for (int d = 0; d < f->dim && by_differences; d++) HJ_TRY(refuse_a_jump(f, b, d, err));
    return HJ_OK;
}

/* Give each point the least and the greatest of two arrays over its cell. */
static void spread_over_cells(const flux_batch *b, const double *one, const double *other,
                              double *least, double *greatest)
{
    for (size_t cell = 0; cell < b->cells; cell++) {
        double low = INFINITY, high = -INFINITY;
        for (size_t i = cell; i < b->count; i += b->cells) {
            low = fmin(low, fmin(one[i], other[i]));
            high = fmax(high, fmax(one[i], other[i]));
        }
        for (size_t i = cell; i < b->count; i += b->cells) least[i] = low, greatest[i] = high;
    }
}

hj_status flux_bounds_per_cell(const flux *f, const flux_batch *b, hj_error *err)
{
    for (int d = 0; d < f->dim; d++)
        spread_over_cells(b, b->minus[d], b->plus[d], b->spare[1][d], b->spare[2][d]);
    HJ_TRY(bound_boxes(f, b, b->spare[1], b->spare[2], err));
    for (int d = 0; d < f->dim; d++)
        spread_over_cells(b, b->low[d], b->high[d], b->low[d], b->high[d]);
    take_means(f, b, b->minus, b->plus);
    const hj_phase in = flux_phase(b, b->spare[0]);
    return hj_hamiltonian_eval(f->h, &in, &(hj_slope){.value = b->value}, err);
}
