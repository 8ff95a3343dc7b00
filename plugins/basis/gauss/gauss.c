/* Discontinuous polynomials on a box: in each cell, u = the sum of u_ijk l_i(x) l_j(y) l_k(z),
 * where the l are the Lagrange polynomials of the degree + 1 Gauss points along an axis. */
#include "boxes/tensor.h"
#include "dg/basis.h"

/* The values of a cell are copied to the stack, which has room for these many axes. */
enum { MOST_AXES = 3 };

typedef struct {
    const hj_mesh *mesh;
    basis basis;
    size_t nodes;           /* in a cell */
    const hj_array *values; /* [cell][node], with the first axis fastest */
} field;

static void eval(const void *state, size_t cell, const hj_points *at, const hj_jet *out)
{
    const field *u = state;
    const int dim = hj_mesh_describe(u->mesh)->dim;
    double low[HJ_MAX_DIM];
    double high[HJ_MAX_DIM];
    hj_mesh_cell_bounds(u->mesh, cell, low, high);
    double values[MOST_POINTS * MOST_POINTS * MOST_POINTS];
    hj_array_read(u->values, cell * u->nodes, u->nodes, values);
    tensor_axis axes[HJ_MAX_DIM];
    size_t stride = 1;
    for (int d = 0; d < dim; d++) {
        axes[d].count = u->basis.n;
        for (size_t m = 0; m < u->basis.n; m++) axes[d].offsets[m] = m * stride;
        stride *= u->basis.n;
    }
    for (size_t i = 0; i < at->count; i++) {
        for (int d = 0; d < dim; d++) {
            /* The points of a rule repeat their coordinates. */
            if (i > 0 && at->x[d][i] == at->x[d][i - 1]) continue;
            const double length = high[d] - low[d];
            tensor_axis_at(&axes[d], u->basis.nodes, (at->x[d][i] - low[d]) / length, 1 / length);
        }
        tensor_eval(values, axes, dim, out, i);
    }
}

static double node(const void *state, size_t index, double *x)
{
    const field *u = state;
    const int dim = hj_mesh_describe(u->mesh)->dim;
    double low[HJ_MAX_DIM];
    double high[HJ_MAX_DIM];
    hj_mesh_cell_bounds(u->mesh, index / u->nodes, low, high);
    size_t rest = index;
    for (int d = 0; d < dim; d++) {
        x[d] = low[d] + (high[d] - low[d]) * u->basis.nodes[rest % u->basis.n];
        rest /= u->basis.n;
    }
    double value;
    hj_array_read(u->values, index, 1, &value);
    return value;
}

static hj_status open_basis(hj_field_info *info, hj_pool *pool, size_t *count, const void **state,
                            hj_error *err)
{
    const hj_mesh_info *mesh = hj_mesh_describe(info->mesh);
    if (!mesh->grid || mesh->dim > MOST_AXES || info->degree >= MOST_POINTS)
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       "it needs a box of at most %d dimensions, and a degree below %d", MOST_AXES,
                       MOST_POINTS);
    field *u = hj_pool_take(pool, 1, sizeof *u);
    if (!u) return hj_no_memory(err);
    *u = (field){.mesh = info->mesh,
                 .basis = basis_make((size_t)info->degree + 1),
                 .nodes = 1,
                 .values = info->coefficients};
    for (int d = 0; d < mesh->dim; d++) u->nodes *= u->basis.n;
    info->continuous = false;
    info->node_count = mesh->cell_count * u->nodes;
    *count = info->node_count;
    *state = u;
    return HJ_OK;
}

static const hj_basis_ops ops = {
    .size = sizeof ops, .splits = true, .open = open_basis, .eval = eval, .node = node};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("basis", "gauss"),
    .doc = "discontinuous polynomials on a box, by their values at the Gauss points of each cell",
    .ops = &ops};
