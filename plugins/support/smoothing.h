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

#endif
