/* Continuous polynomials on segments and triangles: u = the sum of u_j phi_j, where phi_j is 1 at
 * node j and 0 at all others. The nodes are evenly spaced in each cell. */
#include "elements/lagrange.h"

#include <math.h>

typedef struct {
    const hj_cells *cells;
    hj_lagrange space;
    const double *values;
} field;

/* For degree 1. A corner at infinity leaves the opposite edge finite, so corners whose barycentric
 * coordinate is zero but for round-off are left out. */
static double beside_obstacle(const field *u, const hj_simplex *s, int dim, const double *point)
{
    static const double NO_WEIGHT = 1e-9;
    double sum = 0;
    for (int m = 0; m <= dim; m++)
        if (point[m] > NO_WEIGHT) sum += point[m] * u->values[s->corners[m]];
    return sum;
}

static void eval(const void *state, size_t cell, const hj_points *at, const hj_jet *out)
{
    const field *u = state;
    const hj_element *e = &u->space.element;
    const int dim = e->dim == 1 ? 1 : 2;
    const hj_simplex s = hj_simplex_at(u->cells, cell);

    hj_shape shapes[HJ_ELEMENT_MAX_NODES];
    hj_shape here = {0};
    for (size_t i = 0; i < at->count; i++) {
        double point[3];
        simplex_coordinates(u->cells, &s, at, i, point);
        /* A linear function has the same derivatives at all points. */
        if (e->degree > 1 || i == 0) {
            hj_element_shapes(e, point, shapes);
            here = hj_shape_combine(shapes, e->width, u->space.nodes + e->width * cell, u->values,
                                    out->order);
        }
        if (e->degree == 1)
            here.value =
                u->values[s.corners[0]] + here.first[1] * point[1] + here.first[2] * point[2];
        if (e->degree == 1 && !isfinite(here.value))
            here.value = beside_obstacle(u, &s, dim, point);
        shape_to_jet(&here, &s, dim, out, i);
    }
}

static double node(const void *state, size_t index, double *x)
{
    const field *u = state;
    const size_t dim = (size_t)u->cells->dim;
    for (size_t d = 0; d < dim; d++) x[d] = u->space.positions[dim * index + d];
    return u->values[index];
}

static hj_status open_basis(hj_field_info *info, hj_pool *pool, size_t *count, const void **state,
                            hj_error *err)
{
    const hj_cells *cells = hj_mesh_describe(info->mesh)->cells;
    if (!cells || cells->stride == 4 || cells->hanging_count || info->degree < 1 ||
        info->degree > HJ_ELEMENT_MAX_DEGREE)
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       "it needs segments or triangles, and a degree from 1 to %d",
                       HJ_ELEMENT_MAX_DEGREE);
    field *u = hj_pool_take(pool, 1, sizeof *u);
    if (!u) return hj_no_memory(err);
    HJ_TRY(hj_lagrange_number(info->mesh, info->degree, pool, &u->space, err));
    u->cells = cells;
    u->values = hj_array_values(info->coefficients);
    info->continuous = true;
    info->node_count = u->space.node_count;
    *count = info->node_count;
    *state = u;
    return HJ_OK;
}

static const hj_basis_ops ops = {
    .size = sizeof ops, .open = open_basis, .eval = eval, .node = node};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("basis", "lagrange"),
    .doc = "continuous polynomials on segments and triangles, by their values at even nodes",
    .ops = &ops};
