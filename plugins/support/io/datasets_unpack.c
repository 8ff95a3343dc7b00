/* From a list of datasets to a field and its statistics: the inverse of datasets_pack.c.
 *
 * The list may come from a damaged file, so each dataset's type and shape are checked before it is
 * read. The core then checks the mesh, and the basis checks the number of coefficients. */
#include "datasets.h"

#include <limits.h>
#include <math.h>
#include <string.h>

enum {
    ANY_LENGTH = 0,
    MOST_OPTIONS = 64 /* of a transform */
};

/* A record holds a count as a double, which must convert back to an int64_t. */
static const double INT64_LIMIT = 0x1p63;

/* Find a dataset, which must have this type and number of axes, and this length along the last. */
static hj_status need(const dataset_list *list, const char *name, dataset_type type, int axes,
                      size_t length, const dataset_view **out, hj_error *err)
{
    const dataset_view *dataset = datasets_find(list, name);
    *out = dataset;
    if (!dataset) return hj_fail(err, HJ_ERR_ARG, "%s is missing", name);
    if (dataset->type != type || dataset->axes != axes ||
        (length != ANY_LENGTH && dataset->shape[axes - 1] != length))
        return hj_fail(err, HJ_ERR_ARG, "%s has the wrong type or shape", name);
    return HJ_OK;
}

static hj_status need_integer(const dataset_list *list, const char *name, int *out, hj_error *err)
{
    const dataset_view *dataset;
    HJ_TRY(need(list, name, DATASET_INTEGER, 0, ANY_LENGTH, &dataset, err));
    const int64_t value = *(const int64_t *)dataset->data;
    if (value < 0 || value > INT_MAX) return hj_fail(err, HJ_ERR_ARG, "%s is out of range", name);
    *out = (int)value;
    return HJ_OK;
}

/* Copy `count` finite numbers; a count of 0 asks for a single value, which has no axes. */
static hj_status need_reals(const dataset_list *list, const char *name, size_t count, double *out,
                            hj_error *err)
{
    const dataset_view *dataset;
    HJ_TRY(need(list, name, DATASET_REAL, count > 0, count, &dataset, err));
    memcpy(out, dataset->data, dataset_bytes(dataset));
    for (size_t i = 0; i < dataset_count(dataset); i++)
        if (!isfinite(out[i])) return hj_fail(err, HJ_ERR_ARG, "%s is not finite", name);
    return HJ_OK;
}

/* It is read as a byte, since a bool with any value but 0 or 1 is undefined. */
static bool flag_at(const dataset_view *dataset, size_t i)
{
    return ((const unsigned char *)dataset->data)[i] != 0;
}

static hj_status unpack_grid(const dataset_list *list, const dataset_view *periodic, hj_mesh **out,
                             hj_error *err)
{
    const size_t dim = periodic->shape[0];
    hj_grid grid = {sizeof grid, .dim = (int)dim};
    const dataset_view *cells, *nodes;
    HJ_TRY(need(list, "mesh/cells", DATASET_INTEGER, 1, dim, &cells, err));
    HJ_TRY(need_reals(list, "mesh/from", dim, grid.from, err));
    HJ_TRY(need_reals(list, "mesh/to", dim, grid.to, err));
    for (size_t d = 0; d < dim; d++) {
        const int64_t count = ((const int64_t *)cells->data)[d];
        grid.cells[d] = count > 0 ? (size_t)count : 0;
        grid.periodic[d] = flag_at(periodic, d);
        hj_error name;
        hj_error_set(&name, "mesh/nodes/%zu", d);
        if (!datasets_find(list, name.message)) continue;
        HJ_TRY(need(list, name.message, DATASET_REAL, 1, grid.cells[d] + 1, &nodes, err));
        grid.nodes[d] = nodes->data;
    }
    return hj_mesh_from_grid(&grid, out, err);
}

/* The groups are numbered from 0, and end at the first number that is missing. */
static hj_status unpack_groups(dataset_list *list, hj_cells *cells, hj_error *err)
{
    hj_group *groups = hj_pool_take(&list->pool, list->count, sizeof *groups);
    if (!groups) return hj_no_memory(err);
    cells->groups = groups;
    for (;; cells->group_count++) {
        hj_group *group = &groups[cells->group_count];
        const dataset_view *text, *items;
        hj_error name;
        hj_error_set(&name, "mesh/groups/%zu/name", cells->group_count);
        if (!datasets_find(list, name.message)) return HJ_OK;
        HJ_TRY(need(list, name.message, DATASET_TEXT, 1, ANY_LENGTH, &text, err));
        hj_error_set(&name, "mesh/groups/%zu/dim", cells->group_count);
        HJ_TRY(need_integer(list, name.message, &group->dim, err));
        hj_error_set(&name, "mesh/groups/%zu/items", cells->group_count);
        const bool of_edges = group->dim == 1 && cells->dim == 2;
        HJ_TRY(need(list, name.message, DATASET_ID, 2, of_edges ? 2 : 1, &items, err));
        group->name = text->data;
        group->count = items->shape[0];
        group->items = items->data;
    }
}

static hj_status unpack_cells(dataset_list *list, const dataset_view *periodic, hj_mesh **out,
                              hj_error *err)
{
    const size_t dim = periodic->shape[0];
    const dataset_view *x, *corners, *hanging;
    HJ_TRY(need(list, "mesh/coordinates", DATASET_REAL, 2, dim, &x, err));
    HJ_TRY(need(list, "mesh/corners", DATASET_ID, 2, ANY_LENGTH, &corners, err));
    hj_cells cells = {.size = sizeof cells,
                      .dim = (int)dim,
                      .vertex_count = x->shape[0],
                      .coordinates = x->data,
                      .cell_count = corners->shape[0],
                      .stride = corners->shape[1],
                      .corners = corners->data};
    for (size_t d = 0; d < dim; d++) cells.periodic[d] = flag_at(periodic, d);
    if (datasets_find(list, "mesh/hanging")) {
        HJ_TRY(need(list, "mesh/hanging", DATASET_ID, 2, 3, &hanging, err));
        cells.hanging_count = hanging->shape[0];
        cells.hanging = hanging->data;
    }
    HJ_TRY(unpack_groups(list, &cells, err));
    return hj_mesh_from_cells(&cells, out, err);
}

static hj_status unpack_field(dataset_list *list, hj_field **out, hj_error *err)
{
    hj_field_info info = {sizeof info, .coefficients = list->coefficients};
    const dataset_view *basis, *periodic;
    HJ_TRY(need(list, "field/basis", DATASET_TEXT, 1, ANY_LENGTH, &basis, err));
    HJ_TRY(need_integer(list, "field/degree", &info.degree, err));
    HJ_TRY(need_integer(list, "field/order", &info.order, err));
    HJ_TRY(need_reals(list, "field/time", 0, &info.time, err));
    HJ_TRY(need_reals(list, "field/epsilon", 0, &info.epsilon, err));
    HJ_TRY(need(list, "mesh/periodic", DATASET_FLAG, 1, ANY_LENGTH, &periodic, err));
    if (periodic->shape[0] < 1 || periodic->shape[0] > HJ_MAX_DIM)
        return hj_fail(err, HJ_ERR_ARG, "the mesh has %zu dimensions", periodic->shape[0]);
    if (datasets_find(list, "mesh/cells")) HJ_TRY(unpack_grid(list, periodic, &info.mesh, err));
    else HJ_TRY(unpack_cells(list, periodic, &info.mesh, err));
    info.basis = basis->data;
    const hj_status status = hj_field_from(&info, out, err);
    hj_mesh_release(info.mesh);
    return status;
}

/* A dataset as the value of an option. hj_object_create will check that it suits the option. */
static hj_value as_setting(const dataset_view *dataset, const char *name, hj_pool *pool)
{
    if (dataset->type == DATASET_TEXT)
        return (hj_value){name, HJ_VALUE_STRING, .string = dataset->data};
    if (dataset->type != DATASET_REAL)
        return (hj_value){name, HJ_VALUE_BOOL,
                          .flag = dataset_count(dataset) > 0 && flag_at(dataset, 0)};
    if (dataset->axes == 0)
        return (hj_value){name, HJ_VALUE_NUMBER, .number = *(const double *)dataset->data};
    hj_value *items = hj_pool_take(pool, dataset_count(dataset), sizeof *items);
    for (size_t i = 0; items && i < dataset_count(dataset); i++)
        items[i] = (hj_value){NULL, HJ_VALUE_NUMBER, .number = ((const double *)dataset->data)[i]};
    return (hj_value){
        .name = name, .type = HJ_VALUE_TABLE, .items = items, .count = dataset_count(dataset)};
}

/* Replace *u by the result of the transform that is stored at this place. */
static hj_status apply_transform(dataset_list *list, const char *name, size_t place, hj_field **u,
                                 hj_error *err)
{
    const hj_plugin *plugin;
    HJ_TRY(hj_plugin_find("transform", name, &plugin, err));
    hj_value settings[MOST_OPTIONS];
    size_t count = 0;
    for (const hj_option *option = plugin->options; option && option->name && count < MOST_OPTIONS;
         option++) {
        hj_error key;
        hj_error_set(&key, "transforms/%zu/options/%s", place, option->name);
        const dataset_view *dataset = datasets_find(list, key.message);
        if (dataset) settings[count++] = as_setting(dataset, option->name, &list->pool);
    }
    if (list->pool.failed) return hj_no_memory(err);
    hj_object *transform;
    HJ_TRY(hj_object_create(plugin, settings, count, &transform, err));
    hj_field *source = *u;
    const hj_status status = hj_transform(transform, NULL, source, u, err);
    hj_field_release(source);
    hj_object_release(transform);
    return status;
}

static hj_status unpack_transforms(dataset_list *list, hj_field **u, hj_error *err)
{
    for (size_t place = 0;; place++) {
        const dataset_view *text;
        hj_error name;
        hj_error_set(&name, "transforms/%zu/name", place);
        if (!datasets_find(list, name.message)) return HJ_OK;
        HJ_TRY(need(list, name.message, DATASET_TEXT, 1, ANY_LENGTH, &text, err));
        HJ_TRY(apply_transform(list, text->data, place, u, err));
    }
}

static hj_status unpack_statistic(const dataset_view *dataset, const char *name,
                                  hj_record *statistics, hj_error *err)
{
    const int64_t *integer = dataset->data;
    const double *reals = dataset->data;
    const bool is_single = dataset->axes == 0;
    if (dataset->type == DATASET_REAL) {
        for (size_t i = 0; i < dataset_count(dataset); i++)
            hj_record_put(statistics, name, is_single ? HJ_ENTRY_REAL : HJ_ENTRY_SERIES, reals[i]);
    } else if (dataset->type == DATASET_FLAG && is_single) {
        hj_record_put(statistics, name, HJ_ENTRY_FLAG, flag_at(dataset, 0));
    } else if (dataset->type == DATASET_INTEGER && is_single &&
               fabs((double)*integer) < INT64_LIMIT) {
        hj_record_put(statistics, name, HJ_ENTRY_COUNT, (double)*integer);
    } else {
        return hj_fail(err, HJ_ERR_ARG, "%s has the wrong type or shape", dataset->name);
    }
    return hj_record_check(statistics, err);
}

hj_status datasets_unpack(dataset_list *list, hj_field **out, hj_record *statistics, hj_error *err)
{
    static const char prefix[] = "figures/";
    *out = NULL;
    for (size_t i = 0; i < list->count; i++) {
        const dataset_view *dataset = &list->items[i];
        if (strncmp(dataset->name, prefix, strlen(prefix)) == 0)
            HJ_TRY(unpack_statistic(dataset, dataset->name + strlen(prefix), statistics, err));
    }
    if (!list->coefficients && !datasets_find(list, "field/basis")) return HJ_OK;
    hj_status status = unpack_field(list, out, err);
    if (status == HJ_OK) status = unpack_transforms(list, out, err);
    if (status == HJ_OK) return HJ_OK;
    hj_field_release(*out);
    *out = NULL;
    return status;
}
