/* The sensor of the cure: it decides when a jump in slope between two DG cells is a kink.
 *
 * For degree k, with c = min(1, 4 / k^2), N cells across the domain and P the range of the slopes,
 * the jumps in slope of a resolved u stay below the global threshold c P / N. But where u itself
 * jumps, P grows as N, and would hide every kink elsewhere. So once the global threshold is passed
 * anywhere, that of a cell is at most c S / sqrt(N), with S the steepest slope in the cell.
 *
 * From a jump in slope K and the threshold tau comes theta, the share of the monotone scheme:
 *
 *     theta = clamp((K - tau) / (3 tau), 0, 1). */
#ifndef DG_SENSOR_H
#define DG_SENSOR_H

#include "evolution/observations.h"

/** u begins to count as rough if it jumps across a face by this share of its range. */
static const double ROUGH_JUMP = 0.01;

/** A kink below this share of the global threshold is noise, however flat its cell is. */
static const double WEAKEST_KINK = 1e-4;

/** A range of slopes below this share of the steepest slope is taken for rounding errors. */
static const double SLOPE_ROUNDING = 1e-8;

/** 1 / sqrt(N) counts as no more than this, or a coarse axis would hide a new extremum. */
static const double COARSEST_ROOT = 0.25;

/** A cell over which u varies by less than this share of its range holds no extremum. */
static const double LEVEL_SHARE = 1e-6;

/** How surely u is not smooth, from 0 to 1: by its greatest kink against the global threshold, or
 *  by its greatest jump against its range. It reaches 1 at twice the threshold of either. */
static inline double sensor_roughness(double kink, double threshold, double jump, interval range)
{
    const double least_jump = ROUGH_JUMP * interval_width(range) + TINY;
    return clamp(greater(kink / threshold, jump / least_jump) - 1, 0, 1);
}

/** The least share of the global threshold that a local one may be: 1 while u is smooth, and
 *  WEAKEST_KINK once it is surely rough. */
static inline double sensor_weakest(const observations *seen)
{
    return seen->roughness > 0 ? pow(WEAKEST_KINK, seen->roughness) : 1;
}

typedef struct {
    double range;     /**< P */
    double weakest;   /**< from sensor_weakest */
    double least;     /**< the least threshold of any cell */
    double global;    /**< the greatest: c P / N */
    double per_slope; /**< c / sqrt(N) */
} sensor;

/** @param size  1 / N
 *  @param steepest  the greatest |slope| along any axis, which sets the rounding errors on all */
static inline sensor sensor_make(int degree, double size, double range, double weakest,
                                 double steepest)
{
    const double c = degree > 2 ? 4.0 / (degree * degree) : 1;
    return (sensor){.range = range,
                    .weakest = weakest,
                    .least = c * size * greater(weakest * range, SLOPE_ROUNDING * steepest),
                    .global = c * size * range,
                    .per_slope = c * lesser(sqrt(size), COARSEST_ROOT)};
}

/** The tau of a cell, given the threshold that its own slopes suggest. */
static inline double sensor_threshold(const sensor *s, double local)
{
    return clamp(local, s->least, s->global);
}

static inline double sensor_theta(double kink, double tau)
{
    return clamp((kink - tau) / (3 * tau), 0, 1);
}

#endif
