/* The matrices of central DG along one axis. The cell is [0, 1], and the two cells of its block are
 * [-1/2, 1/2] and [1/2, 3/2]. */
#include "central.h"

/* A point in the lower half sees only the first cell of the block, and one in the upper half only
 * the second. */
static void sample_block(central_matrices *out, const basis *b)
{
    const size_t n = b->n;
    const size_t half = out->count / 2;
    double shifted[MOST_ALONG];
    for (size_t q = 0; q < out->count; q++) shifted[q] = out->points[q] + (q < half ? 0.5 : -0.5);
    const matrix values = basis_values(b, shifted, out->count);
    const matrix slopes = basis_slopes(b, shifted, out->count);

    out->block_values = (matrix){.rows = out->count, .columns = 2 * n};
    out->block_slopes = (matrix){.rows = out->count, .columns = 2 * n};
    out->block_jump = (matrix){.rows = 1, .columns = 2 * n};
    for (size_t m = 0; m < n; m++) {
        for (size_t q = 0; q < out->count; q++) {
            const size_t column = q < half ? m : n + m;
            out->block_values.at[q][column] = values.at[q][m];
            out->block_slopes.at[q][column] = slopes.at[q][m];
        }
        out->block_jump.at[0][m] = -b->traces[1][m];
        out->block_jump.at[0][n + m] = b->traces[0][m];
    }
}

void central_matrices_make(central_matrices *out, const basis *b)
{
    const size_t half = b->n + 1;
    double weights[MOST_ALONG];
    out->count = 2 * half;
    for (size_t q = 0; q < half; q++) {
        double weight;
        const double point = hj_gauss_point(half, q, &weight);
        out->points[q] = point / 2;
        out->points[half + q] = (point + 1) / 2;
        weights[q] = weight / 2;
        weights[half + q] = weight / 2;
    }
    sample_block(out, b);
    out->own_values = basis_values(b, out->points, out->count);
    out->own_slopes = basis_slopes(b, out->points, out->count);
    out->project = basis_project(b, out->points, weights, out->count);

    const double middle = 0.5;
    const double mass = 1;
    out->middle_value = basis_values(b, &middle, 1);
    out->middle_slope = basis_slopes(b, &middle, 1);
    out->lift = basis_project(b, &middle, &mass, 1);
}
