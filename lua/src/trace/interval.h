/* Interval arithmetic, rounded outwards. A result holds the operation's value for all operands at
 * which that is defined. Results that are exact stay exact, so that conditions stay 0 or 1. */
#ifndef HJLAB_INTERVAL_H
#define HJLAB_INTERVAL_H

#include <hjlab.h>

#include <math.h>

typedef hj_interval interval;

#define WHOLE_LINE ((interval){-INFINITY, INFINITY})

static inline interval interval_point(double x)
{
    return (interval){x, x};
}

static inline bool interval_holds(interval a, double x)
{
    return a.low <= x && x <= a.high;
}

static inline bool interval_is_bounded(interval a)
{
    return isfinite(a.low) && isfinite(a.high);
}

static inline interval interval_hull(interval a, interval b)
{
    return (interval){fmin(a.low, b.low), fmax(a.high, b.high)};
}

static inline interval interval_neg(interval a)
{
    return (interval){-a.high, -a.low};
}

interval interval_add(interval a, interval b);
interval interval_mul(interval a, interval b);
interval interval_div(interval a, interval b);
interval interval_abs(interval a);
interval interval_square(interval a);
interval interval_sqrt(interval a);
interval interval_pow(interval base, interval power);
interval interval_exp(interval a);
interval interval_log(interval a);
interval interval_sin(interval a);
interval interval_cos(interval a);
interval interval_tan(interval a);
interval interval_asin(interval a);
interval interval_acos(interval a);
interval interval_sinh(interval a);
interval interval_cosh(interval a);
interval interval_tanh(interval a);

/** Whether the box reaches the origin or the negative x axis, where the angle jumps. */
bool interval_angle_jumps(interval y, interval x);
interval interval_atan2(interval y, interval x);

#endif
