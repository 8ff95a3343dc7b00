/* A value with its first and second derivatives, at one point. */
#ifndef FACTORED_JETS_H
#define FACTORED_JETS_H

#include <hjlab.h>

typedef struct {
    double value, gradient[HJ_MAX_DIM], hessian[HJ_MAX_PAIRS];
} jet;

/** The same storage, as arrays of one point. */
hj_jet jet_view(jet *f, int order);

/** Of the distance from a centre, at x. At the centre itself, the derivatives are 0. */
jet distance_jet(int dim, const double *centre, const double *x, int order);

/** Of f g, by the product rule. */
jet jet_product(int dim, const jet *f, const jet *g, int order);

/** Add factor * f to point i of `out`. */
void jet_add(int dim, jet f, double factor, const hj_jet *out, size_t i);

#endif
