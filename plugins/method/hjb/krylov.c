/* GMRES for A x = b, with an earlier matrix M as the left preconditioner. From x = 0 it minimizes
 * |M^-1 (b - A x)| over the Krylov space of M^-1 A and M^-1 b. Givens rotations keep the Hessenberg
 * matrix of Arnoldi's process triangular, and leave the residual in the last entry of y. */
#include "krylov.h"

#include <math.h>
#include <string.h>

/* Newton's method loses no step to an error of this share. */
static const double TOLERANCE = 1e-3;

/* After the first iterations it is given up, unless its rate would reach the tolerance in so many.
 */
enum { FIRST_ITERATIONS = 3, ITERATIONS_ON_COURSE = 16 };

hj_status solve_factored(const galerkin *g, hj_factor *factor, double *x, hj_error *err)
{
    for (size_t i = 0; i < g->pattern.order; i++) x[i] *= g->scales[i];
    HJ_TRY(hj_factor_solve(factor, x, err));
    for (size_t i = 0; i < g->pattern.order; i++) x[i] *= g->scales[i];
    return HJ_OK;
}

static void multiply(const galerkin *g, const double *x, double *out)
{
    const hj_pattern *p = &g->pattern;
    memset(out, 0, p->order * sizeof *out);
    for (size_t j = 0; j < p->order; j++)
        for (size_t k = p->starts[j]; k < p->starts[j + 1]; k++)
            out[p->rows[k]] += g->matrix[k] * x[j];
}

/* Of the scaled unknowns, so that values and derivatives count alike. */
static double dot(const galerkin *g, const double *a, const double *b)
{
    double sum = 0;
    for (size_t i = 0; i < g->pattern.order; i++)
        sum += a[i] * b[i] / (g->scales[i] * g->scales[i]);
    return sum;
}

/* Make vector k a unit one at right angles to those before it; `column` receives its components. */
static void orthonormalize(const galerkin *g, double *basis, size_t k, double *column)
{
    const size_t n = g->pattern.order;
    double *v = basis + k * n;
    for (size_t j = 0; j < k; j++) {
        column[j] = dot(g, basis + j * n, v);
        for (size_t i = 0; i < n; i++) v[i] -= column[j] * basis[j * n + i];
    }
    column[k] = sqrt(dot(g, v, v));
    for (size_t i = 0; i < n && column[k] > 0; i++) v[i] /= column[k];
}

/* Apply the rotation with that cosine and sine. */
static void rotate(const double turn[2], double *pair)
{
    const double first = turn[0] * pair[0] + turn[1] * pair[1];
    pair[1] = turn[0] * pair[1] - turn[1] * pair[0];
    pair[0] = first;
}

hj_status solve_nearby(const galerkin *g, hj_factor *factor, double *basis, double *x, bool *solved,
                       hj_error *err)
{
    const size_t n = g->pattern.order;
    double columns[MOST_ITERATIONS][MOST_ITERATIONS + 1];
    double turns[MOST_ITERATIONS][2];
    double y[MOST_ITERATIONS + 1] = {0};
    memcpy(basis, x, n * sizeof *x);
    orthonormalize(g, basis, 0, y);
    const double start = y[0];
    size_t k = 0;
    for (*solved = false; !*solved; k++) {
        const bool on_course =
            k < FIRST_ITERATIONS ||
            fabs(y[k]) < start * pow(TOLERANCE, (double)k / ITERATIONS_ON_COURSE);
        if (k == MOST_ITERATIONS || !on_course) return HJ_OK;
        multiply(g, basis + k * n, basis + (k + 1) * n);
        HJ_TRY(solve_factored(g, factor, basis + (k + 1) * n, err));
        double *column = columns[k];
        orthonormalize(g, basis, k + 1, column);
        for (size_t j = 0; j < k; j++) rotate(turns[j], column + j);
        const double length = hypot(column[k], column[k + 1]);
        turns[k][0] = column[k] / length;
        turns[k][1] = column[k + 1] / length;
        rotate(turns[k], column + k);
        rotate(turns[k], y + k);
        *solved = fabs(y[k + 1]) <= TOLERANCE * start;
    }
    memset(x, 0, n * sizeof *x);
    while (k-- > 0) {
        y[k] /= columns[k][k];
        for (size_t j = 0; j < k; j++) y[j] -= columns[k][j] * y[k];
        for (size_t i = 0; i < n; i++) x[i] += y[k] * basis[k * n + i];
    }
    return HJ_OK;
}
