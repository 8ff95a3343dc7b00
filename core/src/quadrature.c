/* Composite Gauss rules, and lattices of samples, on boxes and triangles. */
#include "quadrature.h"

#include <math.h>

/* From the usual first guess, Newton's method has converged long before. */
enum { NEWTON_STEPS = 8 };

/* Samples keep this far inside the unit cell, so that round-off puts none outside the mesh. */
static const double MARGIN = 1e-13;

/* The roots x of the Legendre polynomial P_n, from k P_k = (2k - 1) x P_(k-1) - (k - 1) P_(k-2).
 * On [0, 1] the weight is 1 / ((1 - x^2) P_n'(x)^2). */
double hj_gauss_point(size_t n, size_t i, double *weight)
{
    const double order = (double)n;
    double x = -cos(M_PI * ((double)i + 0.75) / (order + 0.5));
    double slope = 1;
    for (int step = 0; step < NEWTON_STEPS; step++) {
        double value = 1;
        double previous = 0;
        for (size_t j = 1; j <= n; j++) {
            const double k = (double)j;
            const double next = ((2 * k - 1) * x * value - (k - 1) * previous) / k;
            previous = value;
            value = next;
        }
        slope = order * (x * value - previous) / (x * x - 1);
        x -= value / slope;
    }
    *weight = 1 / ((1 - x * x) * slope * slope);
    return (1 + x) / 2;
}

/* Each axis has equal pieces, with n Gauss points in each. */
static void fill_box(hj_rule *rule, int dim, size_t pieces, size_t n)
{
    for (size_t q = 0; q < rule->count; q++) {
        rule->weights[q] = 1;
        size_t rest = q;
        for (int d = 0; d < dim; d++) {
            const size_t piece = rest / n % pieces;
            double weight;
            rule->x[d][q] = ((double)piece + hj_gauss_point(n, rest % n, &weight)) / (double)pieces;
            rule->weights[q] *= weight / (double)pieces;
            rest /= pieces * n;
        }
    }
}

/* pieces^2 similar triangles, each with n^2 collapsed Gauss points, or for n = 1 its centroid.
 * Square (i, j) holds an upright triangle; those beyond the diagonal stand for inverted ones. */
static void fill_triangle(hj_rule *rule, size_t pieces, size_t n)
{
    const double m = (double)pieces;
    for (size_t q = 0; q < rule->count; q++) {
        const size_t i = q / (n * n) % pieces;
        const size_t j = q / (n * n) / pieces;
        double s_weight;
        double t_weight;
        double s = hj_gauss_point(n, q % n, &s_weight);
        double t = hj_gauss_point(n, q / n % n, &t_weight) * (1 - s);
        rule->weights[q] = 2 * s_weight * t_weight * (1 - s) / (m * m);
        if (n == 1) s = t = 1.0 / 3;
        s = ((double)i + s) / m;
        t = ((double)j + t) / m;
        rule->x[0][q] = i + j < pieces ? s : 1 - s;
        rule->x[1][q] = i + j < pieces ? t : 1 - t;
    }
}

/* Equal steps from edge to edge of the square. For stored cells it is folded into a triangle. */
static void fill_lattice(hj_rule *rule, size_t along, bool folded)
{
    for (size_t j = 0; j < along; j++)
        for (size_t i = 0; i < along; i++) {
            const double s = (double)i / (double)(along - 1);
            const double t = (double)j / (double)(along - 1);
            const bool mirrored = folded && i + j >= along;
            rule->x[0][j * along + i] = MARGIN + (1 - 4 * MARGIN) * (mirrored ? 1 - s : s);
            rule->x[1][j * along + i] = MARGIN + (1 - 4 * MARGIN) * (mirrored ? 1 - t : t);
        }
}

/* The pieces along each axis. The fewer the axes, the more can be afforded. */
static size_t count_pieces(int dim, size_t degree, bool sampling)
{
    enum { ON_A_LINE = 16, IN_A_PLANE = 2 };
    if (dim == 1) return sampling ? ON_A_LINE * (degree + 1) + 1 : ON_A_LINE;
    const size_t pieces = dim == 2 ? IN_A_PLANE : 1;
    return sampling ? pieces * (degree + 1) : pieces;
}

hj_status hj_rule_make(const hj_mesh *mesh, int degree, bool sampling, hj_pool *pool, hj_rule *out,
                       hj_error *err)
{
    const int dim = mesh->info.dim;
    const size_t k = degree > 1 ? (size_t)degree : 1;
    const size_t n = sampling ? 1 : k + 2;
    /* From cubics on, the samples in a rectangle reach its edges, where the maximum may lie. */
    const bool lattice = sampling && dim == 2 && k >= 3 && mesh->cells.stride != 3;
    const size_t pieces = lattice ? 4 * k + 1 : count_pieces(dim, k, sampling);
    const double bytes = pow((double)(pieces * n), dim) * (dim + 1) * sizeof(double);
    HJ_TRY(hj_memory_require(bytes, "this norm, unlike \"nodal\",", err));
    if (!(bytes < (double)SIZE_MAX)) return hj_no_memory(err);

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

/* x = lower + (upper - lower) s */
static size_t place_in_box(const hj_rule *rule, const hj_mesh *mesh, size_t cell, double *const *x,
                           double *weights)
{
    double lower[HJ_MOST_AXES];
    double upper[HJ_MOST_AXES];
    hj_mesh_cell_bounds(mesh, cell, lower, upper);
    double measure = 1;
    for (int d = 0; d < mesh->info.dim; d++) {
        const double from = lower[d];
        const double length = upper[d] - from;
        measure *= length;
        for (size_t q = 0; q < rule->count; q++) x[d][q] = from + length * rule->x[d][q];
    }
    for (size_t q = 0; q < rule->count; q++) weights[q] = measure * rule->weights[q];
    return rule->count;
}

/* x = a + (b - a) s + (c - a) t, in a triangle or in both halves of a quadrilateral. */
static size_t place_in_triangles(const hj_rule *rule, const hj_cells *cells, size_t cell,
                                 double *const *x, double *weights)
{
    const hj_id *corners = cells->corners + cells->stride * cell;
    const size_t size = hj_cell_size(cells, cell);
    const size_t apex = size == 4 ? hj_quad_diagonal(cells, cell) : 0;
    size_t placed = 0;
    for (size_t k = 1; k + 1 < size; k++) {
        const double *a = hj_cells_vertex(cells, corners[apex]);
        const double *b = hj_cells_vertex(cells, corners[apex + k]);
        const double *c = hj_cells_vertex(cells, corners[hj_wrap(apex + k + 1, size)]);
        for (int d = 0; d < 2; d++) {
            const double origin = a[d];
            const double to_b = b[d] - origin;
            const double to_c = c[d] - origin;
            for (size_t q = 0; q < rule->count; q++)
                x[d][placed + q] = origin + to_b * rule->x[0][q] + to_c * rule->x[1][q];
        }
        const double area = hj_turn(a, b, c) / 2;
        for (size_t q = 0; q < rule->count; q++) weights[placed + q] = area * rule->weights[q];
        placed += rule->count;
    }
    return placed;
}

size_t hj_rule_place(const hj_rule *rule, const hj_mesh *mesh, size_t cell, double *const *x,
                     double *weights)
{
    if (mesh->info.axes || mesh->info.dim == 1) return place_in_box(rule, mesh, cell, x, weights);
    return place_in_triangles(rule, &mesh->cells, cell, x, weights);
}
