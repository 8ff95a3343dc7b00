/* The neighbours of each vertex, by a counting sort of the ends of all edges. */
#include "neighbours.h"
#include "simplices.h"

/* The edges are the cells in one dimension, and the faces in two. */
static const hj_id *edge_ends(const hj_mesh_info *info, size_t edge)
{
    return info->dim == 1 ? info->cells->corners + 2 * edge : info->faces[edge].vertices;
}

hj_status neighbours_find(const hj_mesh_info *info, hj_pool *pool, neighbours *out, hj_error *err)
{
    const size_t edges = info->dim == 1 ? info->cell_count : info->face_count;
    out->first = hj_pool_take(pool, info->vertex_count + 2, sizeof *out->first);
    out->items = hj_pool_take(pool, edges, 2 * sizeof *out->items);
    if (!out->first || !out->items) return hj_no_memory(err);
    /* The counts go two places on. After summing, first[v + 1] is where the items of v begin, and
     * filling them in moves it to where they end. */
    for (size_t e = 0; e < edges; e++)
        for (int k = 0; k < 2; k++) out->first[edge_ends(info, e)[k] + 2]++;
    for (size_t v = 0; v < info->vertex_count; v++) out->first[v + 2] += out->first[v + 1];
    for (size_t e = 0; e < edges; e++) {
        neighbour item = {.wings = {HJ_NONE, HJ_NONE}, .cells = {(hj_id)e, HJ_NONE}};
        for (int k = 0; k < 2 && info->dim == 2; k++) {
            item.cells[k] = info->faces[e].cells[k];
            item.wings[k] = opposite_vertex(info->cells, &info->faces[e], item.cells[k]);
        }
        for (int k = 0; k < 2; k++) {
            item.vertex = edge_ends(info, e)[1 - k];
            out->items[out->first[edge_ends(info, e)[k] + 1]++] = item;
        }
    }
    return HJ_OK;
}
