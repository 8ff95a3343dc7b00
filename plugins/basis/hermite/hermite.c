/* C1 bicubics on rectangles: in each, u = the sum of c_jk h_k(x) h_j(y), where the h are the four
 * Hermite cubics of a side, and the c are u, ux, uy and uxy at the corners. */
#include "hjb/hermite.h"
#include "hjb/rectangle.h"

static void eval(const void *state, size_t cell, const hj_points *at, const hj_jet *out)
{
    const hj_field_info *self = state;
    size_t corners[4];
    double own[IN_CELL];
    double table[4][4]; /* c_jk */
    const region r = rectangle_cell(self->mesh, cell, corners);
    const double origin = hermite_gather(hj_array_values(self->coefficients), corners, own);
    for (size_t k = 0; k < IN_CELL; k++) table[hermite_index(k, 1)][hermite_index(k, 0)] = own[k];
    /* By the orders of the derivative in x and in y. */
    double *const results[3][3] = {{out->value, out->gradient[1], out->hessian[2]},
                                   {out->gradient[0], out->hessian[1]},
                                   {out->hessian[0]}};
    for (size_t i = 0; i < at->count; i++) {
        double h[2][3][4]; /* [axis][order of the derivative][cubic] */
        for (int d = 0; d < 2; d++)
            hermite((at->x[d][i] - r.low[d]) / (r.high[d] - r.low[d]), r.high[d] - r.low[d], h[d]);
        for (int a = 0; a <= out->order && a < 3; a++) {
            double row[4] = {0};
            for (size_t k = 0; k < IN_CELL; k++) row[k / 4] += table[k / 4][k % 4] * h[0][a][k % 4];
            for (int b = 0; a + b <= out->order && a + b < 3; b++)
                results[a][b][i] = row[0] * h[1][b][0] + row[1] * h[1][b][1] + row[2] * h[1][b][2] +
                                   row[3] * h[1][b][3];
        }
        out->value[i] += origin;
    }
}

static double node(const void *state, size_t index, double *x)
{
    const hj_field_info *self = state;
    hj_mesh_vertex(self->mesh, index, x);
    return hj_array_values(self->coefficients)[AT_VERTEX * index];
}

static hj_status open_basis(hj_field_info *info, hj_pool *pool, size_t *count, const void **state,
                            hj_error *err)
{
    (void)pool;
    (void)state;
    HJ_TRY(rectangle_check(info->mesh, err));
    if (info->degree != 3)
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "its degree is 3, not %d", info->degree);
    info->continuous = true;
    info->node_count = hj_mesh_describe(info->mesh)->vertex_count;
    *count = AT_VERTEX * info->node_count;
    return HJ_OK;
}

static const hj_basis_ops ops = {
    .size = sizeof ops, .open = open_basis, .eval = eval, .node = node};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("basis", "hermite"),
    .doc = "C1 bicubics on rectangles, by u, ux, uy and uxy at each vertex", .ops = &ops};
