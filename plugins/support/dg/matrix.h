/* Small dense matrices, which are applied to the values of many cells at once. */
#ifndef DG_MATRIX_H
#define DG_MATRIX_H

#include <hjlab.h>

/** The doubles in one vector of AVX-512. Kernels take this many cells side by side, as lanes. */
enum { SIMD_LANES = 8 };

/** The largest matrix in use has a row for each of the 25 quadrature points of a triangle. */
enum { MOST_MATRIX_SIZE = 26 };

typedef struct {
    size_t rows, columns;
    double at[MOST_MATRIX_SIZE][MOST_MATRIX_SIZE];
} matrix;

/** Apply a matrix along the middle index of an array [outer][columns][inner]. The result, which
 *  must not overlap it, is [outer][rows][inner]. */
void matrix_apply(const matrix *m, size_t outer, size_t inner, const double *in, double *out);

/** Apply a matrix along each axis of an array [z][y][x][lanes].
 *  @param spare  for intermediate results; it and `out` must each hold the largest of them */
void tensor_apply(const matrix *const *along, int dim, size_t lanes, const double *in,
                  double *spare, double *out);

/** Replace b by the solution x of a x = b. The matrix a must be regular, and is overwritten. */
void matrix_solve(matrix *a, matrix *b);

#endif
