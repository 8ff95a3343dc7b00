#include "update.h"
#include "medium/medium.h"

#include <math.h>

enum { MOST_STEPS = 120, MOST_EXPANSIONS = 14 };

/* The cosine of the largest angle at which a flow may graze a wall: 20 degrees. */
static const double GRAZING = 0.94;

static double dot(const double *a, const double *b)
{
    return a[0] * b[0] + a[1] * b[1];
}

static double cross(const double *a, const double *b)
{
    return a[0] * b[1] - a[1] * b[0];
}

static void move_to(candidate *c, double rise)
{
    for (int d = 0; d < 2; d++) c->probe.p[d] += (rise - c->rise) * c->g[d];
    if (c->reach > 0 && rise != c->rise) c->probe.step = fabs(rise - c->rise) / c->reach;
    c->rise = rise;
    c->probe.u = c->base + rise;
}

static bool arrives(const candidate *c, route kind)
{
    const double *q = c->probe.least.q, *a = c->edges[0], *b = c->edges[1];
    if (kind == FROM_NOWHERE) return true;
    if (kind == ALONG_EDGE) return dot(q, a) >= 0;
    if (kind == ALONG_WALL) return dot(q, a) >= GRAZING * sqrt(dot(q, q) * dot(a, a));
    const double sign = copysign(1, cross(a, b));
    const double along_a = sign * cross(q, b), along_b = sign * cross(a, q);
    const double slack = -1e-9 * (fabs(along_a) + fabs(along_b));
    return along_a >= slack && along_b >= slack;
}

/* Where to try next: Newton's step if it is safe; else bisect, or climb while no top is known. */
static double next_rise(candidate *c, double newton)
{
    const bool bracketed = isfinite(c->low) && isfinite(c->high);
    if (bracketed) return newton > c->low && newton < c->high ? newton : (c->low + c->high) / 2;
    const double jump = c->jump;
    c->jump *= 8;
    if (isinf(c->high)) return newton < c->rise + jump ? newton : c->rise + jump;
    if (isnan(newton)) newton = c->rise > 0 ? c->rise / 2 : c->rise - jump;
    /* Pause at the upwind value: most candidates end there, and H may be undefined below. */
    const double lowest = c->rise > 0 ? 0 : c->rise - jump;
    return newton > lowest ? newton : lowest;
}

/* Take in the probe's result. Returns false when the candidate is settled, either way. */
static bool advance(candidate *c, route kind, const survey *scales)
{
    const probe *p = &c->probe;
    /* The shift keeps a root at the very minimum of H, as in |p| = 0, on the rising side. */
    const double value = p->least.value - 1e-14 * scales->size;
    const double slope = p->least.du + dot(p->least.q, c->g);
    const bool rising = !p->sunk && slope > 0 && isfinite(value);
    const double newton = rising ? c->rise - value / slope : NAN;
    if (value <= 0 && c->rise >= c->ceiling) return false;

    const double tolerance =
        1e-9 * c->reach * (fabs(p->p[0]) + fabs(p->p[1]) + 1e-6 * scales->slope);
    if (value <= 0) c->low = c->rise;
    else if (rising || isinf(value) || isfinite(c->low)) c->high = c->rise;
    else if (isfinite(c->high) || isfinite(c->ceiling)) return false; /* past its minimum */

    if (fabs(newton - c->rise) <= tolerance || c->high - c->low <= 1e-3 * tolerance) {
        c->found = arrives(c, kind);
        if (fabs(newton - c->rise) <= tolerance) c->rise = newton;
        return false;
    }
    if (++c->steps > (isfinite(c->high) && isfinite(c->low) ? MOST_STEPS
                      : isfinite(c->high)                   ? MOST_STEPS / 2
                                                            : MOST_EXPANSIONS))
        return false;
    move_to(c, next_rise(c, newton));
    return true;
}

static hj_status solve_batch(updater *self, route kind, hj_error *err)
{
    const int dim = self->problem->info->dim;
    const int freedom = kind == ALONG_EDGE ? dim - 1 : kind == FROM_NOWHERE ? dim : 0;
    size_t count = self->counts[kind];
    self->counts[kind] = 0;
    probe *active[HJ_CHUNK];
    for (size_t i = 0; i < count; i++) active[i] = &self->waiting[kind][i].probe;
    while (count > 0) {
        HJ_TRY(probe_minimum(&self->prober, freedom, active, count, err));
        size_t kept = 0;
        for (size_t i = 0; i < count; i++) {
            candidate *c = (candidate *)active[i];
            if (advance(c, kind, self->survey)) active[kept++] = active[i];
            else if (c->found) self->sink(self->context, c);
        }
        count = kept;
    }
    return HJ_OK;
}

static void position(const hj_cells *cells, hj_id vertex, double *x)
{
    x[0] = cells->coordinates[(size_t)cells->dim * vertex];
    x[1] = cells->dim == 2 ? cells->coordinates[2 * (size_t)vertex + 1] : 0;
}

/* Set the gradient at rise 0 and its derivative, so that p . edge = U - (upwind value). */
static void aim(candidate *c, const hj_cells *cells, hj_id a, hj_id b, const double *values)
{
    for (int k = 0; k < 1 + (b != HJ_NONE); k++) {
        position(cells, k ? b : a, c->edges[k]);
        for (int d = 0; d < 2; d++) c->edges[k][d] = c->probe.x[d] - c->edges[k][d];
    }
    const double *ea = c->edges[0], *eb = c->edges[1];
    c->reach = sqrt(dot(ea, ea));
    c->base = values[a];
    if (b == HJ_NONE) {
        const double inverse = 1 / c->reach;
        c->probe.axis[0] = -ea[1] * inverse, c->probe.axis[1] = ea[0] * inverse;
        c->g[0] = ea[0] * inverse * inverse, c->g[1] = ea[1] * inverse * inverse;
        return;
    }
    const double inverse = 1 / cross(ea, eb), drop = values[a] - values[b];
    c->g[0] = (eb[1] - ea[1]) * inverse, c->g[1] = (ea[0] - eb[0]) * inverse;
    c->probe.p[0] = -ea[1] * drop * inverse, c->probe.p[1] = ea[0] * drop * inverse;
}

/* On a jump, H is taken on the cell's own side of it. */
static void step_inside(candidate *c, const hj_cells *cells, hj_id cell)
{
    const simplex inside = simplex_at(cells, cell);
    for (int d = 0; d < 2; d++) c->probe.x[d] += JUST_INSIDE * (inside.centre[d] - c->probe.x[d]);
}

hj_status update_propose(updater *self, route kind, hj_id vertex, approach from, hj_error *err)
{
    const hj_id a = from.a;
    const hj_id b = from.b;
    const stationary *problem = self->problem;
    const double *values = problem->values, current = values[vertex];
    candidate *c = &self->waiting[kind][self->counts[kind]++];
    c->vertex = vertex, c->from = a;
    c->rise = c->probe.p[0] = c->probe.p[1] = 0;
    c->low = -INFINITY, c->high = INFINITY;
    c->steps = 0;
    c->found = false;
    position(problem->info->cells, vertex, c->probe.x);
    if (kind == FROM_NOWHERE) {
        c->base = isfinite(current) ? current : self->survey->level;
        c->reach = problem->info->extent;
        c->g[0] = c->g[1] = c->probe.axis[1] = 0;
        c->probe.axis[0] = 1;
    } else {
        const bool swap = b != HJ_NONE && values[b] < values[a];
        aim(c, problem->info->cells, swap ? b : a, swap ? a : b, values);
    }
    if (from.cell != HJ_NONE && self->on_jump[vertex])
        step_inside(c, problem->info->cells, from.cell);
    c->probe.step = self->survey->slope;
    c->jump = 2 * c->reach * self->survey->slope;
    c->ceiling = current - c->base;
    const double above = c->jump + (b == HJ_NONE ? 0 : fabs(values[a] - values[b]));
    move_to(c, isfinite(current) ? c->ceiling : kind == FROM_NOWHERE ? 0 : above);
    return self->counts[kind] == HJ_CHUNK ? solve_batch(self, kind, err) : HJ_OK;
}

hj_status update_flush(updater *self, hj_error *err)
{
    for (route kind = 0; kind < ROUTES; kind++) HJ_TRY(solve_batch(self, kind, err));
    return HJ_OK;
}
