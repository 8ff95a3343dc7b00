#include "quadrature.h"
#include "mesh/mesh.h"

#include <math.h>

/* By Newton's method on the Legendre polynomial. */
double hj_gauss_point(size_t n, size_t i, double *weight)
{
    const double order = (double)n;
    double x = -cos(M_PI * ((double)i + 0.75) / (order + 0.5)), slope = 1;
    for (int step = 0; step < 8; step++) {
        double value = 1, previous = 0;
        for (size_t j = 1; j <= n; j++) {
            const double k = (double)j, next = ((2 * k - 1) * x * value - (k - 1) * previous) / k;
            previous = value;
            value = next;
        }
        slope = order * (x * value - previous) / (x * x - 1);
        x -= value / slope;
    }
    *weight = 1 / ((1 - x * x) * slope * slope);
    return (1 + x) / 2;
}

/* `pieces` equal parts per axis, with n Gauss points each. */
static void fill_box(hj_rule *rule, int dim, size_t pieces, size_t n)
{
    for (size_t q = 0; q < rule->count; q++) {
        rule->weights[q] = 1;
        size_t rest = q;
        for (int d = 0; d < dim; d++, rest /= pieces * n) {
            const size_t piece = rest / n % pieces;
            double weight;
            rule->x[d][q] = ((double)piece + hj_gauss_point(n, rest % n, &weight)) / (double)pieces;
            rule->weights[q] *= weight / (double)pieces;
        }
    }
}

/* pieces^2 similar triangles, each with n^2 collapsed Gauss points, or for n = 1 its centroid.
 * Square (i, j) holds an upright triangle; those beyond the diagonal stand for inverted ones. */
static void fill_triangle(hj_rule *rule, size_t pieces, size_t n)
{
    const double m = (double)pieces;
    for (size_t q = 0; q < rule->count; q++) {
        const size_t i = q / (n * n) % pieces, j = q / (n * n) / pieces;
        double ws, wt, s = hj_gauss_point(n, q % n, &ws),
                       t = hj_gauss_point(n, q / n % n, &wt) * (1 - s);
        rule->weights[q] = 2 * ws * wt * (1 - s) / (m * m);
        if (n == 1) s = t = 1.0 / 3;
        s = ((double)i + s) / m;
        t = ((double)j + t) / m;
        rule->x[0][q] = i + j < pieces ? s : 1 - s;
        rule->x[1][q] = i + j < pieces ? t : 1 - t;
    }
}

/* Equal steps from edge to edge, a hair inside; folded into a triangle, for stored cells. */
static void fill_lattice(hj_rule *rule, size_t along, bool folded)
{
    for (size_t j = 0, q = 0; j < along; j++)
        for (size_t i = 0; i < along; i++, q++) {
            const double s = (double)i / (double)(along - 1), t = (double)j / (double)(along - 1);
            rule->x[0][q] = 1e-13 + (1 - 4e-13) * (folded && i + j >= along ? 1 - s : s);
            rule->x[1][q] = 1e-13 + (1 - 4e-13) * (folded && i + j >= along ? 1 - t : t);
        }
}

hj_status hj_rule_make(const hj_mesh *mesh, int degree, bool sampling, hj_pool *pool, hj_rule *out,
                       hj_error *err)
{
    const int dim = mesh->info.dim;
    const size_t k = degree > 1 ? (size_t)degree : 1, n = sampling ? 1 : k + 2;
    const size_t parts = dim == 1 ? 16 : dim == 2 ? 2 : 1;
    const bool lattice = sampling && dim == 2 && k >= 3 && mesh->cells.stride != 3;
    const size_t pieces = lattice ? 4 * k + 1 : sampling ? parts * (k + 1) + (dim == 1) : parts;
    *out = (hj_rule){.count = 1};
    for (int d = 0; d < dim; d++) out->count *= pieces * n;
    for (int d = 0; d < dim; d++) out->x[d] = hj_pool_take(pool, out->count, sizeof(double));
    out->weights = hj_pool_take(pool, out->count, sizeof(double));
    if (pool->failed) return hj_no_memory(err);
    out->most = mesh->cells.stride == 4 ? 2 * out->count : out->count;
    if (lattice) fill_lattice(out, pieces, mesh->info.cells != NULL);
    else if (mesh->info.cells && dim == 2) fill_triangle(out, pieces, n);
    else fill_box(out, dim, pieces, n);
    return HJ_OK;
}

size_t hj_rule_place(const hj_rule *rule, const hj_mesh *mesh, size_t cell, double *const *x,
                     double *weights)
{
    const int dim = mesh->info.dim;
    size_t corners[HJ_MAX_CORNERS];
    const size_t size = (size_t)hj_mesh_corners(mesh, cell, corners);
    double a[HJ_MAX_DIM], b[HJ_MAX_DIM], c[HJ_MAX_DIM];
    if (mesh->info.grid || dim == 1) {
        hj_mesh_vertex(mesh, corners[0], a);
        hj_mesh_vertex(mesh, corners[dim == 1 ? 1 : size - 2], b);
        double measure = 1;
        for (int d = 0; d < dim; d++) {
            measure *= b[d] - a[d];
            for (size_t q = 0; q < rule->count; q++) x[d][q] = a[d] + (b[d] - a[d]) * rule->x[d][q];
        }
        for (size_t q = 0; q < rule->count; q++) weights[q] = measure * rule->weights[q];
        return rule->count;
    }
    const size_t apex = size == 4 ? hj_quad_diagonal(&mesh->cells, cell) : 0;
    size_t placed = 0;
    for (size_t k = 1; k + 1 < size; k++) {
        hj_mesh_vertex(mesh, corners[apex], a);
        hj_mesh_vertex(mesh, corners[apex + k], b);
        hj_mesh_vertex(mesh, corners[(apex + k + 1) % size], c);
        const double area = hj_turn(a, b, c) / 2;
        for (size_t q = 0; q < rule->count; q++, placed++) {
            for (int d = 0; d < 2; d++)
                x[d][placed] = a[d] + (b[d] - a[d]) * rule->x[0][q] + (c[d] - a[d]) * rule->x[1][q];
            weights[placed] = area * rule->weights[q];
        }
    }
    return placed;
}
