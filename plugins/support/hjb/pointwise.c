#include "pointwise.h"

#include <math.h>

spectrum spectrum_of(double xx, double xy, double yy)
{
    const double q = (xx - yy) / 2, d = sqrt(q * q + xy * xy);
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
    if (det[i] < -1e-12 * largest)
        return hj_fail(err, HJ_ERR_ARG,
                       "det is %g at x = %s, but that of a convex function is never negative",
                       det[i], hj_point_label(2, (double[]){at->x[0][i], at->x[1][i]}).text);
    *f = det[i] > 0 ? 2 * sqrt(det[i]) : 0;
    return HJ_OK;
}

static double expression(const spectrum *h, double f, double s)
{
    return s * h->d - h->m + f / 2 * sqrt((1 - s) * (1 + s));
}

static double plain_maximizer(const spectrum *h, double f, double most)
{
    const double s = h->d > 0 ? h->d / sqrt(h->d * h->d + f * f / 4) : 0;
    return s < most ? s : most;
}

double hjb_plain(const spectrum *h, double f, double epsilon)
{
    return expression(h, f, plain_maximizer(h, f, 1 - 2 * epsilon));
}

/* It has the sign of the weighted expression's derivative, and changes sign at most once. */
static double rise(const spectrum *h, double phi, double s, double *slope)
{
    const double square = (1 - s) * (1 + s), c = sqrt(square), ratio = s * (3 - s * s) / c;
    *slope = 2 * (h->m - h->d * s) - phi * (3 * c + s * ratio / square);
    return h->d * square + 2 * h->m * s - phi * ratio;
}

static double weighted_maximizer(const spectrum *h, double f, double most)
{
    double slope, low = 0, high = most;
    if (rise(h, f / 2, most, &slope) >= 0) return most;
    if (h->d == 0 && 4 * h->m <= 3 * f) return 0;
    double s = h->d > 0 ? plain_maximizer(h, f, most) : most / 2;
    for (int step = 0; step < 100; step++) {
        const double value = rise(h, f / 2, s, &slope), next = s - value / slope;
        if (slope < 0 && fabs(next - s) <= 1e-13) break;
        *(value > 0 ? &low : &high) = s;
        s = next > low && next < high ? next : (low + high) / 2;
        if (high - low <= 1e-15) break;
    }
    return s;
}

double hjb_weighted(const spectrum *h, double f, double epsilon, double *s)
{
    *s = weighted_maximizer(h, f, 1 - 2 * epsilon);
    return 2 / (1 + *s * *s) * expression(h, f, *s);
}

double hjb_source(const spectrum *h, double epsilon)
{
    const double most = 1 - 2 * epsilon;
    return h->d < most * h->m ? 2 * sqrt((h->m - h->d) * (h->m + h->d))
                              : (h->m - most * h->d) / sqrt(epsilon * (1 - epsilon));
}
