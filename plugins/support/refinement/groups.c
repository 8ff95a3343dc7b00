/* Carrying the groups of a stored mesh over to a finer one. */
#include <hjlab/support/refinement.h>

static void follow_cells(hj_group *group, const size_t *first_child, hj_pool *pool)
{
    const hj_id *parents = group->items;
    size_t count = 0;
    for (size_t i = 0; i < group->count; i++)
        count += first_child[parents[i] + 1] - first_child[parents[i]];
    hj_id *next = hj_pool_take(pool, count, sizeof *next);
    group->items = next;
    for (size_t i = 0; next && i < group->count; i++)
        for (size_t child = first_child[parents[i]]; child < first_child[parents[i] + 1]; child++)
            *next++ = (hj_id)child;
    group->count = count;
}

/* The edge (a, b) with the middle m becomes (a, m) and (m, b). */
static void follow_edges(hj_group *group, const hj_mesh *coarse, const hj_id *middles,
                         hj_pool *pool)
{
    hj_id *items = hj_pool_take(pool, group->count, 4 * sizeof *items);
    size_t used = 0;
    for (size_t i = 0; items && i < group->count; i++) {
        const hj_id *ends = group->items + 2 * i;
        const hj_id middle = middles[hj_mesh_face(coarse, ends[0], ends[1])];
        items[used++] = ends[0];
        if (middle != HJ_NONE) {
            items[used++] = middle;
            items[used++] = middle;
        }
        items[used++] = ends[1];
    }
    group->items = items;
    group->count = used / 2;
}

hj_status hj_refine_groups(const hj_mesh *coarse, const size_t *first_child, const hj_id *middles,
                           hj_pool *pool, hj_cells *fine, hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(coarse);
    if (!info->cells)
        return hj_fail(err, HJ_ERR_ARG, "the groups of a box list no items; store its cells first");
    hj_group *groups = hj_pool_copy(pool, info->groups, info->group_count, sizeof *groups);
    for (size_t g = 0; groups && g < info->group_count; g++) {
        if (groups[g].dim == info->dim) follow_cells(&groups[g], first_child, pool);
        else if (groups[g].dim == 1 && middles) follow_edges(&groups[g], coarse, middles, pool);
    }
    fine->groups = groups;
    fine->group_count = info->group_count;
    return pool->failed ? hj_no_memory(err) : HJ_OK;
}
