/* Lagrange elements of degree k on simplices: their basis, and the numbers of their nodes. The
 * basis function of the node (n_0, n_1, n_2) / k is the product of f_n(t) over the three
 * barycentric coordinates t, where
 *
 *     f_n(t) = (k t) (k t - 1) ... (k t - n + 1) / n!. */
#include "lagrange.h"

#include <hjlab/support/base.h>
#include <math.h>

hj_element hj_element_make(int dim, int degree)
{
    hj_element e = {.dim = dim, .degree = degree};
    for (int j = 0; j <= (dim == 2 ? degree : 0); j++)
        for (int i = 0; i + j <= degree; i++) {
            int *index = e.indices[e.width++];
            index[0] = degree - i - j;
            index[1] = i;
            index[2] = j;
        }
    return e;
}

void hj_element_shapes(const hj_element *e, const double barycentric[3], hj_shape *out)
{
    double f[3][HJ_ELEMENT_MAX_DEGREE + 1][3]; /* per coordinate and n: f_n, f_n' and f_n'' */
    for (int m = 0; m < 3; m++) {
        f[m][0][0] = 1;
        f[m][0][1] = f[m][0][2] = 0;
        for (int n = 0; n < e->degree; n++) {
            const double slope = (double)e->degree / (n + 1);
            const double factor = (e->degree * barycentric[m] - n) / (n + 1);
            f[m][n + 1][0] = f[m][n][0] * factor;
            f[m][n + 1][1] = f[m][n][1] * factor + f[m][n][0] * slope;
            f[m][n + 1][2] = f[m][n][2] * factor + 2 * f[m][n][1] * slope;
        }
    }
    for (size_t i = 0; i < e->width; i++) {
        const double *a = f[0][e->indices[i][0]];
        const double *b = f[1][e->indices[i][1]];
        const double *c = f[2][e->indices[i][2]];
        out[i] = (hj_shape){.value = a[0] * b[0] * c[0],
                            .first = {a[1] * b[0] * c[0], a[0] * b[1] * c[0], a[0] * b[0] * c[1]},
                            .second = {a[2] * b[0] * c[0], a[1] * b[1] * c[0], a[0] * b[2] * c[0],
                                       a[1] * b[0] * c[1], a[0] * b[1] * c[1], a[0] * b[0] * c[2]}};
    }
}

double hj_shape_curvature(const hj_shape *s, const hj_simplex *cell, int axis, int other_axis)
{
    double sum = 0;
    for (int m = 0; m < 3; m++)
        for (int n = 0; n < 3; n++)
            sum += s->second[m < n ? HJ_PAIR(m, n) : HJ_PAIR(n, m)] * cell->gradients[m][axis] *
                   cell->gradients[n][other_axis];
    return sum;
}

void shape_to_jet(const hj_shape *s, const hj_simplex *cell, int dim, const hj_jet *out, size_t i)
{
    out->value[i] = isfinite(s->value) ? s->value : INFINITY;
    for (int d = 0; d < dim && out->order > 0; d++) {
        out->gradient[d][i] = hj_shape_slope(s, cell, d);
        for (int c = 0; c <= d && out->order > 1; c++)
            out->hessian[HJ_PAIR(c, d)][i] = hj_shape_curvature(s, cell, c, d);
    }
}

hj_status check_lagrange(const hj_mesh_info *info, int degree, hj_error *err)
{
    if (!is_simplicial(info))
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       "Lagrange elements need stored segments or triangles, which "
                       "hj_simplices_from makes");
    if (degree < 1 || degree > HJ_ELEMENT_MAX_DEGREE)
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "the degree must lie in [1, %d], got %d",
                       HJ_ELEMENT_MAX_DEGREE, degree);
    return HJ_OK;
}

/* The number of a node on a vertex or an edge of a cell; HJ_NONE for one inside it. */
static hj_id shared_node(const hj_mesh *mesh, const hj_element *e, const hj_id *corners,
                         const int *index)
{
    for (int m = 0; m <= e->dim; m++)
        if (index[m] == e->degree) return corners[m];
    for (int m = 0; m < 3 && e->dim == 2; m++) {
        if (index[m] != 0) continue;
        const hj_mesh_info *info = hj_mesh_describe(mesh);
        const int a = (m + 1) % 3;
        const int b = (m + 2) % 3;
        const hj_id face = hj_mesh_face(mesh, corners[a], corners[b]);
        const int step = index[info->faces[face].vertices[0] == corners[a] ? b : a];
        return (hj_id)info->vertex_count + face * (hj_id)(e->degree - 1) + (hj_id)(step - 1);
    }
    return HJ_NONE;
}

hj_status hj_lagrange_number(const hj_mesh *mesh, int degree, hj_pool *pool, hj_lagrange *out,
                             hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    HJ_TRY(check_lagrange(info, degree, err));
    const hj_cells *cells = info->cells;
    *out = (hj_lagrange){.element = hj_element_make(info->dim, degree),
                         .node_count = info->vertex_count,
                         .nodes = cells->corners,
                         .positions = cells->coordinates};
    if (degree == 1) return HJ_OK;
    const hj_element *e = &out->element;
    const size_t dim = (size_t)info->dim;
    const size_t k = (size_t)degree;
    const size_t inside_a_cell = e->width - (dim == 2 ? 3 * k : 2);
    size_t next_inside = info->vertex_count + (dim == 2 ? (k - 1) * info->face_count : 0);
    out->node_count = next_inside + inside_a_cell * info->cell_count;
    if (out->node_count >= HJ_NONE) return hj_fail(err, HJ_ERR_NOMEM, "there are over 2^32 nodes");
    hj_id *nodes = hj_pool_take(pool, info->cell_count, e->width * sizeof *nodes);
    double *positions = hj_pool_take(pool, out->node_count, dim * sizeof *positions);
    if (!nodes || !positions) return hj_no_memory(err);
    for (size_t i = 0; i < info->cell_count * e->width; i++) {
        const hj_id *corners = cells->corners + cells->stride * (i / e->width);
        const int *index = e->indices[i % e->width];
        nodes[i] = shared_node(mesh, e, corners, index);
        if (nodes[i] == HJ_NONE) nodes[i] = (hj_id)next_inside++;
        for (size_t d = 0; d < dim; d++) {
            double x = 0;
            for (size_t m = 0; m <= dim; m++)
                x += (double)index[m] / degree * cells->coordinates[dim * corners[m] + d];
            positions[dim * nodes[i] + d] = x;
        }
    }
    out->nodes = nodes;
    out->positions = positions;
    return HJ_OK;
}

hj_status hj_lagrange_field(hj_mesh *mesh, const hj_lagrange *space, const double *values,
                            hj_field **out, hj_error *err)
{
    const hj_field_info info = {
        .size = sizeof info, .mesh = mesh, .degree = space->element.degree, .basis = "lagrange"};
    return hj_field_from_values(info, values, space->node_count, out, err);
}
