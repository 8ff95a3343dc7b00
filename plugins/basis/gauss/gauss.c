#include "boxes/tensor.h"

typedef struct {
    const hj_mesh *mesh;
    basis basis;
    size_t nodes;
    const hj_array *values; /* [cell][node] */
} dg_field;

static void cell_box(const dg_field *u, size_t cell, double *low, double *high)
{
    size_t corners[HJ_MAX_CORNERS];
    const int count = hj_mesh_corners(u->mesh, cell, corners);
    hj_mesh_vertex(u->mesh, corners[0], low);
    hj_mesh_vertex(u->mesh, corners[count == 2 ? 1 : count - 2], high);
}

static void eval(const void *state, size_t cell, const hj_points *at, const hj_jet *out)
{
    const dg_field *u = state;
    const int dim = hj_mesh_describe(u->mesh)->dim;
    double low[HJ_MAX_DIM], high[HJ_MAX_DIM];
    cell_box(u, cell, low, high);
    double values[MOST_POINTS * MOST_POINTS * MOST_POINTS];
    hj_array_read(u->values, cell * u->nodes, u->nodes, values);
    tensor_axis axes[HJ_MAX_DIM];
    for (size_t d = 0, stride = 1; d < (size_t)dim; d++, stride *= u->basis.n) {
        axes[d].count = u->basis.n;
        for (size_t m = 0; m < u->basis.n; m++) axes[d].offsets[m] = m * stride;
    }
    for (size_t i = 0; i < at->count; i++) {
        for (int d = 0; d < dim; d++) /* the points of a rule repeat their coordinates */
            if (i == 0 || at->x[d][i] != at->x[d][i - 1])
                tensor_axis_at(&axes[d], u->basis.nodes,
                               (at->x[d][i] - low[d]) / (high[d] - low[d]), 1 / (high[d] - low[d]));
        tensor_eval(values, axes, dim, out, i);
    }
}

static double node(const void *state, size_t index, double *x)
{
    const dg_field *u = state;
    double low[HJ_MAX_DIM], high[HJ_MAX_DIM];
    cell_box(u, index / u->nodes, low, high);
    for (size_t d = 0, rest = index; d < (size_t)hj_mesh_describe(u->mesh)->dim;
         d++, rest /= u->basis.n)
        x[d] = low[d] + (high[d] - low[d]) * u->basis.nodes[rest % u->basis.n];
    double value;
    hj_array_read(u->values, index, 1, &value);
    return value;
}

static hj_status open_basis(hj_field_info *info, hj_pool *pool, size_t *count, const void **state,
                            hj_error *err)
{
    const hj_mesh_info *mesh = hj_mesh_describe(info->mesh);
    if (!mesh->grid || mesh->dim > 3 || info->degree >= MOST_POINTS)
        return hj_fail(err, HJ_ERR_ARG,
                       "it needs a box of at most 3 dimensions, and a degree below %d",
                       MOST_POINTS);
    dg_field *u = hj_pool_take(pool, 1, sizeof *u);
    if (!u) return hj_no_memory(err);
    *u = (dg_field){info->mesh, basis_make((size_t)info->degree + 1), 1, info->coefficients};
    for (int d = 0; d < mesh->dim; d++) u->nodes *= u->basis.n;
    info->continuous = false, info->node_count = *count = mesh->cell_count * u->nodes;
    *state = u;
    return HJ_OK;
}

static const hj_basis_ops ops = {
    .size = sizeof ops, .splits = true, .open = open_basis, .eval = eval, .node = node};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("basis", "gauss"),
    .doc = "discontinuous polynomials on a box, by their values at the Gauss points of each cell",
    .ops = &ops};
