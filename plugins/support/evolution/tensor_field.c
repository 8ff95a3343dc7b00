/* Tensor products of polynomials, and the DG fields made of them. */
#include "tensor_field.h"
#include "dg_box.h"

void tensor_axis_at(tensor_axis *a, const double *nodes, double s, double rate)
{
    lagrange_line(nodes, a->count, s, a->shapes);
    for (size_t m = 0; m < a->count; m++) a->shapes[m][1] *= rate, a->shapes[m][2] *= rate * rate;
}

/* With `origin` taken off every value, so that a constant is exact. */
static double contract(const double *values, double origin, const tensor_axis *axes, int axis,
                       const int *orders)
{
    double sum = 0;
    for (size_t m = 0; m < axes[axis].count; m++) {
        const double *at = values + axes[axis].offsets[m],
                     weight = axes[axis].shapes[m][orders[axis]];
        if (weight != 0)
            sum += weight * (axis ? contract(at, origin, axes, axis - 1, orders) : *at - origin);
    }
    return sum;
}

void tensor_eval(const double *values, const tensor_axis *axes, int dim, const hj_jet *out,
                 size_t i)
{
    int orders[HJ_MAX_DIM] = {0};
    size_t middle = 0;
    for (int d = 0; d < dim; d++) middle += axes[d].offsets[axes[d].count / 2];
    out->value[i] = values[middle] + contract(values, values[middle], axes, dim - 1, orders);
    for (int d = 0; d < dim && out->order > 0; orders[d++]--) {
        orders[d]++;
        out->gradient[d][i] = contract(values, values[middle], axes, dim - 1, orders);
        for (int c = 0; c <= d && out->order > 1; orders[c++]--) {
            orders[c]++;
            out->hessian[HJ_PAIR(c, d)][i] =
                contract(values, values[middle], axes, dim - 1, orders);
        }
    }
}

typedef struct {
    hj_pool pool;
    const hj_mesh *mesh;
    basis basis;
    size_t nodes;
    double *values; /* [cell][node] */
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
        tensor_eval(u->values + cell * u->nodes, axes, dim, out, i);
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
    return u->values[index];
}

static void destroy(void *state)
{
    hj_pool_release(&((dg_field *)state)->pool);
}

hj_status dg_box_field(void *state, const double *values, double time, hj_field **out,
                       hj_error *err)
{
    static const hj_field_ops ops = {sizeof ops, eval, node, .destroy = destroy};
    const dg_box *box = state;
    const size_t across = box->axes[0].cells, count = box->rows * across * box->nodes;
    hj_pool pool = {0};
    dg_field *u = hj_pool_take(&pool, 1, sizeof *u);
    double *copy = hj_pool_take(&pool, count, sizeof *copy);
    if (!u || !copy) {
        hj_pool_release(&pool);
        return hj_no_memory(err);
    }
#pragma omp parallel for num_threads(box->workers)
    for (size_t row = 0; row < box->rows; row++)
        for (size_t i = 0; i < across; i++)
            for (size_t k = 0; k < box->nodes; k++)
                copy[(row * across + i) * box->nodes + k] =
                    values[(row * box->nodes + k) * box->pitch + 1 + i];
    *u = (dg_field){pool, box->mesh, box->basis, box->nodes, copy};
    return hj_field_create(&(hj_field_info){sizeof(hj_field_info), box->mesh, box->config->degree,
                                            false, count, .time = time},
                           &ops, u, out, err);
}
