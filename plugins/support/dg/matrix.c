/* Products with small dense matrices, and their linear systems. */
#include "matrix.h"

#include <math.h>

/* out[i] = the sum over c of factors[c] in[c step + i], for `width` lanes i. */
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
    for (size_t o = 0; o < outer; o++) {
        for (size_t r = 0; r < m->rows; r++) {
            size_t i = 0;
            for (; i + SIMD_LANES <= inner; i += SIMD_LANES)
                combine(m->at[r], m->columns, in + i, inner, SIMD_LANES, out + i);
            for (; i < inner; i++) combine(m->at[r], m->columns, in + i, inner, 1, out + i);
            out += inner;
        }
        in += m->columns * inner;
    }
}

void tensor_apply(const matrix *const *along, int dim, size_t lanes, const double *in,
                  double *spare, double *out)
{
    size_t inner = lanes;
    for (int d = 0; d < dim; d++) {
        size_t outer = 1;
        for (int e = d + 1; e < dim; e++) outer *= along[e]->columns;
        double *to = (dim - d) % 2 ? out : spare; /* in turn, so that the last is `out` */
        matrix_apply(along[d], outer, inner, in, to);
        in = to;
        inner *= along[d]->rows;
    }
}

/* Row `target` becomes `keep` times itself plus `add` times row `other`. */
static void combine_rows(matrix *m, size_t target, double keep, size_t other, double add)
{
    for (size_t c = 0; c < m->columns; c++)
        m->at[target][c] = keep * m->at[target][c] + add * m->at[other][c];
}

/* Gauss-Jordan elimination with partial pivoting. In place of a swap, the pivot's row is added to
 * the current one, with the sign that makes the diagonal entry larger. */
void matrix_solve(matrix *a, matrix *b)
{
    for (size_t c = 0; c < a->rows; c++) {
        size_t pivot = c;
        for (size_t r = c + 1; r < a->rows; r++)
            if (fabs(a->at[r][c]) > fabs(a->at[pivot][c])) pivot = r;

        const double sign = pivot == c ? 0 : copysign(1, a->at[c][c] * a->at[pivot][c]);
        const double scale = 1 / (a->at[c][c] + sign * a->at[pivot][c]);
        combine_rows(a, c, scale, pivot, sign * scale);
        combine_rows(b, c, scale, pivot, sign * scale);

        for (size_t r = 0; r < a->rows; r++) {
            if (r == c) continue;
            const double factor = a->at[r][c];
            combine_rows(a, r, 1, c, -factor);
            combine_rows(b, r, 1, c, -factor);
        }
    }
}
