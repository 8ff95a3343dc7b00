/* Comparing the minimizer with its guide.
 *
 * A smaller J need not mean a smaller error. Where the cells are long in the problem's metric, even
 * the interpolant of u has a large residual, and the minimizer lies below it. So the guide is
 * solved again with every edge halved, which gives a reference that is nearer to u than either. */
#ifndef BEST_APPROXIMATION_COMPARISON_H
#define BEST_APPROXIMATION_COMPARISON_H

#include "stationary/hamiltonian_scales.h"

typedef struct {
    const hamiltonian_scales *scales;
    const stationary *s;     /**< its values are the minimizer's */
    const hj_object *method; /**< the guide */
    const double *guide;     /**< its values, per node */
} rivals;

typedef enum { UNDECIDED, GUIDE_WINS, MINIMIZER_WINS } verdict;

/** The guide wins unless the minimizer is the nearer to the reference, in the mean and at worst. It
 *  also wins if the minimizer alone has a minimum away from the data, or the speed jumps within a
 *  cell. */
hj_status judge_on_finer_mesh(const rivals *r, verdict *out, hj_error *err);

/** Warn if the two differ by much more than discretization errors would. */
void warn_if_far_from_guide(const rivals *r);

#endif
