/* What can be learnt of a Hamiltonian by sampling it: its scales, and whether it is convex. */
#ifndef SUPPORT_SURVEY_H
#define SUPPORT_SURVEY_H

#include "stationary.h"

typedef struct {
    double level;      /**< a typical u: the middle of the data */
    double slope;      /**< a typical |p| where H = 0 */
    double size;       /**< a typical change in H over such a slope */
    bool rises_with_u; /**< somewhere */
} survey;

/** Before solving. Refuses a problem without data, and an H that is seen not to be convex. */
hj_status survey_problem(const stationary *s, survey *out, hj_error *err);

/** After solving: test convexity again in every cell, round the values and slopes reached. */
hj_status survey_solution(const stationary *s, const survey *before, hj_error *err);

#endif
