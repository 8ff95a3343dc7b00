/* Discontinuous polynomials on triangles: in each, u = the sum of u_j phi_j over its nodes. The
 * node with the indices (i_0, i_1, i_2) has the barycentric coordinates (i_m + 1/3) / (degree + 1).
 */
#include "dg/centroids.h"

typedef struct {
    const hj_cells *cells;
    hj_element element;
    const double *values; /* [cell][node] */
} field;

static void eval(const void *state, size_t cell, const hj_points *at, const hj_jet *out)
{
    /* A cell has its own values, so the table of its nodes is the identity. */
    static const hj_id in_order[TRIANGLE_NODES] = {0, 1, 2,  3,  4,  5,  6, 7,
                                                   8, 9, 10, 11, 12, 13, 14};
    const field *u = state;
    const hj_simplex s = hj_simplex_at(u->cells, cell);
    for (size_t i = 0; i < at->count; i++) {
        double point[3];
        hj_shape shapes[HJ_ELEMENT_MAX_NODES];
        simplex_coordinates(u->cells, &s, at, i, point);
        centroid_shapes(&u->element, point, shapes);
        const hj_shape here = hj_shape_combine(shapes, u->element.width, in_order,
                                               u->values + cell * u->element.width, out->order);
        shape_to_jet(&here, &s, 2, out, i);
    }
}

static double node(const void *state, size_t index, double *x)
{
    const field *u = state;
    const hj_id *corners = u->cells->corners + 3 * (index / u->element.width);
    x[0] = 0;
    x[1] = 0;
    for (size_t m = 0; m < 3; m++) {
        const double share =
            (u->element.indices[index % u->element.width][m] + 1.0 / 3) / (u->element.degree + 1);
        for (size_t d = 0; d < 2; d++)
            x[d] += share * u->cells->coordinates[2 * (size_t)corners[m] + d];
    }
    return u->values[index];
}

static hj_status open_basis(hj_field_info *info, hj_pool *pool, size_t *count, const void **state,
                            hj_error *err)
{
    const hj_cells *cells = hj_mesh_describe(info->mesh)->cells;
    if (!cells || cells->stride != 3 || info->degree > HIGHEST_ON_TRIANGLES)
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "it needs triangles, and a degree of at most %d",
                       HIGHEST_ON_TRIANGLES);
    field *u = hj_pool_take(pool, 1, sizeof *u);
    if (!u) return hj_no_memory(err);
    *u = (field){cells, hj_element_make(2, info->degree), hj_array_values(info->coefficients)};
    info->continuous = false;
    info->node_count = cells->cell_count * u->element.width;
    *count = info->node_count;
    *state = u;
    return HJ_OK;
}

static const hj_basis_ops ops = {
    .size = sizeof ops, .open = open_basis, .eval = eval, .node = node};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("basis", "centroids"),
    .doc =
        "discontinuous polynomials on triangles, by their values at the centroids of sub-triangles",
    .ops = &ops};
