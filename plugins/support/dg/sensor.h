/* When a jump in slope between two DG cells is a kink.
 *
 * For degree k, with c = min(1, 4 / k^2), N cells across the domain and P the range of the slopes,
 * a resolved u stays below the global threshold c P / N. But where u itself jumps, P grows as N,
 * and would hide every kink elsewhere. So once the global threshold is passed anywhere, that of a
 * cell is at most c S / sqrt(N), with S the steepest slope in the cell. */
#ifndef EVOLUTION_SENSOR_H
#define EVOLUTION_SENSOR_H

#include "evolution/observations.h"

/** How surely u is not smooth, from 0 to 1: by its greatest kink against the global threshold, or
 * by its greatest jump against its range. */
static inline double sensor_roughness(double kink, double threshold, double jump, interval range)
{
    const double least_jump = 0.01 * interval_width(range) + 1e-300;
    return clamp(greater(kink / threshold, jump / least_jump) - 1, 0, 1);
}

/** The least share of the global threshold that a local one may be. What is weaker is noise. */
static inline double sensor_weakest(const observations *seen)
{
    return seen->roughness > 0 ? pow(1e-4, seen->roughness) : 1;
}

typedef struct {
    double range;       /**< P */
    double weakest;     /**< as above */
    double least, most; /**< of the threshold; the latter is the global one */
    double per_slope; /**< c / sqrt(N); at most c / 4, or a coarse axis would hide a new extremum */
} sensor;

/** @param size  1 / N
 *  @param steepest  along any axis, since that sets the rounding errors along all */
static inline sensor sensor_make(int degree, double size, double range, double weakest,
                                 double steepest)
{
    const double c = degree > 2 ? 4.0 / (degree * degree) : 1;
    return (sensor){.range = range,
                    .weakest = weakest,
                    .least = c * size * greater(weakest * range, 1e-8 * steepest),
                    .most = c * size * range,
                    .per_slope = c * lesser(sqrt(size), 0.25)};
}

static inline double sensor_threshold(const sensor *s, double local)
{
    return clamp(local, s->least, s->most);
}

/** The share of the monotone scheme rises from 0 to 1 as a kink goes from tau to 4 tau. */
static inline double sensor_theta(double kink, double tau)
{
    return clamp((kink - tau) / (3 * tau), 0, 1);
}

#endif
