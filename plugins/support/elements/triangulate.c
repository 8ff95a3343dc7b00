/* Cutting a box or a mesh with quadrilaterals into stored segments or triangles. */
#include "simplices.h"

#include <math.h>
#include <string.h>

enum { BYTES_PER_CELL = 150 }; /* at the peak of hj_mesh_from_cells */

/* The other diagonal is taken only if it is this much better, so that round-off never decides. */
static const double CLEARLY_BETTER = 2;

const hj_group *groups_with_items(const hj_mesh *mesh, hj_pool *pool)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    if (!info->grid) return info->groups;
    hj_group *groups = hj_pool_copy(pool, info->groups, info->group_count, sizeof *groups);
    const size_t steps[2] = {1, info->grid->cells[0] + 1};
    const size_t dim = (size_t)info->dim;
    for (size_t g = 0; groups && g < info->group_count; g++) {
        const int axis = groups[g].side / 2;
        const size_t first = groups[g].side % 2 ? info->grid->cells[axis] * steps[axis] : 0;
        hj_id *items = hj_pool_take(pool, groups[g].count, dim * sizeof *items);
        for (size_t i = 0; items && i < groups[g].count; i++)
            for (size_t end = 0; end < dim; end++)
                items[dim * i + end] = (hj_id)(first + (i + end) * steps[1 - axis]);
        groups[g].items = items;
    }
    return groups;
}

/* Twice the area of the smaller half of a quadrilateral that is cut from corner k. */
static double thinner_half(const double *x, const size_t *corners, size_t k)
{
    const double *a = x + 2 * corners[k];
    const double *b = x + 2 * corners[k + 1];
    const double *c = x + 2 * corners[k + 2];
    const double *d = x + 2 * corners[(k + 3) % 4];
    return fmin(twice_signed_area(a, b, c), twice_signed_area(c, d, a));
}

/* Append the simplices of one cell at `out`, and return how many there are. */
static size_t cut_cell(const hj_mesh *mesh, size_t cell, bool crossed, double *x, hj_id *out)
{
    size_t corners[HJ_MAX_CORNERS];
    const size_t size = (size_t)hj_mesh_corners(mesh, cell, corners);
    if (size < 4) {
        for (size_t k = 0; k < size; k++) out[k] = (hj_id)corners[k];
        return 1;
    }
    const size_t centre = hj_mesh_describe(mesh)->vertex_count + cell;
    for (size_t d = 0; d < 2 && crossed; d++)
        x[2 * centre + d] = (x[2 * corners[0] + d] + x[2 * corners[2] + d]) / 2;
    const size_t first = thinner_half(x, corners, 1) > CLEARLY_BETTER * thinner_half(x, corners, 0);
    const size_t count = crossed ? 4 : 2;
    for (size_t k = 0; k < count; k++) {
        *out++ = (hj_id)(crossed ? centre : corners[first]);
        *out++ = (hj_id)corners[(first + k + 1) % 4];
        *out++ = (hj_id)corners[(first + k + 2) % 4];
    }
    return count;
}

/* `firsts` gives, for each cell, its first simplex. */
static void cut_region(hj_group *region, const size_t *firsts, hj_pool *pool)
{
    hj_id *items = hj_pool_take(pool, region->count, 4 * sizeof *items);
    size_t count = 0;
    for (size_t i = 0; items && i < region->count; i++)
        for (size_t s = firsts[region->items[i]]; s < firsts[region->items[i] + 1]; s++)
            items[count++] = (hj_id)s;
    region->items = items;
    region->count = count;
}

static hj_status cut(const hj_mesh *mesh, bool crossed, hj_pool *pool, hj_mesh **out, hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    const size_t dim = (size_t)info->dim;
    const size_t most = info->cell_count * (crossed ? 4 : dim);
    HJ_TRY(hj_memory_require(BYTES_PER_CELL * (double)most, "storing the cells", err));
    hj_cells cells = {.size = sizeof cells,
                      .dim = info->dim,
                      .stride = dim + 1,
                      .group_count = info->group_count,
                      .vertex_count = info->vertex_count + (crossed ? info->cell_count : 0)};
    memcpy(cells.periodic, info->periodic, sizeof cells.periodic);
    double *x = hj_pool_take(pool, cells.vertex_count, dim * sizeof *x);
    hj_id *corners = hj_pool_take(pool, most, cells.stride * sizeof *corners);
    size_t *firsts = hj_pool_take(pool, info->cell_count + 1, sizeof *firsts);
    const hj_group *whole = groups_with_items(mesh, pool);
    if (pool->failed) return hj_no_memory(err);

    for (size_t v = 0; v < info->vertex_count; v++) hj_mesh_vertex(mesh, v, x + dim * v);
    for (size_t cell = 0; cell < info->cell_count; cell++)
        firsts[cell + 1] =
            firsts[cell] + cut_cell(mesh, cell, crossed, x, corners + cells.stride * firsts[cell]);
    hj_group *groups = hj_pool_copy(pool, whole, info->group_count, sizeof *groups);
    for (size_t g = 0; groups && g < info->group_count; g++)
        if (groups[g].dim == info->dim) cut_region(&groups[g], firsts, pool);
    if (pool->failed) return hj_no_memory(err);
    cells.coordinates = x;
    cells.corners = corners;
    cells.cell_count = firsts[info->cell_count];
    cells.groups = groups;
    return hj_mesh_from_cells(&cells, out, err);
}

hj_status hj_simplices_from(hj_mesh *mesh, bool crossed, hj_mesh **out, hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    *out = NULL;
    if (info->dim > 2 || (info->cells && info->cells->hanging_count))
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       "only conforming 2-D meshes are cut into triangles");
    if (info->cells && info->cells->stride < 4) {
        *out = hj_mesh_retain(mesh);
        return HJ_OK;
    }
    hj_pool pool = {0};
    const hj_status status = cut(mesh, crossed && info->grid && info->dim == 2, &pool, out, err);
    hj_pool_release(&pool);
    return status;
}
