/* Polynomials on [0, 1], held by their values at the Gauss points. */
#ifndef EVOLUTION_BASIS_H
#define EVOLUTION_BASIS_H

#include "base/lagrange_line.h"

#include <hjlab.h>

enum { MOST_POINTS = 8, MOST_FINE = MOST_POINTS + 5, SIMD_LANES = 8 };

typedef struct {
    size_t rows, columns;
    double at[2 * MOST_FINE][2 * MOST_FINE];
} matrix;

typedef struct {
    size_t n;
    double nodes[MOST_POINTS], weights[MOST_POINTS];
    double spread; /**< 1 / the distance from the first node to the last */
    double slopes[MOST_POINTS][MOST_POINTS];                     /**< at node i, of polynomial m */
    double traces[2][MOST_POINTS], trace_slopes[2][MOST_POINTS]; /**< at the two ends */
    double lifts[2][MOST_POINTS];                                /**< traces over weights */
} basis;

basis basis_make(size_t n);

/** From the nodes to some points: values, or with `order` 1, slopes. */
matrix basis_sample(const basis *b, const double *points, size_t count, int order);

/** From values at the points of a quadrature rule to the nodes of their L2 projection. */
matrix basis_project(const basis *b, const double *points, const double *weights, size_t count);

/** Apply a matrix along the middle index of an array [outer][columns][inner]. */
void matrix_apply(const matrix *m, size_t outer, size_t inner, const double *in, double *out);

/** Apply one along each axis of [z][y][x][lanes]. `spare` and `out` hold the largest stage. */
void tensor_apply(const matrix *const *along, int dim, size_t lanes, const double *in,
                  double *spare, double *out);

/** Replace b by the solution x of a x = b; a is overwritten. */
void matrix_solve(matrix *a, matrix *b);

#endif
