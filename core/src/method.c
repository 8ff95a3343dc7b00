/* Calling methods, and the plugins that examine their solutions. */
#include "problem.h"

#include <math.h>

/* The gate comes first, so that `accepts` sees only what the method understands. */
static hj_status check_fit(const hj_object *method, const hj_problem *problem, const hj_mesh *mesh,
                           hj_error *err)
{
    HJ_OPS(method, method, ops.accepts && ops.solve, err);
    const hj_plugin *plugin = hj_object_plugin(method);
    HJ_TRY(hj_problem_gate(plugin, problem, mesh, err));
    HJ_TRY(hj_problem_refuse_unread(plugin, problem, err));
    const hj_status status = ops.accepts(hj_object_config(method), problem, mesh, err);
    if (status == HJ_ERR_UNSUPPORTED)
        hj_error_prepend(err, "the method %s does not fit: ", plugin->name);
    return status;
}

static bool fits_by_default(const char *name, const hj_problem *problem, const hj_mesh *mesh)
{
    hj_error ignored;
    const hj_plugin *plugin;
    hj_object *method = NULL;
    const bool fits = hj_plugin_find("method", name, &plugin, &ignored) == HJ_OK &&
                      hj_object_create(plugin, NULL, 0, &method, &ignored) == HJ_OK &&
                      check_fit(method, problem, mesh, &ignored) == HJ_OK;
    hj_object_release(method);
    return fits;
}

static void list_fitting_methods(const hj_problem *problem, const hj_mesh *mesh, hj_error *err)
{
    hj_pool pool = {0};
    hj_error ignored;
    const char **names;
    size_t count;
    if (hj_plugin_list("method", &pool, &names, &count, &ignored) != HJ_OK) count = 0;
    size_t fitting = 0;
    for (size_t i = 0; i < count; i++)
        if (fits_by_default(names[i], problem, mesh))
            hj_error_append(err, "%s%s", fitting++ ? ", " : "; methods that fit: ", names[i]);
    if (fitting == 0) hj_error_append(err, "; no installed method fits this problem and mesh");
    hj_pool_release(&pool);
}

/* What a problem asks of the mesh, whatever the method. */
static hj_status check_problem(const hj_problem *problem, const hj_mesh *mesh, hj_error *err)
{
    const int dim = hj_mesh_describe(mesh)->dim;
    for (size_t i = 0; problem->boundary && i < problem->boundary->count; i++) {
        const char *name = problem->boundary->items[i].name;
        if (!name) continue;
        const hj_group *group;
        HJ_TRY(hj_mesh_group(mesh, name, &group, err));
        if (group->dim == dim)
            return hj_fail(err, HJ_ERR_ARG,
                           "the group '%s' is a region; boundary data goes on curves or points",
                           name);
    }
    for (size_t i = 0; i < problem->source_count; i++) {
        const hj_source *source = &problem->sources[i];
        size_t cell;
        const hj_status status = source->dim == dim
                                     ? hj_mesh_locate(mesh, source->x, &cell, err)
                                     : hj_fail(err, HJ_ERR_ARG, "%s does not fit a %d-D mesh",
                                               hj_point_label(source->dim, source->x).text, dim);
        if (status != HJ_OK) hj_error_prepend(err, "sources[%zu]: ", i + 1);
        HJ_TRY(status);
    }
    return HJ_OK;
}

static bool splits(const hj_object *method, const hj_mesh *mesh)
{
    const hj_splitting_ops *splitting =
        hj_extension_find(hj_object_plugin(method)->extensions, HJ_SPLITTING);
    return splitting && splitting->splits(hj_object_config(method), mesh);
}

static hj_status run(const hj_problem *problem, hj_mesh *mesh, const hj_object *method,
                     hj_field **out, hj_record *stats, hj_error *err)
{
    HJ_OPS(method, method, ops.solve, err);
    if (hj_team_ranks() > 1 && !splits(method, mesh)) {
        HJ_TRY(hj_problem_gate(hj_team_plugin(), problem, mesh, err));
        return hj_team()->delegate(problem, mesh, method, out, stats, err);
    }
    const double begun = hj_seconds();
    hj_status status = ops.solve(hj_object_config(method), problem, mesh, out, stats, err);
    hj_progress_end();
    double seconds = hj_seconds() - begun;
    if (status == HJ_OK) status = hj_team_reduce(HJ_OK, HJ_REDUCE_MAX, &seconds, 1, err);
    hj_record_put(stats, "seconds", HJ_ENTRY_REAL, seconds);
    if (status == HJ_OK) status = hj_record_check(stats, err);
    if (status == HJ_OK && (!*out || isnan(hj_record_get(stats, "converged"))))
        status = hj_fail(err, HJ_ERR_PLUGIN, "method.%s gave no field, or no 'converged'",
                         hj_object_plugin(method)->name);
    if (status != HJ_OK) {
        hj_field_release(*out);
        *out = NULL;
    } else if (hj_record_get(stats, "converged") == 0) {
        hj_warn("%s did not converge in %.0f iterations; this is its best iterate",
                hj_object_label(method), hj_record_get(stats, "iterations"));
    }
    return status;
}

hj_status hj_solve(const hj_problem *problem, hj_mesh *mesh, const hj_object *method,
                   hj_field **out, hj_record *stats, hj_error *err)
{
    *out = NULL;
    hj_status status = check_fit(method, problem, mesh, err);
    if (status == HJ_ERR_UNSUPPORTED) list_fitting_methods(problem, mesh, err);
    HJ_TRY(status);
    HJ_TRY(check_problem(problem, mesh, err));
    if (!hj_problem_warn_of_unread(hj_object_plugin(method), problem))
        return run(problem, mesh, method, out, stats, err);

    /* The method may deal with those options itself, and hand the rest to any other method. */
    hj_problem_copy copy;
    HJ_TRY(hj_problem_copy_make(problem, &copy, err));
    copy.extras.vetted = true;
    status = run(copy.problem, mesh, method, out, stats, err);
    hj_problem_copy_release(&copy);
    return status;
}

hj_status hj_operator_eval(const hj_object *op, const hj_curvatures *in, double *value,
                           double *const *coefficients, hj_error *err)
{
    HJ_OPS(operator, op, ops.eval, err);
    return ops.eval(hj_object_config(op), in, value, coefficients, err);
}

static hj_status admit(const hj_object *examiner, const hj_problem *problem, const hj_field *u,
                       hj_error *err)
{
    const hj_plugin *plugin = hj_object_plugin(examiner);
    HJ_TRY(hj_problem_gate(plugin, problem, hj_field_describe(u)->mesh, err));
    hj_problem_warn_of_unread(plugin, problem);
    return HJ_OK;
}

hj_status hj_estimate(const hj_object *estimator, const hj_problem *problem, const hj_field *u,
                      hj_record *figures, hj_error *err)
{
    HJ_OPS(estimator, estimator, ops.estimate, err);
    HJ_TRY(admit(estimator, problem, u, err));
    HJ_TRY(ops.estimate(hj_object_config(estimator), problem, u, figures, err));
    return hj_record_check(figures, err);
}

hj_status hj_follow(const hj_object *follower, const hj_problem *problem, const hj_field *u,
                    const double *x, hj_record *path, hj_error *err)
{
    HJ_OPS(path, follower, ops.follow, err);
    HJ_TRY(admit(follower, problem, u, err));
    HJ_TRY(ops.follow(hj_object_config(follower), problem, u, x, path, err));
    return hj_record_check(path, err);
}
