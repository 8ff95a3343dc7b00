/* A box in the plane as stored quadrilaterals. */
#include "stored_box.h"

static void list_edges(const hj_axis *axes, hj_group *side, hj_pool *pool)
{
    const size_t strides[2] = {1, axes[0].cells + 1}; /* between the numbers of vertices */
    const int across = side->side / 2;
    const int along = 1 - across;
    const size_t first = side->side % 2 ? axes[across].cells * strides[across] : 0;
    hj_id *ends = hj_pool_take(pool, side->count, 2 * sizeof *ends);
    for (size_t i = 0; ends && i < side->count; i++) {
        ends[2 * i] = (hj_id)(first + i * strides[along]);
        ends[2 * i + 1] = (hj_id)(first + (i + 1) * strides[along]);
    }
    side->items = ends;
}

hj_status store_box(const hj_mesh *box, hj_pool *scratch, hj_mesh **out, hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(box);
    double *x = hj_pool_take(scratch, info->vertex_count, 2 * sizeof *x);
    hj_id *corners = hj_pool_take(scratch, info->cell_count, 4 * sizeof *corners);
    hj_group *sides = hj_pool_copy(scratch, info->groups, info->group_count, sizeof *sides);
    for (size_t g = 0; sides && g < info->group_count; g++)
        list_edges(info->axes, &sides[g], scratch);
    if (scratch->failed) return hj_no_memory(err);

    for (size_t v = 0; v < info->vertex_count; v++) hj_mesh_vertex(box, v, x + 2 * v);
    for (size_t cell = 0; cell < info->cell_count; cell++) {
        size_t vertices[HJ_MAX_CORNERS];
        hj_mesh_corners(box, cell, vertices);
        for (size_t k = 0; k < 4; k++) corners[4 * cell + k] = (hj_id)vertices[k];
    }
    const hj_cells cells = {.size = sizeof cells,
                            .dim = 2,
                            .vertex_count = info->vertex_count,
                            .coordinates = x,
                            .cell_count = info->cell_count,
                            .stride = 4,
                            .corners = corners,
                            .group_count = info->group_count,
                            .groups = sides};
    return hj_mesh_from_cells(&cells, out, err);
}
