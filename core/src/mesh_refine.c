/* Uniform refinement. */
#include "mesh.h"

#include <string.h>

enum { BYTES_PER_CELL = 160 }; /* at the peak of hj_mesh_from_cells */

static hj_status refine_grid(const hj_grid *coarse, hj_pool *pool, hj_mesh **out, hj_error *err)
{
    hj_grid fine = *coarse;
    for (int d = 0; d < fine.dim; d++) {
        fine.cells[d] *= 2;
        if (!coarse->nodes[d]) continue;
        HJ_TRY(hj_memory_require(16 * (double)fine.cells[d], "the refined mesh", err));
        double *nodes = hj_pool_take(pool, fine.cells[d] + 1, sizeof *nodes);
        if (!nodes) return hj_no_memory(err);
        for (size_t i = 0; i <= fine.cells[d]; i++)
            nodes[i] = (coarse->nodes[d][i / 2] + coarse->nodes[d][(i + 1) / 2]) / 2;
        fine.nodes[d] = nodes;
    }
    return hj_mesh_from_grid(&fine, out, err);
}

/* New vertices follow the old: one per face, then one per cell. Those that no cell uses (on
 * faces in 1-D, inside triangles) are dropped by hj_mesh_from_cells. */
static hj_id on_edge(const hj_mesh *mesh, hj_id a, hj_id b)
{
    return (hj_id)mesh->info.vertex_count + hj_mesh_face(mesh, a, b);
}

static hj_id in_cell(const hj_mesh *mesh, size_t cell)
{
    return (hj_id)(mesh->info.vertex_count + mesh->info.face_count + cell);
}

static void average(const hj_cells *cells, const hj_id *vertices, size_t count, double *x)
{
    for (int d = 0; d < cells->dim; d++) {
        for (size_t k = 0; k < count; k++) x[d] += hj_cells_vertex(cells, vertices[k])[d];
        x[d] /= (double)count;
    }
}

static void place_vertices(const hj_mesh *mesh, double *x)
{
    const hj_cells *cells = &mesh->cells;
    const size_t dim = (size_t)cells->dim;
    memcpy(x, cells->coordinates, cells->vertex_count * dim * sizeof *x);
    x += cells->vertex_count * dim;
    for (size_t f = 0; f < mesh->info.face_count; f++, x += dim)
        average(cells, mesh->info.faces[f].vertices, 2, x);
    for (size_t cell = 0; cell < cells->cell_count; cell++, x += dim) {
        /* The middle of a diagonal is inside even a quadrilateral that is not convex. */
        const hj_id *corners = cells->corners + cells->stride * cell;
        const bool quad = hj_cell_size(cells, cell) == 4;
        const size_t k = quad ? hj_quad_diagonal(cells, cell) : 0;
        average(cells, (hj_id[]){corners[k], corners[k + 1 + quad]}, 2, x);
    }
}

static void split_cell(const hj_mesh *mesh, size_t cell, hj_id *children)
{
    const size_t stride = mesh->cells.stride, size = hj_cell_size(&mesh->cells, cell);
    const hj_id *corner = mesh->cells.corners + stride * cell, centre = in_cell(mesh, cell);
    if (size == 2) {
        memcpy(children, (hj_id[]){corner[0], centre, centre, corner[1]}, 4 * sizeof *children);
        return;
    }
    hj_id middle[4] = {HJ_NONE, HJ_NONE, HJ_NONE, HJ_NONE};
    for (size_t k = 0; k < size; k++) middle[k] = on_edge(mesh, corner[k], corner[(k + 1) % size]);
    for (size_t k = 0; k < size; k++) {
        const hj_id before = middle[(k + size - 1) % size];
        const hj_id quad[4] = {corner[k], middle[k], centre, before};
        const hj_id triangle[4] = {corner[k], middle[k], before, HJ_NONE};
        /* Corner k stays corner k, so that the children of a box are cut as the box is. */
        for (size_t j = 0; j < stride; j++)
            children[stride * k + j] = size == 4 ? quad[(j + 4 - k) % 4] : triangle[j];
    }
    if (size == 3) memcpy(children + 3 * stride, middle, stride * sizeof *children);
}

static void split_group(const hj_mesh *mesh, hj_group *group, hj_pool *pool)
{
    if (group->dim == 0) return;
    const hj_id *old = group->items, children = 2 * (hj_id)group->dim;
    hj_id *items = hj_pool_take(pool, group->count, 4 * sizeof *items);
    for (size_t i = 0; items && i < group->count; i++) {
        if (group->dim == mesh->info.dim) {
            for (hj_id k = 0; k < children; k++) items[children * i + k] = children * old[i] + k;
        } else {
            const hj_id a = old[2 * i], b = old[2 * i + 1], middle = on_edge(mesh, a, b);
            memcpy(items + 4 * i, (hj_id[]){a, middle, middle, b}, 4 * sizeof *items);
        }
    }
    group->items = items;
    group->count *= children;
}

static hj_status refine_cells(const hj_mesh *mesh, hj_pool *pool, hj_mesh **out, hj_error *err)
{
    hj_cells fine = mesh->cells;
    if (fine.hanging_count)
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "cannot refine a mesh with hanging nodes");
    const size_t children = 2 * (size_t)fine.dim;
    fine.cell_count *= children;
    fine.vertex_count += mesh->info.face_count + mesh->info.cell_count;
    HJ_TRY(hj_memory_require(BYTES_PER_CELL * (double)fine.cell_count, "the refined mesh", err));
    double *x = hj_pool_take(pool, fine.vertex_count, (size_t)fine.dim * sizeof *x);
    hj_id *corners = hj_pool_take(pool, fine.cell_count, fine.stride * sizeof *corners);
    hj_group *groups = hj_pool_copy(pool, fine.groups, fine.group_count, sizeof *groups);
    for (size_t g = 0; groups && g < fine.group_count; g++) split_group(mesh, &groups[g], pool);
    if (pool->failed) return hj_no_memory(err);

    place_vertices(mesh, x);
    for (size_t cell = 0; cell < mesh->info.cell_count; cell++)
        split_cell(mesh, cell, corners + children * fine.stride * cell);
    fine.coordinates = x;
    fine.corners = corners;
    fine.groups = groups;
    return hj_mesh_from_cells(&fine, out, err);
}

hj_status hj_mesh_refine(const hj_mesh *mesh, hj_mesh **out, hj_error *err)
{
    *out = NULL;
    hj_pool pool = {0};
    const hj_status status = mesh->info.grid ? refine_grid(&mesh->grid, &pool, out, err)
                                             : refine_cells(mesh, &pool, out, err);
    hj_pool_release(&pool);
    return status;
}
