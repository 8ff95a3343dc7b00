/* Fields, and their values at points. */
#include "field.h"

#include <math.h>
#include <stdlib.h>

hj_status hj_field_create(const hj_field_info *info, const hj_field_ops *ops, void *state,
                          hj_field **out, hj_error *err)
{
    hj_field made = {.references = 1, .state = state};
    hj_sized_copy(&made.info, sizeof made.info, info);
    hj_sized_copy(&made.ops, sizeof made.ops, ops);
    made.info.basis = NULL, made.info.coefficients = NULL;
    made.info.source = NULL, made.info.transform = NULL;
    const bool complete = made.info.mesh && made.info.degree >= 0 && made.ops.eval && made.ops.node;
    *out = complete ? malloc(sizeof **out) : NULL;
    if (!*out) {
        if (made.ops.destroy) made.ops.destroy(state);
        return complete ? hj_no_memory(err)
                        : hj_fail(err, HJ_ERR_ARG, "a field needs a mesh, a degree, eval and node");
    }
    hj_mesh_retain(made.info.mesh);
    **out = made;
    return HJ_OK;
}

static hj_status open_basis(hj_field *u, const hj_basis_ops *ops, hj_error *err)
{
    size_t count;
    const void *state = &u->info;
    HJ_TRY(ops->open(&u->info, &u->pool, &count, &state, err));
    u->state = (void *)state;
    if (count != hj_array_count(u->info.coefficients))
        return hj_fail(err, HJ_ERR_ARG, "it has %zu coefficients on this mesh, not %zu", count,
                       hj_array_count(u->info.coefficients));
    return ops->splits || hj_array_values(u->info.coefficients)
               ? HJ_OK
               : hj_fail(err, HJ_ERR_UNSUPPORTED, "it cannot be split over ranks");
}

hj_status hj_field_from(const hj_field_info *given, hj_field **out, hj_error *err)
{
    *out = NULL;
    hj_field_info info;
    hj_sized_copy(&info, sizeof info, given);
    if (!info.basis || !info.coefficients)
        return hj_fail(err, HJ_ERR_ARG, "a field needs a basis and coefficients");
    const hj_plugin *plugin;
    hj_basis_ops ops;
    HJ_TRY(hj_plugin_find("basis", info.basis, &plugin, err));
    HJ_TRY(hj_plugin_ops(plugin, "basis", NULL, &ops, sizeof ops, err));
    if (!ops.open) return hj_plugin_lacks(plugin, err);
    hj_field *u;
    HJ_TRY(hj_field_create(&info, &(hj_field_ops){sizeof(hj_field_ops), ops.eval, .node = ops.node},
                           NULL, &u, err));
    u->info.basis = plugin->name;
    u->info.coefficients = hj_array_retain(info.coefficients);
    const hj_status status = open_basis(u, &ops, err);
    if (status == HJ_OK) *out = u;
    else hj_error_prepend(err, "basis.%s: ", plugin->name), hj_field_release(u);
    return status;
}

hj_status hj_transform(const hj_object *transform, const hj_problem *problem, hj_field *u,
                       hj_field **out, hj_error *err)
{
    *out = NULL;
    HJ_OPS(transform, transform, ops.apply, err);
    HJ_TRY(ops.apply(hj_object_config(transform), problem, u, out, err));
    hj_field *made = *out;
    if (made && made->references == 1 && !made->info.basis && !made->info.source) {
        made->info.source = hj_field_retain(u);
        made->info.transform = hj_object_retain((hj_object *)transform);
        if (hj_extension_find(hj_object_plugin(transform)->extensions, HJ_KEEPS_NODES)) {
            made->info.basis = u->info.basis;
            made->info.coefficients = hj_array_retain(u->info.coefficients);
        }
    }
    return HJ_OK;
}

hj_field *hj_field_retain(hj_field *u)
{
    if (u) u->references++;
    return u;
}

void hj_field_release(hj_field *u)
{
    if (!u || --u->references > 0) return;
    if (u->ops.destroy) u->ops.destroy(u->state);
    hj_pool_release(&u->pool);
    hj_array_release(u->info.coefficients);
    hj_field_release(u->info.source);
    hj_object_release(u->info.transform);
    hj_mesh_release(u->info.mesh);
    free(u);
}

const hj_field_info *hj_field_describe(const hj_field *u)
{
    return &u->info;
}

void hj_field_eval(const hj_field *u, size_t cell, const hj_points *at, const hj_jet *out)
{
    u->ops.eval(u->state, cell, at, out);
}

double hj_field_node(const hj_field *u, size_t node, double *x)
{
    return u->ops.node(u->state, node, x);
}

/* Evaluate at point i of an array, wherever in the mesh it is. */
static hj_status eval_anywhere(const hj_field *u, const hj_points *at, size_t i, const hj_jet *out,
                               hj_error *err)
{
    const int dim = hj_mesh_describe(u->info.mesh)->dim;
    double x[HJ_MAX_DIM] = {0};
    hj_points one = {.count = 1, .t = at->t};
    hj_jet there = {.order = out->order, .value = out->value + i};
    for (int d = 0; d < dim; d++) {
        x[d] = at->x[d][i];
        one.x[d] = &x[d];
        if (out->order > 0) there.gradient[d] = out->gradient[d] + i;
    }
    for (int k = 0; k < HJ_PAIR(0, dim) && out->order > 1; k++)
        there.hessian[k] = out->hessian[k] + i;
    size_t cell;
    HJ_TRY(hj_mesh_locate(u->info.mesh, x, &cell, err));
    hj_field_eval(u, cell, &one, &there);
    return HJ_OK;
}

hj_status hj_field_probe(const hj_field *u, const double *x, double *value, double *gradient,
                         hj_error *err)
{
    const int dim = hj_mesh_describe(u->info.mesh)->dim;
    double results[1 + HJ_MAX_DIM] = {0};
    hj_points at = {.count = 1};
    hj_jet out = {.order = gradient != NULL, .value = results};
    for (int d = 0; d < dim; d++) {
        at.x[d] = &x[d];
        out.gradient[d] = &results[1 + d];
    }
    HJ_TRY(eval_anywhere(u, &at, 0, &out, err));

    *value = results[0];
    for (int d = 0; gradient && d < dim; d++) gradient[d] = results[1 + d];
    return HJ_OK;
}

void hj_field_range(const hj_field *u, double range[2])
{
    double x[HJ_MAX_DIM];
    range[0] = INFINITY, range[1] = -INFINITY;
    for (size_t node = 0; node < u->info.node_count; node++) {
        const double value = hj_field_node(u, node, x);
        if (value < range[0]) range[0] = value;
        if (value > range[1] && value < INFINITY) range[1] = value;
    }
}

static hj_status open_function(const void *config, const hj_scope *scope, hj_binding *out,
                               hj_error *err)
{
    const hj_field *u = *(hj_field *const *)config;
    const int own = hj_mesh_describe(u->info.mesh)->dim, dim = hj_mesh_describe(scope->mesh)->dim;
    if (own != dim)
        return hj_fail(err, HJ_ERR_ARG, "%s is a %d-D field, but the mesh is %d-D", scope->role,
                       own, dim);
    out->state = u;
    return HJ_OK;
}

static hj_status eval_function(const void *state, const hj_points *at, const hj_jet *out,
                               hj_error *err)
{
    for (size_t i = 0; i < at->count; i++) HJ_TRY(eval_anywhere(state, at, i, out, err));
    return HJ_OK;
}

static void destroy_function(void *config)
{
    hj_field_release(*(hj_field **)config);
}

hj_status hj_field_function(hj_field *u, hj_object **out, hj_error *err)
{
    static const hj_function_ops ops = {sizeof ops, .open = open_function, .eval = eval_function};
    static const hj_plugin plugin = {HJ_PLUGIN("function", "field"),
                                     .config_size = sizeof(hj_field *), .destroy = destroy_function,
                                     .ops = &ops};
    HJ_TRY(hj_object_wrap(&plugin, &u, out, err));
    hj_field_retain(u);
    return HJ_OK;
}
