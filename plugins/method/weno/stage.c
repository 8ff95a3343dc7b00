/* One stage of the scheme. It sets its thresholds from what the stage before has observed. Then,
 * for each piece, it finds the slopes and the flux, and observes what the next stage will need. */
#include "weno.h"

#include <math.h>

/* u has a jump if it changes by this share of its range from node to node; a wave of 8 nodes does
 * not. */
static const double JUMP = 0.45;

/* The narrow wells that a jump leaves would pass for smooth extrema, and sink. So from then on, an
 * extremum gets no more room than this share of the range, which a wave of 60 nodes needs. */
static const double ROOM_AFTER_JUMP = 0.006;

/* So little room wears down a narrow well that is only carried along. If H is affine in p, the well
 * gets more, by this share of what the range of u has lost. */
static const double ROOM_PER_LOST_HEIGHT = 1;

/* The tip of a cone opens into such a well too, and so counts as a jump. It shows in the initial
 * data by one-sided slopes that differ by this share of the range of all slopes. */
static const double TIP = 0.25;

/* The threshold of a kink at a side, as a multiple of that for the differences of order 11. */
static const double SMOOTH_PER_RESOLVED = 2;

/* The dissipation |dH/dp| |p+ - p-| is of the size of the truncation error, and acts for the whole
 * time. Next to a side it shows the error in time as well, so the outer quarters are left out. */
static void estimate_error(const weno *s, const worker *w, int axis, observations *seen)
{
    const size_t size = s->grid.sizes[axis];
    const size_t margin = s->grid.periodic[axis] ? 0 : size / 4;
    double gap = 0;
    for (size_t row = 0; row < w->rows; row++)
        for (size_t column = 0; column < w->width; column++) {
            const size_t index = w->index[axis] + (axis == 0 ? column : axis == 1 ? row : 0);
            if (index < margin || index + margin >= size) continue;
            const size_t i = row * w->width + column;
            gap = greater(fabs(w->batch.plus[axis][i] - w->batch.minus[axis][i]), gap);
        }
    seen->error = fmax(seen->error, gap * s->flux->seen.speeds[axis] * s->end);
}

static bool has_tip(const weno *s, const worker *w, int axis)
{
    const observations *before = &s->flux->seen;
    if (before->highest[axis] < before->lowest[axis]) return false; /* no slope is known yet */
    const double least_gap = TIP * slope_range(before, axis);
    for (size_t i = 0; i < w->batch.count; i++)
        if (fabs(w->batch.plus[axis][i] - w->batch.minus[axis][i]) > least_gap) return true;
    return false;
}

HJ_SIMD_CLONES static void observe_slopes(const worker *w, int axis, observations *seen)
{
    const double *slopes = w->batch.minus[axis];
    const size_t count = w->batch.count;
    double high = seen->highest[axis];
    double low = seen->lowest[axis];
#pragma omp simd reduction(max : high) reduction(min : low)
    for (size_t i = 0; i < count; i++) {
        high = greater(slopes[i], high);
        low = lesser(slopes[i], low);
    }
    seen->highest[axis] = high;
    seen->lowest[axis] = low;
}

static hj_status run_piece(void *state, int thread, size_t piece, const stage *now,
                           observations *seen, hj_error *err)
{
    const weno *s = state;
    worker *w = &s->workers[thread];
    piece_select(s, w, piece);
    w->batch.t = now->t;
    w->batch.u = (double *)now->from + piece_offset(s, w); /* it is only read */
    for (int d = 0; d < s->grid.dim; d++) {
        piece_slopes(s, w, d, now->from);
        observe_slopes(w, d, seen);
        if (now->measure) estimate_error(s, w, d, seen);
        if (now->t == 0 && has_tip(s, w, d)) seen->jump = INFINITY;
    }
    HJ_TRY(sides_impose_data(s, w, now, seen, err));
    HJ_TRY(flux_eval(s->flux, &w->batch, s->rates, now->measure, seen, err));
    sides_note_entering(s, w, seen);
    stage_combine(now, piece_offset(s, w), 1, 0, w->batch.count, w->batch.value);
    return HJ_OK;
}

/* With P the range of the slopes and N the nodes along an axis, a high difference of the slope is a
 * kink from P / N on. The thresholds are h times that, as they are for differences of u. */
static void set_kink_thresholds(weno *s)
{
    for (int d = 0; d < s->grid.dim; d++) {
        const double range = slope_range(&s->flux->seen, d);
        s->resolved[d] = range * s->grid.steps[d] / (double)s->grid.sizes[d];
        s->smooth[d] = SMOOTH_PER_RESOLVED * s->resolved[d];
    }
}

/* The room that the slope limiter leaves for an extremum depends on the greatest jump and the
 * greatest range that u has had in the whole run. Both are handed on in `seen`. */
static void set_room(weno *s, observations *seen)
{
    const observations *before = &s->flux->seen;
    double jump = before->jump;
    for (int d = 0; d < s->grid.dim; d++) {
        const double steepest = greater(before->highest[d], -before->lowest[d]);
        jump = greater(steepest * s->grid.steps[d], jump);
    }
    const double range = interval_width(s->flux->range);
    const double height = greater(before->height, range);
    const double lost = s->flux->traits & HJ_AFFINE_IN_P ? height - range : 0;
    s->most_room = jump > JUMP * height ? ROOM_AFTER_JUMP * height : INFINITY;
    s->inner_room = s->most_room + ROOM_PER_LOST_HEIGHT * lost;
    seen->jump = greater(jump, seen->jump);
    seen->height = height;
}

hj_status weno_apply(void *state, const stage *now, observations *seen, hj_error *err)
{
    weno *s = state;
    set_kink_thresholds(s);
    set_room(s, seen);
    const size_t pieces = pieces_begin(s, now->first, now->end);
    return run_pieces(s->worker_count, pieces, run_piece, s, now, seen, err);
}
