/* Local refinement of quadrilaterals: a cell is cut in four, and an edge has at most one hanging
 * node. The ends of such an edge then never hang themselves. */
#include "mesh.h"

typedef struct {
    const hj_mesh *mesh;
    bool *marked, *is_half; /* per cell; per face */
    hj_id *hung;            /* per edge of a cell: the node that hangs on it */
    hj_id *middles;         /* per face */
    size_t *firsts;         /* per cell: its first child */
    double *x;
    hj_id *corners, *hanging;
    hj_cells fine;
} quadtree;

static const hj_face *half_of(const hj_mesh *mesh, size_t node, int end)
{
    const hj_id *triple = mesh->cells.hanging + 3 * node;
    return &mesh->info.faces[hj_mesh_face(mesh, triple[0], triple[1 + end])];
}

static void close_marks(quadtree *q)
{
    const hj_mesh *mesh = q->mesh;
    for (size_t i = 0; i < mesh->cells.hanging_count; i++) {
        const hj_id *triple = mesh->cells.hanging + 3 * i, large = half_of(mesh, i, 0)->cells[1];
        const hj_id *corner = mesh->cells.corners + 4 * (size_t)large;
        for (size_t k = 0; k < 4; k++)
            if ((corner[k] == triple[1] && corner[(k + 1) % 4] == triple[2]) ||
                (corner[k] == triple[2] && corner[(k + 1) % 4] == triple[1]))
                q->hung[4 * (size_t)large + k] = triple[0];
        for (int end = 0; end < 2; end++)
            q->is_half[half_of(mesh, i, end) - mesh->info.faces] = true;
    }
    for (bool grown = true; grown;) {
        grown = false;
        for (size_t f = 0; f < mesh->info.face_count; f++) {
            const hj_id *cells = mesh->info.faces[f].cells;
            if (q->is_half[f] && q->marked[cells[0]] && !q->marked[cells[1]])
                q->marked[cells[1]] = grown = true;
        }
    }
}

static hj_id add_middle(quadtree *q, hj_id a, hj_id b)
{
    for (size_t d = 0; d < 2; d++)
        q->x[2 * q->fine.vertex_count + d] =
            (q->x[2 * (size_t)a + d] + q->x[2 * (size_t)b + d]) / 2;
    return (hj_id)q->fine.vertex_count++;
}

static void add_hanging(quadtree *q, hj_id node, const hj_id *ends)
{
    hj_id *triple = q->hanging + 3 * q->fine.hanging_count++;
    triple[0] = node, triple[1] = ends[0], triple[2] = ends[1];
}

static void cut_faces(quadtree *q)
{
    const hj_mesh *mesh = q->mesh;
    for (size_t i = 0; i < mesh->cells.hanging_count; i++)
        if (!q->marked[half_of(mesh, i, 0)->cells[1]])
            add_hanging(q, mesh->cells.hanging[3 * i], mesh->cells.hanging + 3 * i + 1);
    for (size_t f = 0; f < mesh->info.face_count; f++) {
        const hj_face *face = &mesh->info.faces[f];
        const bool inner = face->cells[1] != HJ_NONE, first = q->marked[face->cells[0]];
        const bool second = inner && !q->is_half[f] && q->marked[face->cells[1]];
        q->middles[f] =
            first || second ? add_middle(q, face->vertices[0], face->vertices[1]) : HJ_NONE;
        if (inner && first != second) add_hanging(q, q->middles[f], face->vertices);
    }
}

static void cut_cell(quadtree *q, size_t cell)
{
    const hj_id *corner = q->mesh->cells.corners + 4 * cell;
    hj_id *child = q->corners + 4 * q->firsts[cell], middles[4];
    q->firsts[cell + 1] = q->firsts[cell] + (q->marked[cell] ? 4 : 1);
    for (size_t k = 0; k < 4; k++) child[k] = corner[k];
    if (!q->marked[cell]) return;
    for (size_t k = 0; k < 4; k++)
        middles[k] = q->hung[4 * cell + k] != HJ_NONE
                         ? q->hung[4 * cell + k]
                         : q->middles[hj_mesh_face(q->mesh, corner[k], corner[(k + 1) % 4])];
    const hj_id centre = add_middle(q, middles[0], middles[2]);
    for (size_t k = 0; k < 4; k++, child += 4) {
        child[k] = corner[k], child[(k + 1) % 4] = middles[k];
        child[(k + 2) % 4] = centre, child[(k + 3) % 4] = middles[(k + 3) % 4];
    }
}

static void cut_group(const quadtree *q, hj_group *group, hj_pool *pool)
{
    hj_id *items = group->dim ? hj_pool_take(pool, group->count, 4 * sizeof *items) : NULL;
    size_t used = 0;
    if (!items) return;
    for (size_t i = 0; i < group->count && group->dim == 2; i++)
        for (size_t c = q->firsts[group->items[i]]; c < q->firsts[group->items[i] + 1]; c++)
            items[used++] = (hj_id)c;
    for (size_t i = 0; i < group->count && group->dim == 1; i++) {
        const hj_id *ends = group->items + 2 * i,
                    middle = q->middles[hj_mesh_face(q->mesh, ends[0], ends[1])];
        items[used++] = ends[0];
        if (middle != HJ_NONE) items[used] = items[used + 1] = middle, used += 2;
        items[used++] = ends[1];
    }
    group->items = items, group->count = group->dim == 2 ? used : used / 2;
}

static hj_status refine(const hj_mesh *mesh, const bool *marked, hj_pool *pool, hj_mesh **out,
                        hj_error *err)
{
    const size_t cells = mesh->info.cell_count, faces = mesh->info.face_count,
                 vertices = mesh->info.vertex_count;
    for (size_t cell = 0; cell < cells; cell++)
        if (mesh->cells.corners[4 * cell + 3] == HJ_NONE)
            return hj_fail(err, HJ_ERR_UNSUPPORTED,
                           "a mesh with both triangles and quadrilaterals is not refined locally; "
                           "use the mesh of a solution, u.mesh");
    quadtree q = {mesh,
                  hj_pool_take(pool, cells, sizeof(bool)),
                  hj_pool_take(pool, faces, sizeof(bool)),
                  hj_pool_take(pool, cells, 4 * sizeof(hj_id)),
                  hj_pool_take(pool, faces, sizeof(hj_id)),
                  hj_pool_take(pool, cells + 1, sizeof(size_t)),
                  hj_pool_take(pool, vertices + faces + cells, 2 * sizeof(double)),
                  hj_pool_take(pool, cells, 16 * sizeof(hj_id)),
                  hj_pool_take(pool, 2 * faces, 3 * sizeof(hj_id)),
                  mesh->cells};
    hj_group *groups = hj_pool_copy(pool, q.fine.groups, q.fine.group_count, sizeof *groups);
    if (pool->failed) return hj_no_memory(err);
    for (size_t i = 0; i < 4 * cells; i++)
        q.hung[i] = HJ_NONE, q.marked[i / 4] = !marked || marked[i / 4];
    for (size_t i = 0; i < 2 * vertices; i++) q.x[i] = mesh->cells.coordinates[i];
    q.fine.hanging_count = 0;
    close_marks(&q);
    cut_faces(&q);
    for (size_t cell = 0; cell < cells; cell++) cut_cell(&q, cell);
    for (size_t g = 0; g < q.fine.group_count; g++) cut_group(&q, &groups[g], pool);
    q.fine.cell_count = q.firsts[cells], q.fine.groups = groups;
    q.fine.coordinates = q.x, q.fine.corners = q.corners, q.fine.hanging = q.hanging;
    return pool->failed ? hj_no_memory(err) : hj_mesh_from_cells(&q.fine, out, err);
}

static hj_status store_grid(const hj_mesh *mesh, hj_pool *pool, hj_mesh **out, hj_error *err)
{
    const hj_mesh_info *info = &mesh->info;
    double *x = hj_pool_take(pool, info->vertex_count, 2 * sizeof *x);
    hj_id *corners = hj_pool_take(pool, info->cell_count, 4 * sizeof *corners);
    hj_group *groups = hj_pool_copy(pool, info->groups, info->group_count, sizeof *groups);
    if (pool->failed) return hj_no_memory(err);
    for (size_t v = 0; v < info->vertex_count; v++) hj_mesh_vertex(mesh, v, x + 2 * v);
    for (size_t cell = 0; cell < info->cell_count; cell++) {
        size_t its[HJ_MAX_CORNERS];
        hj_mesh_corners(mesh, cell, its);
        for (size_t k = 0; k < 4; k++) corners[4 * cell + k] = (hj_id)its[k];
    }
    for (hj_group *g = groups; g < groups + info->group_count; g++) {
        const size_t strides[2] = {1, info->grid->cells[0] + 1}, axis = (size_t)g->side / 2;
        const size_t first = g->side % 2 ? info->grid->cells[axis] * strides[axis] : 0;
        g->count = info->grid->cells[!axis];
        hj_id *items = hj_pool_take(pool, g->count, 2 * sizeof *items);
        if (!items) return hj_no_memory(err);
        for (size_t i = 0; i < 2 * g->count; i++)
            items[i] = (hj_id)(first + (i + 1) / 2 * strides[!axis]);
        g->items = items;
    }
    return hj_mesh_from_cells(&(hj_cells){sizeof(hj_cells), 2, info->vertex_count, x,
                                          info->cell_count, 4, corners, info->group_count,
                                          .groups = groups},
                              out, err);
}

hj_status hj_mesh_refine_quadtree(const hj_mesh *mesh, const bool *marked, hj_mesh **out,
                                  hj_error *err)
{
    if (mesh->info.dim != 2 || mesh->info.periodic[0] || mesh->info.periodic[1])
        return hj_fail(
            err, HJ_ERR_UNSUPPORTED,
            "a box is refined locally only in two dimensions, and if it is not periodic");
    HJ_TRY(hj_memory_require(1500 * (double)mesh->info.cell_count, "the refined mesh", err));
    hj_pool pool = {0};
    hj_mesh *stored = NULL;
    hj_status status = mesh->info.grid ? store_grid(mesh, &pool, &stored, err) : HJ_OK;
    if (status == HJ_OK) status = refine(stored ? stored : mesh, marked, &pool, out, err);
    hj_mesh_release(stored);
    hj_pool_release(&pool);
    return status;
}
