/* What boxes and stored meshes have in common: their life, vertices, corners and names of groups.
 */
#include "mesh.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Within these, the fourth power of a length is still a number, and so is the measure of a cell. */
static const double LEAST_EXTENT = 1e-60;
static const double GREATEST_EXTENT = 1e60;
static const double LEAST_MEASURE = 1e-250;
static const double GREATEST_MEASURE = 1e250;

/* A point may lie this far outside, since it may have been computed, or read from text: a share of
 * the extent, and for a mesh far from the origin, some units in the last place of each coordinate.
 */
static const double OUTSIDE_SHARE = 1e-10;
static const double OUTSIDE_ROUND_OFF = 8 * DBL_EPSILON;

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

static hj_status find_scales(hj_mesh *mesh, hj_error *err)
{
    hj_mesh_info *info = &mesh->info;
    for (int d = 0; d < info->dim; d++) {
        const hj_axis *axis = info->axes ? &info->axes[d] : NULL;
        const double length = axis ? axis->to - axis->from : info->upper[d] - info->lower[d];
        info->extent = fmax(info->extent, length);
    }
    mesh->tolerance = OUTSIDE_SHARE * info->extent;
    for (int d = 0; d < info->dim; d++)
        mesh->tolerance +=
            OUTSIDE_ROUND_OFF * fabs(info->axes ? info->axes[d].from : info->lower[d]);

    const bool extent_fits = info->extent > LEAST_EXTENT && info->extent < GREATEST_EXTENT;
    const bool measure_fits = info->measure > LEAST_MEASURE && info->measure < GREATEST_MEASURE;
    if (extent_fits && measure_fits) return HJ_OK;
    return hj_fail(err, HJ_ERR_ARG, "a mesh %g across is too large or too small; change the units",
                   info->extent);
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
    if (status == HJ_OK) status = find_scales(mesh, err);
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
    hj_mesh *mesh = NULL;
    hj_status status = ops.build(hj_object_config(recipe), &mesh, err);
    uselocale(previous);
    hj_progress_end();
    if (status == HJ_OK && !mesh) status = hj_fail(err, HJ_ERR_PLUGIN, "it gave no mesh");
    if (status == HJ_OK) {
        status = hj_gate(NULL, mesh->info.words, err);
        if (status == HJ_OK) *out = mesh;
        else hj_mesh_release(mesh);
    }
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

/* Divide a number by a base in place, and return the remainder. A division of 64 bits takes three
 * times as long as one of 32, and is avoided. */
static size_t split_off(size_t *number, size_t base)
{
    const size_t whole = *number;
    /* NOLINTBEGIN(clang-analyzer-core.DivideZero): an axis has cells */
    if (whole < base) *number = 0;
    else if (whole <= UINT32_MAX) *number = (uint32_t)whole / (uint32_t)base;
    else *number = whole / base;
    /* NOLINTEND(clang-analyzer-core.DivideZero) */
    return whole - *number * base;
}

void hj_mesh_vertex(const hj_mesh *mesh, size_t vertex, double *x)
{
    const hj_axis *axes = mesh->info.axes;
    for (int d = 0; d < mesh->info.dim; d++) {
        if (axes) x[d] = hj_axis_node(&axes[d], split_off(&vertex, axes[d].cells + 1));
        else x[d] = hj_cells_vertex(&mesh->cells, (hj_id)vertex)[d];
    }
}

/* Each axis doubles the corners so far. The second takes them backwards, to go round the square. */
static int box_corners(const hj_grid *grid, size_t cell, size_t vertices[HJ_MAX_CORNERS])
{
    int count = 1;
    size_t step = 1; /* between the numbers of neighbouring vertices along the axis */
    vertices[0] = 0;
    for (int d = 0; d < grid->dim; d++) {
        const size_t cells = grid->cells[d];
        const size_t index = split_off(&cell, cells);
        for (int k = 0; k < count; k++) vertices[k] += index * step;
        for (int k = 0; k < count; k++) vertices[count + k] = vertices[d == 1 ? 1 - k : k] + step;
        count *= 2;
        step *= cells + 1;
    }
    return count;
}

int hj_mesh_corners(const hj_mesh *mesh, size_t cell, size_t vertices[HJ_MAX_CORNERS])
{
    if (mesh->info.grid) return box_corners(&mesh->grid, cell, vertices);
    if (!mesh->info.cells) return 0;
    const size_t count = hj_cell_size(&mesh->cells, cell);
    for (size_t k = 0; k < count; k++)
        vertices[k] = mesh->cells.corners[mesh->cells.stride * cell + k];
    return (int)count;
}

static void stored_cell_bounds(const hj_cells *cells, size_t cell, double *lower, double *upper)
{
    for (size_t k = 0; k < hj_cell_size(cells, cell); k++) {
        const double *x = hj_cells_vertex(cells, cells->corners[cells->stride * cell + k]);
        for (int d = 0; d < cells->dim; d++) {
            if (k == 0 || x[d] < lower[d]) lower[d] = x[d];
            if (k == 0 || x[d] > upper[d]) upper[d] = x[d];
        }
    }
}

void hj_mesh_cell_bounds(const hj_mesh *mesh, size_t cell, double *lower, double *upper)
{
    if (mesh->info.cells) {
        stored_cell_bounds(&mesh->cells, cell, lower, upper);
        return;
    }
    for (int d = 0; d < mesh->info.dim; d++) {
        const hj_axis *axis = &mesh->info.axes[d];
        const size_t index = split_off(&cell, axis->cells);
        lower[d] = hj_axis_node(axis, index);
        upper[d] = hj_axis_node(axis, index + 1);
    }
}

static bool is_ascii(const char *text)
{
    while (*text && (unsigned char)*text < 128) text++;
    return *text == '\0';
}

static hj_status refuse_group(const hj_mesh_info *info, const char *name, hj_error *err)
{
    hj_error_set(err, "the mesh has no group '%s'", name);
    if (info->group_count == 0)
        hj_error_append(err, ": it has no groups at all. Give data for the whole boundary%s",
                        info->axes ? ""
                                   : ", or define physical groups in Gmsh (format 2.2 loses them "
                                     "if \"save all elements\" is on)");
    const char **names = calloc(info->group_count + 1, sizeof *names);
    for (size_t g = 0; names && g < info->group_count; g++) names[g] = info->groups[g].name;
    if (names) hj_error_suggest(err, name, names, info->group_count);
    free((void *)names);
    if (!is_ascii(name))
        hj_error_append(err, "; for accents to match, save the mesh and the scenario as UTF-8");
    return HJ_ERR_ARG;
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
    return found ? HJ_OK : refuse_group(info, name, err);
}
