/* Stored meshes: checking, cleaning and measuring the cells. */
#include "mesh.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* A cell is flat if it is no thicker than this times the size of its coordinates. */
static const double ROUND_OFF = 4 * DBL_EPSILON;

/* A hanging node may miss the middle by a share of the edge, as after a passage through text, and
 * by the round-off of a sum of its coordinates. */
static const double MIDDLE_SHARE = 1e-9;
static const double MIDDLE_ROUND_OFF = 16 * DBL_EPSILON;

double hj_cells_distance(const hj_cells *cells, hj_id a, hj_id b)
{
    const double *p = hj_cells_vertex(cells, a);
    const double *q = hj_cells_vertex(cells, b);
    const double dx = q[0] - p[0];
    const double dy = cells->dim == 2 ? q[1] - p[1] : 0;
    return sqrt(dx * dx + dy * dy);
}

/* Twice the area of the triangle at corner k of a cell with `size` corners, and the two after. */
static double turn_from(const hj_cells *cells, size_t cell, size_t size, size_t k)
{
    const hj_id *corners = cells->corners + cells->stride * cell;
    return hj_turn(hj_cells_vertex(cells, corners[k]),
                   hj_cells_vertex(cells, corners[hj_wrap(k + 1, size)]),
                   hj_cells_vertex(cells, corners[hj_wrap(k + 2, size)]));
}

double hj_cell_measure(const hj_cells *cells, size_t cell)
{
    const hj_id *corners = cells->corners + cells->stride * cell;
    if (cells->dim == 1) return cells->coordinates[corners[1]] - cells->coordinates[corners[0]];
    if (hj_cell_size(cells, cell) == 3) return turn_from(cells, cell, 3, 0) / 2;
    return (turn_from(cells, cell, 4, 0) + turn_from(cells, cell, 4, 2)) / 2;
}

/* The smaller signed area of the triangles beside the diagonal from corner 0 or 1. */
static double thinner_half(const hj_cells *cells, size_t cell, size_t diagonal)
{
    return fmin(turn_from(cells, cell, 4, diagonal), turn_from(cells, cell, 4, diagonal + 2)) / 2;
}

/* The first diagonal stays unless the other is clearly better, so round-off decides nothing. */
size_t hj_quad_diagonal(const hj_cells *cells, size_t cell)
{
    return thinner_half(cells, cell, 1) > 2 * thinner_half(cells, cell, 0);
}

static hj_status check_shape(const hj_cells *in, hj_error *err)
{
    if (in->dim < 1 || in->cell_dim > (size_t)in->dim)
        return hj_fail(err, HJ_ERR_ARG, "cells of dimension %zu cannot lie in %d-D", in->cell_dim,
                       in->dim);
    if (in->dim > 2 || in->cell_dim < (size_t)in->dim)
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       "%zu-D cells with %zu corners in %d-D are not supported; a stored mesh has "
                       "segments in 1-D, or triangles and quadrilaterals in 2-D",
                       in->cell_dim, in->stride, in->dim);
    const bool stride_fits = in->dim == 1 ? in->stride == 2 : in->stride == 3 || in->stride == 4;
    if (stride_fits) return HJ_OK;
    return hj_fail(err, HJ_ERR_ARG, "cells with %zu corners in %d-D are not supported", in->stride,
                   in->dim);
}

static hj_status check_input(const hj_cells *in, hj_error *err)
{
    HJ_TRY(check_shape(in, err));
    if (in->cell_count == 0) return hj_fail(err, HJ_ERR_ARG, "the mesh has no cells");
    if (in->vertex_count >= HJ_NONE || in->cell_count >= HJ_NONE / 4)
        return hj_fail(err, HJ_ERR_ARG, "a stored mesh holds under 2^30 cells");
    for (size_t cell = 0; cell < in->cell_count; cell++)
        for (size_t k = 0; k < hj_cell_size(in, cell); k++) {
            const hj_id vertex = in->corners[in->stride * cell + k];
            if (vertex >= in->vertex_count)
                return hj_fail(err, HJ_ERR_ARG, "cell %zu uses a vertex that does not exist", cell);
            const double *x = hj_cells_vertex(in, vertex);
            if (!isfinite(x[0]) || !isfinite(x[in->dim - 1]))
                return hj_fail(err, HJ_ERR_ARG, "a vertex is at %s",
                               hj_point_label(in->dim, x).text);
        }
    return HJ_OK;
}

/* Keep the vertices that cells use, and find the bounding box. `map` comes zeroed, and receives the
 * new number of each vertex, or HJ_NONE. */
static hj_status copy_vertices(hj_mesh *mesh, const hj_cells *in, hj_id *map, hj_error *err)
{
    for (size_t i = 0; i < in->cell_count * in->stride; i++)
        if (in->corners[i] != HJ_NONE) map[in->corners[i]] = 1;
    size_t count = 0;
    for (size_t v = 0; v < in->vertex_count; v++) map[v] = map[v] ? (hj_id)count++ : HJ_NONE;

    const size_t dim = (size_t)in->dim;
    double *coordinates = hj_pool_take(&mesh->pool, count, dim * sizeof *coordinates);
    if (!coordinates) return hj_no_memory(err);
    hj_mesh_info *info = &mesh->info;
    for (size_t v = 0; v < in->vertex_count; v++)
        for (size_t d = 0; d < dim && map[v] != HJ_NONE; d++) {
            const double x = in->coordinates[dim * v + d];
            coordinates[dim * map[v] + d] = x;
            if (map[v] == 0 || x < info->lower[d]) info->lower[d] = x;
            if (map[v] == 0 || x > info->upper[d]) info->upper[d] = x;
        }
    mesh->cells.coordinates = coordinates;
    info->vertex_count = mesh->cells.vertex_count = count;
    return HJ_OK;
}

/* Turn a cell anticlockwise, refuse it if it is flat, and add it to the mesh's measures. */
static hj_status orient(hj_mesh *mesh, size_t cell, hj_id *corners, hj_error *err)
{
    const hj_cells *cells = &mesh->cells;
    const size_t size = hj_cell_size(cells, cell);
    const double measure = hj_cell_measure(cells, cell);
    if (measure < 0) {
        const size_t second = size > 2 ? 1 : 0; /* a segment swaps its ends */
        const hj_id swapped = corners[second];
        corners[second] = corners[size - 1];
        corners[size - 1] = swapped;
    }
    double h = 0;
    for (size_t k = 0; k < (size > 2 ? size : 1); k++) {
        const double side = hj_cells_distance(cells, corners[k], corners[hj_wrap(k + 1, size)]);
        if (side > h) h = side;
    }
    const double *x = hj_cells_vertex(cells, corners[0]);
    const double noise = ROUND_OFF * (h + fabs(x[0]) + fabs(x[cells->dim - 1]));
    const double least =
        size == 4 ? thinner_half(cells, cell, hj_quad_diagonal(cells, cell)) : fabs(measure);
    if (!(least > (cells->dim == 2 ? h * noise : noise)))
        return hj_fail(err, HJ_ERR_ARG, "the cell at %s is flat or crosses itself",
                       hj_point_label(cells->dim, x).text);
    mesh->info.measure += fabs(measure);
    mesh->info.h = fmax(mesh->info.h, h);
    return HJ_OK;
}

static bool same_corners(const hj_id *a, const hj_id *b, size_t stride)
{
    for (size_t i = 0; i < stride; i++) {
        size_t j = 0;
        while (j < stride && b[j] != a[i]) j++;
        if (j == stride) return false;
    }
    return true;
}

/* Keep the first of each set of equal cells. They are found through a list of cells per lowest
 * vertex, which begins at `newest` and goes on by `older`. */
static hj_status copy_cells(hj_mesh *mesh, const hj_cells *in, const hj_id *vertex_map, hj_id *map,
                            hj_pool *scratch, hj_error *err)
{
    const size_t stride = in->stride;
    hj_id *corners = hj_pool_take(&mesh->pool, in->cell_count, stride * sizeof *corners);
    hj_id *newest = hj_pool_take(scratch, mesh->info.vertex_count, sizeof *newest);
    hj_id *older = hj_pool_take(scratch, in->cell_count, sizeof *older);
    if (!corners || !newest || !older) return hj_no_memory(err);
    memset(newest, 0xff, mesh->info.vertex_count * sizeof *newest);
    mesh->cells.corners = corners;

    hj_id count = 0;
    for (size_t cell = 0; cell < in->cell_count; cell++) {
        hj_id *own = corners + stride * count;
        hj_id lowest = HJ_NONE;
        for (size_t k = 0; k < stride; k++) {
            const hj_id vertex = in->corners[stride * cell + k];
            own[k] = vertex == HJ_NONE ? HJ_NONE : vertex_map[vertex];
            if (own[k] < lowest) lowest = own[k];
        }
        hj_id twin = newest[lowest];
        while (twin != HJ_NONE && !same_corners(corners + stride * twin, own, stride))
            twin = older[twin];
        map[cell] = twin == HJ_NONE ? count : twin;
        if (twin != HJ_NONE) continue;
        HJ_TRY(orient(mesh, count, own, err));
        older[count] = newest[lowest];
        newest[lowest] = count++;
    }
    mesh->info.cell_count = mesh->cells.cell_count = count;
    return HJ_OK;
}

static bool is_midway(const hj_cells *cells, const hj_id *triple)
{
    const double *x = hj_cells_vertex(cells, triple[0]);
    const double *a = hj_cells_vertex(cells, triple[1]);
    const double *b = hj_cells_vertex(cells, triple[2]);
    const double miss = hypot(2 * x[0] - a[0] - b[0], 2 * x[1] - a[1] - b[1]);
    return miss <= MIDDLE_SHARE * hj_cells_distance(cells, triple[1], triple[2]) +
                       MIDDLE_ROUND_OFF * hypot(x[0], x[1]);
}

static hj_status copy_hanging(hj_mesh *mesh, const hj_cells *in, const hj_id *map, hj_pool *scratch,
                              hj_error *err)
{
    if (in->hanging_count && in->stride != 4)
        return hj_fail(err, HJ_ERR_ARG, "only quadrilaterals have hanging nodes");
    hj_id *hanging = hj_pool_take(&mesh->pool, in->hanging_count, 3 * sizeof *hanging);
    bool *hangs = hj_pool_take(scratch, in->hanging_count ? in->vertex_count : 0, sizeof *hangs);
    if (!hanging || !hangs) return hj_no_memory(err);
    for (size_t i = 0; i < 3 * in->hanging_count; i++) {
        hanging[i] = in->hanging[i] < in->vertex_count ? map[in->hanging[i]] : HJ_NONE;
        if (hanging[i] == HJ_NONE)
            return hj_fail(err, HJ_ERR_ARG, "hanging node %zu is not in the mesh", i / 3);
        if (i % 3 == 0) hangs[hanging[i]] = true;
    }
    for (const hj_id *triple = hanging; triple < hanging + 3 * in->hanging_count; triple += 3)
        if (hangs[triple[1]] || hangs[triple[2]] || !is_midway(&mesh->cells, triple))
            return hj_fail(
                err, HJ_ERR_ARG,
                "the hanging node at %s is not midway between two nodes that do not hang",
                hj_point_label(2, hj_cells_vertex(&mesh->cells, triple[0])).text);
    mesh->cells.hanging = hanging;
    return HJ_OK;
}

static hj_status copy_all(hj_mesh *mesh, const hj_cells *in, hj_pool *scratch, hj_error *err)
{
    hj_id *vertex_map = hj_pool_take(scratch, in->vertex_count, sizeof *vertex_map);
    hj_id *cell_map = hj_pool_take(scratch, in->cell_count, sizeof *cell_map);
    if (!vertex_map || !cell_map) return hj_no_memory(err);
    mesh->cells = *in;
    /* An older binary may copy the description, with its size, into a struct that ends here. */
    mesh->cells.size = offsetof(hj_cells, cell_dim);
    mesh->info = (hj_mesh_info){.dim = in->dim, .cells = &mesh->cells};
    memcpy(mesh->info.periodic, in->periodic, sizeof in->periodic);
    HJ_TRY(copy_vertices(mesh, in, vertex_map, err));
    HJ_TRY(copy_cells(mesh, in, vertex_map, cell_map, scratch, err));
    HJ_TRY(copy_hanging(mesh, in, vertex_map, scratch, err));
    HJ_TRY(hj_poll(NULL, 0, err));
    HJ_TRY(hj_mesh_find_faces(mesh, err));
    return hj_mesh_copy_groups(mesh, in, vertex_map, cell_map, err);
}

static hj_status fill(hj_mesh *mesh, const void *input, hj_error *err)
{
    hj_cells in;
    hj_sized_copy(&in, sizeof in, input);
    if (in.cell_dim == 0 && in.dim > 0) in.cell_dim = (size_t)in.dim;
    HJ_TRY(check_input(&in, err));
    hj_pool scratch = {0};
    const hj_status status = copy_all(mesh, &in, &scratch, err);
    hj_pool_release(&scratch);
    return status;
}

hj_status hj_mesh_from_cells(const hj_cells *cells, hj_mesh **out, hj_error *err)
{
    return hj_mesh_make(fill, cells, out, err);
}
