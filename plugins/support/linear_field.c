#include "linear_field.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const hj_mesh *mesh;
    double values[];
} linear_field;

static void eval(const void *state, size_t cell, const hj_points *at, const hj_jet *out)
{
    const linear_field *u = state;
    const hj_cells *cells = hj_mesh_describe(u->mesh)->cells;
    const int dim = cells->dim == 1 ? 1 : 2;
    const simplex s = simplex_at(cells, cell);
    const double *origin = cells->coordinates + (size_t)dim * s.corners[0];
    double gradient[2];
    linear_in_simplex(&s, dim, u->values, gradient);
    for (size_t i = 0; i < at->count; i++) {
        double rise = 0;
        for (int d = 0; d < dim; d++) rise += gradient[d] * (at->x[d][i] - origin[d]);
        out->value[i] = u->values[s.corners[0]] + rise;
        for (int d = 0; d < dim && out->order > 0; d++) out->gradient[d][i] = gradient[d];
        for (int k = 0; k < HJ_PAIR(0, dim) && out->order > 1; k++) out->hessian[k][i] = 0;
    }
}

static double node(const void *state, size_t index, double *x)
{
    const linear_field *u = state;
    hj_mesh_vertex(u->mesh, index, x);
    return u->values[index];
}

hj_status linear_field_create(hj_mesh *mesh, const double *values, hj_field **out, hj_error *err)
{
    static const hj_field_ops ops = {sizeof ops, .eval = eval, .node = node, .destroy = free};
    const size_t count = hj_mesh_describe(mesh)->vertex_count;
    linear_field *u = malloc(sizeof *u + count * sizeof *values);
    if (!u) return hj_no_memory(err);
    u->mesh = mesh;
    memcpy(u->values, values, count * sizeof *values);
    const hj_field_info info = {sizeof info, mesh, .degree = 1, .continuous = true,
                                .node_count = count};
    return hj_field_create(&info, &ops, u, out, err);
}
