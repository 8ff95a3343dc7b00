/* The barrier and the dual variables of primal-dual methods. */
#ifndef SUPPORT_DUALS_H
#define SUPPORT_DUALS_H

#include <hjlab/support/descent.h>

/* A corner is the linear program min t with -t <= r <= t. Under the barrier -e log(t^2 - r^2), the
 * best t is e + sqrt(e^2 + r^2). The positive part is (|r| + r) / 2. */
static inline double barrier_value(const hj_term *term, double r, double e)
{
    const double t = e + sqrt(e * e + r * r);
    const double value = t - 2 * e - e * log(t / (2 * e));
    return term->penalty == HJ_PENALTY_ABS ? value : (value + r) / 2;
}

static inline double barrier_slope(const hj_term *term, double r, double e)
{
    const double slope = r / (e + sqrt(e * e + r * r));
    return term->penalty == HJ_PENALTY_ABS ? slope : (slope + 1) / 2;
}

/* A dual whose range has no end starts as the slope at this share of the row's scale. */
static const double SMALL_RESIDUAL = 0.01;

/* A dual goes at most this share of the way to the end of its range. At the end its row would have
 * no curvature left. */
static const double FRACTION_TO_BOUNDARY = 0.99;

/** The middle of a dual variable's range or, if that has no end, the slope at a small residual. */
static inline double first_dual(const hj_term *term, double scale)
{
    if (term->penalty != HJ_PENALTY_POSITIVE) return 0;
    return hj_has_corner(term) ? 0.5 : hj_smooth_slope(term, SMALL_RESIDUAL * scale, 0);
}

/** A dual variable moved towards `wanted`, but kept inside its range. */
static inline double damped_dual(const hj_term *term, double dual, double wanted)
{
    const double bottom = term->penalty == HJ_PENALTY_ABS ? -1 : 0;
    const double low = dual + FRACTION_TO_BOUNDARY * (bottom - dual);
    const double high = hj_has_corner(term) ? dual + FRACTION_TO_BOUNDARY * (1 - dual) : INFINITY;
    return wanted < low ? low : wanted > high ? high : wanted;
}

#endif
