#include "probe.h"

#include <math.h>

enum { MOST_STEPS = 100, MOST_EXPANSIONS = 24 };

static hj_status evaluate(prober *self, probe *const *probes, size_t count, hj_error *err)
{
    batch b;
    for (size_t i = 0; i < count; i++) batch_place(&b, i, probes[i]->x, probes[i]->u, probes[i]->p);
    HJ_TRY(batch_eval(&b, self->h, count, true, err));
    for (size_t i = 0; i < count; i++) {
        probes[i]->least = (cut){b.value[i], b.du[i], {b.dp[0][i], b.dp[1][i]}};
        probes[i]->sunk = false;
        self->rises_with_u |= b.du[i] > 0;
    }
    return HJ_OK;
}

typedef struct {
    double t, slope;
    cut at;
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

/* The mean of the two ends whose slope along the line is zero. */
static cut level_cut(const search *s)
{
    const cut *a = &s->ends[0].at, *b = &s->ends[1].at;
    const double w = s->ends[1].slope / (s->ends[1].slope - s->ends[0].slope);
    return (cut){fmin(a->value, b->value),
                 w * a->du + (1 - w) * b->du,
                 {w * a->q[0] + (1 - w) * b->q[0], w * a->q[1] + (1 - w) * b->q[1]}};
}

/* Between two ends, the secant on the slope is fast where H is smooth, and the crossing of the
 * tangents is exact at a kink. Returns NaN once that crossing shows the minimum is reached. */
static double next_in_bracket(const search *s, const line_point *now, double size)
{
    const line_point *a = &s->ends[0], *b = &s->ends[1];
    const double width = b->t - a->t, middle = a->t + width / 2;
    if (isinf(a->at.value) || isinf(b->at.value)) return middle;
    const double crossing = (b->at.value - a->at.value - b->slope * width) / (a->slope - b->slope);
    const double gap = fmin(a->at.value, b->at.value) - (a->at.value + a->slope * crossing);
    if (gap <= 1e-14 * (size + fabs(now->at.value)) || s->steps >= MOST_STEPS) return NAN;
    const double secant = now->t - now->slope * (now->t - s->last.t) / (now->slope - s->last.slope);
    const bool smooth = s->steps % 2 == 0 || fabs(now->slope) < fabs(s->last.slope) / 2;
    if (s->steps % 8 == 7) return middle;
    if (smooth && secant > a->t && secant < b->t) return secant;
    return crossing > 0 && crossing < width ? a->t + crossing : middle;
}

/* Take in the result at `t`, and return the next t, or NaN to stop. */
static double advance(search *s, probe *p, double t, double size)
{
    line_point now = {t, p->least.q[0] * s->axis[0] + p->least.q[1] * s->axis[1], p->least};
    if (isinf(now.at.value)) {
        if (s->steps == 0) return NAN;
        now.slope = s->known[0] && t > s->ends[0].t ? 1 : -1;
    } else if (p->sunk || fabs(now.slope) <= 1e-9 * length(now.at.q)) {
        return NAN;
    }
    const int side = now.slope > 0;
    s->ends[side] = now;
    s->known[side] = true;
    p->sunk = now.at.value < -1e-3 * size;
    double next = NAN;
    if (!p->sunk && s->known[!side]) {
        next = next_in_bracket(s, &now, size);
        if (isnan(next)) p->least = level_cut(s);
    } else if (!p->sunk && s->steps < MOST_EXPANSIONS) {
        next = side ? t - s->step : t + s->step;
        s->step *= 4;
    }
    s->last = now;
    return ++s->steps > MOST_STEPS + 1 ? NAN : next;
}

hj_status probe_minimum(prober *self, int freedom, probe *const *probes, size_t count,
                        hj_error *err)
{
    if (freedom == 0) return evaluate(self, probes, count, err);
    search searches[HJ_CHUNK], *own[HJ_CHUNK];
    probe *active[HJ_CHUNK];
    double positions[HJ_CHUNK];
    for (size_t i = 0; i < count; i++) {
        const double *axis = probes[i]->axis;
        search *s = own[i] = &searches[i];
        s->axis[0] = freedom == 1 ? axis[0] : -axis[1];
        s->axis[1] = freedom == 1 ? axis[1] : axis[0];
        s->step = probes[i]->step;
        s->known[0] = s->known[1] = false;
        s->steps = 0;
        s->last.t = s->last.slope = 0;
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
