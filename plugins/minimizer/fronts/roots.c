/* The roots of a cell's residual in the value at its far end. The residual is taken to be convex or
 * concave in that value, so Newton's method from outside finds each root, or shows there is none.
 * A scan for sign changes would miss the double roots that degenerate equations have. */
#include "fronts.h"

#include <float.h>
#include <math.h>

enum { MOST_STEPS = 80, STEEPEST = 50, WIDENINGS = 4 };

typedef struct {
    const stretch *s;
    size_t cell;
    int side;
    double near, sign, tolerance;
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
static hj_status descend(const equation *e, sample from, double direction, roots *out,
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

static hj_status find_least(const equation *e, sample low, sample high, sample *out, hj_error *err)
{
    *out = fabs(low.value) < fabs(high.value) ? low : high;
    for (int step = 0;
         step < MOST_STEPS && low.slope < 0 && high.slope > 0 && high.at - low.at > e->tolerance;
         step++) {
        HJ_TRY(evaluate(e, (low.at + high.at) / 2, out, err));
        *(out->slope < 0 ? &low : &high) = *out;
    }
    return HJ_OK;
}

/* The residual at `reach` from the near value, or nearer if it overflows there. */
static hj_status outpost(const equation *e, double reach, sample *out, hj_error *err)
{
    HJ_TRY(evaluate(e, e->near + reach, out, err));
    for (int step = 1; step < MOST_STEPS && !(fabs(out->value) < 1e8 * e->s->chain->size); step++)
        HJ_TRY(evaluate(e, e->near + ldexp(reach, -step), out, err));
    return HJ_OK;
}

hj_status find_roots(const stretch *s, size_t cell, int side, double near, bool all, roots *out,
                     hj_error *err)
{
    const double rise = s->chain->slope * s->chain->lengths[cell];
    equation e = {s, cell, side, near, 1, 1e-9 * rise + 4 * DBL_EPSILON * fabs(near)};
    sample low, high;
    *out = (roots){0};
    for (int widening = 0; widening < WIDENINGS && out->count <= all; widening++) {
        out->count = 0;
        const double reach = STEEPEST * rise * pow(STEEPEST, widening);
        e.sign = 1;
        HJ_TRY(outpost(&e, -reach, &low, err));
        HJ_TRY(outpost(&e, reach, &high, err));
        if (high.slope < low.slope) {
            e.sign = -1;
            low = (sample){low.at, -low.value, -low.slope};
            high = (sample){high.at, -high.value, -high.slope};
        }
        HJ_TRY(descend(&e, high, 1, out, err));
        if (all || out->count == 0) HJ_TRY(descend(&e, low, -1, out, err));
        if (low.value > 0 && high.value > 0 && low.slope < 0 && high.slope > 0) break;
    }
    if (out->count > 0) return HJ_OK;
    sample least;
    HJ_TRY(find_least(&e, low, high, &least, err));
    out->values[0] = least.at;
    out->count = fabs(least.value) <= 1e-8 * s->chain->size;
    return HJ_OK;
}
