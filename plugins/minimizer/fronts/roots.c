/* The roots of a cell's residual in the value at its far end. The residual is taken to be convex or
 * concave in that value, so Newton's method from outside finds each root, or shows there is none.
 * A scan for sign changes would miss the double roots that degenerate equations have. */
#include "fronts.h"

#include <float.h>
#include <math.h>

/* At a double root Newton's method only halves the error, as bisection does. This many steps take
 * either from the widest search down to round-off. */
enum { MOST_STEPS = 80 };

/* Roots are first sought within STEEPEST times the usual rise over a cell. Each further search is
 * that many times wider. */
enum { STEEPEST = 50, WIDENINGS = 4 };

/* A root is found to this share of the usual rise, plus a few units in the last place. */
static const double ROOT_TOLERANCE = 1e-9;
static const double LAST_PLACES = 4 * DBL_EPSILON;

/* In units of a wrong residual. From above the first, Newton's method would take too many steps on
 * an H that grows quickly. A least residual below the second counts as a double root. */
static const double HUGE_RESIDUAL = 1e8;
static const double TINY_RESIDUAL = 1e-8;

typedef struct {
    const stretch *s;
    size_t cell;
    int side;
    double near;
    double sign; /* -1 if the residual is concave, so that sign * residual is convex */
    double tolerance;
} equation;

typedef struct {
    double at, value, slope;
} sample;

static hj_status evaluate(const equation *e, double at, sample *out, hj_error *err)
{
    double r[1][3];
    HJ_TRY(e->s->chain->residuals(e->s->state, e->cell, 1, e->side ? &at : &e->near,
                                  e->side ? &e->near : &at, r, err));
    *out = (sample){at, e->sign * r[0][0], e->sign * r[0][2 - e->side]};
    return HJ_OK;
}

/* Newton's method from `from`, where the residual is positive and grows in the given direction. */
static hj_status find_root_from(const equation *e, sample from, double direction, roots *out,
                                hj_error *err)
{
    for (int step = 0; step < MOST_STEPS && from.slope * direction > 0; step++) {
        const double change = from.value / from.slope;
        if (fabs(change) <= e->tolerance) {
            out->values[out->count++] = from.at - change;
            break;
        }
        if (step == 0 && from.value < 0) break;
        HJ_TRY(evaluate(e, from.at - change, &from, err));
    }
    return HJ_OK;
}

/* Bisection on the sign of the slope, for the least residual between two samples. */
static hj_status find_least(const equation *e, sample low, sample high, sample *out, hj_error *err)
{
    *out = fabs(low.value) < fabs(high.value) ? low : high;
    for (int step = 0;
         step < MOST_STEPS && low.slope < 0 && high.slope > 0 && high.at - low.at > e->tolerance;
         step++) {
        HJ_TRY(evaluate(e, (low.at + high.at) / 2, out, err));
        if (out->slope < 0) low = *out;
        else high = *out;
    }
    return HJ_OK;
}

/* The residual at `reach` from the near value, or nearer if it overflows there. */
static hj_status sample_far(const equation *e, double reach, sample *out, hj_error *err)
{
    HJ_TRY(evaluate(e, e->near + reach, out, err));
    for (int step = 1; step < MOST_STEPS && !(fabs(out->value) < HUGE_RESIDUAL * e->s->chain->size);
         step++)
        HJ_TRY(evaluate(e, e->near + ldexp(reach, -step), out, err));
    return HJ_OK;
}

hj_status find_roots(const stretch *s, size_t cell, int side, double near, bool all, roots *out,
                     hj_error *err)
{
    const double rise = s->chain->slope * s->chain->lengths[cell];
    equation e = {.s = s,
                  .cell = cell,
                  .side = side,
                  .near = near,
                  .tolerance = ROOT_TOLERANCE * rise + LAST_PLACES * fabs(near)};
    sample low, high;
    *out = (roots){0};
    const int wanted = all ? 2 : 1;
    for (int widening = 0; widening < WIDENINGS && out->count < wanted; widening++) {
        out->count = 0;
        const double reach = STEEPEST * rise * pow(STEEPEST, widening);
        e.sign = 1;
        HJ_TRY(sample_far(&e, -reach, &low, err));
        HJ_TRY(sample_far(&e, reach, &high, err));
        if (high.slope < low.slope) {
            e.sign = -1;
            low = (sample){low.at, -low.value, -low.slope};
            high = (sample){high.at, -high.value, -high.slope};
        }
        HJ_TRY(find_root_from(&e, high, 1, out, err));
        if (all || out->count == 0) HJ_TRY(find_root_from(&e, low, -1, out, err));
        const bool holds_all_roots =
            low.value > 0 && high.value > 0 && low.slope < 0 && high.slope > 0;
        if (holds_all_roots) break;
    }
    if (out->count > 0) return HJ_OK;
    sample least;
    HJ_TRY(find_least(&e, low, high, &least, err));
    out->values[0] = least.at;
    out->count = fabs(least.value) <= TINY_RESIDUAL * s->chain->size;
    return HJ_OK;
}
