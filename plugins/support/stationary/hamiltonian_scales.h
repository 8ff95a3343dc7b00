/* What can be learnt of a Hamiltonian by sampling it: its scales, and whether it is convex. */
#ifndef SUPPORT_HAMILTONIAN_SCALES_H
#define SUPPORT_HAMILTONIAN_SCALES_H

#include "stationary.h"

/** Tolerances are relative to these, so that results do not depend on the units. */
typedef struct {
    double level;      /**< a typical u: the middle of the data */
    double slope;      /**< a typical |p| where H = 0 */
    double size;       /**< a typical change in H over such a slope */
    bool rises_with_u; /**< dH/du is positive at some sample */
} hamiltonian_scales;

/** Find the scales, before solving. It refuses an H that is seen not to be convex, and a problem
 *  without data, unless H rises with u. */
hj_status find_hamiltonian_scales(const stationary *s, hamiltonian_scales *out, hj_error *err);

/** After solving: test convexity again in every cell, round the values and slopes reached. */
hj_status check_convexity_at_solution(const stationary *s, const hamiltonian_scales *scales,
                                      hj_error *err);

#endif
