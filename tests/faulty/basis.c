/* Linear elements on an interval. The coefficients are twice the values, so they are not nodal. */
#include "fault.h"

static double node(const void *state, size_t index, double *x)
{
    const hj_field_info *info = state;
    hj_mesh_vertex(info->mesh, index, x);
    return hj_array_values(info->coefficients)[index] / (fault("node") ? 1 : 2);
}

static void eval(const void *state, size_t cell, const hj_points *at, const hj_jet *out)
{
    const hj_field_info *info = state;
    const double *twice = hj_array_values(info->coefficients) + cell;
    double ends[2];
    hj_mesh_vertex(info->mesh, cell, &ends[0]);
    hj_mesh_vertex(info->mesh, cell + 1, &ends[1]);
    const double slope = fault("jumps") ? 0 : (twice[1] - twice[0]) / 2 / (ends[1] - ends[0]);
    for (size_t i = 0; i < at->count; i++) {
        out->value[i] = twice[0] / 2 + slope * (at->x[0][i] - ends[0]);
        if (out->order > 0) out->gradient[0][i] = fault("gradient") ? -slope : slope;
        if (out->order > 1 && !fault("unfilled")) out->hessian[0][i] = 0;
    }
}

static hj_status open_basis(hj_field_info *info, hj_pool *pool, size_t *count, const void **state,
                            hj_error *err)
{
    (void)pool;
    (void)state;
    const hj_mesh_info *mesh = hj_mesh_describe(info->mesh);
    if (mesh->dim > 1 || info->degree != (fault("degree") ? 2 : 1))
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "not this one");
    info->continuous = true;
    info->node_count = mesh->vertex_count;
    *count = mesh->vertex_count;
    return HJ_OK;
}

static const hj_basis_ops ops = {
    .size = sizeof ops, .open = open_basis, .eval = eval, .node = node};

const hj_plugin hj_plugin_entry = {FAULTY_PLUGIN("basis")};
