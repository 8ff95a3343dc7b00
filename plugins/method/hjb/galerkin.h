/* The linearized Galerkin system: with F and its best A at the present u, for all test functions v,
 *
 *     the integral of (A : D2 du) Laplace(v)  =  the integral of F Laplace(v).
 *
 * The derivatives are taken along axes that are stretched by sqrt(aspect) and its inverse. That
 * leaves det D2u as it is, and with the aspect of the cells it makes them square, as the test with
 * the Laplacian needs.
 *
 * Each vertex has four rows; those of fixed values are rows of the identity. */
#ifndef HJB_GALERKIN_H
#define HJB_GALERKIN_H

#include "bfs.h"

typedef struct {
    const bfs_space *space;
    double aspect;
    hj_pattern pattern;
    double *matrix, *right;
    double *scales; /**< the matrix is scaled by them on both sides, to a unit diagonal */
    double *data;   /**< det, at the quadrature points */
    double shares[GAUSS], weights[GAUSS];
} galerkin;

/** Make the pattern and the arrays, from `pool`, and sample det. */
hj_status galerkin_open(galerkin *g, const bfs_space *s, const hj_sampler *det, double aspect,
                        hj_pool *pool, hj_error *err);

/** Fill `matrix` and `right`, unscaled. */
hj_status galerkin_assemble(const galerkin *g, const hj_object *op, double epsilon, hj_error *err);

/** Put 1 on the diagonal of the fixed values, find the `scales`, and apply them to `matrix`. */
void galerkin_scale(const galerkin *g);

#endif
