/* Sides of a box that have no data: where characteristics enter, and how u is continued there. */
#ifndef EVOLUTION_SIDES_H
#define EVOLUTION_SIDES_H

#include "flux.h"

/** Characteristics enter if their speed inwards is above this share of the usual speed. On a box it
 * is twice that speed which is compared. */
static const double NOTICEABLE_INFLOW = 0.02;

/** A value that continues u from `edge`, held within the barriers. */
static inline double within_barriers(interval barriers, double edge, double continued)
{
    return clamp(continued, lesser(barriers.least, edge), greater(barriers.greatest, edge));
}

/** Whether characteristics enter at point i of a batch, through the lower side of an axis or the
 *  upper. A wall must hold wherever they may, and in a slow region too; so there the greatest speed
 *  inwards is held against the point's own speed, and elsewhere the mean against the domain's. */
static inline bool flux_enters(const flux *f, const flux_batch *b, size_t i, int axis, bool upper,
                               bool wall)
{
    const double low = b->low[axis][i];
    const double high = b->high[axis][i];
    double twice_inwards = upper ? -(low + high) : low + high;
    double usual = f->seen.speeds[axis];
    if (wall) {
        const double at_rest = 1e-6 * usual; /* slower than this, the sign is rounding */
        double own = 0;
        for (int d = 0; d < f->dim; d++) own = greater(greater(b->high[d][i], -b->low[d][i]), own);
        twice_inwards = 2 * (upper ? -low : high);
        usual = clamp(own, at_rest, usual);
    }
    return twice_inwards > NOTICEABLE_INFLOW * usual && f->seen.frequency > 0;
}

#endif
