/* Implicit boxes: making them from their axes, and halving them. */
#include "mesh.h"

#include <float.h>
#include <math.h>

/* Up to here a double counts exactly. HJ_MOST_AXES follows from it. */
static const double MOST_VERTICES = 0x1p53;

/* In units of the last place of the coordinates. Shorter cells would be visibly unequal. */
static const double SHORTEST_CELL = 16;

typedef struct {
    int dim;
    const hj_axis *axes;
} axis_list;

static hj_status copy_nodes(hj_mesh *mesh, hj_axis *axis, hj_error *err)
{
    const double *nodes = hj_pool_copy(&mesh->pool, axis->nodes, axis->cells + 1, sizeof *nodes);
    if (!nodes) return hj_no_memory(err);
    for (size_t i = 0; i < axis->cells; i++) {
        if (!(nodes[i + 1] > nodes[i]))
            return hj_fail(err, HJ_ERR_ARG, "the nodes must increase, but %.15g follows %.15g",
                           nodes[i + 1], nodes[i]);
        mesh->info.h = fmax(mesh->info.h, nodes[i + 1] - nodes[i]);
    }
    axis->nodes = nodes;
    axis->from = nodes[0];
    axis->to = nodes[axis->cells];
    return HJ_OK;
}

/* Check axis d, and add it to the counts and measures. */
static hj_status add_axis(hj_mesh *mesh, int d, hj_axis *axis, hj_error *err)
{
    hj_mesh_info *info = &mesh->info;
    if (axis->cells == 0) return hj_fail(err, HJ_ERR_ARG, "axis %d has no cells", d + 1);
    if (axis->nodes) HJ_TRY(copy_nodes(mesh, axis, err));
    const double length = axis->to - axis->from;
    const double step = length / (double)axis->cells;
    if (!(step > 0) || !isfinite(step))
        return hj_fail(err, HJ_ERR_ARG, "'from' must be less than 'to', got %g and %g on axis %d",
                       axis->from, axis->to, d + 1);
    if (step < SHORTEST_CELL * DBL_EPSILON * fmax(fabs(axis->from), fabs(axis->to)))
        return hj_fail(err, HJ_ERR_ARG, "cells of size %g at %g are lost in round-off", step,
                       axis->to);
    if ((double)info->vertex_count * ((double)axis->cells + 1) > MOST_VERTICES)
        return hj_fail(err, HJ_ERR_NOMEM, "a box with over 2^53 vertices fits in no memory");
    info->h = fmax(info->h, step);
    info->cell_count *= axis->cells;
    info->vertex_count *= axis->cells + 1;
    info->measure *= length;
    return HJ_OK;
}

static const char *side_name(int side, hj_pool *pool)
{
    static const char *const own_names[] = {"left", "right", "bottom", "top", "back", "front"};
    if ((size_t)side < sizeof own_names / sizeof *own_names) return own_names[side];
    hj_label name;
    snprintf(name.text, sizeof name.text, "%s%d", side % 2 ? "upper" : "lower", side / 2 + 1);
    return hj_pool_string(pool, name.text);
}

static hj_status add_sides(hj_mesh *mesh, hj_error *err)
{
    hj_mesh_info *info = &mesh->info;
    hj_group *groups = hj_pool_take(&mesh->pool, 2 * (size_t)info->dim, sizeof *groups);
    if (!groups) return hj_no_memory(err);
    for (int side = 0; side < 2 * info->dim; side++) {
        const hj_axis *axis = &info->axes[side / 2];
        if (axis->periodic) continue;
        const double measure = info->measure / (axis->to - axis->from);
        groups[info->group_count++] = (hj_group){.name = side_name(side, &mesh->pool),
                                                 .dim = info->dim - 1,
                                                 .count = info->cell_count / axis->cells,
                                                 .side = side,
                                                 .measure = measure};
        info->boundary_measure += measure;
    }
    info->groups = groups;
    return mesh->pool.failed ? hj_no_memory(err) : HJ_OK;
}

/* The members of fixed size get as many axes as they hold. */
static void fill_fixed_members(hj_mesh *mesh)
{
    hj_mesh_info *info = &mesh->info;
    hj_grid *grid = &mesh->grid;
    *grid = (hj_grid){.size = sizeof *grid, .dim = info->dim};
    for (int d = 0; d < info->dim && d < HJ_MAX_DIM; d++) {
        const hj_axis *axis = &info->axes[d];
        grid->cells[d] = axis->cells;
        grid->nodes[d] = axis->nodes;
        info->lower[d] = grid->from[d] = axis->from;
        info->upper[d] = grid->to[d] = axis->to;
        info->periodic[d] = grid->periodic[d] = axis->periodic;
    }
    if (info->dim <= HJ_MAX_DIM) info->grid = grid;
    else info->words = "6d";
}

static hj_status fill(hj_mesh *mesh, const void *input, hj_error *err)
{
    const axis_list *given = input;
    if (given->dim < 1)
        return hj_fail(err, HJ_ERR_ARG, "a box needs at least 1 axis, got %d", given->dim);
    hj_axis *axes = hj_pool_copy(&mesh->pool, given->axes, (size_t)given->dim, sizeof *axes);
    if (!axes) return hj_no_memory(err);
    mesh->info = (hj_mesh_info){
        .dim = given->dim, .cell_count = 1, .vertex_count = 1, .measure = 1, .axes = axes};
    for (int d = 0; d < given->dim; d++) HJ_TRY(add_axis(mesh, d, &axes[d], err));
    fill_fixed_members(mesh);
    return add_sides(mesh, err);
}

hj_status hj_mesh_from_axes(int dim, const hj_axis *axes, hj_mesh **out, hj_error *err)
{
    return hj_mesh_make(fill, &(axis_list){dim, axes}, out, err);
}

hj_status hj_mesh_from_grid(const hj_grid *given, hj_mesh **out, hj_error *err)
{
    *out = NULL;
    hj_grid grid;
    hj_sized_copy(&grid, sizeof grid, given);
    if (grid.dim < 1 || grid.dim > HJ_MAX_DIM)
        return hj_fail(err, HJ_ERR_ARG, "a box has 1 to %d dimensions, not %d%s", HJ_MAX_DIM,
                       grid.dim, grid.dim < 1 ? "" : ", unless hj_mesh_from_axes makes it");
    hj_axis axes[HJ_MAX_DIM];
    for (int d = 0; d < grid.dim; d++)
        axes[d] = (hj_axis){.cells = grid.cells[d],
                            .from = grid.from[d],
                            .to = grid.to[d],
                            .nodes = grid.nodes[d],
                            .periodic = grid.periodic[d]};
    return hj_mesh_from_axes(grid.dim, axes, out, err);
}

static hj_status halve_axis(hj_axis *axis, hj_pool *pool, hj_error *err)
{
    const double *coarse = axis->nodes;
    axis->cells *= 2;
    if (!coarse) return HJ_OK;
    const double bytes = 2 * sizeof *coarse * (double)axis->cells; /* the mesh takes a copy */
    HJ_TRY(hj_memory_require(bytes, "the refined mesh", err));
    double *fine = hj_pool_take(pool, axis->cells + 1, sizeof *fine);
    if (!fine) return hj_no_memory(err);
    for (size_t i = 0; i <= axis->cells; i++) fine[i] = (coarse[i / 2] + coarse[(i + 1) / 2]) / 2;
    axis->nodes = fine;
    return HJ_OK;
}

hj_status hj_box_halve(const hj_mesh *box, hj_mesh **out, hj_error *err)
{
    hj_pool pool = {0};
    hj_axis axes[HJ_MOST_AXES];
    hj_status status = HJ_OK;
    for (int d = 0; status == HJ_OK && d < box->info.dim; d++) {
        axes[d] = box->info.axes[d];
        status = halve_axis(&axes[d], &pool, err);
    }
    if (status == HJ_OK) status = hj_mesh_from_axes(box->info.dim, axes, out, err);
    hj_pool_release(&pool);
    return status;
}
