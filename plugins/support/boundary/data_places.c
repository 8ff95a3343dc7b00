/* Where on a stored mesh each part of a problem's boundary data lies.
 *
 * A part names a group of the mesh. The groups are sorted by name once and then found by bisection,
 * so that thousands of parts on thousands of groups take little time. */
#include "data_places.h"

#include <stdlib.h>
#include <string.h>

static int by_name(const void *a, const void *b)
{
    return strcmp(((const hj_group *)a)->name, ((const hj_group *)b)->name);
}

static void list_whole_boundary(const hj_mesh_info *info, hj_pool *pool, data_place *out)
{
    size_t count = 0;
    for (size_t f = 0; f < info->face_count; f++) count += info->faces[f].cells[1] == HJ_NONE;
    out->faces = hj_pool_take(pool, count, sizeof *out->faces);
    for (size_t f = 0; out->faces && f < info->face_count; f++)
        if (info->faces[f].cells[1] == HJ_NONE) out->faces[out->face_count++] = (hj_id)f;
}

/* A group of faces or of single vertices is listed; a group of cells is passed over. */
static void list_group(const hj_mesh *mesh, const hj_group *group, data_place *out)
{
    const int dim = hj_mesh_describe(mesh)->dim;
    const size_t width = (size_t)group->dim + 1;
    for (size_t i = 0; group->items && group->dim < dim && i < group->count; i++) {
        const hj_id *item = group->items + width * i;
        if (group->dim == dim - 1)
            out->faces[out->face_count++] = hj_mesh_face(mesh, item[0], item[width - 1]);
        else out->points[out->point_count++] = *item;
    }
}

/* Groups of different dimensions may share a name; in `sorted` they are neighbours. */
static void list_named(const hj_mesh *mesh, const hj_group *sorted, const char *name, hj_pool *pool,
                       data_place *out)
{
    const hj_group key = {.name = name};
    const size_t group_count = hj_mesh_describe(mesh)->group_count;
    const hj_group *first = bsearch(&key, sorted, group_count, sizeof key, by_name);
    if (!first) return;
    while (first > sorted && by_name(first - 1, &key) == 0) first--;
    const hj_group *end = first;
    size_t most = 0;
    for (; end < sorted + group_count && by_name(end, &key) == 0; end++) most += end->count;
    out->faces = hj_pool_take(pool, most, sizeof *out->faces);
    out->points = hj_pool_take(pool, most, sizeof *out->points);
    if (!out->faces || !out->points) return;
    for (const hj_group *group = first; group < end; group++) list_group(mesh, group, out);
}

data_place *data_places(const hj_mesh *mesh, const hj_value *boundary, hj_pool *pool)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    const size_t count = boundary ? boundary->count : 0;
    data_place *places = hj_pool_take(pool, count, sizeof *places);
    hj_group *sorted = hj_pool_copy(pool, info->groups, info->group_count, sizeof *sorted);
    if (!places || !sorted) return NULL;
    qsort(sorted, info->group_count, sizeof *sorted, by_name);
    for (size_t i = 0; i < count; i++) {
        const char *name = boundary->items[i].name;
        if (name) list_named(mesh, sorted, name, pool, &places[i]);
        else list_whole_boundary(info, pool, &places[i]);
    }
    return pool->failed ? NULL : places;
}

hj_status mark_data(const hj_mesh *mesh, const hj_value *boundary, bool *faces, bool *points,
                    hj_error *err)
{
    hj_pool pool = {0};
    const data_place *places = data_places(mesh, boundary, &pool);
    for (size_t i = 0; places && boundary && i < boundary->count; i++) {
        for (size_t k = 0; k < places[i].face_count; k++) faces[places[i].faces[k]] = true;
        for (size_t k = 0; points && k < places[i].point_count; k++)
            points[places[i].points[k]] = true;
    }
    const hj_status status = places ? HJ_OK : hj_no_memory(err);
    hj_pool_release(&pool);
    return status;
}
