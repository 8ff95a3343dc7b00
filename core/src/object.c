/* Objects: a plugin with its configuration. */
#include "internal.h"

#include <stdatomic.h>
#include <string.h>

struct hj_object {
    atomic_size_t references;
    hj_pool pool;
    const hj_plugin *plugin;
    void *config;
    bool complete; /* the configuration is ready, so `destroy` applies */
    const char *label;
    size_t value_count;
    hj_value *values;       /* one per option, then the label; the configuration points into them */
    const hj_value **names; /* per option of the type HJ_OPTION_PLUGIN: the name given, if any */
};

static const hj_option label_option = {
    .name = "label", .type = HJ_OPTION_STRING, .offset = offsetof(hj_object, label)};

static hj_status allocate(const hj_plugin *plugin, size_t values, hj_object **out, hj_error *err)
{
    hj_pool pool = {0};
    hj_object *object = hj_pool_take(&pool, 1, sizeof *object);
    void *config = hj_pool_take(&pool, 1, plugin->config_size);
    hj_value *slots = hj_pool_take(&pool, values, sizeof *slots);
    const hj_value **names = hj_pool_take(&pool, values, sizeof(const hj_value *));
    if (pool.failed) {
        hj_pool_release(&pool);
        return hj_no_memory(err);
    }
    *object = (hj_object){.references = 1,
                          .pool = pool,
                          .plugin = plugin,
                          .config = config,
                          .label = plugin->name,
                          .value_count = values,
                          .values = slots,
                          .names = names};
    *out = object;
    return HJ_OK;
}

static const hj_option *option_at(const hj_object *object, size_t i)
{
    return i + 1 < object->value_count ? &object->plugin->options[i] : &label_option;
}

static hj_status check_names(hj_object *object, const hj_value *settings, size_t count,
                             hj_error *err)
{
    const char **names = hj_pool_take(&object->pool, object->value_count, sizeof *names);
    if (!names) return hj_no_memory(err);
    for (size_t i = 0; i < object->value_count; i++) names[i] = option_at(object, i)->name;
    for (size_t s = 0; s < count; s++) {
        const char *name = settings[s].name;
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

static hj_status configure(hj_object *object, const hj_value *settings, size_t count, hj_error *err)
{
    HJ_TRY(check_names(object, settings, count, err));
    for (size_t i = 0; i < object->value_count; i++) {
        const hj_option *option = option_at(object, i);
        const hj_value *given = NULL;
        for (size_t s = 0; s < count; s++)
            if (strcmp(settings[s].name, option->name) == 0) given = &settings[s];
        if (!given && option->required)
            return hj_fail(err, HJ_ERR_ARG, "the option '%s' is required: %s", option->name,
                           option->doc);
        if (!given && !option->preset) continue;
        HJ_TRY(hj_option_read(option, given, &object->pool, &object->values[i], err));
        HJ_TRY(keep_name(object, i, given, err));
        hj_option_store(option, &object->values[i],
                        option == &label_option ? object : object->config);
    }
    const hj_plugin *plugin = object->plugin;
    return plugin->prepare ? plugin->prepare(object->config, &object->pool, err) : HJ_OK;
}

hj_status hj_object_create(const hj_plugin *plugin, const hj_value *settings, size_t count,
                           hj_object **out, hj_error *err)
{
    *out = NULL;
    size_t options = 0;
    while (plugin->options && plugin->options[options].name) options++;
    hj_object *object;
    HJ_TRY(allocate(plugin, options + 1, &object, err));
    const hj_status status = configure(object, settings, count, err);
    if (status != HJ_OK) {
        hj_error_prepend(err, "%s.%s: ", plugin->kind, plugin->name);
        hj_object_release(object);
        return status;
    }
    object->complete = true;
    *out = object;
    return HJ_OK;
}

hj_status hj_object_wrap(const hj_plugin *plugin, const void *config, hj_object **out,
                         hj_error *err)
{
    *out = NULL;
    HJ_TRY(allocate(plugin, 0, out, err));
    if (plugin->config_size) memcpy((*out)->config, config, plugin->config_size);
    (*out)->complete = true;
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
    if (object->complete && object->plugin->destroy) object->plugin->destroy(object->config);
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
