/* A field at points whose cells are not known: probes, and the field as a function. */
#include "field.h"

/* Evaluate at point i of a batch, wherever in the mesh it is. */
static hj_status compute_anywhere(const hj_field *u, const hj_inputs *in, size_t i,
                                  const hj_outputs *out, hj_error *err)
{
    const int dim = u->info.mesh->info.dim;
    double point[HJ_MOST_AXES];
    const double *x[HJ_MOST_AXES];
    double *dx[HJ_MOST_AXES];
    double *dxx[HJ_PAIR(0, HJ_MOST_AXES)];
    for (int d = 0; d < dim; d++) {
        point[d] = in->x[d][i];
        x[d] = &point[d];
    }

    size_t cell;
    HJ_TRY(hj_mesh_locate(u->info.mesh, point, &cell, err));
    const hj_inputs one = {.size = sizeof one, .count = 1, .t = in->t, .x = x};
    const hj_outputs there = {.size = sizeof there,
                              .value = out->value ? out->value + i : NULL,
                              .dx = hj_arrays_from(out->dx, dim, i, dx),
                              .dxx = hj_arrays_from(out->dxx, HJ_PAIR(0, dim), i, dxx)};
    return hj_field_compute_unchecked(u, cell, &one, &there, err);
}

hj_status hj_field_probe(const hj_field *u, const double *x, double *value, double *gradient,
                         hj_error *err)
{
    const int dim = u->info.mesh->info.dim;
    size_t cell;
    HJ_TRY(hj_mesh_locate(u->info.mesh, x, &cell, err));

    /* The results wait here, since the caller's arrays may be x itself. */
    double found = 0;
    double slopes[HJ_MOST_AXES];
    const double *axes[HJ_MOST_AXES];
    double *dx[HJ_MOST_AXES];
    for (int d = 0; d < dim; d++) {
        slopes[d] = 0;
        axes[d] = &x[d];
        dx[d] = &slopes[d];
    }
    const hj_inputs in = {.size = sizeof in, .count = 1, .x = axes};
    const hj_outputs out = {.size = sizeof out, .value = &found, .dx = gradient ? dx : NULL};
    HJ_TRY(hj_field_compute_unchecked(u, cell, &in, &out, err));
    *value = found;
    for (int d = 0; gradient && d < dim; d++) gradient[d] = slopes[d];
    return HJ_OK;
}

static hj_status open_function(const void *config, const hj_scope *scope, hj_binding *out,
                               hj_error *err)
{
    const hj_field *u = *(hj_field *const *)config;
    const int own_dim = u->info.mesh->info.dim;
    if (own_dim != scope->mesh->info.dim)
        return hj_fail(err, HJ_ERR_ARG, "%s is a %d-D field, but the mesh is %d-D", scope->role,
                       own_dim, scope->mesh->info.dim);
    out->state = u;
    return HJ_OK;
}

static hj_status compute_function(const void *state, const hj_inputs *in, const hj_outputs *out,
                                  hj_error *err)
{
    for (size_t i = 0; i < in->count; i++) HJ_TRY(compute_anywhere(state, in, i, out, err));
    return HJ_OK;
}

static hj_status eval_function(const void *state, const hj_points *at, const hj_jet *jet,
                               hj_error *err)
{
    const hj_inputs in = hj_inputs_of_points(at);
    const hj_outputs out = hj_outputs_of_jet(jet);
    return compute_function(state, &in, &out, err);
}

static void destroy_function(void *config)
{
    hj_field_release(*(hj_field **)config);
}

hj_status hj_field_function(hj_field *u, hj_object **out, hj_error *err)
{
    static const hj_function_ops ops = {.size = sizeof ops,
                                        .open = open_function,
                                        .eval = eval_function,
                                        .compute = compute_function};
    static const hj_plugin plugin = {HJ_PLUGIN("function", "field"),
                                     .config_size = sizeof(hj_field *), .destroy = destroy_function,
                                     .ops = &ops, .understands = HJ_MESH_WORDS};
    HJ_TRY(hj_object_wrap(&plugin, &u, out, err));
    hj_field_retain(u);
    return HJ_OK;
}
