/* Polynomials overshoot at a jump, even if their nodes do not. So in the field that the user gets,
 * a cell at a jump is scaled towards its mean until it lies within the values at the nodes nearby.
 * The state that the steps go on from is left as it is. */
#ifndef EVOLUTION_OVERSHOOT_H
#define EVOLUTION_OVERSHOOT_H

#include "evolution/sides.h"

/** A cell is limited if u jumps across one of its faces by this share of its whole range; a test
 *  against the local range would clip true kinks. Where u is known to be rough the share is less,
 *  since a jump in the middle of a cell shows little at its faces. */
static inline double least_jump(const flux *f)
{
    return f->seen.roughness == 1 ? 1e-4 : 2e-3;
}

/** From this share on, the cell is taken to be at a jump. */
static const double SURE_JUMP = 0.02;

/** What is known of u round a cell. */
typedef struct {
    double jump;     /**< the greatest across its faces, as a share of the range of u */
    interval nodal;  /**< the values at the nodes nearby */
    double change;   /**< of u over the nodes of the cells on both sides */
    double outwards; /**< how far u may go on from the nodes to the boundary */
} surroundings;

/** The tip of a kink lies beyond the nodes, by up to change / (k + 1). A cell at a jump gets less
 *  room than that, and none for a new extremum of the whole u. */
static inline interval allowed_values(const flux *f, int degree, const surroundings *near)
{
    const interval nodal = near->nodal;
    const double tip = near->change / (degree + 1);
    const double least = within_barriers(f->barriers, nodal.least, nodal.least - near->outwards);
    const double greatest =
        within_barriers(f->barriers, nodal.greatest, nodal.greatest + near->outwards);
    if (near->jump <= SURE_JUMP) return (interval){least - 2 * tip, greatest + 2 * tip};
    return (interval){within_barriers(f->range, least, least - 0.3 * tip),
                      within_barriers(f->range, greatest, greatest + 0.3 * tip)};
}

/** @param taken  holds the polynomial, and `allowed` its nodal values */
static inline void shrink_to_mean(double *values, size_t count, double mean, interval taken,
                                  interval allowed)
{
    mean = clamp(mean, allowed.least, allowed.greatest);
    double factor = 1;
    if (taken.least < allowed.least) factor = (mean - allowed.least) / (mean - taken.least);
    if (taken.greatest > allowed.greatest)
        factor = lesser(factor, (allowed.greatest - mean) / (taken.greatest - mean));
    for (size_t i = 0; i < count && factor < 1; i++) values[i] = mean + factor * (values[i] - mean);
}

#endif
