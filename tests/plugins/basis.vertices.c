/* Multilinear interpolation on a box with any number of axes. It has `compute` alone, and gives no
 * second derivatives. */
#include <hjlab.h>

enum { MOST_AXES = 8 };

/* The interpolant at shares s of a cell, or its derivative in the share `axis` unless that is -1.
 */
static double interpolate(const hj_field_info *u, size_t cell, const double *s, int axis)
{
    const hj_mesh_info *mesh = hj_mesh_describe(u->mesh);
    double sum = 0;
    for (unsigned corner = 0; corner < 1U << mesh->dim; corner++) {
        size_t rest = cell;
        size_t stride = 1;
        size_t vertex = 0;
        double weight = 1;
        for (int d = 0; d < mesh->dim; d++) {
            const bool upper = corner >> d & 1;
            vertex += (rest % mesh->axes[d].cells + upper) * stride;
            rest /= mesh->axes[d].cells;
            stride *= mesh->axes[d].cells + 1;
            if (d == axis) weight *= upper ? 1 : -1;
            else weight *= upper ? s[d] : 1 - s[d];
        }
        sum += weight * hj_array_values(u->coefficients)[vertex];
    }
    return sum;
}

static hj_status compute(const void *state, size_t cell, const hj_inputs *in, const hj_outputs *out,
                         hj_error *err)
{
    (void)err;
    const hj_field_info *u = state;
    const int dim = hj_mesh_describe(u->mesh)->dim;
    double lower[MOST_AXES];
    double upper[MOST_AXES];
    hj_mesh_cell_bounds(u->mesh, cell, lower, upper);
    for (size_t i = 0; i < in->count; i++) {
        double s[MOST_AXES] = {0};
        for (int d = 0; d < dim; d++) s[d] = (in->x[d][i] - lower[d]) / (upper[d] - lower[d]);
        if (out->value) out->value[i] = interpolate(u, cell, s, -1);
        for (int d = 0; out->dx && d < dim; d++)
            out->dx[d][i] = interpolate(u, cell, s, d) / (upper[d] - lower[d]);
    }
    return HJ_OK;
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
    if (!mesh->axes || mesh->dim > MOST_AXES)
        return hj_fail(err, HJ_ERR_ARG, "it needs a box of at most %d axes", MOST_AXES);
    info->continuous = true;
    info->node_count = mesh->vertex_count;
    *count = mesh->vertex_count;
    return HJ_OK;
}

static const hj_basis_ops ops = {
    .size = sizeof ops, .open = open_basis, .node = node, .compute = compute};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("basis", "vertices"),
                                   .doc = "linear along each of any number of axes", .ops = &ops,
                                   .understands = "6d"};
