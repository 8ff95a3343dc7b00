#include "lagrange.h"

#include <hjlab/support/base.h>
#include <math.h>

element element_make(int dim, int degree)
{
    element e = {dim, degree, .width = 0};
    for (int j = 0; j <= (dim == 2 ? degree : 0); j++)
        for (int i = 0; i + j <= degree; i++, e.width++) {
            int *index = e.indices[e.width];
            index[0] = degree - i - j, index[1] = i, index[2] = j;
        }
    return e;
}

/* A basis function is a product over the three coordinates of f_n(t), where n is the node's index
 * and f_n(t) = (k t) (k t - 1) ... (k t - n + 1) / n!. */
void element_shapes(const element *e, const double point[3], shape *out)
{
    double f[3][HIGHEST_DEGREE + 1][3];
    for (int m = 0; m < 3; m++) {
        f[m][0][0] = 1, f[m][0][1] = f[m][0][2] = 0;
        for (int n = 0; n < e->degree; n++) {
            const double slope = (double)e->degree / (n + 1),
                         factor = (e->degree * point[m] - n) / (n + 1);
            f[m][n + 1][0] = f[m][n][0] * factor;
            f[m][n + 1][1] = f[m][n][1] * factor + f[m][n][0] * slope;
            f[m][n + 1][2] = f[m][n][2] * factor + 2 * f[m][n][1] * slope;
        }
    }
    for (size_t i = 0; i < e->width; i++) {
        const double *a = f[0][e->indices[i][0]], *b = f[1][e->indices[i][1]],
                     *c = f[2][e->indices[i][2]];
        out[i] = (shape){a[0] * b[0] * c[0],
                         {a[1] * b[0] * c[0], a[0] * b[1] * c[0], a[0] * b[0] * c[1]},
                         {a[2] * b[0] * c[0], a[1] * b[1] * c[0], a[0] * b[2] * c[0],
                          a[1] * b[0] * c[1], a[0] * b[1] * c[1], a[0] * b[0] * c[2]}};
    }
}

double shape_curvature(const shape *s, const simplex *cell, int axis, int other_axis)
{
    double sum = 0;
    for (int m = 0; m < 3; m++)
        for (int n = 0; n < 3; n++)
            sum += s->second[m < n ? HJ_PAIR(m, n) : HJ_PAIR(n, m)] * cell->gradients[m][axis] *
                   cell->gradients[n][other_axis];
    return sum;
}

void shape_to_jet(const shape *s, const simplex *cell, int dim, const hj_jet *out, size_t i)
{
    out->value[i] = isfinite(s->value) ? s->value : INFINITY;
    for (int d = 0; d < dim && out->order > 0; d++) {
        out->gradient[d][i] = shape_slope(s, cell, d);
        for (int c = 0; c <= d && out->order > 1; c++)
            out->hessian[HJ_PAIR(c, d)][i] = shape_curvature(s, cell, c, d);
    }
}

/* The number of a node on a vertex or an edge of a cell; HJ_NONE for one inside it. */
static hj_id shared_node(const hj_mesh *mesh, const element *e, const hj_id *corners,
                         const int *index)
{
    for (int m = 0; m <= e->dim; m++)
        if (index[m] == e->degree) return corners[m];
    for (int m = 0; m < 3 && e->dim == 2; m++) {
        if (index[m] != 0) continue;
        const hj_mesh_info *info = hj_mesh_describe(mesh);
        const int a = (m + 1) % 3, b = (m + 2) % 3;
        const hj_id face = hj_mesh_face(mesh, corners[a], corners[b]);
        const int step = index[info->faces[face].vertices[0] == corners[a] ? b : a];
        return (hj_id)info->vertex_count + face * (hj_id)(e->degree - 1) + (hj_id)(step - 1);
    }
    return HJ_NONE;
}

hj_status lagrange_number(const hj_mesh *mesh, int degree, hj_pool *pool, lagrange *out,
                          hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    const hj_cells *cells = info->cells;
    *out = (lagrange){element_make(info->dim, degree), info->vertex_count, cells->corners,
                      cells->coordinates};
    if (degree == 1) return HJ_OK;
    const element *e = &out->element;
    const size_t dim = (size_t)info->dim, k = (size_t)degree,
                 inside = e->width - (dim == 2 ? 3 * k : 2);
    size_t next = info->vertex_count + (dim == 2 ? (k - 1) * info->face_count : 0);
    out->node_count = next + inside * info->cell_count;
    if (out->node_count >= HJ_NONE) return hj_fail(err, HJ_ERR_NOMEM, "there are over 2^32 nodes");
    hj_id *nodes = hj_pool_take(pool, info->cell_count, e->width * sizeof *nodes);
    double *positions = hj_pool_take(pool, out->node_count, dim * sizeof *positions);
    if (!nodes || !positions) return hj_no_memory(err);
    for (size_t i = 0; i < info->cell_count * e->width; i++) {
        const hj_id *corners = cells->corners + cells->stride * (i / e->width);
        const int *index = e->indices[i % e->width];
        nodes[i] = shared_node(mesh, e, corners, index);
        if (nodes[i] == HJ_NONE) nodes[i] = (hj_id)next++;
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

hj_status lagrange_field_create(hj_mesh *mesh, const lagrange *space, const double *values,
                                hj_field **out, hj_error *err)
{
    const hj_field_info info = {sizeof info, mesh, space->element.degree, .basis = "lagrange"};
    return hj_field_from_values(info, values, space->node_count, out, err);
}
