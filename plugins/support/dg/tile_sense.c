/* The sensor of sensor.h, on a box. It gives each line of nodes its theta, the share of the
 * monotone scheme. Any theta above 0 also has the slopes of the line bounded; see tile_cure.c.
 *
 * With K- and K+ the jumps of the slope at the two faces, J the greater jump of u there, and S the
 * steepest slope of the line, the size that is held against the threshold is
 *
 *     max(|K-|, |K+|, 2 J / h).
 *
 * For degree 1, slopes jump by O(h) anyway, and the sign of a kink is the change in that jump. But
 * a kink in the middle of a cell makes the two jumps equal, and shows by K = min(|K-|, |K+|) alone.
 * With P the range of the slopes, the size is then
 *
 *     max(|K+ - K-| / 2, J / 2h, 4 (K - P / 3), 4 (K - 3 S)),
 *
 * where 3 S counts as at least `weakest` times P. The local threshold is at least K / 4. */
#include "sensor.h"
#include "tile.h"

/* For degree 1, a smooth u has jumps of up to K h / 2. They are taken off J, up to this share of
 * the range of u. */
static const double SMOOTH_JUMP = 0.002;

/* u has had a jump if it has changed by this share of its range across a face. */
static const double TRUE_JUMP = 0.2;

/* A theta that has the slopes of a line bounded, and is too small to blend them noticeably. */
static const double BOUND_ONLY = 1e-9;

/* What the roughness of u is judged by. */
typedef struct {
    double of_slope, of_u;
} greatest_jumps;

/* The formulas above, for one line in every cell of the tile. Returns the greatest theta. */
__attribute__((always_inline)) static inline double sense_line(bool is_degree_1, const sensor *s,
                                                               const dg_box *box, const tile *t,
                                                               int axis, size_t line,
                                                               greatest_jumps *found)
{
    const size_t width = t->width;
    const size_t first_node = line_start(box, axis, line);
    const size_t last_node = first_node + (box->basis.n - 1) * node_stride(box, axis);
    const double *minus = t->batch.minus[axis] + first_node * width;
    const double *plus = t->batch.plus[axis] + last_node * width;
    const double *kinks_before = t->kinks[0] + line * width;
    const double *kinks_after = t->kinks[1] + line * width;
    const double *jumps_before = t->jumps[axis][0] + line * width;
    const double *jumps_after = t->jumps[axis][1] + line * width;
    const double *mean_slopes = t->mean_slopes + line * width;
    const double *rates = t->rates[axis];
    double *theta = t->theta[axis] + line * width;

    const sensor own = *s; /* a copy, which the compiler knows not to overlap theta */
    const double smooth_jump = SMOOTH_JUMP * own.weakest * interval_width(box->flux->range);
    double most_theta = 0;
    double most_kink = found->of_slope;
    double most_jump = found->of_u;
#pragma omp simd reduction(max : most_theta, most_kink, most_jump)
    for (size_t k = 0; k < width; k++) {
        const double steepest =
            greater(greater(fabs(minus[k]), fabs(plus[k])), fabs(mean_slopes[k]));
        const double jump = greater(fabs(jumps_before[k]), fabs(jumps_after[k]));
        const double jump_slope = jump * rates[k];
        const double before = fabs(kinks_before[k]);
        const double after = fabs(kinks_after[k]);

        double size;
        double kink;        /* the size without its term in S, which the roughness goes by */
        double least_local; /* of the threshold */
        if (is_degree_1) {
            const double both = lesser(before, after);
            const double change = fabs(kinks_after[k] - kinks_before[k]);
            const double smooth = lesser(both / 2, smooth_jump * rates[k]);
            const double usual = greater(3 * steepest, own.weakest * own.range);
            kink = greater(greater(change, jump_slope - smooth) / 2, 4 * (both - own.range / 3));
            size = greater(kink, 4 * (both - usual));
            least_local = both / 4;
        } else {
            kink = greater(greater(before, after), 2 * jump_slope);
            size = kink;
            least_local = 0;
        }
        most_kink = greater(kink, most_kink);
        most_jump = greater(jump, most_jump);
        const double local = greater(own.per_slope * steepest, least_local);
        theta[k] = sensor_theta(size, sensor_threshold(&own, local));
        most_theta = greater(theta[k], most_theta);
    }
    *found = (greatest_jumps){most_kink, most_jump};
    return most_theta;
}

/* Returns whether any theta is above 0. */
HJ_SIMD_CLONES static bool sense_lines(const sensor *s, const dg_box *box, const tile *t, int axis)
{
    double most_theta = 0;
    greatest_jumps found = {0, 0};
    for (size_t line = 0; line < box->lines; line++) {
        const double theta = box->basis.n == 2 ? sense_line(true, s, box, t, axis, line, &found)
                                               : sense_line(false, s, box, t, axis, line, &found);
        most_theta = greater(theta, most_theta);
    }
    const flux *f = box->flux;
    const double roughness = sensor_roughness(found.of_slope, s->global, found.of_u, f->range);
    t->seen->roughness = greater(roughness, t->seen->roughness);
    t->seen->jump = greater(greater(found.of_u, f->seen.jump), t->seen->jump);
    t->seen->height = greater(interval_width(f->range), f->seen.height);
    return most_theta > 0;
}

/* The range of the mean slopes is the P of the next stage. */
HJ_SIMD_CLONES static void observe_slopes(const dg_box *box, const tile *t, int axis)
{
    const size_t count = box->lines * t->width;
    const double *slopes = t->mean_slopes;
    double high = t->seen->highest[axis];
    double low = t->seen->lowest[axis];
#pragma omp simd reduction(max : high) reduction(min : low)
    for (size_t k = 0; k < count; k++) {
        high = greater(slopes[k], high);
        low = lesser(slopes[k], low);
    }
    t->seen->highest[axis] = high;
    t->seen->lowest[axis] = low;
}

/* Raise theta on the lines that end on a side.
 *
 * Boundary data that the solution does not meet is a kink too. The data is half as far away as a
 * node would be, so the step leaves a slope limiter no room: if u is rough, such a line takes the
 * monotone scheme wholly. So does one along which characteristics enter without data, since u must
 * not be extrapolated at high order there. And if u is rough, every line at a side is bounded,
 * since a side hides the kink of a node that sinks beside it. */
static void sense_side(const dg_box *box, tile *t, int axis, int side, double tau)
{
    const lane_range cells = lanes_on_side(box, t, axis, side);
    for (size_t lane = cells.first; lane < cells.end; lane++)
        for (size_t line = 0; line < box->lines; line++) {
            const size_t k = line * t->width + lane;
            const bool is_rough = box->flux->seen.roughness == 1;
            const double jump_slope = fabs(t->jumps[axis][side][k]) * t->rates[axis][lane];
            const double theta = greater(sensor_theta(jump_slope, tau), t->theta[axis][k]);
            const bool wholly = box->axes[axis].data[side]
                                    ? theta > 0 && is_rough
                                    : *entering_flag(box, t, axis, side, line, lane);
            t->theta[axis][k] = wholly ? 1 : greater(theta, is_rough ? BOUND_ONLY : 0);
            t->rough = t->rough || t->theta[axis][k] > 0;
        }
}

/* A node can sink for ever with no kink at either face of its cell: for degree 1 beside any kink,
 * and for the other degrees in the wells that a jump leaves. So a line is bounded if it holds an
 * extremum, that is, if u both rises and falls between the nodes next to its two ends. */
static void sense_extrema(const dg_box *box, tile *t, int axis)
{
    const double level = LEVEL_SHARE * interval_width(box->flux->range);
    const size_t step = node_stride(box, axis) * box->pitch;
    const size_t last = (box->basis.n - 1) * step;
    for (size_t line = 0; line < box->lines; line++) {
        const size_t first = line_start(box, axis, line) * box->pitch;
        const double *u = t->own + first;
        const double *before = t->neighbours[axis][0] + first + last;
        const double *after = t->neighbours[axis][1] + first;
        double *theta = t->theta[axis] + line * t->width;
        for (size_t k = 0; k < t->width; k++) {
            interval rises = interval_empty();
            for (size_t at = k; at < k + last; at += step)
                rises = interval_with(rises, u[at + step] - u[at]);
            if (greater(rises.greatest, -rises.least) <= level) continue;
            if (!tile_touches(box, t, axis, 0, k)) rises = interval_with(rises, u[k] - before[k]);
            if (!tile_touches(box, t, axis, 1, k))
                rises = interval_with(rises, after[k] - u[k + last]);
            if (rises.least >= 0 || rises.greatest <= 0) continue;
            theta[k] = greater(theta[k], BOUND_ONLY);
            t->rough = true;
        }
    }
}

void tile_sense(const dg_box *box, tile *t, int axis)
{
    const int degree = box->config->degree;
    observe_slopes(box, t, axis);
    if (degree == 0 || !box->config->cure) {
        const double theta = degree == 0 ? 1 : 0; /* degree 0 is the monotone scheme */
        for (size_t k = 0; k < box->lines * t->width; k++) t->theta[axis][k] = theta;
        t->rough = degree == 0;
        return;
    }
    const observations *seen = &box->flux->seen;
    const sensor s = sensor_make(degree, 1 / (double)box->axes[axis].cells, slope_range(seen, axis),
                                 box->weakest, steepest_slope(seen));
    if (sense_lines(&s, box, t, axis)) t->rough = true;
    if (seen->roughness == 1 && (degree == 1 || seen->jump > TRUE_JUMP * seen->height))
        sense_extrema(box, t, axis);
    for (int side = 0; side < 2; side++) sense_side(box, t, axis, side, s.global);
}

double tile_cell_theta(const dg_box *box, const tile *t, size_t lane)
{
    if (!t->rough) return 0;
    double most = 0;
    for (int axis = 0; axis < box->dim; axis++)
        for (size_t line = 0; line < box->lines; line++)
            most = greater(t->theta[axis][line * t->width + lane], most);
    return most;
}
