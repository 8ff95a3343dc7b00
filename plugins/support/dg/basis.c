#include "basis.h"

#include <math.h>

basis basis_make(size_t n)
{
    basis b = {.n = n};
    double l[MOST_POINTS][3];
    for (size_t i = 0; i < n; i++) b.nodes[i] = hj_gauss_point(n, i, &b.weights[i]);
    for (size_t i = 0; i < n; i++) {
        lagrange_line(b.nodes, n, b.nodes[i], l);
        for (size_t m = 0; m < n; m++) b.slopes[i][m] = l[m][1];
    }
    for (int end = 0; end < 2; end++) {
        lagrange_line(b.nodes, n, end, l);
        for (size_t m = 0; m < n; m++)
            b.traces[end][m] = l[m][0], b.trace_slopes[end][m] = l[m][1],
            b.lifts[end][m] = l[m][0] / b.weights[m];
    }
    b.spread = n > 1 ? 1 / (b.nodes[n - 1] - b.nodes[0]) : 0;
    return b;
}

matrix basis_sample(const basis *b, const double *points, size_t count, int order)
{
    matrix m = {count, .columns = b->n};
    for (size_t q = 0; q < count; q++) {
        double l[MOST_POINTS][3];
        lagrange_line(b->nodes, b->n, points[q], l);
        for (size_t i = 0; i < b->n; i++) m.at[q][i] = l[i][order];
    }
    return m;
}

matrix basis_project(const basis *b, const double *points, const double *weights, size_t count)
{
    const matrix values = basis_sample(b, points, count, 0);
    matrix m = {b->n, .columns = count};
    for (size_t i = 0; i < b->n; i++)
        for (size_t q = 0; q < count; q++)
            m.at[i][q] = weights[q] * values.at[q][i] / b->weights[i];
    return m;
}

__attribute__((always_inline)) static inline void combine(const double *factors, size_t count,
                                                          const double *in, size_t step,
                                                          size_t width, double *out)
{
    double sums[SIMD_LANES] = {0};
    for (size_t c = 0; c < count; c++)
#pragma omp simd
        for (size_t i = 0; i < width; i++) sums[i] += factors[c] * in[c * step + i];
    for (size_t i = 0; i < width; i++) out[i] = sums[i];
}

HJ_SIMD_CLONES void matrix_apply(const matrix *m, size_t outer, size_t inner, const double *in,
                                 double *out)
{
    for (size_t o = 0; o < outer; o++, in += m->columns * inner)
        for (size_t r = 0; r < m->rows; r++, out += inner) {
            size_t i = 0;
            for (; i + SIMD_LANES <= inner; i += SIMD_LANES)
                combine(m->at[r], m->columns, in + i, inner, SIMD_LANES, out + i);
            for (; i < inner; i++) combine(m->at[r], m->columns, in + i, inner, 1, out + i);
        }
}

void tensor_apply(const matrix *const *along, int dim, size_t lanes, const double *in,
                  double *spare, double *out)
{
    for (int d = 0; d < dim; lanes *= along[d++]->rows) {
        size_t outer = 1;
        for (int e = d + 1; e < dim; e++) outer *= along[e]->columns;
        double *to = (dim - d) % 2 ? out : spare;
        matrix_apply(along[d], outer, lanes, in, to);
        in = to;
    }
}

static void combine_rows(matrix *m, size_t target, double keep, size_t other, double add)
{
    for (size_t c = 0; c < m->columns; c++)
        m->at[target][c] = keep * m->at[target][c] + add * m->at[other][c];
}

/* Gauss-Jordan. In place of a swap, the pivot's row is added, with the sign that makes it larger.
 */
void matrix_solve(matrix *a, matrix *b)
{
    for (size_t c = 0; c < a->rows; c++) {
        size_t pivot = c;
        for (size_t r = c + 1; r < a->rows; r++)
            if (fabs(a->at[r][c]) > fabs(a->at[pivot][c])) pivot = r;
        const double sign = pivot == c ? 0 : copysign(1, a->at[c][c] * a->at[pivot][c]);
        const double scale = 1 / (a->at[c][c] + sign * a->at[pivot][c]);
        combine_rows(a, c, scale, pivot, sign * scale),
            combine_rows(b, c, scale, pivot, sign * scale);
        for (size_t r = 0; r < a->rows; r++) {
            const double factor = a->at[r][c];
            if (r != c) combine_rows(a, r, 1, c, -factor), combine_rows(b, r, 1, c, -factor);
        }
    }
}
