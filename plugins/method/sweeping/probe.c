/* Minimizing a convex H over a line or a plane of gradients, from its values and slopes.
 *
 * On the line p + t axis, the slope of H is q . axis, and rises with t. The search goes downhill in
 * growing steps until that slope changes sign, and then narrows the bracket. The tangents at its
 * two ends lie below H, so their crossing bounds the minimum from below, and tells when to stop.
 *
 * A plane is a line of lines: each value of the outer search is the minimum of an inner one. All
 * the probes take their steps together, so that H is evaluated in batches. */
#include "probe.h"

#include <math.h>

enum {
    MOST_STEPS = 100,
    MOST_EXPANSIONS = 24, /* the steps in search of a bracket; H may have no minimum */
    BISECTION_PERIOD = 8  /* one step in so many bisects, so that the bracket is sure to shrink */
};

/* Each step in search of a bracket is this many times the last. */
static const double EXPANSION = 4;

/* The minimum is reached if its bounds agree to this share of |H|, or if the slope along the line
 * is this share of |q|. */
static const double VALUE_TOLERANCE = 1e-14;
static const double SLOPE_TOLERANCE = 1e-9;

/* Callers seek where the minimum is 0. So once H is this share of its size below 0, they know
 * enough. */
static const double CLEARLY_NEGATIVE = 1e-3;

static hj_status evaluate(prober *self, probe *const *probes, size_t count, hj_error *err)
{
    batch b;
    for (size_t i = 0; i < count; i++) batch_place(&b, i, probes[i]->x, probes[i]->u, probes[i]->p);
    HJ_TRY(batch_eval(&b, self->h, count, true, err));
    for (size_t i = 0; i < count; i++) {
        probes[i]->least = (tangent){b.value[i], b.du[i], {b.dp[0][i], b.dp[1][i]}};
        probes[i]->is_negative = false;
        self->rises_with_u |= b.du[i] > 0;
    }
    return HJ_OK;
}

/* H at the place t on a line, and its slope along the line. */
typedef struct {
    double t, slope;
    tangent at;
} line_point;

/* The search along one line. */
typedef struct {
    double axis[2], step;
    line_point last, ends[2]; /* the minimizer lies between the ends, once both are known */
    bool known[2];
    int steps;
} search;

static double length(const double *v)
{
    return sqrt(v[0] * v[0] + v[1] * v[1]);
}

/* The weighted mean of the tangents at the two ends that has no slope along the line. */
static tangent level_tangent(const search *s)
{
    const tangent *a = &s->ends[0].at;
    const tangent *b = &s->ends[1].at;
    const double w = s->ends[1].slope / (s->ends[1].slope - s->ends[0].slope);
    return (tangent){fmin(a->value, b->value),
                     w * a->du + (1 - w) * b->du,
                     {w * a->q[0] + (1 - w) * b->q[0], w * a->q[1] + (1 - w) * b->q[1]}};
}

/* Between two ends, the secant on the slope is fast where H is smooth, and the crossing of the
 * tangents is exact at a kink. Returns NaN once that crossing shows the minimum is reached. */
static double next_in_bracket(const search *s, const line_point *now, double size)
{
    const line_point *a = &s->ends[0];
    const line_point *b = &s->ends[1];
    const double width = b->t - a->t;
    const double middle = a->t + width / 2;
    if (isinf(a->at.value) || isinf(b->at.value)) return middle;
    const double crossing = (b->at.value - a->at.value - b->slope * width) / (a->slope - b->slope);
    const double gap = fmin(a->at.value, b->at.value) - (a->at.value + a->slope * crossing);
    if (gap <= VALUE_TOLERANCE * (size + fabs(now->at.value)) || s->steps >= MOST_STEPS) return NAN;
    const double secant = now->t - now->slope * (now->t - s->last.t) / (now->slope - s->last.slope);
    if (s->steps % BISECTION_PERIOD == BISECTION_PERIOD - 1) return middle;
    /* The secant gets every other step, and more while it halves the slope. */
    const bool smooth = s->steps % 2 == 0 || fabs(now->slope) < fabs(s->last.slope) / 2;
    if (smooth && secant > a->t && secant < b->t) return secant;
    return crossing > 0 && crossing < width ? a->t + crossing : middle;
}

/* Take in the result at `t`, and return the next t, or NaN to stop. */
static double advance(search *s, probe *p, double t, double size)
{
    line_point now = {t, p->least.q[0] * s->axis[0] + p->least.q[1] * s->axis[1], p->least};
    if (isinf(now.at.value)) {
        if (s->steps == 0) return NAN;
        /* The step has left the domain of H, so the minimum lies back the way it came. */
        now.slope = s->known[0] && t > s->ends[0].t ? 1 : -1;
    } else if (p->is_negative || fabs(now.slope) <= SLOPE_TOLERANCE * length(now.at.q)) {
        return NAN;
    }
    const int side = now.slope > 0;
    s->ends[side] = now;
    s->known[side] = true;
    p->is_negative = now.at.value < -CLEARLY_NEGATIVE * size;
    double next = NAN;
    if (!p->is_negative && s->known[!side]) {
        next = next_in_bracket(s, &now, size);
        if (isnan(next)) p->least = level_tangent(s);
    } else if (!p->is_negative && s->steps < MOST_EXPANSIONS) {
        next = side ? t - s->step : t + s->step;
        s->step *= EXPANSION;
    }
    s->last = now;
    s->steps++;
    return s->steps > MOST_STEPS + 1 ? NAN : next;
}

/* The inner search runs along the probe's axis, and the outer one at right angles to it. */
static void begin_search(search *s, const probe *p, bool is_inner)
{
    s->axis[0] = is_inner ? p->axis[0] : -p->axis[1];
    s->axis[1] = is_inner ? p->axis[1] : p->axis[0];
    s->step = p->step;
    s->known[0] = false;
    s->known[1] = false;
    s->steps = 0;
    s->last.t = 0;
    s->last.slope = 0;
}

hj_status probe_minimum(prober *self, int freedom, probe *const *probes, size_t count,
                        hj_error *err)
{
    if (freedom == 0) return evaluate(self, probes, count, err);
    search searches[HJ_CHUNK];
    /* The probes that still search, each with its own search and its place t on the line. */
    probe *active[HJ_CHUNK];
    search *own[HJ_CHUNK];
    double positions[HJ_CHUNK];
    for (size_t i = 0; i < count; i++) {
        begin_search(&searches[i], probes[i], freedom == 1);
        own[i] = &searches[i];
        active[i] = probes[i];
        positions[i] = 0;
    }
    while (count > 0) {
        HJ_TRY(probe_minimum(self, freedom - 1, active, count, err));
        size_t kept = 0;
        for (size_t i = 0; i < count; i++) {
            const double next = advance(own[i], active[i], positions[i], self->size);
            if (isnan(next)) continue;
            for (int d = 0; d < 2; d++) active[i]->p[d] += (next - positions[i]) * own[i]->axis[d];
            own[kept] = own[i];
            active[kept] = active[i];
            positions[kept++] = next;
        }
        count = kept;
    }
    return HJ_OK;
}
