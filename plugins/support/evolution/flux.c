#include "flux.h"

#include <math.h>

observations observations_empty(void)
{
    observations seen = {0};
    for (int d = 0; d < HJ_MAX_DIM; d++) seen.highest[d] = -INFINITY, seen.lowest[d] = INFINITY;
    return seen;
}

void observations_merge(observations *into, const observations *other)
{
    for (int d = 0; d < HJ_MAX_DIM; d++) {
        into->speeds[d] = fmax(into->speeds[d], other->speeds[d]);
        into->highest[d] = fmax(into->highest[d], other->highest[d]);
        into->lowest[d] = fmin(into->lowest[d], other->lowest[d]);
    }
    for (int side = 0; side < 2 * HJ_MAX_DIM; side++) into->enters[side] |= other->enters[side];
    into->frequency = fmax(into->frequency, other->frequency);
    into->decay = fmax(into->decay, other->decay);
    into->error = fmax(into->error, other->error);
}

double slope_range(const observations *seen, int axis)
{
    double steepest = 0;
    for (int d = 0; d < HJ_MAX_DIM; d++)
        steepest = greater(steepest, greater(seen->highest[d], -seen->lowest[d]));
    return greater(seen->highest[axis] - seen->lowest[axis], 0) + 1e-8 * steepest + 1e-300;
}

hj_status flux_open(flux *f, const hj_hamiltonian *h, const hj_mesh *mesh, flux_kind kind,
                    hj_error *err)
{
    const hj_bounds_ops *bounds = hj_hamiltonian_extension(h, HJ_BOUNDS);
    const hj_bounds_quality quality =
        bounds ? bounds->quality(hj_hamiltonian_binding(h)->state) : HJ_BOUNDS_NONE;
    *f = (flux){h,
                quality == HJ_BOUNDS_NONE ? NULL : bounds,
                quality == HJ_BOUNDS_SINGULAR,
                hj_mesh_describe(mesh)->dim,
                kind,
                observations_empty()};
    return kind == OSHER_SETHIAN ? flux_check_even(f, mesh, err) : HJ_OK;
}

static double *take_aligned(hj_pool *pool, size_t count)
{
    double *values = hj_pool_take(pool, count + 8, sizeof *values);
    return values ? values + -(uintptr_t)values % 64 / sizeof *values : NULL;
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

hj_phase cloud_at(cloud *c, const flux_batch *b, int dim, size_t point, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        for (int d = 0; d < dim; d++) c->x[d][k] = b->x[d][point];
        c->u[k] = b->u[point];
    }
    return (hj_phase){{count, {c->x[0], c->x[1], c->x[2], c->x[3]}, b->t},
                      c->u,
                      {c->p[0], c->p[1], c->p[2], c->p[3]}};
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
    const hj_phase in = cloud_at(&c, b, f->dim, i, count);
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
    const hj_phase in = cloud_at(&c, b, f->dim, i, count);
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

HJ_SIMD_CLONES static bool any_loose(const double *low, const double *high, const double *value,
                                     size_t count, double limit)
{
    uint64_t loose = 0;
#pragma omp simd reduction(| : loose)
    for (size_t i = 0; i < count; i++) loose |= high[i] - low[i] + 0 * value[i] <= limit ? 0U : 1U;
    return loose != 0;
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
    if (f->bounds && !f->singular && isfinite(b->value[i]) && bound_by_pieces(f, b, from, to, i))
        return HJ_OK;
    if (isnan(b->value[i])) { /* let the core say where */
        take_means(f, b, from, to);
        const hj_phase in = flux_phase(b, b->spare[0]);
        HJ_TRY(hj_hamiltonian_eval(f->h, &in, &(hj_slope){.value = b->value}, err));
    }
    return bound_by_samples(f, b, from, to, i, err);
}

/* A speed that some point of the batch has for certain. */
static double certain_speed(const flux_batch *b, int axis)
{
    double speed = 0;
    for (size_t i = 0; i < b->count; i++) {
        if (b->low[axis][i] > speed) speed = b->low[axis][i];
        if (-b->high[axis][i] > speed) speed = -b->high[axis][i];
    }
    return speed;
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
    double limits[HJ_MAX_DIM], speeds[HJ_MAX_DIM], fastest = 0;
    bool loose = false;
    for (int d = 0; d < f->dim; d++) {
        speeds[d] = f->seen.frequency > 0 ? f->seen.speeds[d] : certain_speed(b, d);
        fastest = speeds[d] > fastest ? speeds[d] : fastest;
    }
    for (int d = 0; d < f->dim; d++) {
        limits[d] = 0.2 * speeds[d] + 0.002 * fastest;
        loose = loose || any_loose(b->low[d], b->high[d], b->value, b->count, limits[d]);
    }
    double ranges[HJ_MAX_DIM];
    for (int d = 0; d < f->dim && loose; d++) ranges[d] = slope_range(&f->seen, d);
    const bool lenient = f->seen.frequency > 0 && from == b->minus;
    for (size_t i = 0; loose && i < b->count; i++) {
        bool fine = true;
        for (int d = 0; d < f->dim; d++) fine = fine && b->high[d][i] - b->low[d][i] <= limits[d];
        if (!isfinite(b->value[i]) || !(fine || (lenient && is_harmless(f, b, ranges, i))))
            HJ_TRY(tighten(f, b, from, to, i, err));
    }
    return HJ_OK;
}

hj_status flux_bounds(const flux *f, const flux_batch *b, hj_error *err)
{
    return bound_boxes(f, b, b->minus, b->plus, err);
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

/* The paper's local flux: the speeds over all the points and all the slopes of a cell. */
static hj_status bound_cells(const flux *f, const flux_batch *b, hj_error *err)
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

/* Subtract share * alpha (p+ - p-), with alpha at least `least`. Returns the greatest |dH/dp|. */
HJ_SIMD_CLONES static double dissipate(const flux_batch *b, int axis, double least, double share)
{
    const double *low = b->low[axis], *high = b->high[axis], *minus = b->minus[axis],
                 *plus = b->plus[axis];
    double *value = b->value, fastest = 0;
    const size_t count = b->count;
#pragma omp simd reduction(max : fastest)
    for (size_t i = 0; i < count; i++) {
        const double speed = high[i] > -low[i] ? high[i] : -low[i];
        fastest = speed > fastest ? speed : fastest;
        value[i] -= share * (speed > least ? speed : least) * (plus[i] - minus[i]);
    }
    return fastest;
}

static hj_status measure_decay(const flux *f, const flux_batch *b, double *decay, hj_error *err)
{
    double *const *dp = b->spare[1];
    const hj_phase in = flux_phase(b, b->minus);
    HJ_TRY(hj_hamiltonian_eval(
        f->h, &in,
        &(hj_slope){b->spare_values[0], b->spare_values[1], {dp[0], dp[1], dp[2], dp[3]}}, err));
    for (size_t i = 0; i < b->count; i++)
        if (fabs(b->spare_values[1][i]) > *decay) *decay = fabs(b->spare_values[1][i]);
    return HJ_OK;
}

hj_status flux_eval(const flux *f, const flux_batch *b, double *speeds, double *decay,
                    hj_error *err)
{
    HJ_TRY(f->kind == LOCAL ? bound_cells(f, b, err) : flux_bounds(f, b, err));
    if (f->kind == GODUNOV) HJ_TRY(flux_godunov(f, b, err));
    if (f->kind == OSHER_SETHIAN) HJ_TRY(flux_osher_sethian(f, b, err));
    for (int d = 0; d < f->dim; d++)
        speeds[d] =
            dissipate(b, d, f->kind == GLOBAL ? f->seen.speeds[d] : 0, f->kind <= GLOBAL ? 0.5 : 0);
    return decay ? measure_decay(f, b, decay, err) : HJ_OK;
}
