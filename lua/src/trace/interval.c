/* Interval arithmetic without a change of the rounding mode. The error of a sum, product, quotient
 * or root is found exactly, and its sign says which way the result was rounded. */
#include "interval.h"

#include <float.h>

/* Below this the error of a product may underflow, and so its sign is not known. */
static const double TINY = 0x1p-960;

/* The relative error allowed to the C library. glibc's is a few units in the last place, also in
 * the vector forms that tapes call. */
static const double LIBRARY_ERROR = 16 * DBL_EPSILON;

/* The float below x, or a little less. */
static double step_down(double x)
{
    return x == INFINITY ? DBL_MAX : x - fmax(fabs(x) * DBL_EPSILON, DBL_TRUE_MIN);
}

/* At most result + error, where the error is 0 if the result has underflowed. After an overflow the
 * error is NaN. Its sign is as good as random, so that takes no branch. */
static inline double rounded_down(double result, double error)
{
    if (!isfinite(error)) return step_down(result);
    return result - fabs(result) * DBL_EPSILON * (error < 0);
}

/* At most a + b, by Knuth's two-sum. */
static inline double sum_down(double a, double b)
{
    const double sum = a + b;
    const double from_b = sum - a;
    if (isnan(sum)) return -INFINITY;
    return rounded_down(sum, (a - (sum - from_b)) + (b - from_b));
}

/* At most a result that has underflowed, but with the sign that it must have. */
static double tiny_down(double result)
{
    return signbit(result) ? step_down(result) : fmax(step_down(result), 0);
}

/* At most a b. An infinite end stands for large numbers, so its product with 0 is 0. */
static inline double product_down(double a, double b)
{
    if (a == 0 || b == 0) return 0;
    const double product = a * b;
    if (fabs(product) < TINY) return tiny_down(product);
    return rounded_down(product, fma(a, b, -product));
}

/* At most a / b, for b >= 0. */
static double quotient_down(double a, double b)
{
    if (a == 0) return 0;
    const double quotient = a / fabs(b);
    if (isnan(quotient)) return -INFINITY;
    if (fabs(quotient) < TINY || fabs(a) < TINY) return tiny_down(quotient);
    return rounded_down(quotient, fma(-quotient, b, a));
}

interval interval_add(interval a, interval b)
{
    return (interval){sum_down(a.low, b.low), -sum_down(-a.high, -b.high)};
}

/* For b >= 0. */
static interval times_positive(interval a, interval b)
{
    return (interval){product_down(a.low, a.low < 0 ? b.high : b.low),
                      -product_down(-a.high, a.high > 0 ? b.high : b.low)};
}

interval interval_mul(interval a, interval b)
{
    if (b.low >= 0) return times_positive(a, b);
    if (b.high <= 0) return times_positive(interval_neg(a), interval_neg(b));
    if (a.low >= 0) return times_positive(b, a);
    if (a.high <= 0) return times_positive(interval_neg(b), interval_neg(a));
    return (interval){fmin(product_down(a.low, b.high), product_down(a.high, b.low)),
                      -fmin(product_down(-a.low, b.low), product_down(-a.high, b.high))};
}

/* For b >= 0. */
static interval over_positive(interval a, interval b)
{
    return (interval){quotient_down(a.low, a.low < 0 ? b.low : b.high),
                      -quotient_down(-a.high, a.high > 0 ? b.low : b.high)};
}

interval interval_div(interval a, interval b)
{
    if (b.low >= 0 && b.high > 0) return over_positive(a, b);
    if (b.high <= 0 && b.low < 0) return over_positive(interval_neg(a), interval_neg(b));
    return WHOLE_LINE;
}

interval interval_abs(interval a)
{
    return (interval){fmax(fmax(a.low, -a.high), 0), fmax(-a.low, a.high)};
}

interval interval_square(interval a)
{
    return times_positive(interval_abs(a), interval_abs(a));
}

static interval within(interval a, double low, double high)
{
    return (interval){fmin(fmax(a.low, low), high), fmax(fmin(a.high, high), low)};
}

static interval root_of(double x)
{
    const double root = sqrt(x);
    const bool exact = x == 0 || (x >= TINY && fma(root, root, -x) == 0);
    return exact ? interval_point(root) : (interval){step_down(root), -step_down(-root)};
}

interval interval_sqrt(interval a)
{
    return (interval){root_of(fmax(a.low, 0)).low, root_of(fmax(a.high, 0)).high};
}

static double library_down(double value)
{
    return value == INFINITY ? DBL_MAX / 2 : value - (fabs(value) * LIBRARY_ERROR + DBL_MIN);
}

/* Between two values from the C library, in either order. */
static interval between(double first, double second)
{
    if (isnan(first) || isnan(second)) return WHOLE_LINE;
    return (interval){library_down(fmin(first, second)), -library_down(-fmax(first, second))};
}

/* For a base >= 0. The power is monotone in each argument, so its extremes are at the corners. */
static interval power_of_positive(interval base, interval power)
{
    const double low = fabs(base.low);
    const double high = fabs(base.high);
    interval result = between(pow(low, power.low), pow(high, power.low));
    if (power.high > power.low)
        result = interval_hull(result, between(pow(low, power.high), pow(high, power.high)));
    return within(result, 0, INFINITY);
}

interval interval_pow(interval base, interval power)
{
    if (base.low >= 0) return power_of_positive(base, power);
    if (power.low < power.high) return WHOLE_LINE;
    const interval right = power_of_positive(within(base, 0, INFINITY), power);
    if (power.low != floor(power.low)) return right;
    const interval size = power_of_positive(within(interval_neg(base), 0, INFINITY), power);
    const interval left = fmod(power.low, 2) == 0 ? size : interval_neg(size);
    return base.high < 0 ? left : interval_hull(left, right);
}

interval interval_exp(interval a)
{
    return within(between(exp(a.low), exp(a.high)), 0, INFINITY);
}

interval interval_log(interval a)
{
    return between(log(fmax(a.low, 0)), log(fmax(a.high, 0)));
}

/* Whether the interval may hold a point (phase + k period) pi, for a whole k. */
static bool meets(interval a, double phase, double period)
{
    const double first = (a.low / M_PI - phase) / period;
    const double last = (a.high / M_PI - phase) / period;
    const double slack = 4 * DBL_EPSILON * (1 + fmax(fabs(first), fabs(last)));
    return !interval_is_bounded(a) || ceil(first - slack) <= last + slack;
}

/* Sine or cosine, which is 1 at `crest` pi. */
static interval wave(double (*f)(double), double crest, interval a)
{
    interval result = between(f(a.low), f(a.high));
    if (meets(a, crest, 2)) result.high = 1;
    if (meets(a, crest + 1, 2)) result.low = -1;
    return within(result, -1, 1);
}

interval interval_sin(interval a)
{
    return wave(sin, 0.5, a);
}

interval interval_cos(interval a)
{
    return wave(cos, 0, a);
}

interval interval_tan(interval a)
{
    return meets(a, 0.5, 1) ? WHOLE_LINE : between(tan(a.low), tan(a.high));
}

interval interval_asin(interval a)
{
    const interval inside = within(a, -1, 1);
    return between(asin(inside.low), asin(inside.high));
}

interval interval_acos(interval a)
{
    const interval inside = within(a, -1, 1);
    return within(between(acos(inside.low), acos(inside.high)), 0, INFINITY);
}

interval interval_sinh(interval a)
{
    return between(sinh(a.low), sinh(a.high));
}

interval interval_cosh(interval a)
{
    const interval size = interval_abs(a);
    return between(cosh(size.low), cosh(size.high));
}

interval interval_tanh(interval a)
{
    return within(between(tanh(a.low), tanh(a.high)), -1, 1);
}

bool interval_angle_jumps(interval y, interval x)
{
    return x.low <= 0 && interval_holds(y, 0);
}

interval interval_atan2(interval y, interval x)
{
    if (interval_angle_jumps(y, x)) return between(-M_PI, M_PI);
    return interval_hull(between(atan2(y.low, x.low), atan2(y.low, x.high)),
                         between(atan2(y.high, x.low), atan2(y.high, x.high)));
}
