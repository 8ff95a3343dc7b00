/* The removal of overshoots from the field that the user gets.
 *
 * Polynomials overshoot at a jump, even if their nodes do not. So a cell at a jump is scaled
 * towards its mean,
 *
 *     u := mean + factor (u - mean),    with the greatest factor in [0, 1]
 *
 * for which u lies within the values at the nodes nearby, with some room for the tip of a kink. The
 * state that the steps go on from is left as it is. */
#ifndef DG_OVERSHOOT_H
#define DG_OVERSHOOT_H

#include "evolution/sides.h"

/** A cell is examined if u jumps across one of its faces by more than this share of its whole
 *  range; a test against the local range would clip true kinks. Where u is known to be rough the
 *  share is less, since a jump in the middle of a cell shows little at its faces. */
static const double SUSPECT_JUMP = 2e-3;
static const double SUSPECT_JUMP_IF_ROUGH = 1e-4;

/** Above this share, the cell is taken to be at a jump, and not at a kink. */
static const double SURE_JUMP = 0.02;

/** The tip of a kink lies beyond the nodes, by up to change / (k + 1). A cell gets this many times
 *  that as room. */
static const double ROOM_AT_KINK = 2;
static const double ROOM_AT_JUMP = 0.3;

/** Between the last nodes and the boundary, u may change this many times as much as if linear. */
static const double ROOM_AT_BOUNDARY = 2;

/** What is known of u round a cell. */
typedef struct {
    double jump;     /**< the greatest across its faces, as a share of the range of u */
    interval nodal;  /**< the values at the nodes nearby */
    double change;   /**< of u over the nodes of a neighbour, on the side where that is least */
    double outwards; /**< how far u may go on from the nodes to the boundary */
} surroundings;

/** @param jump  as in `surroundings`; it is NaN for a constant u, which is not suspect */
static inline bool may_overshoot(const flux *f, double jump)
{
    return jump > (f->seen.roughness == 1 ? SUSPECT_JUMP_IF_ROUGH : SUSPECT_JUMP);
}

/** The values that a cell may take. At a jump, it gets no room for a new extremum of all of u. */
static inline interval allowed_values(const flux *f, int degree, const surroundings *near)
{
    const interval nodal = near->nodal;
    const double tip = near->change / (degree + 1);
    const double least = within_barriers(f->barriers, nodal.least, nodal.least - near->outwards);
    const double greatest =
        within_barriers(f->barriers, nodal.greatest, nodal.greatest + near->outwards);
    if (near->jump <= SURE_JUMP)
        return (interval){least - ROOM_AT_KINK * tip, greatest + ROOM_AT_KINK * tip};
    return (interval){within_barriers(f->range, least, least - ROOM_AT_JUMP * tip),
                      within_barriers(f->range, greatest, greatest + ROOM_AT_JUMP * tip)};
}

/** Scale the values at the nodes of a cell.
 *  @param taken  the range of the polynomial over the whole cell */
static inline void shrink_to_mean(double *values, size_t count, double mean, interval taken,
                                  interval allowed)
{
    mean = clamp(mean, allowed.least, allowed.greatest);
    double factor = 1;
    if (taken.least < allowed.least) factor = (mean - allowed.least) / (mean - taken.least);
    if (taken.greatest > allowed.greatest)
        factor = lesser(factor, (allowed.greatest - mean) / (taken.greatest - mean));
    if (factor < 1)
        for (size_t i = 0; i < count; i++) values[i] = mean + factor * (values[i] - mean);
}

#endif
