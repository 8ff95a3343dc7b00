/* Polynomials of degree k on [0, 1], held by their values at the n = k + 1 Gauss points.
 *
 * With l_m the Lagrange polynomial of node s_m, and w_m its weight, the mass matrix is diagonal:
 * the integral of l_i l_m is w_i if i = m, and else 0. */
#ifndef DG_BASIS_H
#define DG_BASIS_H

#include "base/lagrange_line.h"
#include "matrix.h"

/** The nodes along an axis for degree 7, the highest. */
enum { MOST_POINTS = 8 };

/** The first index of the last three members is the end of the interval, 0 or 1. */
typedef struct {
    size_t n;
    double nodes[MOST_POINTS];
    double weights[MOST_POINTS];             /**< their sum is 1 */
    double inverse_span;                     /**< 1 / (last node - first); 0 if there is only one */
    double slopes[MOST_POINTS][MOST_POINTS]; /**< the matrix D of the derivative: l_m'(s_i) */
    double traces[2][MOST_POINTS];           /**< l_m(end) */
    double trace_slopes[2][MOST_POINTS];     /**< l_m'(end) */
    double lifts[2][MOST_POINTS]; /**< l_m(end) / w_m: the projection of a Dirac mass at the end */
} basis;

basis basis_make(size_t n);

/** The matrix from the values at the nodes to those at some points. */
matrix basis_values(const basis *b, const double *points, size_t count);

/** The matrix from the values at the nodes to the slopes at some points. */
matrix basis_slopes(const basis *b, const double *points, size_t count);

/** The matrix from values at the points of a quadrature rule to those of their L2 projection at the
 *  nodes. */
matrix basis_project(const basis *b, const double *points, const double *weights, size_t count);

#endif
