/* Functions on a box that are linear along each axis of a cell. At the shares s of its sides,
 * u = the sum over the corners c of u_c times the product over the axes of s_d or 1 - s_d. */
#include "boxes/multilinear.h"

/* The corners of a mesh go round the first two axes. Here bit d stands for the upper end of axis d.
 */
static int in_binary_order(int corner)
{
    return corner ^ (corner >> 1 & 1);
}

static void eval(const void *state, size_t cell, const hj_points *at, const hj_jet *out)
{
    const hj_field_info *u = state;
    const int dim = hj_mesh_describe(u->mesh)->dim;
    const double *values = hj_array_values(u->coefficients);
    size_t vertices[HJ_MAX_CORNERS];
    double corners[HJ_MAX_CORNERS] = {0};
    const int count = hj_mesh_corners(u->mesh, cell, vertices);
    for (int k = 0; k < count; k++) corners[in_binary_order(k)] = values[vertices[k]];
    double low[HJ_MAX_DIM];
    double high[HJ_MAX_DIM];
    double rates[HJ_MAX_DIM]; /* ds/dx */
    hj_mesh_cell_bounds(u->mesh, cell, low, high);
    for (int d = 0; d < dim; d++) rates[d] = 1 / (high[d] - low[d]);
    for (size_t i = 0; i < at->count; i++) {
        double shares[HJ_MAX_DIM];
        for (int d = 0; d < dim; d++) shares[d] = (at->x[d][i] - low[d]) * rates[d];
        multilinear(corners, dim, shares, rates, out, i);
    }
}

static double node(const void *state, size_t index, double *x)
{
    const hj_field_info *u = state;
    hj_mesh_vertex(u->mesh, index, x);
    return hj_array_values(u->coefficients)[index];
}

static hj_status open_basis(hj_field_info *info, hj_pool *pool, size_t *count, const void **state,
                            hj_error *err)
{
    (void)pool;
    (void)state;
    const hj_mesh_info *mesh = hj_mesh_describe(info->mesh);
    if (!mesh->grid || info->degree != 1)
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "it needs a box, and degree 1");
    info->continuous = true;
    info->node_count = mesh->vertex_count;
    *count = info->node_count;
    return HJ_OK;
}

static const hj_basis_ops ops = {
    .size = sizeof ops, .open = open_basis, .eval = eval, .node = node};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("basis", "multilinear"),
    .doc = "linear along each axis of a box, by the values at its vertices", .ops = &ops};
