/* Nodes that must keep the values of a monotone solution.
 *
 * The residual only ties a value to those upwind of it. Where characteristics begin at a point, or
 * run along a wall, that leaves whole families of solutions with no residual, and the entropy
 * prefers the wrong ones: round a point source, a plane costs less than the cone. */
#ifndef BEST_APPROXIMATION_ANCHORS_H
#define BEST_APPROXIMATION_ANCHORS_H

#include "stationary/stationary.h"

/** Mark them in `anchored`, judging by the monotone values `guide`. There are none in one
 *  dimension, nor for the papers' problems, whose data is on the whole boundary. */
hj_status find_anchors(const stationary *s, const double *guide, bool *anchored, hj_error *err);

#endif
