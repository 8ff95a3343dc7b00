/* Upwind differences of order 1 or 2 at one node of a uniform box. The node's value solves
 *
 *     sum over the axes of max(upwind difference of u, 0)^2 = s^2.
 *
 * Near a point source u is a cone, which spoils any order. So u is written as the source's value
 * plus D tau, with D the distance from it, and the smooth tau is what is differenced. */
#ifndef MARCHING_BOX_STENCIL_H
#define MARCHING_BOX_STENCIL_H

#include "box.h"

#define INLINED __attribute__((always_inline)) static inline

/* Along one axis, the upwind derivative of u is a (z - root), with z the unknown: u, or tau. An
 * axis without an upwind neighbour has an infinite root. */
typedef struct {
    double a, root;
} difference;

INLINED void put_in_order(difference *first, difference *second)
{
    const difference kept = *first;
    if (second->root < kept.root) {
        *first = *second;
        *second = kept;
    }
}

/* The z at which the positive parts of the differences have the length `slowness`. With the roots
 * in rising order, and w = z - root_0, that is the larger solution of
 *
 *     a w^2 - 2 b w + c = sum over k of a_k^2 (w - (root_k - root_0))^2 - slowness^2 = 0.
 *
 * An axis joins the sum if those before it fall short of that length at its root. */
INLINED double solve_upwind(int dim, difference *terms, double slowness)
{
    if (dim > 1) put_in_order(&terms[0], &terms[1]);
    if (dim > 2) {
        put_in_order(&terms[1], &terms[2]);
        put_in_order(&terms[0], &terms[1]);
    }
    double a = terms[0].a * terms[0].a;
    double b = 0;
    double c = -slowness * slowness;
#pragma GCC unroll 2
    for (int k = 1; k < dim; k++) {
        const double weight = terms[k].a * terms[k].a;
        const double gap = terms[k].root - terms[0].root;
        if ((a * gap - 2 * b) * gap + c < 0) {
            a += weight;
            b += weight * gap;
            c += weight * gap * gap;
        }
    }
    return terms[0].root + (b + sqrt(fabs(b * b - a * c))) * (1 / a);
}

/* What the slope of u is found from, along an axis without an upwind neighbour. */
typedef enum {
    CONE_AND_TAU,
    CONE_ALONE, /* beside a jump, across which tau has a kink */
    NO_SLOPE    /* on a jump: the way runs along it */
} slope_source;

/* Along one axis: the lower neighbour, and the one beyond it if that is lower still. */
typedef struct {
    int count;   /* how many of the two are used */
    double sign; /* +1 if they come before the node */
    double values[2];
    size_t node;         /* the nearer one */
    slope_source across; /* if none is used */
} upwind;

/* Without factoring. From the upwind values v_0 and v_1, the differences of order 1 and 2 are
 *
 *     (u - v_0) / h,      (3u - 4 v_0 + v_1) / 2h = (1.5 / h) (u - (v_0 + (v_0 - v_1) / 3)). */
INLINED double plain_value(const marcher *s, int dim, const upwind *up, double slowness)
{
    difference terms[3] = {{0}};
#pragma GCC unroll 3
    for (int d = 0; d < dim; d++) {
        const double *v = up[d].values;
        terms[d] = up[d].count == 2
                       ? (difference){1.5 * s->rates[d], v[0] + (v[0] - v[1]) * (1.0 / 3)}
                       : (difference){s->rates[d], up[d].count ? v[0] : INFINITY};
    }
    return solve_upwind(dim, terms, slowness);
}

/* The distance from a source, by way of the offsets from it along each axis. */
typedef struct {
    const hj_source *source;
    double tip_tau; /* tau at the source */
    double offset[3];
    double square; /* D^2 */
} cone;

/* A node is at the source if its squared distance is under this share of a squared step. */
static const double AT_TIP = 1e-8;

/* tau at a node with this value, whose squared distance is the cone's plus `more`. */
static inline double tau_at(const marcher *s, const cone *c, double value, double more)
{
    const double square = c->square + more;
    return square > AT_TIP * s->steps[0] * s->steps[0] ? (value - c->source->value) / sqrt(square)
                                                       : c->tip_tau;
}

/* What a move along an axis adds to the squared distance. */
static inline double moved_by(const cone *c, int axis, double length)
{
    return length * (2 * c->offset[axis] + length);
}

/* In long cells the front runs far along one axis before it reaches the next row. Near the source,
 * tau is the mean of the slowness there and here, and so changes half as much as that does. */
static inline double change_near_source(const marcher *s, size_t node, size_t stride)
{
    const double *slowness = s->m.slowness + node;
    const double change = slowness[stride] - *(slowness - stride);
    return fabs(change) < *slowness / ALIKE ? change / 2 : 0;
}

/* Where rays run along an axis, no neighbour across it is upwind. Yet u has a slope of order h / D
 * across it, and to take that as 0 costs half an order. It is found a step upwind instead, as
 *
 *     d(D tau)/dx = tau offset / D + D dtau/dx,
 *
 * with a central difference for dtau/dx. */
static inline double slope_across(const marcher *s, cone tip, upwind along, int along_axis,
                                  size_t index, int axis, slope_source source)
{
    if (source == NO_SLOPE) return 0;
    const cone *c = &tip;
    const size_t stride = s->strides[axis];
    const double *at = s->m.values + along.node;
    const double step = s->steps[axis];
    const double distance = sqrt(c->square);
    const double back = moved_by(c, along_axis, -along.sign * s->steps[along_axis]);
    const double tau = tau_at(s, c, *at, back);
    double change = 0; /* of tau, over two steps */
    if (source == CONE_AND_TAU && index > 0 && index + 1 < s->sizes[axis]) {
        change = tau_at(s, c, at[stride], back + moved_by(c, axis, step)) -
                 tau_at(s, c, *(at - stride), back + moved_by(c, axis, -step));
        if (!isfinite(change))
            change = distance < 2 * step ? change_near_source(s, along.node, stride) : 0;
    }
    const double slope = tau * c->offset[axis] / distance + distance * change / (2 * step);
    /* A larger one belongs to a kink, or a wall. */
    return fabs(slope) * distance < tau * step ? slope : 0;
}

/* Along a jump the differences are of first order, and those of u are exact for a front that
 * follows it. So only the direct wave is factored there, whose tau is the slowness itself. */
static inline bool is_direct(double tau, double slowness)
{
    static const double TOLERANCE = 0.02;
    return fabs(tau - slowness) <= TOLERANCE * slowness;
}

/* On a line a cone is straight, so only a stencil that may span its tip gains by factoring. */
static const double STENCIL_STEPS = 2;

/* With factoring. Along an axis, the derivative of u = D tau, multiplied by D, is
 *
 *     D^2 dtau/dx + offset tau,
 *
 * and with an upwind difference for dtau/dx that has the form a (tau - root). The length of these
 * terms must be s D. An axis without an upwind neighbour has a known slope, which is taken out of
 * s. Returns NaN where factoring is not safe. */
INLINED double factored_value(const marcher *s, int dim, const upwind *up, upwind lowest,
                              int lowest_axis, const size_t *index, hj_id origin, double slowness)
{
    cone c = {.source = &s->m.problem->sources[origin], .tip_tau = s->m.tip_tau[origin]};
    const double own_slowness = slowness;
#pragma GCC unroll 3
    for (int d = 0; d < dim; d++) {
        c.offset[d] = s->from[d] - c.source->x[d] + (double)(hj_id)index[d] * s->steps[d];
        c.square += c.offset[d] * c.offset[d];
    }
    if (dim == 1 && fabs(c.offset[0]) > STENCIL_STEPS * s->steps[0]) return NAN;
    if (lowest.sign * c.offset[lowest_axis] < 0) return NAN; /* the front has turned back */
    difference terms[3] = {{0}};
#pragma GCC unroll 3
    for (int d = 0; d < dim; d++) {
        if (up[d].count == 0) {
            const double slope = slope_across(s, c, lowest, lowest_axis, index[d], d, up[d].across);
            slowness = sqrt(slowness * slowness - slope * slope);
            terms[d] = (difference){1, INFINITY};
            continue;
        }
        const double back = -up[d].sign * s->steps[d];
        const double weight = c.square * s->rates[d];
        double tau[2];
        for (int k = 0; k < 2; k++)
            tau[k] = tau_at(s, &c, up[d].values[k], moved_by(&c, d, (k + 1) * back));
        const double a = (up[d].count == 2 ? 1.5 : 1) * weight + up[d].sign * c.offset[d];
        const double sum = up[d].count == 2 ? 2 * tau[0] - tau[1] / 2 : tau[0];
        if (!(a > 0) || !may_factor(tau[0], own_slowness)) return NAN;
        if (up[d].across == NO_SLOPE && !is_direct(tau[0], own_slowness)) return NAN;
        terms[d] = (difference){a, sum * (weight / a)};
    }
    const double distance = sqrt(c.square);
    return c.source->value + distance * solve_upwind(dim, terms, slowness * distance);
}

/* The value from these neighbours; `origin` is the source of the lowest, or HJ_NONE. */
INLINED double upwind_value(const marcher *s, int dim, const upwind *up, upwind lowest,
                            int lowest_axis, const size_t *index, hj_id origin, double slowness)
{
    const double value = origin == HJ_NONE ? NAN
                                           : factored_value(s, dim, up, lowest, lowest_axis, index,
                                                            origin, slowness);
    /* Where tau is rough, the result may even be below its neighbours. */
    return value >= lowest.values[0] ? value : plain_value(s, dim, up, slowness);
}

#endif
