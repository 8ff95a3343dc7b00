/* Penalties with their corners rounded: |r| becomes psi(r) = r^2 / (|r| + e), as in the papers. */
#ifndef SUPPORT_SMOOTHING_H
#define SUPPORT_SMOOTHING_H

#include <hjlab.h>

#include <math.h>

static inline bool has_corner(const hj_term *term)
{
    return term->penalty == HJ_PENALTY_ABS ||
           (term->penalty == HJ_PENALTY_POSITIVE && term->power == 1);
}

/** A one-sided penalty counts as active above this share of the row's scale. Without the margin,
 *  round-off would decide the curvature of every flat face, and with it the iterates. */
#define ACTIVE_SHARE 1e-8

static inline double smooth_value(const hj_term *term, double r, double e)
{
    if (term->penalty == HJ_PENALTY_POSITIVE && r <= 0) return 0;
    if (has_corner(term)) return r * r / (fabs(r) + e);
    return term->penalty == HJ_PENALTY_SQUARE || term->power == 2 ? r * r : pow(r, term->power);
}

static inline double smooth_slope(const hj_term *term, double r, double e)
{
    if (term->penalty == HJ_PENALTY_POSITIVE && r <= 0) return 0;
    const double sum = fabs(r) + e;
    if (has_corner(term)) return r * (sum + e) / (sum * sum);
    if (term->penalty == HJ_PENALTY_SQUARE || term->power == 2) return 2 * r;
    return term->power * pow(r, term->power - 1);
}

static inline double smooth_curvature(const hj_term *term, double r, double e, double scale)
{
    if (term->penalty == HJ_PENALTY_POSITIVE && r <= ACTIVE_SHARE * scale) return 0;
    const double sum = fabs(r) + e;
    if (has_corner(term)) return 2 * e * e / (sum * sum * sum);
    if (term->penalty == HJ_PENALTY_SQUARE || term->power == 2) return 2;
    return term->power * (term->power - 1) * pow(r, term->power - 2);
}

/* A corner as a linear program, min t with -t <= r <= t, under the barrier -e log(t^2 - r^2). The
 * best t is e + sqrt(e^2 + r^2). The positive part is (|r| + r) / 2. */
static inline double barrier_value(const hj_term *term, double r, double e)
{
    const double t = e + sqrt(e * e + r * r), value = t - 2 * e - e * log(t / (2 * e));
    return term->penalty == HJ_PENALTY_ABS ? value : (value + r) / 2;
}

static inline double barrier_slope(const hj_term *term, double r, double e)
{
    const double slope = r / (e + sqrt(e * e + r * r));
    return term->penalty == HJ_PENALTY_ABS ? slope : (slope + 1) / 2;
}

/** The middle of a dual variable's range or, if that has no end, the slope at a small residual. */
static inline double first_dual(const hj_term *term, double scale)
{
    if (term->penalty != HJ_PENALTY_POSITIVE) return 0;
    return has_corner(term) ? 0.5 : smooth_slope(term, 0.01 * scale, 0);
}

/** A dual variable moved towards `wanted`, but at most 99% of the way to the end of its range. */
static inline double damped_dual(const hj_term *term, double dual, double wanted)
{
    const double bottom = term->penalty == HJ_PENALTY_ABS ? -1 : 0;
    const double low = dual + 0.99 * (bottom - dual);
    const double high = has_corner(term) ? dual + 0.99 * (1 - dual) : INFINITY;
    return wanted < low ? low : wanted > high ? high : wanted;
}

#endif
