/* A field and its figures from a list of parts. */
#include "datasets.h"

#include <limits.h>
#include <math.h>
#include <string.h>

enum { ANY = 0, MOST_OPTIONS = 64 };

/* A part of that type and so many axes, of which the last has the given length. */
static hj_status need(const parts *list, const char *name, part_type type, int axes, size_t length,
                      const part **out, hj_error *err)
{
    const part *p = *out = parts_find(list, name);
    if (!p) return hj_fail(err, HJ_ERR_ARG, "%s is missing", name);
    if (p->type != type || p->axes != axes || (length != ANY && p->shape[axes - 1] != length))
        return hj_fail(err, HJ_ERR_ARG, "%s has the wrong type or shape", name);
    return HJ_OK;
}

static hj_status need_integer(const parts *list, const char *name, int *out, hj_error *err)
{
    const part *p;
    HJ_TRY(need(list, name, PART_INTEGER, 0, ANY, &p, err));
    const int64_t value = *(const int64_t *)p->data;
    if (value < 0 || value > INT_MAX) return hj_fail(err, HJ_ERR_ARG, "%s is out of range", name);
    *out = (int)value;
    return HJ_OK;
}

static hj_status need_reals(const parts *list, const char *name, size_t count, double *out,
                            hj_error *err)
{
    const part *p;
    HJ_TRY(need(list, name, PART_REAL, count > 0, count, &p, err));
    memcpy(out, p->data, part_bytes(p));
    for (size_t i = 0; i < part_count(p); i++)
        if (!isfinite(out[i])) return hj_fail(err, HJ_ERR_ARG, "%s is not finite", name);
    return HJ_OK;
}

static bool flag_at(const part *p, size_t i)
{
    return ((const unsigned char *)p->data)[i] != 0;
}

static hj_status unpack_grid(const parts *list, const part *periodic, hj_mesh **out, hj_error *err)
{
    const size_t dim = periodic->shape[0];
    hj_grid grid = {sizeof grid, .dim = (int)dim};
    const part *cells, *nodes;
    HJ_TRY(need(list, "mesh/cells", PART_INTEGER, 1, dim, &cells, err));
    HJ_TRY(need_reals(list, "mesh/from", dim, grid.from, err));
    HJ_TRY(need_reals(list, "mesh/to", dim, grid.to, err));
    for (size_t d = 0; d < dim; d++) {
        const int64_t count = ((const int64_t *)cells->data)[d];
        grid.cells[d] = count > 0 ? (size_t)count : 0, grid.periodic[d] = flag_at(periodic, d);
        hj_error name;
        hj_error_set(&name, "mesh/nodes/%zu", d);
        if (!parts_find(list, name.message)) continue;
        HJ_TRY(need(list, name.message, PART_REAL, 1, grid.cells[d] + 1, &nodes, err));
        grid.nodes[d] = nodes->data;
    }
    return hj_mesh_from_grid(&grid, out, err);
}

static hj_status unpack_groups(parts *list, hj_cells *cells, hj_error *err)
{
    hj_group *groups = hj_pool_take(&list->pool, list->count, sizeof *groups);
    if (!groups) return hj_no_memory(err);
    for (cells->groups = groups;; cells->group_count++, groups++) {
        const part *text, *items;
        hj_error name;
        hj_error_set(&name, "mesh/groups/%zu/name", cells->group_count);
        if (!parts_find(list, name.message)) return HJ_OK;
        HJ_TRY(need(list, name.message, PART_TEXT, 1, ANY, &text, err));
        hj_error_set(&name, "mesh/groups/%zu/dim", cells->group_count);
        HJ_TRY(need_integer(list, name.message, &groups->dim, err));
        hj_error_set(&name, "mesh/groups/%zu/items", cells->group_count);
        HJ_TRY(need(list, name.message, PART_ID, 2, groups->dim == 1 && cells->dim == 2 ? 2 : 1,
                    &items, err));
        groups->name = text->data, groups->count = items->shape[0], groups->items = items->data;
    }
}

static hj_status unpack_cells(parts *list, const part *periodic, hj_mesh **out, hj_error *err)
{
    const size_t dim = periodic->shape[0];
    const part *x, *corners, *hanging;
    HJ_TRY(need(list, "mesh/coordinates", PART_REAL, 2, dim, &x, err));
    HJ_TRY(need(list, "mesh/corners", PART_ID, 2, ANY, &corners, err));
    hj_cells cells = {sizeof cells,
                      (int)dim,
                      x->shape[0],
                      x->data,
                      corners->shape[0],
                      corners->shape[1],
                      .corners = corners->data};
    for (size_t d = 0; d < dim; d++) cells.periodic[d] = flag_at(periodic, d);
    if (parts_find(list, "mesh/hanging")) {
        HJ_TRY(need(list, "mesh/hanging", PART_ID, 2, 3, &hanging, err));
        cells.hanging_count = hanging->shape[0], cells.hanging = hanging->data;
    }
    HJ_TRY(unpack_groups(list, &cells, err));
    return hj_mesh_from_cells(&cells, out, err);
}

static hj_status unpack_field(parts *list, hj_field **out, hj_error *err)
{
    hj_field_info info = {sizeof info, .coefficients = list->coefficients};
    const part *basis, *periodic;
    HJ_TRY(need(list, "field/basis", PART_TEXT, 1, ANY, &basis, err));
    HJ_TRY(need_integer(list, "field/degree", &info.degree, err));
    HJ_TRY(need_integer(list, "field/order", &info.order, err));
    HJ_TRY(need_reals(list, "field/time", 0, &info.time, err));
    HJ_TRY(need_reals(list, "field/epsilon", 0, &info.epsilon, err));
    HJ_TRY(need(list, "mesh/periodic", PART_FLAG, 1, ANY, &periodic, err));
    if (periodic->shape[0] < 1 || periodic->shape[0] > HJ_MAX_DIM)
        return hj_fail(err, HJ_ERR_ARG, "the mesh has %zu dimensions", periodic->shape[0]);
    HJ_TRY((parts_find(list, "mesh/cells") ? unpack_grid(list, periodic, &info.mesh, err)
                                           : unpack_cells(list, periodic, &info.mesh, err)));
    info.basis = basis->data;
    const hj_status status = hj_field_from(&info, out, err);
    hj_mesh_release(info.mesh);
    return status;
}

static hj_value as_setting(const part *p, const char *name, hj_pool *pool)
{
    if (p->type == PART_TEXT) return (hj_value){name, HJ_VALUE_STRING, .string = p->data};
    if (p->type != PART_REAL)
        return (hj_value){name, HJ_VALUE_BOOL, .flag = part_count(p) > 0 && flag_at(p, 0)};
    if (p->axes == 0) return (hj_value){name, HJ_VALUE_NUMBER, .number = *(const double *)p->data};
    hj_value *items = hj_pool_take(pool, part_count(p), sizeof *items);
    for (size_t i = 0; items && i < part_count(p); i++)
        items[i] = (hj_value){NULL, HJ_VALUE_NUMBER, .number = ((const double *)p->data)[i]};
    return (hj_value){name, HJ_VALUE_TABLE, .items = items, .count = part_count(p)};
}

static hj_status apply_transform(parts *list, const char *name, size_t place, hj_field **u,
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
        const part *p = parts_find(list, key.message);
        if (p) settings[count++] = as_setting(p, option->name, &list->pool);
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

static hj_status unpack_transforms(parts *list, hj_field **u, hj_error *err)
{
    for (size_t place = 0;; place++) {
        const part *text;
        hj_error name;
        hj_error_set(&name, "transforms/%zu/name", place);
        if (!parts_find(list, name.message)) return HJ_OK;
        HJ_TRY(need(list, name.message, PART_TEXT, 1, ANY, &text, err));
        HJ_TRY(apply_transform(list, text->data, place, u, err));
    }
}

static hj_status unpack_figure(const part *p, const char *name, hj_record *figures, hj_error *err)
{
    const int64_t *integer = p->data;
    if (p->type == PART_REAL)
        for (size_t i = 0; i < part_count(p); i++)
            hj_record_put(figures, name, p->axes ? HJ_ENTRY_SERIES : HJ_ENTRY_REAL,
                          ((const double *)p->data)[i]);
    else if (p->type == PART_FLAG && p->axes == 0)
        hj_record_put(figures, name, HJ_ENTRY_FLAG, flag_at(p, 0));
    else if (p->type == PART_INTEGER && p->axes == 0 && fabs((double)*integer) < 0x1p63)
        hj_record_put(figures, name, HJ_ENTRY_COUNT, (double)*integer);
    else return hj_fail(err, HJ_ERR_ARG, "%s has the wrong type or shape", p->name);
    return hj_record_check(figures, err);
}

hj_status parts_unpack(parts *list, hj_field **out, hj_record *figures, hj_error *err)
{
    static const char prefix[] = "figures/";
    *out = NULL;
    for (const part *p = list->items; p && p < list->items + list->count; p++)
        if (strncmp(p->name, prefix, strlen(prefix)) == 0)
            HJ_TRY(unpack_figure(p, p->name + strlen(prefix), figures, err));
    if (!list->coefficients && !parts_find(list, "field/basis")) return HJ_OK;
    hj_status status = unpack_field(list, out, err);
    if (status == HJ_OK) status = unpack_transforms(list, out, err);
    if (status == HJ_OK) return HJ_OK;
    hj_field_release(*out);
    *out = NULL;
    return status;
}
