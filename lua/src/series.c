/* Arithmetic and the smooth functions, on Taylor series with interval coefficients. */
#include "series.h"

static int lesser(int a, int b)
{
    return a < b ? a : b;
}

static int greater(int a, int b)
{
    return a > b ? a : b;
}

series series_line(interval value, double slope, int terms)
{
    series line = {.terms = terms, .used = slope != 0 && terms > 1 ? 2 : 1};
    line.c[0] = value;
    if (line.used > 1) line.c[1] = interval_point(slope);
    return line;
}

/* The start of a function of two operands: its range, with zeros for the other coefficients. */
static series begin(interval value, const series *a, const series *b)
{
    series result = series_line(value, 0, a->terms);
    result.used = a->used > 1 || b->used > 1 ? a->terms : 1;
    result.partial = a->partial || b->partial;
    return result;
}

series series_rough(interval value, const series *a, const series *b)
{
    series result = begin(value, a, b);
    for (int k = 1; k < result.used; k++) result.c[k] = WHOLE_LINE;
    return result;
}

void series_settle(series *a)
{
    if (a->used == 1) return;
    bool smooth = !a->partial && interval_is_bounded(a->c[0]);
    for (int k = 1; k < a->terms; k++) {
        smooth = smooth && interval_is_bounded(a->c[k]);
        if (!smooth) a->c[k] = WHOLE_LINE;
    }
    if (!smooth) a->used = a->terms;
    while (a->used > 1 && a->c[a->used - 1].low == 0 && a->c[a->used - 1].high == 0) a->used--;
}

series series_neg(const series *a)
{
    series result = *a;
    for (int k = 0; k < a->used; k++) result.c[k] = interval_neg(a->c[k]);
    return result;
}

series series_add(const series *a, const series *b)
{
    series sum = begin(interval_add(a->c[0], b->c[0]), a, b);
    sum.used = greater(a->used, b->used);
    for (int k = 1; k < sum.used; k++) sum.c[k] = interval_add(a->c[k], b->c[k]);
    sum.partial |= !interval_is_bounded(a->c[0]) && !interval_is_bounded(b->c[0]);
    return sum;
}

series series_sub(const series *a, const series *b)
{
    const series opposite = series_neg(b);
    return series_add(a, &opposite);
}

/* (ab)_k = sum of a_j b_(k-j) */
series series_mul(const series *a, const series *b)
{
    series product = begin(interval_point(0), a, b);
    product.used = lesser(a->used + b->used - 1, a->terms);
    for (int i = 0; i < a->used; i++)
        for (int j = 0; j < b->used && i + j < product.used; j++) {
            const interval term =
                a == b && i == j ? interval_square(a->c[i]) : interval_mul(a->c[i], b->c[j]);
            product.c[i + j] = interval_add(product.c[i + j], term);
        }
    product.partial |= interval_holds(a->c[0], 0) && !interval_is_bounded(b->c[0]);
    product.partial |= interval_holds(b->c[0], 0) && !interval_is_bounded(a->c[0]);
    return product;
}

/* q_k = (a_k - sum of b_j q_(k-j) over j > 0) / b_0 */
series series_div(const series *a, const series *b)
{
    const interval range = interval_div(a->c[0], b->c[0]);
    const bool pole = interval_holds(b->c[0], 0);
    series quotient = pole ? series_rough(range, a, b) : begin(range, a, b);
    quotient.partial |= pole && interval_holds(a->c[0], 0);
    quotient.partial |= !interval_is_bounded(a->c[0]) && !interval_is_bounded(b->c[0]);
    if (pole) return quotient;
    if (b->used == 1) quotient.used = a->used;
    for (int k = 1; k < quotient.used; k++) {
        interval rest = a->c[k];
        for (int j = 1; j <= k && j < b->used; j++)
            rest = interval_add(rest, interval_neg(interval_mul(b->c[j], quotient.c[k - j])));
        quotient.c[k] = interval_div(rest, b->c[0]);
    }
    return quotient;
}

/* How many Taylor coefficients of f it takes to expand f(a). */
static int terms_for(const series *a)
{
    return a->used > 1 ? a->terms : 1;
}

/* f(a) = sum of f_m (a - a_0)^m, from the Taylor coefficients f_m over the range a_0. */
static series compose(const interval *f, const series *a)
{
    series result = begin(f[0], a, a);
    series change = *a;
    change.c[0] = interval_point(0);
    series power = change;
    for (int m = 1; m < result.used; m++) {
        for (int k = m; k < power.used; k++)
            result.c[k] = interval_add(result.c[k], interval_mul(f[m], power.c[k]));
        if (m + 1 < result.used) power = series_mul(&power, &change);
    }
    return result;
}

static interval divided_by(interval a, int n)
{
    return interval_div(a, interval_point(n));
}

/* For an f with f'' = sign f, from the ranges of f and f'. */
static series compose_wave(interval value, interval slope, int sign, const series *a)
{
    interval f[MOST_TERMS] = {value, slope};
    for (int m = 2; m < terms_for(a); m++) f[m] = divided_by(f[m - 2], sign * m * (m - 1));
    return compose(f, a);
}

series series_exp(const series *a)
{
    const interval range = interval_exp(a->c[0]);
    return compose_wave(range, range, 1, a);
}

series series_sinh(const series *a)
{
    return compose_wave(interval_sinh(a->c[0]), interval_cosh(a->c[0]), 1, a);
}

series series_cosh(const series *a)
{
    return compose_wave(interval_cosh(a->c[0]), interval_sinh(a->c[0]), 1, a);
}

/* The result, marked if the operand leaves the function's domain. */
static series defined_on(series result, const series *a, double low, double high)
{
    result.partial |= a->c[0].low < low || a->c[0].high > high;
    return result;
}

/* The result, marked if the operand may be infinite, where the function is NaN. */
static series defined_if_finite(series result, const series *a)
{
    result.partial |= !interval_is_bounded(a->c[0]);
    return result;
}

series series_sin(const series *a)
{
    return defined_if_finite(compose_wave(interval_sin(a->c[0]), interval_cos(a->c[0]), -1, a), a);
}

series series_cos(const series *a)
{
    const interval slope = interval_neg(interval_sin(a->c[0]));
    return defined_if_finite(compose_wave(interval_cos(a->c[0]), slope, -1, a), a);
}

/* For an f with f' = 1 + sign f^2, from its range. */
static series compose_tangent(interval value, int sign, const series *a)
{
    interval f[MOST_TERMS] = {value};
    for (int m = 1; m < terms_for(a); m++) {
        interval square = m == 1 ? interval_square(value) : interval_point(0);
        for (int j = 0; j < m && m > 1; j++)
            square = interval_add(square, interval_mul(f[j], f[m - 1 - j]));
        f[m] = divided_by(interval_add(interval_point(m == 1), divided_by(square, sign)), m);
    }
    return compose(f, a);
}

series series_tan(const series *a)
{
    return defined_if_finite(compose_tangent(interval_tan(a->c[0]), 1, a), a);
}

series series_tanh(const series *a)
{
    return compose_tangent(interval_tanh(a->c[0]), -1, a);
}

/* f_m = (power choose m) a^(power - m), for a power that is constant along the direction. */
static series compose_power(interval value, interval power, const series *a)
{
    interval f[MOST_TERMS] = {value};
    interval binomial = interval_point(1);
    for (int m = 1; m < terms_for(a); m++) {
        binomial = divided_by(interval_mul(binomial, power), m);
        power = interval_add(power, interval_point(-1));
        f[m] = interval_mul(binomial, interval_pow(a->c[0], power));
    }
    return compose(f, a);
}

series series_sqrt(const series *a)
{
    const series root = compose_power(interval_sqrt(a->c[0]), interval_point(0.5), a);
    return defined_on(root, a, 0, INFINITY);
}

series series_pow(const series *base, const series *power)
{
    const interval exponent = power->c[0];
    const interval range = interval_pow(base->c[0], exponent);
    series result = series_rough(range, base, power);
    if (power->used == 1) {
        result = compose_power(range, exponent, base);
    } else if (base->c[0].low > 0) {
        const series logarithm = series_log(base);
        const series product = series_mul(power, &logarithm);
        result = series_exp(&product);
        result.c[0] = range;
    }
    result.partial |= base->partial || power->partial;
    if (result.partial) result.c[0] = interval_hull(range, interval_point(1)); /* NaN^0 and 1^NaN */
    const bool whole = exponent.low == exponent.high && exponent.low == floor(exponent.low);
    return whole ? result : defined_on(result, base, 0, INFINITY);
}

/* The series of da/ds. Its last coefficient is not known, and `integral` does not use it. */
static series derivative(const series *a)
{
    series result = series_line(interval_point(0), 0, a->terms);
    result.used = greater(a->used - 1, 1);
    for (int k = 1; k < a->used; k++) result.c[k - 1] = interval_mul(a->c[k], interval_point(k));
    return result;
}

/* Fill in the function whose derivative is rate / divisor. */
static series integral(series start, const series *rate, const series *divisor)
{
    const series slope = series_div(rate, divisor);
    const bool pole = interval_holds(divisor->c[0], 0);
    for (int k = 1; k < start.used; k++)
        start.c[k] = pole ? WHOLE_LINE : divided_by(slope.c[k - 1], k);
    return start;
}

series series_log(const series *a)
{
    const series rate = derivative(a);
    return defined_on(integral(begin(interval_log(a->c[0]), a, a), &rate, a), a, 0, INFINITY);
}

/* asin' = 1 / sqrt(1 - a^2) */
series series_asin(const series *a)
{
    const series one = series_line(interval_point(1), 0, a->terms);
    const series square = series_mul(a, a);
    const series rest = series_sub(&one, &square);
    const series root = series_sqrt(&rest);
    const series rate = derivative(a);
    return defined_on(integral(begin(interval_asin(a->c[0]), a, a), &rate, &root), a, -1, 1);
}

series series_acos(const series *a)
{
    const series angle = series_asin(a);
    series result = series_neg(&angle);
    result.c[0] = interval_acos(a->c[0]);
    return result;
}

/* atan2' = (x y' - y x') / (x^2 + y^2) */
series series_atan2(const series *y, const series *x)
{
    const interval range = interval_atan2(y->c[0], x->c[0]);
    if (interval_angle_jumps(y->c[0], x->c[0])) return series_rough(range, y, x);
    const series dx = derivative(x);
    const series dy = derivative(y);
    const series forwards = series_mul(x, &dy);
    const series backwards = series_mul(y, &dx);
    const series rate = series_sub(&forwards, &backwards);
    const series xx = series_mul(x, x);
    const series yy = series_mul(y, y);
    const series radius_squared = series_add(&xx, &yy);
    return integral(begin(range, y, x), &rate, &radius_squared);
}
