/* The sensor of sensor.h, on a box: it gives each line of nodes its theta, the share of the
 * monotone scheme. Any theta above 0 also has the line limited. */
#include "dg_box.h"
#include "sensor.h"

/* For degree 1, a smooth u has jumps of up to half its kinks times h. They do not count, up to this
 * share of the range of u. */
static const double SMOOTH_JUMP = 0.002;

/* u has had a jump if it has changed by this share of its range across a face. */
static const double JUMP = 0.2;

/* A theta that has a line limited, and all but not blended. */
static const double BARELY = 1e-9;

typedef struct {
    double of_slope, of_u;
} greatest_jumps;

/* For degree 1, whose slopes jump by O(h) anyway, the sign of a kink is the change in that jump.
 * But a kink in the middle of a cell makes the two jumps equal, and shows by their size alone.
 * Returns the greatest theta. */
__attribute__((always_inline)) static inline double sense_line(bool linear, const sensor *s,
                                                               const dg_box *box, const tile *t,
                                                               int axis, size_t line,
                                                               greatest_jumps *found)
{
    const size_t width = t->width, row = line * width;
    const size_t first = line_start(box, axis, line);
    const size_t last = first + (box->basis.n - 1) * node_stride(box, axis);
    const double *minus = t->batch.minus[axis] + first * width;
    const double *plus = t->batch.plus[axis] + last * width;
    const double *before = t->kinks[0] + row, *after = t->kinks[1] + row;
    const double *jump_before = t->jumps[axis][0] + row, *jump_after = t->jumps[axis][1] + row;
    const double *slopes = t->slopes + row, *rates = t->rates[axis][0];
    const sensor own = *s;
    const double small_jump = SMOOTH_JUMP * own.weakest * interval_width(box->flux->range);
    double *theta = t->theta[axis] + row, most = 0, kink = found->of_slope, step = found->of_u;
#pragma omp simd reduction(max : most, kink, step)
    for (size_t k = 0; k < width; k++) {
        const double slope = greater(greater(fabs(minus[k]), fabs(plus[k])), fabs(slopes[k]));
        const double gap = greater(fabs(jump_before[k]), fabs(jump_after[k])),
                     jump = gap * rates[k];
        const double a = fabs(before[k]), b = fabs(after[k]), both = lesser(a, b);
        const double smooth = lesser(both / 2, small_jump * rates[k]);
        const double of_degree_1 = greater(greater(fabs(after[k] - before[k]), jump - smooth) / 2,
                                           4 * (both - own.range / 3));
        const double global = linear ? of_degree_1 : greater(greater(a, b), 2 * jump);
        const double usual = greater(3 * slope, own.weakest * own.range);
        const double size = linear ? greater(global, 4 * (both - usual)) : global;
        kink = greater(global, kink);
        step = greater(gap, step);
        const double local = greater(own.per_slope * slope, linear ? both / 4 : 0);
        theta[k] = sensor_theta(size, sensor_threshold(&own, local));
        most = greater(theta[k], most);
    }
    *found = (greatest_jumps){kink, step};
    return most;
}

HJ_SIMD_CLONES static bool sense_lines(const sensor *s, const dg_box *box, const tile *t, int axis)
{
    double most = 0;
    greatest_jumps found = {0, 0};
    for (size_t line = 0; line < box->lines; line++)
        most = greater(box->basis.n == 2 ? sense_line(true, s, box, t, axis, line, &found)
                                         : sense_line(false, s, box, t, axis, line, &found),
                       most);
    t->seen->roughness =
        greater(sensor_roughness(found.of_slope, s->most, found.of_u, box->flux->range),
                t->seen->roughness);
    t->seen->jump = greater(greater(found.of_u, box->flux->seen.jump), t->seen->jump);
    t->seen->height = greater(interval_width(box->flux->range), box->flux->seen.height);
    return most > 0;
}

HJ_SIMD_CLONES static void observe_slopes(const dg_box *box, const tile *t, int axis)
{
    const size_t count = box->lines * t->width;
    const double *slopes = t->slopes;
    double high = t->seen->highest[axis], low = t->seen->lowest[axis];
#pragma omp simd reduction(max : high) reduction(min : low)
    for (size_t k = 0; k < count; k++) {
        high = greater(slopes[k], high);
        low = lesser(slopes[k], low);
    }
    t->seen->highest[axis] = high;
    t->seen->lowest[axis] = low;
}

/* Data that the solution does not meet is a kink too; and what enters without data must not be
 * extrapolated at high order. */
static void sense_side(const dg_box *box, tile *t, int axis, int side, double tau)
{
    size_t end;
    for (size_t lane = lanes_on_side(box, t, axis, side, &end); lane < end; lane++)
        for (size_t line = 0; line < box->lines; line++) {
            const size_t k = line * t->width + lane;
            const double gap = fabs(t->jumps[axis][side][k]) * t->rates[axis][0][lane];
            const double theta = greater(sensor_theta(gap, tau), t->theta[axis][k]);
            /* The data are half as far as a node would be, so the step leaves a limiter no room. */
            const bool wholly = box->axes[axis].data[side]
                                    ? theta > 0 && box->flux->seen.roughness == 1
                                    : *entering_flag(box, t, axis, side, line, lane);
            /* A side hides the kink of a node that sinks beside it. */
            const bool watched = box->flux->seen.roughness == 1;
            t->theta[axis][k] = wholly ? 1 : greater(theta, watched ? BARELY : 0);
            t->rough = t->rough || t->theta[axis][k] > 0;
        }
}

/* A node can sink for ever with no kink at either face of its cell: for degree 1 beside any kink,
 * and for the others in the wells that a jump leaves. So a line that holds an extremum is limited.
 */
static void sense_extrema(const dg_box *box, tile *t, int axis)
{
    const double level = 1e-6 * interval_width(box->flux->range); /* a line that varies less */
    const size_t n = box->basis.n, step = node_stride(box, axis) * box->pitch;
    const size_t last = (n - 1) * step;
    for (size_t line = 0; line < box->lines; line++) {
        const size_t first = line_start(box, axis, line) * box->pitch;
        const double *u = t->own + first, *before = t->neighbours[axis][0] + first + last;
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
            theta[k] = greater(theta[k], BARELY);
            t->rough = true;
        }
    }
}

void tile_sense(const dg_box *box, tile *t, int axis)
{
    const int degree = box->config->degree;
    observe_slopes(box, t, axis);
    if (degree == 0 || !box->config->cure) { /* degree 0 is the monotone scheme */
        t->rough = degree == 0;
        for (size_t k = 0; k < box->lines * t->width; k++) t->theta[axis][k] = t->rough;
        return;
    }
    const observations *seen = &box->flux->seen;
    const sensor s = sensor_make(degree, 1 / (double)box->axes[axis].cells, slope_range(seen, axis),
                                 box->weakest, steepest_slope(seen));
    t->rough = sense_lines(&s, box, t, axis) || t->rough;
    if (seen->roughness == 1 && (degree == 1 || seen->jump > JUMP * seen->height))
        sense_extrema(box, t, axis);
    for (int side = 0; side < 2; side++) sense_side(box, t, axis, side, s.most);
}

double tile_cell_theta(const dg_box *box, const tile *t, size_t lane)
{
    double most = 0;
    for (int axis = 0; axis < box->dim && t->rough; axis++)
        for (size_t line = 0; line < box->lines; line++)
            most = greater(t->theta[axis][line * t->width + lane], most);
    return most;
}
