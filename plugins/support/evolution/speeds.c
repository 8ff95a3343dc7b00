/* Bounds of dH/dp at each point of a batch:
 *
 *     low <= dH/dp (x, u, p, t) <= high      for all p in the box between p- and p+.
 *
 * They come from interval arithmetic where H has that, and else from two corners of the box. Most
 * boxes are tiny, and that one pass bounds them well. The few at kinks are then taken one by one,
 * in pieces or by samples. */
#include "every_dim.h"
#include "flux.h"

#include <float.h>

/* A box is small if it spans at most this share of the range of all slopes: for its corners to
 * speak for it; for wide bounds to matter little; and for them not to matter at all. */
static const double SMALL_FOR_CORNERS = 0.02, SMALL_BOX = 0.05, TINY_BOX = 1e-4;

/* Bounds are tight enough if they are no wider than these shares of the greatest speed along their
 * axis, and along any. Wider ones would add dissipation, and shorten the step. */
static const double WIDTH_PER_SPEED = 0.2, WIDTH_PER_FASTEST = 0.002;

/* By dimension: the pieces and the samples along each axis of a box, so that a cloud holds them. */
enum { MOST_PIECES = 16 };
static const size_t PIECES[HJ_MAX_DIM] = {MOST_PIECES, 4, 2, 2};
static const size_t SAMPLES[HJ_MAX_DIM] = {65, 5, 3, 3};

static size_t lattice_size(size_t along_each, int dim)
{
    size_t count = 1;
    for (int d = 0; d < dim; d++) count *= along_each;
    return count;
}

/* The hull of a cloud's bounds, for point i. It is NaN if any of them is not finite. */
static void set_bounds(const flux *f, const flux_batch *b, size_t i, double (*low)[CLOUD],
                       double (*high)[CLOUD], size_t count)
{
    for (int d = 0; d < f->dim; d++) {
        double least = INFINITY;
        double greatest = -INFINITY;
        double zero_or_nan = 0;
#pragma omp simd reduction(min : least) reduction(max : greatest) reduction(+ : zero_or_nan)
        for (size_t k = 0; k < count; k++) {
            least = lesser(low[d][k], least);
            greatest = greater(high[d][k], greatest);
            zero_or_nan += 0 * (low[d][k] + high[d][k]);
        }
        b->low[d][i] = least + zero_or_nan;
        b->high[d][i] = greatest + zero_or_nan;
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
    const size_t pieces = PIECES[f->dim - 1];
    const size_t count = lattice_size(pieces, f->dim);
    cloud c;
    double other[HJ_MAX_DIM][CLOUD], high[HJ_MAX_DIM][CLOUD];
    const hj_phase in = flux_cloud(&c, b, f->dim, i, count);
    for (size_t d = 0, stride = 1; d < (size_t)f->dim; d++, stride *= pieces) {
        double cuts[MOST_PIECES + 1];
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
    const size_t size = SAMPLES[f->dim - 1];
    const size_t count = lattice_size(size, f->dim);
    const size_t half = size / 2;
    cloud c;
    const hj_phase in = flux_cloud(&c, b, f->dim, i, count);
    for (size_t d = 0, stride = 1; d < (size_t)f->dim; d++, stride *= size) {
        const double middle = from[d][i] * to[d][i] < 0 ? 0 : (from[d][i] + to[d][i]) / 2;
        double slopes[CLOUD];
        for (size_t k = 0; k <= half; k++) {
            slopes[half - k] = middle + (from[d][i] - middle) * (double)k / (double)half;
            slopes[half + k] = middle + (to[d][i] - middle) * (double)k / (double)half;
        }
        fill_axis(slopes, size, stride, count, c.p[d]);
    }
    const hj_slope results = cloud_results(&c);
    HJ_TRY(hj_hamiltonian_eval(f->h, &in, &results, err));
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

/* H at the centres of the boxes, in `value`. */
static hj_status hamiltonian_at_means(const flux *f, const flux_batch *b, double *const *from,
                                      double *const *to, hj_error *err)
{
    take_means(f, b, from, to);
    const hj_phase in = flux_phase(b, b->spare[0]);
    return hj_hamiltonian_eval(f->h, &in, &(hj_slope){.value = b->value}, err);
}

/* Without interval bounds: dH/dp at two corners of the box. A box that is not small is made to look
 * loose, so that it is sampled. */
static hj_status bound_by_corners(const flux *f, const flux_batch *b, double *const *from,
                                  double *const *to, hj_error *err)
{
    for (int k = 0; k < 2; k++) {
        const hj_phase in = flux_phase(b, k ? to : from);
        double *const *out = k ? b->high : b->low;
        const hj_slope results = {
            .value = b->value, .du = b->spare_values[0], .dp = {out[0], out[1], out[2], out[3]}};
        HJ_TRY(hj_hamiltonian_eval(f->h, &in, &results, err));
    }
    for (int d = 0; d < f->dim; d++) {
        const double small = SMALL_FOR_CORNERS * slope_range(&f->seen, d);
        for (size_t i = 0; i < b->count; i++) {
            const double first = b->low[d][i];
            const double second = b->high[d][i];
            const bool is_small = !(fabs(to[d][i] - from[d][i]) > small);
            b->low[d][i] = lesser(first, second);
            b->high[d][i] = is_small ? greater(second, first) : INFINITY;
        }
    }
    return hamiltonian_at_means(f, b, from, to, err);
}

/* Per point, whether its bounds are wider than the limits, or anything is not finite. */
EVERY_DIM bool find_loose_in(int dim, const flux_batch *batch, const double *given_limits,
                             double *loose)
{
    const flux_batch b = *batch;
    double limits[HJ_MAX_DIM];
    double any = 0;
    for (int d = 0; d < dim; d++) limits[d] = given_limits[d];
#pragma omp simd reduction(max : any)
    for (size_t i = 0; i < b.count; i++) {
        double flag = fabs(b.value[i]) <= DBL_MAX ? 0 : 1;
#pragma GCC unroll 4
        for (int d = 0; d < dim; d++) flag = b.high[d][i] - b.low[d][i] <= limits[d] ? flag : 1;
        loose[i] = flag;
        any = greater(flag, any);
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
    bool small = true;
    bool tiny = true;
    for (int d = 0; d < f->dim; d++) {
        const double gap = fabs(b->plus[d][i] - b->minus[d][i]);
        const double speed = f->seen.speeds[d];
        small = small && gap <= SMALL_BOX * ranges[d] && b->high[d][i] <= speed &&
                -b->low[d][i] <= speed;
        tiny = tiny && gap <= TINY_BOX * ranges[d];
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
        HJ_TRY(hamiltonian_at_means(f, b, from, to, err));
    }
    return bound_by_samples(f, b, from, to, i, err);
}

static double width_allowed(double speed, double fastest)
{
    return WIDTH_PER_SPEED * speed + WIDTH_PER_FASTEST * fastest;
}

/* Before any speed is known, a point goes by those that it has for certain. */
static bool is_tight_alone(const flux *f, const flux_batch *b, size_t i)
{
    double speeds[HJ_MAX_DIM];
    double fastest = 0;
    for (int d = 0; d < f->dim; d++) {
        speeds[d] = greater(b->low[d][i], greater(-b->high[d][i], 0));
        fastest = greater(speeds[d], fastest);
    }
    for (int d = 0; d < f->dim; d++)
        if (!(b->high[d][i] - b->low[d][i] <= width_allowed(speeds[d], fastest))) return false;
    return true;
}

static hj_status bound_boxes(const flux *f, const flux_batch *b, double *const *from,
                             double *const *to, hj_error *err)
{
    const hj_phase in = flux_phase(b, from);
    if (f->bounds)
        f->bounds->eval(hj_hamiltonian_binding(f->h)->state, &in, (const double *const *)to,
                        b->value, b->low, b->high);
    else HJ_TRY(bound_by_corners(f, b, from, to, err));
    double limits[HJ_MAX_DIM] = {0};
    double ranges[HJ_MAX_DIM];
    double fastest = 0;
    double *loose = b->spare_values[1];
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
    for (int d = 0; d < f->dim && by_differences; d++) HJ_TRY(refuse_jump_in_slope(f, b, d, err));
    return HJ_OK;
}

/* Give each point the least and the greatest of two arrays over its cell. */
static void spread_over_cells(const flux_batch *b, const double *one, const double *other,
                              double *least, double *greatest)
{
    for (size_t cell = 0; cell < b->cells; cell++) {
        double low = INFINITY;
        double high = -INFINITY;
        for (size_t i = cell; i < b->count; i += b->cells) {
            low = fmin(low, fmin(one[i], other[i]));
            high = fmax(high, fmax(one[i], other[i]));
        }
        for (size_t i = cell; i < b->count; i += b->cells) {
            least[i] = low;
            greatest[i] = high;
        }
    }
}

hj_status flux_bounds_per_cell(const flux *f, const flux_batch *b, hj_error *err)
{
    for (int d = 0; d < f->dim; d++)
        spread_over_cells(b, b->minus[d], b->plus[d], b->spare[1][d], b->spare[2][d]);
    HJ_TRY(bound_boxes(f, b, b->spare[1], b->spare[2], err));
    for (int d = 0; d < f->dim; d++)
        spread_over_cells(b, b->low[d], b->high[d], b->low[d], b->high[d]);
    return hamiltonian_at_means(f, b, b->minus, b->plus, err);
}
