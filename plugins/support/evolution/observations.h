/* What a stage learns of the solution. */
#ifndef EVOLUTION_OBSERVATIONS_H
#define EVOLUTION_OBSERVATIONS_H

#include "interval.h"

/** All are maxima, so the number of threads or ranks cannot matter. */
typedef struct {
    double speeds[HJ_MAX_DIM];                      /**< of |dH/dp| */
    double highest[HJ_MAX_DIM], lowest[HJ_MAX_DIM]; /**< of the slopes */
    double frequency; /**< a stable step is the scheme's limit over this */
    double decay;     /**< of |dH/du|, if the stage was asked to measure */
    double error;     /**< likewise: about the error in space; infinite near a kink */
    double roughness; /**< for DG: see sensor.h */
    double jump;      /**< on a box, in the whole run: of u across a face */
    double height;    /**< likewise, of the range of u */
    interval data;    /**< holds the boundary data */
    bool enters;      /**< characteristics do, through a side without data */
} observations;

observations observations_empty(void);
void observations_merge(observations *into, const observations *other);

/** As numbers that merge by taking the greatest. A checkpoint holds them, so new ones go last. */
enum { OBSERVED = 3 * HJ_MAX_DIM + 9 };
void observations_pack(const observations *seen, double *out);
observations observations_unpack(const double *values);

/** The greatest |slope| along any of `dim` axes, given the least and the greatest along each. */
double steepest_of(const double *lowest, const double *highest, int dim);

/** The spread of those slopes along one axis; never zero. */
double slope_spread(const double *lowest, const double *highest, int dim, int axis);

static inline double steepest_slope(const observations *seen)
{
    return steepest_of(seen->lowest, seen->highest, HJ_MAX_DIM);
}

static inline double slope_range(const observations *seen, int axis)
{
    return slope_spread(seen->lowest, seen->highest, HJ_MAX_DIM, axis);
}

#endif
