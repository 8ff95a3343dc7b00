/* Ranges of values, and comparisons that vectorize. */
#ifndef EVOLUTION_INTERVAL_H
#define EVOLUTION_INTERVAL_H

#include <hjlab.h>
#include <math.h>

/** Added to a divisor that may be 0. It is far below any value in use, yet not subnormal. */
static const double TINY = 1e-300;

/** For inner loops, where fmax is a call. If either is NaN, the result is b. */
static inline double greater(double a, double b)
{
    return a > b ? a : b;
}

static inline double lesser(double a, double b)
{
    return a < b ? a : b;
}

static inline double clamp(double value, double least, double greatest)
{
    return lesser(greater(value, least), greatest);
}

typedef struct {
    double least, greatest;
} interval;

static inline interval interval_empty(void)
{
    return (interval){INFINITY, -INFINITY};
}

static inline interval interval_hull(interval a, interval b)
{
    return (interval){lesser(a.least, b.least), greater(a.greatest, b.greatest)};
}

static inline interval interval_with(interval a, double value)
{
    return interval_hull(a, (interval){value, value});
}

static inline double interval_width(interval a)
{
    return a.greatest - a.least;
}

/** The greatest |value| in it. */
static inline double interval_size(interval a)
{
    return greater(a.greatest, -a.least);
}

/** Among data in this range, a difference below this is taken for rounding. */
static inline double noise_in(interval values)
{
    const double relative = 1e-9; /* after many steps, or in a user's formula that cancels */
    return relative * interval_size(values);
}

/** Widen this rank's range to that of all ranks, which call it together.
 *  @param own  the outcome of finding it */
static inline hj_status range_over_ranks(hj_status own, interval *range, hj_error *err)
{
    double shared[2] = {-range->least, range->greatest};
    HJ_TRY(hj_team_reduce(own, HJ_REDUCE_MAX, shared, 2, err));
    *range = (interval){-shared[0], shared[1]};
    return HJ_OK;
}

#endif
