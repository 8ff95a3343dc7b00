/* Uniform and local refinement. */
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

/* Which cells are marked and which faces to halve; NULL for all. */
typedef struct {
    const hj_mesh *mesh;
    const bool *marked, *halved;
    size_t *firsts; /* per cell: its first child */
} plan;

static bool is_halved(const plan *p, hj_id a, hj_id b)
{
    const hj_id face = hj_mesh_face(p->mesh, a, b);
    return face != HJ_NONE && (!p->halved || p->halved[face]);
}

/* The corner opposite the longest edge. Of edges equal but for round-off, the first counts. */
static size_t apex_of(const hj_cells *cells, const hj_id *corner)
{
    size_t apex = 0;
    double longest = 0;
    for (size_t k = 0; k < 3; k++) {
        const double length = hj_cells_distance(cells, corner[(k + 1) % 3], corner[(k + 2) % 3]);
        if (length > longest * (1 + 1e-6)) longest = length, apex = k;
    }
    return apex;
}

/* Bisect from the apex while the opposite edge is to be halved; returns the end of the children. */
static hj_id *bisect(const plan *p, hj_id apex, hj_id a, hj_id b, hj_id *children)
{
    if (!is_halved(p, a, b))
        return (hj_id *)memcpy(children, (hj_id[]){apex, a, b}, 3 * sizeof apex) + 3;
    const hj_id middle = on_edge(p->mesh, a, b);
    return bisect(p, middle, b, apex, bisect(p, middle, apex, a, children));
}

static size_t make_children(const plan *p, size_t cell, hj_id *children)
{
    const hj_cells *cells = &p->mesh->cells;
    const hj_id *corner = cells->corners + cells->stride * cell;
    if (!p->marked || (cells->dim == 1 && p->marked[cell])) {
        split_cell(p->mesh, cell, children);
        return 2 * (size_t)cells->dim;
    }
    if (cells->dim == 1) {
        memcpy(children, corner, 2 * sizeof *corner);
        return 1;
    }
    const size_t k = apex_of(cells, corner);
    return (size_t)(bisect(p, corner[k], corner[(k + 1) % 3], corner[(k + 2) % 3], children) -
                    children) /
           3;
}

static void split_group(const plan *p, hj_group *group, hj_pool *pool)
{
    if (group->dim == 0) return;
    const hj_id *old = group->items;
    const bool region = group->dim == p->mesh->info.dim;
    hj_id *items = hj_pool_take(pool, group->count, 4 * sizeof *items);
    size_t used = 0;
    for (size_t i = 0; items && i < group->count; i++) {
        if (region) {
            for (size_t child = p->firsts[old[i]]; child < p->firsts[old[i] + 1]; child++)
                items[used++] = (hj_id)child;
            continue;
        }
        const hj_id a = old[2 * i], b = old[2 * i + 1];
        items[used++] = a;
        for (int k = 0; k < 2 && is_halved(p, a, b); k++) items[used++] = on_edge(p->mesh, a, b);
        items[used++] = b;
    }
    group->items = items;
    group->count = region ? used : used / 2;
}

static hj_status refine_stored(plan *p, hj_pool *pool, hj_mesh **out, hj_error *err)
{
    const hj_mesh *mesh = p->mesh;
    hj_cells fine = mesh->cells;
    if (fine.hanging_count) return hj_mesh_refine_quadtree(mesh, NULL, out, err);
    const size_t count = fine.cell_count, most = 2 * (size_t)fine.dim * count;
    fine.vertex_count += mesh->info.face_count + count;
    HJ_TRY(hj_memory_require(BYTES_PER_CELL * (double)most, "the refined mesh", err));
    double *x = hj_pool_take(pool, fine.vertex_count, (size_t)fine.dim * sizeof *x);
    hj_id *corners = hj_pool_take(pool, most, fine.stride * sizeof *corners);
    hj_group *groups = hj_pool_copy(pool, fine.groups, fine.group_count, sizeof *groups);
    p->firsts = hj_pool_take(pool, count + 1, sizeof *p->firsts);
    if (pool->failed) return hj_no_memory(err);

    place_vertices(mesh, x);
    for (size_t cell = 0; cell < count; cell++)
        p->firsts[cell + 1] =
            p->firsts[cell] + make_children(p, cell, corners + fine.stride * p->firsts[cell]);
    for (size_t g = 0; g < fine.group_count; g++) split_group(p, &groups[g], pool);
    if (pool->failed) return hj_no_memory(err);
    fine.cell_count = p->firsts[count];
    fine.coordinates = x;
    fine.corners = corners;
    fine.groups = groups;
    return hj_mesh_from_cells(&fine, out, err);
}

hj_status hj_mesh_refine(hj_mesh *mesh, hj_mesh **out, hj_error *err)
{
    *out = NULL;
    hj_pool pool = {0};
    const hj_status status = mesh->info.grid
                                 ? refine_grid(&mesh->grid, &pool, out, err)
                                 : refine_stored(&(plan){.mesh = mesh}, &pool, out, err);
    hj_pool_release(&pool);
    if (*out && mesh->info.cells) (*out)->info.coarser = hj_mesh_retain(mesh);
    return status;
}

static hj_id longest_face(const hj_mesh *mesh, size_t cell)
{
    const hj_id *corner = mesh->cells.corners + 3 * cell;
    const size_t k = apex_of(&mesh->cells, corner);
    return hj_mesh_face(mesh, corner[(k + 1) % 3], corner[(k + 2) % 3]);
}

/* Halve a cell's longest edge, then that of the cell beyond it, and so on. */
static void halve_with_closure(const hj_mesh *mesh, hj_id cell, bool *halved)
{
    for (hj_id face; cell != HJ_NONE && !halved[face = longest_face(mesh, cell)];) {
        const hj_id *cells = mesh->info.faces[face].cells;
        halved[face] = true;
        cell = cells[cells[0] == cell];
    }
}

static hj_status refine_interval(const hj_grid *coarse, const bool *marked, hj_mesh **out,
                                 hj_error *err)
{
    hj_pool pool = {0};
    hj_grid fine = *coarse;
    double *nodes = hj_pool_take(&pool, 2 * coarse->cells[0] + 1, sizeof *nodes);
    if (!nodes) return hj_no_memory(err);
    fine.nodes[0] = nodes;
    *nodes = coarse->from[0];
    for (size_t cell = 0; cell < coarse->cells[0]; cell++) {
        const double right = hj_grid_node(coarse, 0, cell + 1), middle = (*nodes + right) / 2;
        if (marked[cell]) *++nodes = middle;
        *++nodes = right;
    }
    fine.cells[0] = (size_t)(nodes - fine.nodes[0]);
    const hj_status status = hj_mesh_from_grid(&fine, out, err);
    hj_pool_release(&pool);
    return status;
}

hj_status hj_mesh_refine_cells(const hj_mesh *mesh, const bool *marked, hj_mesh **out,
                               hj_error *err)
{
    *out = NULL;
    const hj_mesh_info *info = &mesh->info;
    if (info->grid && info->dim == 1) return refine_interval(info->grid, marked, out, err);
    if (!info->cells || info->cells->stride == 4)
        return hj_mesh_refine_quadtree(mesh, marked, out, err);
    hj_pool pool = {0};
    bool *halved = hj_pool_take(&pool, info->face_count, sizeof *halved);
    for (hj_id cell = 0; cell < info->cell_count && info->dim == 2 && halved; cell++)
        if (marked[cell]) halve_with_closure(mesh, cell, halved);
    const hj_status status =
        pool.failed ? hj_no_memory(err)
                    : refine_stored(&(plan){mesh, marked, .halved = halved}, &pool, out, err);
    hj_pool_release(&pool);
    return status;
}
