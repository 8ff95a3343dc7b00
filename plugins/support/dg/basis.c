/* The tables of the Lagrange basis at the Gauss points. */
#include "basis.h"

/* The columns of what lagrange_line gives. */
enum { VALUE, SLOPE };

basis basis_make(size_t n)
{
    basis b = {.n = n};
    for (size_t i = 0; i < n; i++) b.nodes[i] = hj_gauss_point(n, i, &b.weights[i]);
    b.inverse_span = n > 1 ? 1 / (b.nodes[n - 1] - b.nodes[0]) : 0;

    double l[MOST_POINTS][3];
    for (size_t i = 0; i < n; i++) {
        lagrange_line(b.nodes, n, b.nodes[i], l);
        for (size_t m = 0; m < n; m++) b.slopes[i][m] = l[m][SLOPE];
    }
    for (int end = 0; end < 2; end++) {
        lagrange_line(b.nodes, n, end, l);
        for (size_t m = 0; m < n; m++) {
            b.traces[end][m] = l[m][VALUE];
            b.trace_slopes[end][m] = l[m][SLOPE];
            b.lifts[end][m] = l[m][VALUE] / b.weights[m];
        }
    }
    return b;
}

static matrix sample(const basis *b, const double *points, size_t count, int derivative)
{
    matrix m = {.rows = count, .columns = b->n};
    for (size_t q = 0; q < count; q++) {
        double l[MOST_POINTS][3];
        lagrange_line(b->nodes, b->n, points[q], l);
        for (size_t i = 0; i < b->n; i++) m.at[q][i] = l[i][derivative];
    }
    return m;
}

matrix basis_values(const basis *b, const double *points, size_t count)
{
    return sample(b, points, count, VALUE);
}

matrix basis_slopes(const basis *b, const double *points, size_t count)
{
    return sample(b, points, count, SLOPE);
}

/* The projection of f is, at node i, the integral of f l_i divided by w_i. */
matrix basis_project(const basis *b, const double *points, const double *weights, size_t count)
{
    const matrix values = basis_values(b, points, count);
    matrix m = {.rows = b->n, .columns = count};
    for (size_t i = 0; i < b->n; i++)
        for (size_t q = 0; q < count; q++)
            m.at[i][q] = weights[q] * values.at[q][i] / b->weights[i];
    return m;
}
