/* Lists of parts, and packing. */
#include "datasets.h"

#include <search.h>
#include <string.h>

size_t part_count(const part *p)
{
    size_t count = 1;
    for (int k = 0; k < p->axes; k++) count *= p->shape[k];
    return count;
}

size_t part_bytes(const part *p)
{
    static const size_t sizes[PART_TYPES] = {sizeof(double), sizeof(int64_t), sizeof(hj_id),
                                             sizeof(bool), 1};
    return part_count(p) * sizes[p->type];
}

/* In the tree. It holds no pointer to the part, since the list moves as it grows. */
typedef struct {
    const char *name;
    size_t index;
} part_key;

static int compare_keys(const void *a, const void *b)
{
    return strcmp(((const part_key *)a)->name, ((const part_key *)b)->name);
}

static void leave_to_pool(void *unused)
{
    (void)unused;
}

void parts_add(parts *list, part item)
{
    if (list->count == list->capacity) {
        part *more = hj_pool_take(&list->pool, 2 * list->capacity + 16, sizeof *more);
        if (!more) return;
        if (list->count) memcpy(more, list->items, list->count * sizeof *more);
        list->items = more, list->capacity = 2 * list->capacity + 16;
    }
    item.name = hj_pool_string(&list->pool, item.name);
    const part_key *key =
        hj_pool_copy(&list->pool, &(part_key){item.name, list->count}, 1, sizeof *key);
    if (list->pool.failed) return;
    if (tsearch(key, &list->by_name, compare_keys)) list->items[list->count++] = item;
    else list->pool.failed = true;
}

const part *parts_find(const parts *list, const char *name)
{
    const part_key *const *node = tfind(&(part_key){.name = name}, &list->by_name, compare_keys);
    return node ? &list->items[(*node)->index] : NULL;
}

void parts_release(parts *list)
{
    tdestroy(list->by_name, leave_to_pool);
    hj_array_release(list->coefficients);
    hj_pool_release(&list->pool);
}

static void add_copy(parts *list, part item)
{
    item.data = hj_pool_copy(&list->pool, item.data, 1, part_bytes(&item));
    parts_add(list, item);
}

static void add_integer(parts *list, const char *name, int64_t value)
{
    add_copy(list, (part){name, PART_INTEGER, .data = &value});
}

static void add_text(parts *list, const char *name, const char *text)
{
    parts_add(list, (part){name, PART_TEXT, 1, {strlen(text) + 1}, text});
}

static void pack_grid(parts *list, const hj_grid *grid)
{
    const size_t dim = (size_t)grid->dim;
    int64_t cells[HJ_MAX_DIM] = {0};
    for (size_t d = 0; d < dim; d++) {
        hj_error name;
        hj_error_set(&name, "mesh/nodes/%zu", d);
        cells[d] = (int64_t)grid->cells[d];
        if (grid->nodes[d])
            parts_add(list,
                      (part){name.message, PART_REAL, 1, {grid->cells[d] + 1}, grid->nodes[d]});
    }
    add_copy(list, (part){"mesh/cells", PART_INTEGER, 1, {dim}, cells});
    parts_add(list, (part){"mesh/from", PART_REAL, 1, {dim}, grid->from});
    parts_add(list, (part){"mesh/to", PART_REAL, 1, {dim}, grid->to});
}

static void pack_cells(parts *list, const hj_cells *cells)
{
    parts_add(list, (part){"mesh/coordinates",
                           PART_REAL,
                           2,
                           {cells->vertex_count, (size_t)cells->dim},
                           cells->coordinates});
    parts_add(
        list,
        (part){"mesh/corners", PART_ID, 2, {cells->cell_count, cells->stride}, cells->corners});
    if (cells->hanging_count)
        parts_add(list,
                  (part){"mesh/hanging", PART_ID, 2, {cells->hanging_count, 3}, cells->hanging});
    for (size_t k = 0; k < cells->group_count; k++) {
        const hj_group *g = &cells->groups[k];
        hj_error name;
        hj_error_set(&name, "mesh/groups/%zu/name", k);
        add_text(list, name.message, g->name);
        hj_error_set(&name, "mesh/groups/%zu/dim", k);
        add_integer(list, name.message, g->dim);
        hj_error_set(&name, "mesh/groups/%zu/items", k);
        parts_add(list, (part){name.message,
                               PART_ID,
                               2,
                               {g->count, g->dim == 1 && cells->dim == 2 ? 2 : 1},
                               g->items});
    }
}

/* The shape is for other programs: [z][y][x], or a row per cell or vertex. */
static part shape_coefficients(const hj_field_info *info)
{
    const hj_mesh_info *mesh = hj_mesh_describe(info->mesh);
    const size_t count = hj_array_count(info->coefficients),
                 rows = info->continuous ? mesh->vertex_count : mesh->cell_count;
    for (int last_left_out = 0; last_left_out < 2 && mesh->grid && info->continuous;
         last_left_out++) {
        part p = {COEFFICIENTS, PART_REAL, .axes = mesh->dim};
        for (int d = 0; d < mesh->dim; d++)
            p.shape[mesh->dim - 1 - d] =
                mesh->grid->cells[d] + !(last_left_out && mesh->periodic[d]);
        if (part_count(&p) == count) return p;
    }
    const bool in_rows =
        count % rows == 0 && count > rows && (!info->continuous || info->node_count == rows);
    return in_rows ? (part){COEFFICIENTS, PART_REAL, 2, .shape = {rows, count / rows}}
                   : (part){COEFFICIENTS, PART_REAL, 1, .shape = {count}};
}

static bool pack_setting(parts *list, const char *name, const hj_value *value)
{
    if (value->type == HJ_VALUE_BOOL)
        parts_add(list, (part){name, PART_FLAG, .data = &value->flag});
    if (value->type == HJ_VALUE_NUMBER)
        parts_add(list, (part){name, PART_REAL, .data = &value->number});
    if (value->type == HJ_VALUE_STRING) add_text(list, name, value->string);
    if (value->type != HJ_VALUE_TABLE) return value->type != HJ_VALUE_OBJECT;
    double *numbers = hj_pool_take(&list->pool, value->count, sizeof *numbers);
    for (size_t i = 0; numbers && i < value->count; i++) {
        if (value->items[i].type != HJ_VALUE_NUMBER || value->items[i].name) return false;
        numbers[i] = value->items[i].number;
    }
    parts_add(list, (part){name, PART_REAL, 1, {value->count}, numbers});
    return true;
}

static hj_status pack_transform(parts *list, const hj_object *transform, size_t place,
                                hj_error *err)
{
    const hj_plugin *plugin = hj_object_plugin(transform);
    hj_error name;
    hj_error_set(&name, "transforms/%zu/name", place);
    add_text(list, name.message, plugin->name);
    for (size_t k = 0; plugin->options && plugin->options[k].name; k++) {
        const hj_value *value = hj_object_setting(transform, k);
        hj_error_set(&name, "transforms/%zu/options/%s", place, plugin->options[k].name);
        if (value && !pack_setting(list, name.message, value))
            return hj_fail(err, HJ_ERR_UNSUPPORTED,
                           "the option '%s' of transform.%s cannot be stored", value->name,
                           plugin->name);
    }
    return HJ_OK;
}

static hj_status pack_field(parts *list, const hj_field_info *info, size_t *transforms,
                            hj_error *err)
{
    if (info->source) {
        HJ_TRY(pack_field(list, hj_field_describe(info->source), transforms, err));
        return pack_transform(list, info->transform, (*transforms)++, err);
    }
    if (!info->basis)
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       "this solution has no basis; its method must make it with hj_field_from");
    const hj_mesh_info *mesh = hj_mesh_describe(info->mesh);
    if (mesh->grid) pack_grid(list, mesh->grid);
    else pack_cells(list, mesh->cells);
    parts_add(list, (part){"mesh/periodic", PART_FLAG, 1, {(size_t)mesh->dim}, mesh->periodic});
    add_text(list, "field/basis", info->basis);
    add_integer(list, "field/degree", info->degree);
    add_integer(list, "field/order", info->order);
    parts_add(list, (part){"field/time", PART_REAL, .data = &info->time});
    parts_add(list, (part){"field/epsilon", PART_REAL, .data = &info->epsilon});
    parts_add(list, shape_coefficients(info));
    list->coefficients = hj_array_retain(info->coefficients);
    return HJ_OK;
}

static hj_status pack_figure(parts *list, const hj_entry *entry, hj_error *err)
{
    if (strchr(entry->name, '/') || strspn(entry->name, ".") == strlen(entry->name) ||
        strlen(entry->name) > 200)
        return hj_fail(err, HJ_ERR_ARG, "a figure cannot be stored under the name '%s'",
                       entry->name);
    hj_error name;
    hj_error_set(&name, "figures/%s", entry->name);
    if (entry->type == HJ_ENTRY_COUNT) add_integer(list, name.message, (int64_t)*entry->values);
    else if (entry->type == HJ_ENTRY_FLAG)
        add_copy(list, (part){name.message, PART_FLAG, .data = &(bool){*entry->values != 0}});
    else
        parts_add(list, (part){name.message,
                               PART_REAL,
                               entry->type == HJ_ENTRY_SERIES,
                               {entry->count},
                               entry->values});
    return HJ_OK;
}

hj_status parts_pack(parts *list, const hj_field *u, const hj_record *figures, hj_error *err)
{
    if (u) HJ_TRY(pack_field(list, hj_field_describe(u), &(size_t){0}, err));
    const hj_entry *entry;
    for (size_t i = 0; figures && (entry = hj_record_entry(figures, i)); i++)
        HJ_TRY(pack_figure(list, entry, err));
    return list->pool.failed ? hj_no_memory(err) : HJ_OK;
}
