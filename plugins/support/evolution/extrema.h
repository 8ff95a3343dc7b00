/* Godunov's flux at the extrema of u, where the dissipation of Lax and Friedrichs would wear down
 * what should stay. */
#ifndef EVOLUTION_EXTREMA_H
#define EVOLUTION_EXTREMA_H

#include "observations.h"

/** Move `value` at a point towards Godunov's flux, by the given share, if H has its extremum at the
 *  least slope. Of the batch it needs `dim`, `t`, `h`, `x`, `u`, `minus`, `plus` and `value`. */
hj_status keep_extremum(const hj_flux_batch *b, size_t point, double share, hj_error *err);

/** The share for a node whose one-sided slopes are `gap` apart, and come within `distance` of 0.
 *  It has no jumps, since rounding decides the sign of a slope that should be 0. */
static inline double extremum_share(double gap, double distance, double slope_range)
{
    const double least_gap = 1e-3 * slope_range; /* a smooth extremum has less */
    const double near = 0.05 * gap;
    const double as_a_kink = clamp(gap / least_gap - 1, 0, 1);
    const double as_an_extremum = clamp(2 - distance / (near + TINY), 0, 1);
    return lesser(as_a_kink, as_an_extremum);
}

#endif
