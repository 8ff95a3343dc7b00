/* Implicit boxes. */
#include "mesh.h"

#include <float.h>
#include <math.h>

static const char *const side_names[2 * HJ_MAX_DIM] = {"left", "right", "bottom", "top",
                                                       "back", "front", "lower4", "upper4"};

double hj_grid_node(const hj_grid *grid, int axis, size_t i)
{
    if (grid->nodes[axis]) return grid->nodes[axis][i];
    if (i == grid->cells[axis]) return grid->to[axis];
    return grid->from[axis] +
           (grid->to[axis] - grid->from[axis]) * ((double)i / (double)grid->cells[axis]);
}

static hj_status copy_axis(hj_mesh *mesh, int d, hj_error *err)
{
    hj_grid *grid = &mesh->grid;
    const size_t cells = grid->cells[d];
    if (cells == 0) return hj_fail(err, HJ_ERR_ARG, "axis %d has no cells", d + 1);
    if (grid->nodes[d]) {
        const double *nodes = hj_pool_copy(&mesh->pool, grid->nodes[d], cells + 1, sizeof *nodes);
        if (!nodes) return hj_no_memory(err);
        for (size_t i = 0; i < cells; i++) {
            if (!(nodes[i + 1] > nodes[i]))
                return hj_fail(err, HJ_ERR_ARG, "the nodes must increase, but %.15g follows %.15g",
                               nodes[i + 1], nodes[i]);
            mesh->info.h = fmax(mesh->info.h, nodes[i + 1] - nodes[i]);
        }
        grid->nodes[d] = nodes;
        grid->from[d] = nodes[0];
        grid->to[d] = nodes[cells];
    }
    const double from = grid->from[d], to = grid->to[d], step = (to - from) / (double)cells;
    if (!(step > 0) || !isfinite(step))
        return hj_fail(err, HJ_ERR_ARG, "'from' must be less than 'to', got %g and %g on axis %d",
                       from, to, d + 1);
    if (step < 16 * DBL_EPSILON * fmax(fabs(from), fabs(to)))
        return hj_fail(err, HJ_ERR_ARG, "cells of size %g at %g are lost in round-off", step, to);
    mesh->info.h = fmax(mesh->info.h, step);
    return HJ_OK;
}

static hj_status name_sides(hj_mesh *mesh, hj_error *err)
{
    hj_mesh_info *info = &mesh->info;
    hj_group *groups = hj_pool_take(&mesh->pool, 2 * (size_t)info->dim, sizeof *groups);
    if (!groups) return hj_no_memory(err);
    for (int side = 0; side < 2 * info->dim; side++) {
        const int d = side / 2;
        if (info->periodic[d]) continue;
        const double measure = info->measure / (info->upper[d] - info->lower[d]);
        groups[info->group_count++] = (hj_group){
            side_names[side], info->dim - 1, info->cell_count / mesh->grid.cells[d], NULL, side,
            measure};
        info->boundary_measure += measure;
    }
    info->groups = groups;
    return HJ_OK;
}

static hj_status fill(hj_mesh *mesh, const void *input, hj_error *err)
{
    hj_grid *grid = &mesh->grid;
    hj_sized_copy(grid, sizeof *grid, input);
    if (grid->dim < 1 || grid->dim > HJ_MAX_DIM)
        return hj_fail(err, HJ_ERR_ARG, "a box has 1 to %d dimensions, not %d", HJ_MAX_DIM,
                       grid->dim);
    hj_mesh_info *info = &mesh->info;
    *info =
        (hj_mesh_info){grid->dim, .cell_count = 1, .vertex_count = 1, .measure = 1, .grid = grid};
    for (int d = 0; d < grid->dim; d++) {
        HJ_TRY(copy_axis(mesh, d, err));
        if ((double)info->vertex_count * ((double)grid->cells[d] + 1) > 0x1p53)
            return hj_fail(err, HJ_ERR_NOMEM, "a box with over 2^53 vertices fits in no memory");
        info->cell_count *= grid->cells[d];
        info->vertex_count *= grid->cells[d] + 1;
        info->lower[d] = grid->from[d];
        info->upper[d] = grid->to[d];
        info->periodic[d] = grid->periodic[d];
        info->measure *= grid->to[d] - grid->from[d];
    }
    return name_sides(mesh, err);
}

hj_status hj_mesh_from_grid(const hj_grid *grid, hj_mesh **out, hj_error *err)
{
    return hj_mesh_make(fill, grid, out, err);
}
