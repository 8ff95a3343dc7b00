/* What grids and stored meshes have in common. */
#include "mesh.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static int by_name_and_dim(const void *first, const void *second)
{
    const hj_group *a = *(const hj_group *const *)first;
    const hj_group *b = *(const hj_group *const *)second;
    const int order = strcmp(a->name, b->name);
    if (order != 0) return order;
    return a->dim != b->dim ? a->dim - b->dim : (a > b) - (a < b);
}

static hj_status sort_groups(hj_mesh *mesh, hj_error *err)
{
    const size_t count = mesh->info.group_count;
    mesh->by_name = hj_pool_take(&mesh->pool, count, sizeof(const hj_group *));
    if (!mesh->by_name) return hj_no_memory(err);
    for (size_t g = 0; g < count; g++) mesh->by_name[g] = &mesh->info.groups[g];
    qsort((void *)mesh->by_name, count, sizeof(const hj_group *), by_name_and_dim);
    return HJ_OK;
}

hj_status hj_mesh_make(hj_status (*fill)(hj_mesh *, const void *, hj_error *), const void *input,
                       hj_mesh **out, hj_error *err)
{
    *out = NULL;
    hj_mesh *mesh = calloc(1, sizeof *mesh);
    if (!mesh) return hj_no_memory(err);
    mesh->references = 1;
    mesh->tree = hj_pool_take(&mesh->pool, 1, sizeof *mesh->tree);
    hj_status status = mesh->tree ? fill(mesh, input, err) : hj_no_memory(err);
    if (status == HJ_OK) status = sort_groups(mesh, err);
    hj_mesh_info *info = &mesh->info;
    for (int d = 0; d < info->dim; d++)
        info->extent = fmax(info->extent, info->upper[d] - info->lower[d]);
    /* Within these, the fourth power of a length is still a number. */
    if (status == HJ_OK && !(info->extent < 1e60 && info->extent > 1e-60 && info->measure > 1e-250))
        status =
            hj_fail(err, HJ_ERR_ARG, "a mesh %g across is too large or too small; change the units",
                    info->extent);
    if (status != HJ_OK) {
        hj_mesh_release(mesh);
        return status;
    }
    *out = mesh;
    return HJ_OK;
}

hj_status hj_mesh_build(const hj_object *recipe, hj_mesh **out, hj_error *err)
{
    *out = NULL;
    HJ_OPS(mesh, recipe, ops.build, err);
    locale_t previous = hj_c_locale();
    const hj_status status = ops.build(hj_object_config(recipe), out, err);
    uselocale(previous);
    hj_progress_end();
    if (status != HJ_OK) hj_error_prepend(err, "mesh.%s: ", hj_object_plugin(recipe)->name);
    return status;
}

hj_mesh *hj_mesh_retain(hj_mesh *mesh)
{
    if (mesh) mesh->references++;
    return mesh;
}

void hj_mesh_release(hj_mesh *mesh)
{
    if (!mesh || --mesh->references > 0) return;
    if (mesh->tree) free(*mesh->tree);
    hj_mesh_release(mesh->info.coarser);
    hj_pool_release(&mesh->pool);
    free(mesh);
}

const hj_mesh_info *hj_mesh_describe(const hj_mesh *mesh)
{
    return &mesh->info;
}

/* The remainder, leaving the quotient. A division of 64 bits takes three times as long. */
static size_t split_off(size_t *number, size_t base)
{
    const size_t whole = *number;
    /* NOLINTBEGIN(clang-analyzer-core.DivideZero): an axis has cells */
    *number = whole < base          ? 0
              : whole <= UINT32_MAX ? (uint32_t)whole / (uint32_t)base
                                    : whole / base;
    /* NOLINTEND(clang-analyzer-core.DivideZero) */
    return whole - *number * base;
}

void hj_mesh_vertex(const hj_mesh *mesh, size_t vertex, double *x)
{
    for (int d = 0; d < mesh->info.dim; d++) {
        if (mesh->info.cells) {
            x[d] = hj_cells_vertex(&mesh->cells, (hj_id)vertex)[d];
        } else {
            x[d] = hj_grid_node(&mesh->grid, d, split_off(&vertex, mesh->grid.cells[d] + 1));
        }
    }
}

int hj_mesh_corners(const hj_mesh *mesh, size_t cell, size_t vertices[HJ_MAX_CORNERS])
{
    if (mesh->info.cells) {
        const size_t count = hj_cell_size(&mesh->cells, cell);
        for (size_t k = 0; k < count; k++)
            vertices[k] = mesh->cells.corners[mesh->cells.stride * cell + k];
        return (int)count;
    }
    int count = 1;
    size_t step = 1;
    vertices[0] = 0;
    for (int d = 0; d < mesh->grid.dim; d++) {
        const size_t cells = mesh->grid.cells[d], index = split_off(&cell, cells);
        for (int k = 0; k < count; k++) vertices[k] += index * step;
        for (int k = 0; k < count; k++) vertices[count + k] = vertices[d == 1 ? 1 - k : k] + step;
        count *= 2;
        step *= cells + 1;
    }
    return count;
}

hj_status hj_mesh_group(const hj_mesh *mesh, const char *name, const hj_group **out, hj_error *err)
{
    const hj_mesh_info *info = &mesh->info;
    size_t first = 0; /* of the groups whose names are not less */
    for (size_t end = info->group_count; first < end;) {
        const size_t middle = first + (end - first) / 2;
        if (strcmp(mesh->by_name[middle]->name, name) < 0) first = middle + 1;
        else end = middle;
    }
    const bool found = first < info->group_count && strcmp(mesh->by_name[first]->name, name) == 0;
    *out = found ? mesh->by_name[first] : NULL;
    if (*out) return HJ_OK;

    hj_error_set(err, "the mesh has no group '%s'", name);
    if (info->group_count == 0)
        hj_error_append(err, ": it has no groups at all. Give data for the whole boundary%s",
                        info->grid ? ""
                                   : ", or define physical groups in Gmsh (format 2.2 loses them "
                                     "if \"save all elements\" is on)");
    const char **names = calloc(info->group_count + 1, sizeof *names);
    for (size_t g = 0; names && g < info->group_count; g++) names[g] = info->groups[g].name;
    if (names) hj_error_suggest(err, name, names, info->group_count);
    free((void *)names);
    while (*name && (unsigned char)*name < 128) name++;
    if (*name)
        hj_error_append(err, "; for accents to match, save the mesh and the scenario as UTF-8");
    return HJ_ERR_ARG;
}
