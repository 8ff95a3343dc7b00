/* The operator of pointwise.h, as a maximum over s of
 *
 *     E(s) = -m + s d + (f / 2) sqrt(1 - s^2),   or with the weight,   2 E(s) / (1 + s^2).
 *
 * The first has an explicit maximizer. The second has one peak, which Newton's method finds. */
#include "pointwise.h"

#include <math.h>

/* A det that is negative by less than this share of the largest in its batch is round-off. */
static const double NEGATIVE_ROUND_OFF = 1e-12;

/* Newton's method ends at a step or a bracket this small; s lies in [0, 1]. It takes three or four
 * steps as a rule, and the limit leaves room for bisection alone. */
static const double LEAST_STEP = 1e-13;
static const double NARROWEST_BRACKET = 1e-15;
enum { MOST_STEPS = 100 };

spectrum spectrum_of(double xx, double xy, double yy)
{
    const double q = (xx - yy) / 2;
    const double d = sqrt(q * q + xy * xy);
    return (spectrum){(xx + yy) / 2, d, {d > 0 ? q / d : 1, d > 0 ? xy / d : 0}};
}

void spectrum_compose(const spectrum *s, double a, double b, double *const *coefficients, size_t i)
{
    coefficients[0][i] = a - b * s->n[0];
    coefficients[1][i] = -b * s->n[1];
    coefficients[2][i] = a + b * s->n[0];
}

hj_status source_from(const double *det, const hj_points *at, size_t i, double *f, hj_error *err)
{
    double largest = 0;
    for (size_t k = 0; k < at->count && det[i] < 0; k++) largest = fmax(largest, det[k]);
    if (det[i] < -NEGATIVE_ROUND_OFF * largest)
        return hj_fail(err, HJ_ERR_ARG,
                       "det is %g at x = %s, but that of a convex function is never negative",
                       det[i], hj_point_label(2, (double[]){at->x[0][i], at->x[1][i]}).text);
    *f = det[i] > 0 ? 2 * sqrt(det[i]) : 0;
    return HJ_OK;
}

/* E(s). The product keeps the digits of 1 - s^2 where s is near 1. */
static double expression(const spectrum *h, double f, double s)
{
    return s * h->d - h->m + f / 2 * sqrt((1 - s) * (1 + s));
}

/* dE/ds = 0 at s = d / sqrt(d^2 + f^2 / 4). */
static double plain_maximizer(const spectrum *h, double f, double most)
{
    const double s = h->d > 0 ? h->d / sqrt(h->d * h->d + f * f / 4) : 0;
    return s < most ? s : most;
}

double hjb_plain(const spectrum *h, double f, double epsilon)
{
    return expression(h, f, plain_maximizer(h, f, 1 - 2 * epsilon));
}

/* With phi = f / 2 and c = sqrt(1 - s^2), the function
 *
 *     R(s) = d c^2 + 2 m s - phi s (3 - s^2) / c
 *
 * has the sign of the weighted expression's derivative. It changes sign at most once, since R / s
 * falls. `slope` gets dR/ds. */
static double rise(const spectrum *h, double phi, double s, double *slope)
{
    const double square = (1 - s) * (1 + s);
    const double c = sqrt(square);
    const double ratio = s * (3 - s * s) / c;
    *slope = 2 * (h->m - h->d * s) - phi * (3 * c + s * ratio / square);
    return h->d * square + 2 * h->m * s - phi * ratio;
}

/* The root of R in [0, most], by Newton's method from the plain maximizer. A step that would leave
 * the bracket is replaced by bisection. */
static double weighted_maximizer(const spectrum *h, double f, double most)
{
    double slope;
    if (rise(h, f / 2, most, &slope) >= 0) return most;
    /* With equal eigenvalues R(0) = 0, and dR/ds = 2 m - 3 f / 2 tells if that is the peak. */
    if (h->d == 0 && 4 * h->m <= 3 * f) return 0;
    double low = 0;
    double high = most;
    double s = h->d > 0 ? plain_maximizer(h, f, most) : most / 2;
    for (int step = 0; step < MOST_STEPS; step++) {
        const double value = rise(h, f / 2, s, &slope);
        const double next = s - value / slope;
        if (slope < 0 && fabs(next - s) <= LEAST_STEP) break;
        if (value > 0) low = s;
        else high = s;
        s = next > low && next < high ? next : (low + high) / 2;
        if (high - low <= NARROWEST_BRACKET) break;
    }
    return s;
}

double hjb_weighted(const spectrum *h, double f, double epsilon, double *s)
{
    *s = weighted_maximizer(h, f, 1 - 2 * epsilon);
    return 2 / (1 + *s * *s) * expression(h, f, *s);
}

/* It is 2 sqrt(det M) where the bound on s is not active, and else the f for which E(most) = 0. */
double hjb_source(const spectrum *h, double epsilon)
{
    const double most = 1 - 2 * epsilon;
    return h->d < most * h->m ? 2 * sqrt((h->m - h->d) * (h->m + h->d))
                              : (h->m - most * h->d) / sqrt(epsilon * (1 - epsilon));
}
