/* Objects: a plugin with its configuration. */
#include "problem.h"

#include <stdatomic.h>
#include <string.h>

struct hj_object {
    atomic_size_t references;
    hj_pool pool;
    const hj_plugin *plugin;
    void *config;
    bool prepared;       /* so the plugin's `destroy` applies */
    hj_lineage *lineage; /* of a problem; it then calls `destroy` itself */
    const char *label;
    const hj_option *options;
    size_t value_count;
    hj_value *values;       /* one per option, then the label; the configuration points into them */
    const hj_value **names; /* per option of the type HJ_OPTION_PLUGIN: the name given, if any */
};

static const hj_option label_option = {.name = "label", .type = HJ_OPTION_STRING};

/* Room for every option too, in case the plugin has forgotten its `config_size`. No member that an
 * option fills is larger than a double. */
static size_t config_room(const hj_plugin *plugin)
{
    size_t size = hj_config_size(plugin);
    for (const hj_option *option = plugin->options; option && option->name; option++)
        if (option->offset + sizeof(double) > size) size = option->offset + sizeof(double);
    return size;
}

static hj_status allocate(const hj_plugin *plugin, hj_object **out, hj_error *err)
{
    hj_pool pool = {0};
    hj_object *object = hj_pool_take(&pool, 1, sizeof *object);
    void *config = hj_pool_take(&pool, 1, config_room(plugin));
    if (pool.failed) {
        hj_pool_release(&pool);
        return hj_no_memory(err);
    }
    *object = (hj_object){
        .references = 1, .pool = pool, .plugin = plugin, .config = config, .label = plugin->name};
    *out = object;
    return HJ_OK;
}

static hj_status allocate_values(hj_object *object, hj_error *err)
{
    HJ_TRY(hj_plugin_options(object->plugin, &object->pool, &object->options, err));
    const size_t count = hj_option_count(object->options) + 1;
    object->values = hj_pool_take(&object->pool, count, sizeof *object->values);
    object->names = hj_pool_take(&object->pool, count, sizeof(const hj_value *));
    if (object->pool.failed) return hj_no_memory(err);
    object->value_count = count;
    return HJ_OK;
}

static const hj_option *option_at(const hj_object *object, size_t i)
{
    return i + 1 < object->value_count ? &object->options[i] : &label_option;
}

static hj_status check_names(hj_object *object, const hj_value *settings, hj_error *err)
{
    const char **names = hj_pool_take(&object->pool, object->value_count, sizeof *names);
    if (!names) return hj_no_memory(err);
    for (size_t i = 0; i < object->value_count; i++) names[i] = option_at(object, i)->name;
    for (size_t s = 0; s < settings->count; s++) {
        const char *name = settings->items[s].name;
        if (!name) return hj_fail(err, HJ_ERR_ARG, "every option needs a name: {%s = ...}", *names);
        size_t i = 0;
        while (i < object->value_count && strcmp(names[i], name) != 0) i++;
        if (i < object->value_count) continue;
        hj_error_set(err, "unknown option '%s'", name);
        hj_error_suggest(err, name, names, object->value_count);
        return HJ_ERR_ARG;
    }
    return HJ_OK;
}

/* Keep the name by which option i was set, to show it in place of the object made from it. */
static hj_status keep_name(hj_object *object, size_t i, const hj_value *given, hj_error *err)
{
    const hj_option *option = option_at(object, i);
    const bool is_name = !given || given->type == HJ_VALUE_STRING;
    if (option->type != HJ_OPTION_PLUGIN || option->depth != 0 || !is_name) return HJ_OK;
    const hj_value name = {.name = option->name,
                           .type = HJ_VALUE_STRING,
                           .string = hj_object_plugin(object->values[i].object)->name};
    object->names[i] = hj_pool_copy(&object->pool, &name, 1, sizeof name);
    return object->names[i] ? HJ_OK : hj_no_memory(err);
}

/* The value of an option that has neither a setting nor a default is left without a name. */
static hj_status read_values(hj_object *object, const hj_value *settings, hj_error *err)
{
    for (size_t i = 0; i < object->value_count; i++) {
        const hj_option *option = option_at(object, i);
        const hj_value *given = hj_value_named(settings->items, settings->count, option->name);
        if (!given && option->required)
            return hj_fail(err, HJ_ERR_ARG, "the option '%s' is required: %s", option->name,
                           option->doc);
        if (!given && !option->preset) continue;
        HJ_TRY(hj_option_read(option, given, &object->pool, &object->values[i], err));
        HJ_TRY(keep_name(object, i, given, err));
        if (option == &label_option) object->label = object->values[i].string;
    }
    return HJ_OK;
}

static hj_status configure(hj_object *object, const hj_value *settings, hj_error *err)
{
    const hj_plugin *plugin = object->plugin;
    HJ_TRY(allocate_values(object, err));
    HJ_TRY(check_names(object, settings, err));
    HJ_TRY(read_values(object, settings, err));
    if (hj_object_is(object, "problem"))
        return hj_problem_configure(plugin, object->values, settings, object->config, &object->pool,
                                    &object->lineage, err);
    for (size_t i = 0; i + 1 < object->value_count; i++)
        if (object->values[i].name)
            hj_option_store(&object->options[i], &object->values[i], object->config);
    if (plugin->prepare) HJ_TRY(plugin->prepare(object->config, &object->pool, err));
    object->prepared = true;
    return HJ_OK;
}

hj_status hj_object_create(const hj_plugin *plugin, const hj_value *settings, size_t count,
                           hj_object **out, hj_error *err)
{
    *out = NULL;
    hj_object *object;
    HJ_TRY(allocate(plugin, &object, err));
    const hj_value table = {.type = HJ_VALUE_TABLE, .items = settings, .count = count};
    const hj_status status = configure(object, &table, err);
    if (status != HJ_OK) {
        hj_error_prepend(err, "%s.%s: ", plugin->kind, plugin->name);
        hj_object_release(object);
        return status;
    }
    *out = object;
    return HJ_OK;
}

hj_status hj_object_wrap(const hj_plugin *plugin, const void *config, hj_object **out,
                         hj_error *err)
{
    *out = NULL;
    HJ_TRY(allocate(plugin, out, err));
    if (plugin->config_size) memcpy((*out)->config, config, plugin->config_size);
    (*out)->prepared = true;
    return HJ_OK;
}

hj_object *hj_object_retain(hj_object *object)
{
    if (object) object->references++;
    return object;
}

void hj_object_release(hj_object *object)
{
    if (!object || --object->references > 0) return;
    if (object->prepared && object->plugin->destroy) object->plugin->destroy(object->config);
    hj_lineage_release(object->lineage);
    for (size_t i = 0; i < object->value_count; i++) hj_value_release(&object->values[i]);
    hj_pool_release(&object->pool);
}

const hj_plugin *hj_object_plugin(const hj_object *object)
{
    return object->plugin;
}

const void *hj_object_config(const hj_object *object)
{
    return object->config;
}

const hj_value *hj_object_setting(const hj_object *object, size_t index)
{
    if (index + 1 >= object->value_count || !object->values[index].name) return NULL;
    return object->names[index] ? object->names[index] : &object->values[index];
}

bool hj_object_is(const hj_object *object, const char *kind)
{
    return strcmp(object->plugin->kind, kind) == 0;
}

const char *hj_object_label(const hj_object *object)
{
    return object->label;
}
