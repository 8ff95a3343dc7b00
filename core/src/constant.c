/* Numbers as functions: f(x, t) = value, with all derivatives zero. */
#include "batch.h"
#include "mesh/mesh.h"

#include <math.h>

typedef struct {
    double value;
    int dim;
} constant;

static hj_status open_constant(const void *config, const hj_scope *scope, hj_binding *out,
                               hj_error *err)
{
    const constant self = {*(const double *)config, hj_mesh_describe(scope->mesh)->dim};
    out->state = hj_pool_copy(out->pool, &self, 1, sizeof self);
    return out->state ? HJ_OK : hj_no_memory(err);
}

static void fill(double *values, size_t count, double value)
{
#pragma omp simd
    for (size_t i = 0; i < count; i++) values[i] = value;
}

static inline void fill_outputs(const constant *self, size_t count, const hj_outputs *out)
{
    if (out->value) fill(out->value, count, self->value);
    for (int d = 0; out->dx && d < self->dim; d++) fill(out->dx[d], count, 0);
    for (int k = 0; out->dxx && k < HJ_PAIR(0, self->dim); k++) fill(out->dxx[k], count, 0);
}

static hj_status compute(const void *state, const hj_inputs *in, const hj_outputs *out,
                         hj_error *err)
{
    (void)err;
    fill_outputs(state, in->count, out);
    return HJ_OK;
}

/* The core could serve this from `compute`, but methods ask for constants a point at a time. */
static hj_status eval(const void *state, const hj_points *at, const hj_jet *out, hj_error *err)
{
    (void)err;
    const hj_outputs outputs = hj_outputs_of_jet(out);
    fill_outputs(state, at->count, &outputs);
    return HJ_OK;
}

static bool is_enclosed(const void *state)
{
    return !isnan(((const constant *)state)->value);
}

static hj_status enclose(const void *state, const hj_boxes *in, const hj_expansion *out,
                         hj_error *err)
{
    (void)err;
    for (size_t k = 0; k <= out->order; k++) {
        const double value = k == 0 ? ((const constant *)state)->value : 0;
        for (size_t i = 0; i < in->count; i++)
            out->coefficients[k][i] = (hj_interval){value, value};
    }
    return HJ_OK;
}

hj_status hj_function_constant(double value, hj_object **out, hj_error *err)
{
    static const hj_function_ops ops = {
        .size = sizeof ops, .open = open_constant, .eval = eval, .compute = compute};
    static const hj_enclosure_ops enclosure = {is_enclosed, enclose};
    static const hj_extension extensions[] = {{HJ_ENCLOSURE, &enclosure}, {0}};
    static const hj_plugin plugin = {HJ_PLUGIN("function", "constant"),
                                     .config_size = sizeof(double), .ops = &ops,
                                     .extensions = extensions, .understands = HJ_MESH_WORDS};
    return hj_object_wrap(&plugin, &value, out, err);
}
