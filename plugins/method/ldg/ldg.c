/* The method ldg as a plugin: the local DG scheme of Yan and Osher, as Xiong, Shu and Zhang analyse
 * it. It takes du/dt = -Proj flux(p-, p+), where p- and p+ are the slopes of u with the traces from
 * below and from above at the faces of a cell.
 *
 * On a box it is the ldg_rule of dg/tile.h, which dg and central_dg share. The other files of this
 * folder are the scheme on triangles; begin with triangles.h. */
#include "dg/tile.h"
#include "triangles.h"

static const hj_option options[] = {DG_OPTIONS("[0, 7]"), {0}};

static hj_status accepts(const void *options_given, const hj_problem *problem, const hj_mesh *mesh,
                         hj_error *err)
{
    const dg_config *config = options_given;
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    if (info->grid || !hj_problem_is(problem, "evolution"))
        return hj_evolution_accepts_box(problem, mesh, 3, false, err);
    if (info->dim != 2 || info->cells->hanging_count)
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       "it needs an interval, a box, or conforming cells in two dimensions");
    if (config->degree > HIGHEST_ON_TRIANGLES)
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "on triangles its degree is at most %d, not %d",
                       HIGHEST_ON_TRIANGLES, config->degree);
    if (config->initial == RADAU)
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "the Gauss-Radau projection needs a box");
    return HJ_OK;
}

static hj_status solve(const void *options_given, const hj_problem *problem, hj_mesh *mesh,
                       hj_field **out, hj_record *stats, hj_error *err)
{
    const dg_config *config = options_given;
    if (!hj_mesh_describe(mesh)->grid)
        return solve_on_triangles(config, problem, mesh, out, stats, err);
    return dg_box_solve(ldg_rule, NULL, config, problem, mesh, out, stats, err);
}

/* Ranks split only a box, across its last axis, and need one layer of cells each. */
static bool splits(const void *config, const hj_mesh *mesh)
{
    (void)config;
    const hj_grid *grid = hj_mesh_describe(mesh)->grid;
    return grid && grid->dim > 1 && slab_splits(grid->cells[grid->dim - 1], 1);
}

static const hj_splitting_ops splitting = {splits};
static const hj_extension extensions[] = {{HJ_SPLITTING, &splitting}, {0}};

static const hj_method_ops ops = {.size = sizeof ops, .accepts = accepts, .solve = solve};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("method", "ldg"),
                                   .doc = "local discontinuous Galerkin for evolutions, on "
                                          "triangles and on boxes in 1 to 3 dimensions",
                                   .options = options,
                                   .config_size = sizeof(dg_config),
                                   .ops = &ops,
                                   .extensions = extensions};
