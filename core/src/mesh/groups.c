/* The groups of a stored mesh: copying them onto the cleaned cells, and measuring them. */
#include "mesh.h"

/* The new numbers of the vertices and cells of `from` in `mesh`; HJ_NONE for one that is gone. */
typedef struct {
    const hj_mesh *mesh;
    const hj_cells *from;
    const hj_id *vertex_map, *cell_map;
} renumbering;

static hj_id mapped(const hj_id *map, size_t count, hj_id old)
{
    return old < count ? map[old] : HJ_NONE;
}

/* Item i of a group as a cell, vertex or face of the new mesh; HJ_NONE if it is not there. */
static hj_id find_item(const renumbering *to, const hj_group *group, size_t i)
{
    const size_t vertices = to->from->vertex_count;
    if (group->dim == to->from->dim)
        return mapped(to->cell_map, to->from->cell_count, group->items[i]);
    if (group->dim == 0) return mapped(to->vertex_map, vertices, group->items[i]);
    return hj_mesh_face(to->mesh, mapped(to->vertex_map, vertices, group->items[2 * i]),
                        mapped(to->vertex_map, vertices, group->items[2 * i + 1]));
}

/* Copy each item once. `seen` holds, per item, the mark of the last group that had it. */
static void copy_items(const renumbering *to, const hj_group *group, hj_id *seen, hj_id mark,
                       hj_id *items, hj_group *out)
{
    const hj_mesh *mesh = to->mesh;
    size_t lost = 0;
    for (size_t i = 0; i < group->count; i++) {
        const hj_id item = find_item(to, group, i);
        if (item == HJ_NONE) lost++;
        if (item == HJ_NONE || seen[item] == mark) continue;
        seen[item] = mark;
        out->count++;
        if (group->dim == 0 || group->dim == mesh->info.dim) {
            *items++ = item;
            out->measure += group->dim == 0 ? 1 : hj_cell_measure(&mesh->cells, item);
        } else {
            const hj_id *ends = mesh->info.faces[item].vertices;
            *items++ = ends[0];
            *items++ = ends[1];
            out->measure += hj_cells_distance(&mesh->cells, ends[0], ends[1]);
        }
    }
    if (lost)
        hj_note("%zu of the %zu elements of the group '%s' are no part of the mesh's cells, and "
                "are left out%s",
                lost, group->count, group->name,
                group->dim < 2 ? "; embed them in the surface" : "");
}

static hj_status copy_groups(hj_mesh *mesh, const renumbering *to, hj_pool *scratch, hj_error *err)
{
    const hj_cells *from = to->from;
    hj_mesh_info *info = &mesh->info;
    hj_group *groups = hj_pool_take(&mesh->pool, from->group_count, sizeof *groups);
    /* There are at least as many faces as cells or vertices. */
    hj_id *seen = hj_pool_take(scratch, info->face_count, sizeof *seen);
    if (!groups || !seen) return hj_no_memory(err);
    for (size_t g = 0; g < from->group_count; g++) {
        const hj_group *group = &from->groups[g];
        if (!group->name || group->dim < 0 || group->dim > info->dim)
            return hj_fail(err, HJ_ERR_ARG, "group %zu needs a name and a dimension", g);
        const size_t width = group->dim == 1 && info->dim == 2 ? 2 : 1;
        hj_id *items = hj_pool_take(&mesh->pool, group->count, width * sizeof *items);
        hj_group *out = &groups[info->group_count];
        *out = (hj_group){hj_pool_string(&mesh->pool, group->name), group->dim, .items = items};
        if (!items || !out->name) return hj_no_memory(err);
        copy_items(to, group, seen, (hj_id)g + 1, items, out);
        if (out->count > 0) info->group_count++;
    }
    info->groups = mesh->cells.groups = groups;
    mesh->cells.group_count = info->group_count;
    return HJ_OK;
}

hj_status hj_mesh_copy_groups(hj_mesh *mesh, const hj_cells *from, const hj_id *vertex_map,
                              const hj_id *cell_map, hj_error *err)
{
    hj_pool scratch = {0};
    const renumbering to = {
        .mesh = mesh, .from = from, .vertex_map = vertex_map, .cell_map = cell_map};
    const hj_status status = copy_groups(mesh, &to, &scratch, err);
    hj_pool_release(&scratch);
    return status;
}
