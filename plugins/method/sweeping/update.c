/* Solving the candidates of update.h.
 *
 * A route fixes the slope of u along its edges, p . edge = U - (the upwind value), so the gradient
 * is affine in U. The candidate is the largest root of
 *
 *     f(U) = min of H(x, U, p), over the p that the route leaves free,
 *     df/dU = dH/du + q . dp/dU.
 *
 * Newton's method finds it, coming from above and kept within a bracket. It counts only if the
 * velocity q there really arrives by that route. */
#include "update.h"
#include "medium/medium.h"

#include <math.h>

/* A candidate is given up after so many steps: within a bracket, with only a point above the root,
 * and with none above it. */
enum { MOST_STEPS = 120, MOST_DESCENTS = MOST_STEPS / 2, MOST_EXPANSIONS = 14 };

/* Without a bracket, each move may be this many times as long as the last. */
static const double EXPANSION = 8;

/* The root is wanted to this share of the change of u over an edge. Where u is flat, this share of
 * the typical slope stands in for its own. */
static const double TOLERANCE = 1e-9;
static const double LEAST_SLOPE = 1e-6;

/* If Newton's steps stay large, a bracket of this share of the tolerance ends the search. */
static const double NARROW_BRACKET = 1e-3;

/* H is lowered by this share of its size. That keeps a root at the very minimum of H, as in |p| =
 * 0, on the rising side. */
static const double SHIFT = 1e-14;

/* A velocity that is outside a triangle by this share of its size still comes out of it. */
static const double ANGLE_TOLERANCE = 1e-9;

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

/* Try another U. The change in p is also the probe's guess at how far its minimizer has moved. */
static void move_to(candidate *c, double rise)
{
    for (int d = 0; d < 2; d++) c->probe.p[d] += (rise - c->rise) * c->dp_du[d];
    if (c->edge_length > 0 && rise != c->rise)
        c->probe.step = fabs(rise - c->rise) / c->edge_length;
    c->rise = rise;
    c->probe.u = c->base + rise;
}

/* Whether the velocity q comes by this route. Through a triangle, it must be a combination of the
 * two edges without a negative weight. */
static bool arrives(const candidate *c, route kind)
{
    const double *q = c->probe.least.q;
    const double *a = c->edges[0];
    const double *b = c->edges[1];
    if (kind == FROM_NOWHERE) return true;
    if (kind == ALONG_EDGE) return dot(q, a) >= 0;
    if (kind == ALONG_WALL) return dot(q, a) >= GRAZING * sqrt(dot(q, q) * dot(a, a));
    const double sign = copysign(1, cross(a, b));
    const double along_a = sign * cross(q, b);
    const double along_b = sign * cross(a, q);
    const double slack = -ANGLE_TOLERANCE * (fabs(along_a) + fabs(along_b));
    return along_a >= slack && along_b >= slack;
}

/* Where to try next: Newton's step if it is safe; else bisect, or climb while no top is known. */
static double next_rise(candidate *c, double newton)
{
    const bool bracketed = isfinite(c->low) && isfinite(c->high);
    if (bracketed) return newton > c->low && newton < c->high ? newton : (c->low + c->high) / 2;
    const double move = c->longest_move;
    c->longest_move *= EXPANSION;
    if (isinf(c->high)) return newton < c->rise + move ? newton : c->rise + move;
    if (isnan(newton)) newton = c->rise > 0 ? c->rise / 2 : c->rise - move;
    /* Pause at the upwind value: most candidates end there, and H may be undefined below. */
    const double lowest = c->rise > 0 ? 0 : c->rise - move;
    return newton > lowest ? newton : lowest;
}

static int steps_allowed(const candidate *c)
{
    if (!isfinite(c->high)) return MOST_EXPANSIONS;
    return isfinite(c->low) ? MOST_STEPS : MOST_DESCENTS;
}

/* Take in the probe's result. Returns false when the candidate is settled, either way. */
static bool advance(candidate *c, route kind, const hamiltonian_scales *scales)
{
    const probe *p = &c->probe;
    const double value = p->least.value - SHIFT * scales->size;
    const double slope = p->least.du + dot(p->least.q, c->dp_du);
    const bool rising = !p->is_negative && slope > 0 && isfinite(value);
    const double newton = rising ? c->rise - value / slope : NAN;
    if (value <= 0 && c->rise >= c->ceiling) return false; /* it cannot lower the vertex */

    const double tolerance =
        TOLERANCE * c->edge_length * (fabs(p->p[0]) + fabs(p->p[1]) + LEAST_SLOPE * scales->slope);
    if (value <= 0) c->low = c->rise;
    else if (rising || isinf(value) || isfinite(c->low)) c->high = c->rise;
    else if (isfinite(c->high) || isfinite(c->ceiling)) return false; /* past its minimum */

    const bool converged = fabs(newton - c->rise) <= tolerance;
    if (converged || c->high - c->low <= NARROW_BRACKET * tolerance) {
        c->found = arrives(c, kind);
        if (converged) c->rise = newton;
        return false;
    }
    c->steps++;
    if (c->steps > steps_allowed(c)) return false;
    move_to(c, next_rise(c, newton));
    return true;
}

/* The number of directions in which a route leaves p free. */
static int freedom_of(route kind, int dim)
{
    if (kind == FROM_NOWHERE) return dim;
    return kind == ALONG_EDGE ? dim - 1 : 0;
}

static hj_status solve_batch(updater *self, route kind, hj_error *err)
{
    const int freedom = freedom_of(kind, self->problem->info->dim);
    size_t count = self->counts[kind];
    self->counts[kind] = 0;
    probe *active[HJ_CHUNK];
    for (size_t i = 0; i < count; i++) active[i] = &self->waiting[kind][i].probe;
    while (count > 0) {
        HJ_TRY(probe_minimum(&self->prober, freedom, active, count, err));
        size_t kept = 0;
        for (size_t i = 0; i < count; i++) {
            candidate *c = (candidate *)active[i];
            if (advance(c, kind, self->scales)) active[kept++] = active[i];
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

/* Set the gradient at rise 0 and its derivative, so that p . edge = U - (upwind value) on the edge
 * from a, and on that from b if there is one. A single edge leaves p free at right angles to it. */
static void set_gradient(candidate *c, const hj_cells *cells, hj_id a, hj_id b,
                         const double *values)
{
    for (int k = 0; k < 1 + (b != HJ_NONE); k++) {
        position(cells, k ? b : a, c->edges[k]);
        for (int d = 0; d < 2; d++) c->edges[k][d] = c->probe.x[d] - c->edges[k][d];
    }
    const double *ea = c->edges[0];
    const double *eb = c->edges[1];
    c->edge_length = sqrt(dot(ea, ea));
    c->base = values[a];
    if (b == HJ_NONE) {
        const double inverse = 1 / c->edge_length;
        c->probe.axis[0] = -ea[1] * inverse;
        c->probe.axis[1] = ea[0] * inverse;
        c->dp_du[0] = ea[0] * inverse * inverse;
        c->dp_du[1] = ea[1] * inverse * inverse;
        return;
    }
    const double inverse = 1 / cross(ea, eb);
    const double drop = values[a] - values[b];
    c->dp_du[0] = (eb[1] - ea[1]) * inverse;
    c->dp_du[1] = (ea[0] - eb[0]) * inverse;
    c->probe.p[0] = -ea[1] * drop * inverse;
    c->probe.p[1] = ea[0] * drop * inverse;
}

/* On a jump, H is taken on the cell's own side of it. */
static void step_inside(candidate *c, const hj_cells *cells, hj_id cell)
{
    const hj_simplex inside = hj_simplex_at(cells, cell);
    for (int d = 0; d < 2; d++) c->probe.x[d] += JUST_INSIDE * (inside.centre[d] - c->probe.x[d]);
}

/* Without an upwind vertex, p is free and does not depend on U. */
static void set_free_gradient(candidate *c, const updater *self, double current)
{
    c->base = isfinite(current) ? current : self->scales->level;
    c->edge_length = self->problem->info->extent;
    c->dp_du[0] = 0;
    c->dp_du[1] = 0;
    c->probe.axis[0] = 1;
    c->probe.axis[1] = 0;
}

hj_status update_propose(updater *self, route kind, hj_id vertex, approach from, hj_error *err)
{
    const hj_id a = from.a;
    const hj_id b = from.b;
    const stationary *problem = self->problem;
    const double *values = problem->values;
    const double current = values[vertex];
    candidate *c = &self->waiting[kind][self->counts[kind]++];
    c->vertex = vertex;
    c->from = a;
    c->rise = 0;
    c->probe.p[0] = 0;
    c->probe.p[1] = 0;
    c->low = -INFINITY;
    c->high = INFINITY;
    c->steps = 0;
    c->found = false;
    position(problem->info->cells, vertex, c->probe.x);
    if (kind == FROM_NOWHERE) {
        set_free_gradient(c, self, current);
    } else {
        const bool swap = b != HJ_NONE && values[b] < values[a];
        set_gradient(c, problem->info->cells, swap ? b : a, swap ? a : b, values);
    }
    if (from.cell != HJ_NONE && self->on_jump[vertex])
        step_inside(c, problem->info->cells, from.cell);
    c->probe.step = self->scales->slope;
    c->longest_move = 2 * c->edge_length * self->scales->slope;
    c->ceiling = current - c->base;

    /* Start from the vertex's value. Without one, start where the root is likely to be below. */
    const double above = c->longest_move + (b == HJ_NONE ? 0 : fabs(values[a] - values[b]));
    const double guess = kind == FROM_NOWHERE ? 0 : above;
    move_to(c, isfinite(current) ? c->ceiling : guess);
    return self->counts[kind] == HJ_CHUNK ? solve_batch(self, kind, err) : HJ_OK;
}

hj_status update_flush(updater *self, hj_error *err)
{
    for (route kind = 0; kind < ROUTES; kind++) HJ_TRY(solve_batch(self, kind, err));
    return HJ_OK;
}
