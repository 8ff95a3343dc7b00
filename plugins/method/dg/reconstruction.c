/* The slopes of w, as a matrix. The two cells are [0, 1] and [1, 2], and w is held by its values at
 * 2n Chebyshev points of both. If C takes those values to the projections of w on the cells, and S
 * takes them to the slopes that are wanted, the result is S C^-1. Its transpose X solves
 *
 *     C^T X = S^T. */
#include "reconstruction.h"

#include <math.h>

/* C^T. A Gauss rule of 2n points is exact for the projections. */
static matrix transposed_projections(const basis *b, const double *nodes)
{
    const size_t size = 2 * b->n;
    double points[2 * MOST_POINTS];
    double weights[2 * MOST_POINTS];
    for (size_t q = 0; q < size; q++) points[q] = hj_gauss_point(size, q, &weights[q]);
    const matrix project = basis_project(b, points, weights, size);

    matrix result = {.rows = size, .columns = size};
    for (size_t cell = 0; cell < 2; cell++)
        for (size_t q = 0; q < size; q++) {
            double l[2 * MOST_POINTS][3];
            lagrange_line(nodes, size, (double)cell + points[q], l);
            for (size_t j = 0; j < size; j++)
                for (size_t i = 0; i < b->n; i++)
                    result.at[j][cell * b->n + i] += project.at[i][q] * l[j][0];
        }
    return result;
}

/* S^T. */
static matrix transposed_slopes(const double *nodes, size_t size)
{
    matrix result = {.rows = size, .columns = size + 1};
    for (size_t q = 0; q <= size; q++) {
        double l[2 * MOST_POINTS][3];
        lagrange_line(nodes, size, 0.5 + (double)q / (double)size, l);
        for (size_t j = 0; j < size; j++) result.at[j][q] = l[j][1];
    }
    return result;
}

matrix reconstructed_slopes(const basis *b)
{
    const size_t size = 2 * b->n;
    double nodes[2 * MOST_POINTS];
    for (size_t j = 0; j < size; j++) nodes[j] = 1 - cos(M_PI * ((double)j + 0.5) / (double)size);
    matrix projections = transposed_projections(b, nodes);
    matrix transposed = transposed_slopes(nodes, size);
    matrix_solve(&projections, &transposed);

    matrix result = {.rows = size + 1, .columns = size};
    for (size_t q = 0; q <= size; q++)
        for (size_t j = 0; j < size; j++) result.at[q][j] = transposed.at[j][q];
    return result;
}
