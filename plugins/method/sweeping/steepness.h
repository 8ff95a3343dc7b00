/* A check of the result between the vertices.
 *
 * A viscosity solution has H <= 0 almost everywhere, and on cells that are not obtuse the update
 * passes that slope by at most a factor sqrt(2). Where H is so anisotropic that the cells are very
 * obtuse in its metric, the fast way leads between the edges. Then u is far too steep along it, and
 * so far too high. */
#ifndef SWEEPING_STEEPNESS_H
#define SWEEPING_STEEPNESS_H

#include "stationary/stationary.h"

/** Sample the cells of a solved problem, and warn if too many are far steeper than H allows. */
hj_status warn_if_too_steep(const stationary *s, hj_error *err);

#endif
