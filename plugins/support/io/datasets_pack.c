/* From a field and its statistics to a list of datasets. datasets_unpack.c is the way back.
 *
 * A field is stored as its mesh, the name of its basis and its coefficients. A field that was made
 * by transforms is stored as the original, with the name and the options of each transform. An
 * hj_error serves as the buffer in which a dataset's name is formatted. */
#include "datasets.h"

#include <string.h>

/* The longest name of a statistic, so that its dataset's name fits the buffers that hold it. */
enum { LONGEST_NAME = 200 };

static dataset_view single(const char *name, dataset_type type, const void *value)
{
    return (dataset_view){.name = name, .type = type, .data = value};
}

static dataset_view vector(const char *name, dataset_type type, size_t count, const void *values)
{
    return (dataset_view){.name = name, .type = type, .axes = 1, .shape = {count}, .data = values};
}

static dataset_view table(const char *name, dataset_type type, size_t rows, size_t columns,
                          const void *values)
{
    return (dataset_view){
        .name = name, .type = type, .axes = 2, .shape = {rows, columns}, .data = values};
}

/* For data that would not outlive the list. */
static void add_copy(dataset_list *list, dataset_view item)
{
    item.data = hj_pool_copy(&list->pool, item.data, 1, dataset_bytes(&item));
    datasets_add(list, item);
}

static void add_integer(dataset_list *list, const char *name, int64_t value)
{
    add_copy(list, single(name, DATASET_INTEGER, &value));
}

static void add_text(dataset_list *list, const char *name, const char *text)
{
    datasets_add(list, vector(name, DATASET_TEXT, strlen(text) + 1, text));
}

static void pack_grid(dataset_list *list, const hj_grid *grid)
{
    const size_t dim = (size_t)grid->dim;
    int64_t cells[HJ_MAX_DIM] = {0};
    for (size_t d = 0; d < dim; d++) {
        cells[d] = (int64_t)grid->cells[d];
        if (!grid->nodes[d]) continue;
        hj_error name;
        hj_error_set(&name, "mesh/nodes/%zu", d);
        datasets_add(list, vector(name.message, DATASET_REAL, grid->cells[d] + 1, grid->nodes[d]));
    }
    add_copy(list, vector("mesh/cells", DATASET_INTEGER, dim, cells));
    datasets_add(list, vector("mesh/from", DATASET_REAL, dim, grid->from));
    datasets_add(list, vector("mesh/to", DATASET_REAL, dim, grid->to));
}

static void pack_group(dataset_list *list, const hj_cells *cells, size_t index)
{
    const hj_group *group = &cells->groups[index];
    const bool of_edges = group->dim == 1 && cells->dim == 2;
    hj_error name;
    hj_error_set(&name, "mesh/groups/%zu/name", index);
    add_text(list, name.message, group->name);
    hj_error_set(&name, "mesh/groups/%zu/dim", index);
    add_integer(list, name.message, group->dim);
    hj_error_set(&name, "mesh/groups/%zu/items", index);
    datasets_add(list,
                 table(name.message, DATASET_ID, group->count, of_edges ? 2 : 1, group->items));
}

static void pack_cells(dataset_list *list, const hj_cells *cells)
{
    datasets_add(list, table("mesh/coordinates", DATASET_REAL, cells->vertex_count,
                             (size_t)cells->dim, cells->coordinates));
    datasets_add(
        list, table("mesh/corners", DATASET_ID, cells->cell_count, cells->stride, cells->corners));
    if (cells->hanging_count)
        datasets_add(list,
                     table("mesh/hanging", DATASET_ID, cells->hanging_count, 3, cells->hanging));
    for (size_t k = 0; k < cells->group_count; k++) pack_group(list, cells, k);
}

/* A value per vertex of a box, as [z][y][x]. Some bases leave out the last vertex of a periodic
 * axis, since it is the first again. */
static dataset_view coefficients_on_box(const hj_mesh_info *mesh, bool without_repeats)
{
    dataset_view shaped = {.name = COEFFICIENTS, .type = DATASET_REAL, .axes = mesh->dim};
    for (int d = 0; d < mesh->dim; d++) {
        const bool has_last = !(without_repeats && mesh->periodic[d]);
        shaped.shape[mesh->dim - 1 - d] = mesh->grid->cells[d] + has_last;
    }
    return shaped;
}

/* The shape is a courtesy to other programs that read the file: that of the box, or a row per cell
 * or vertex, or else flat. */
static dataset_view shape_coefficients(const hj_field_info *info)
{
    const hj_mesh_info *mesh = hj_mesh_describe(info->mesh);
    const size_t count = hj_array_count(info->coefficients);
    if (mesh->grid && info->continuous) {
        const dataset_view with_repeats = coefficients_on_box(mesh, false);
        if (dataset_count(&with_repeats) == count) return with_repeats;
        const dataset_view without_repeats = coefficients_on_box(mesh, true);
        if (dataset_count(&without_repeats) == count) return without_repeats;
    }
    const size_t rows = info->continuous ? mesh->vertex_count : mesh->cell_count;
    const bool in_rows =
        count % rows == 0 && count > rows && (!info->continuous || info->node_count == rows);
    return in_rows ? table(COEFFICIENTS, DATASET_REAL, rows, count / rows, NULL)
                   : vector(COEFFICIENTS, DATASET_REAL, count, NULL);
}

/* Returns false for a value that no dataset can hold: an object, or a table that is not a plain
 * list of numbers. */
static bool pack_setting(dataset_list *list, const char *name, const hj_value *value)
{
    if (value->type == HJ_VALUE_BOOL) datasets_add(list, single(name, DATASET_FLAG, &value->flag));
    if (value->type == HJ_VALUE_NUMBER)
        datasets_add(list, single(name, DATASET_REAL, &value->number));
    if (value->type == HJ_VALUE_STRING) add_text(list, name, value->string);
    if (value->type != HJ_VALUE_TABLE) return value->type != HJ_VALUE_OBJECT;
    double *numbers = hj_pool_take(&list->pool, value->count, sizeof *numbers);
    for (size_t i = 0; numbers && i < value->count; i++) {
        if (value->items[i].type != HJ_VALUE_NUMBER || value->items[i].name) return false;
        numbers[i] = value->items[i].number;
    }
    datasets_add(list, vector(name, DATASET_REAL, value->count, numbers));
    return true;
}

static hj_status pack_transform(dataset_list *list, const hj_object *transform, size_t place,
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

/* `transforms` counts those that are packed, and so numbers them in the order of their use. */
static hj_status pack_field(dataset_list *list, const hj_field_info *info, size_t *transforms,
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
    datasets_add(list, vector("mesh/periodic", DATASET_FLAG, (size_t)mesh->dim, mesh->periodic));
    add_text(list, "field/basis", info->basis);
    add_integer(list, "field/degree", info->degree);
    add_integer(list, "field/order", info->order);
    datasets_add(list, single("field/time", DATASET_REAL, &info->time));
    datasets_add(list, single("field/epsilon", DATASET_REAL, &info->epsilon));
    datasets_add(list, shape_coefficients(info));
    list->coefficients = hj_array_retain(info->coefficients);
    return HJ_OK;
}

/* The name of a dataset is a path, in which slashes and a name of dots alone have a meaning. */
static bool can_be_stored(const char *name)
{
    const bool only_dots = strspn(name, ".") == strlen(name);
    return !strchr(name, '/') && !only_dots && strlen(name) <= LONGEST_NAME;
}

/* The file format calls the statistics "figures". */
static hj_status pack_statistic(dataset_list *list, const hj_entry *entry, hj_error *err)
{
    if (!can_be_stored(entry->name))
        return hj_fail(err, HJ_ERR_ARG, "a statistic cannot be stored under the name '%s'",
                       entry->name);
    hj_error name;
    hj_error_set(&name, "figures/%s", entry->name);
    if (entry->type == HJ_ENTRY_COUNT) add_integer(list, name.message, (int64_t)*entry->values);
    else if (entry->type == HJ_ENTRY_FLAG)
        add_copy(list, single(name.message, DATASET_FLAG, &(bool){*entry->values != 0}));
    else if (entry->type == HJ_ENTRY_SERIES)
        datasets_add(list, vector(name.message, DATASET_REAL, entry->count, entry->values));
    else datasets_add(list, single(name.message, DATASET_REAL, entry->values));
    return HJ_OK;
}

hj_status datasets_pack(dataset_list *list, const hj_field *u, const hj_record *statistics,
                        hj_error *err)
{
    size_t transforms = 0;
    if (u) HJ_TRY(pack_field(list, hj_field_describe(u), &transforms, err));
    const hj_entry *entry;
    for (size_t i = 0; statistics && (entry = hj_record_entry(statistics, i)); i++)
        HJ_TRY(pack_statistic(list, entry, err));
    return list->pool.failed ? hj_no_memory(err) : HJ_OK;
}
