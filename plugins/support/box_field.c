#include "box_field.h"

#include <math.h>

typedef struct {
    hj_pool pool;
    const hj_mesh *mesh;
    const double *values;
} box_field;

/* Interpolate one axis at a time; the bits of `slopes` name the axes to differentiate in. */
static double interpolate(const double *corners, int dim, const double *shares, const double *rates,
                          int slopes)
{
    double v[HJ_MAX_CORNERS] = {0};
    for (int k = 0; k < 1 << dim; k++) v[k] = corners[k];
    for (int d = HJ_MAX_DIM - 1; d >= 0; d--)
        for (int k = 0; d < dim && k < 1 << d; k++) {
            const double low = v[k], high = v[k + (1 << d)];
            if (slopes >> d & 1) v[k] = (high - low) * rates[d];
            else if (isfinite(low) && isfinite(high)) v[k] = low + shares[d] * (high - low);
            else v[k] = shares[d] < 1e-9 ? low : shares[d] > 1 - 1e-9 ? high : INFINITY;
        }
    return v[0];
}

void multilinear(const double *corners, int dim, const double *shares, const double *rates,
                 const hj_jet *out, size_t i)
{
    out->value[i] = interpolate(corners, dim, shares, rates, 0);
    for (int d = 0; d < dim && out->order > 0; d++) {
        out->gradient[d][i] = interpolate(corners, dim, shares, rates, 1 << d);
        for (int c = 0; c <= d && out->order > 1; c++)
            out->hessian[HJ_PAIR(c, d)][i] =
                c == d ? 0 : interpolate(corners, dim, shares, rates, 1 << c | 1 << d);
    }
}

static void eval(const void *state, size_t cell, const hj_points *at, const hj_jet *out)
{
    const box_field *u = state;
    const int dim = hj_mesh_describe(u->mesh)->dim;
    size_t vertices[HJ_MAX_CORNERS];
    double corners[HJ_MAX_CORNERS] = {0}, low[HJ_MAX_DIM], rates[HJ_MAX_DIM], shares[HJ_MAX_DIM];
    const int count = hj_mesh_corners(u->mesh, cell, vertices);
    for (int k = 0; k < count; k++) corners[k ^ (k >> 1 & 1)] = u->values[vertices[k]];
    hj_mesh_vertex(u->mesh, vertices[0], low);
    hj_mesh_vertex(u->mesh, vertices[dim == 1 ? 1 : count - 2], rates);
    for (int d = 0; d < dim; d++) rates[d] = 1 / (rates[d] - low[d]);
    for (size_t i = 0; i < at->count; i++) {
        for (int d = 0; d < dim; d++) shares[d] = (at->x[d][i] - low[d]) * rates[d];
        multilinear(corners, dim, shares, rates, out, i);
    }
}

static double node(const void *state, size_t index, double *x)
{
    const box_field *u = state;
    hj_mesh_vertex(u->mesh, index, x);
    return u->values[index];
}

static void destroy(void *state)
{
    hj_pool_release(&((box_field *)state)->pool);
}

hj_status box_field_create(hj_mesh *mesh, hj_pool *pool, const double *values, double time,
                           hj_field **out, hj_error *err)
{
    static const hj_field_ops ops = {sizeof ops, eval, node, .destroy = destroy};
    box_field *u = hj_pool_take(pool, 1, sizeof *u);
    if (!u) return hj_no_memory(err);
    *u = (box_field){*pool, mesh, values};
    *pool = (hj_pool){0};
    const hj_field_info info = {sizeof info, mesh, 1, true, hj_mesh_describe(mesh)->vertex_count,
                                .time = time};
    return hj_field_create(&info, &ops, u, out, err);
}
