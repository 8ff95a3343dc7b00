/* Uniformly elliptic HJB operators in two dimensions: F(x, D2u) = max over a set of (c - A : D2u).
 *
 * Each member of the set comes multiplied by tr A / |A|^2. That leaves the zeros of F as they are,
 * and makes the Galerkin form of Smears and Suli strongly monotone. */
#ifndef HJLAB_OPERATOR_H
#define HJLAB_OPERATOR_H

#include "function.h"

/** The arguments of an operator, with an entry per point in each array. A symmetric matrix is three
 *  arrays, placed by HJ_PAIR. */
typedef struct {
    hj_points at;
    const double *data; /**< the problem's `det` at those points */
    const double *hessian[3];
    double epsilon; /**< of the method, in (0, 1/2], for an operator that needs regularizing */
} hj_curvatures;

/** Plugins of kind "operator". Several threads may call `eval` at once. */
typedef struct {
    size_t size;
    /** Fill `value` with F, and `coefficients` with the positive definite A that attains it. */
    hj_status (*eval)(const void *config, const hj_curvatures *in, double *value,
                      double *const *coefficients, hj_error *err);
    bool convex; /**< the solution is meant to be convex, so the boundary data must allow that */
} hj_operator_ops;

/** Evaluate an operator. All arrays are the caller's; on failure the results are unspecified.
 *  @param op            an object of kind "operator", borrowed for the call
 *  @param value         receives F at each point
 *  @param coefficients  three arrays, which receive the A that attains F
 *  @return HJ_ERR_ARG for an object of another kind; or the plugin's failure
 *  Threads: any. */
HJ_API hj_status hj_operator_eval(const hj_object *op, const hj_curvatures *in, double *value,
                                  double *const *coefficients, hj_error *err);

#endif
