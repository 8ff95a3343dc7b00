/* The checks of stored meshes. An input is five counts, and then the coordinates, the corners, the
 * hanging nodes and a group. */
#include "fuzz.h"

static const hj_id *take_ids(input *in, size_t count, hj_pool *pool)
{
    hj_id *ids = hj_pool_take(pool, count, sizeof *ids);
    for (size_t i = 0; i < count; i++) {
        const uint8_t byte = take_byte(in);
        ids[i] = byte == 255 ? HJ_NONE : byte;
    }
    return ids;
}

hj_status fuzz_one(input in, hj_error *err)
{
    hj_pool pool = {0};
    hj_cells cells = {.size = sizeof cells};
    cells.stride = 2 + take_byte(&in) % 3;
    cells.dim = cells.stride == 2 ? 1 : 2;
    cells.vertex_count = take_byte(&in) % 32;
    cells.cell_count = take_byte(&in) % 32;
    cells.hanging_count = take_byte(&in) % 8;
    hj_group group = {"group", .count = take_byte(&in) % 8};

    double *x = hj_pool_take(&pool, cells.vertex_count * cells.dim, sizeof *x);
    for (size_t i = 0; i < cells.vertex_count * cells.dim; i++) x[i] = take_number(&in);
    cells.coordinates = x;
    cells.corners = take_ids(&in, cells.cell_count * cells.stride, &pool);
    cells.hanging = take_ids(&in, 3 * cells.hanging_count, &pool);
    group.dim = take_byte(&in) % 4;
    group.items = take_ids(&in, group.count * (group.dim == 1 ? cells.dim : 1), &pool);
    cells.groups = &group;
    cells.group_count = 1;

    hj_mesh *mesh;
    const hj_status status = hj_mesh_from_cells(&cells, &mesh, err);
    if (status == HJ_OK) exercise_mesh(mesh);
    hj_mesh_release(mesh);
    hj_pool_release(&pool);
    return status;
}
