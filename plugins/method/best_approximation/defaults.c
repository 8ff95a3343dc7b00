/* Comparing the settings of an object with those of one made without any. */
#include "defaults.h"

#include <string.h>

static bool is_unset(const hj_value *setting)
{
    return !setting || (setting->type == HJ_VALUE_TABLE && setting->count == 0);
}

static bool same_setting(const hj_value *a, const hj_value *b)
{
    if (is_unset(a) || is_unset(b)) return is_unset(a) && is_unset(b);
    if (a->type != b->type) return false;
    if (a->type == HJ_VALUE_BOOL) return a->flag == b->flag;
    if (a->type == HJ_VALUE_NUMBER) return a->number == b->number;
    if (a->type == HJ_VALUE_STRING) return strcmp(a->string, b->string) == 0;
    return a->type == HJ_VALUE_OBJECT && has_defaults(a->object, hj_object_plugin(b->object)->name);
}

bool has_defaults(const hj_object *object, const char *name)
{
    const hj_plugin *plugin = hj_object_plugin(object);
    hj_object *plain = NULL;
    hj_error ignored;
    bool same = strcmp(plugin->name, name) == 0 &&
                hj_object_create(plugin, NULL, 0, &plain, &ignored) == HJ_OK;
    for (size_t k = 0; same && plugin->options && plugin->options[k].name; k++)
        same = same_setting(hj_object_setting(object, k), hj_object_setting(plain, k));
    hj_object_release(plain);
    return same;
}
