/* Checking one value against one row of an option table. */
#include "internal.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { DEEPEST_TABLE = 8 }; /* for HJ_OPTION_ANY; it bounds the recursion */
enum { MOST_WORDS = 32 };   /* in `allows`, or in the preset of a list */

int hj_word_position(const char *words, const char *word)
{
    for (int position = 0; *words; position++) {
        const size_t length = strcspn(words, " ");
        if (length == strlen(word) && strncmp(words, word, length) == 0) return position;
        words += length + (words[length] == ' ');
    }
    return -1;
}

size_t hj_option_count(const hj_option *options)
{
    size_t count = 0;
    while (options && options[count].name) count++;
    return count;
}

const hj_value *hj_value_named(const hj_value *values, size_t count, const char *name)
{
    for (size_t i = count; i-- > 0;)
        if (strcmp(values[i].name, name) == 0) return &values[i];
    return NULL;
}

/* The words of a text, from `pool`; none if memory runs out. */
static size_t split(const char *text, hj_pool *pool, const char *words[MOST_WORDS])
{
    size_t count = 0;
    for (char *rest = hj_pool_string(pool, text); rest && count < MOST_WORDS;)
        words[count++] = strsep(&rest, " ");
    return count;
}

static double parse_number(const char *text)
{
    locale_t previous = hj_c_locale();
    const double number = strtod(text, NULL);
    uselocale(previous);
    return number;
}

static hj_status mismatch(const char *wanted, const hj_value *got, hj_error *err)
{
    hj_error_set(err, " must be %s, got ", wanted);
    switch (got->type) {
    case HJ_VALUE_BOOL: hj_error_append(err, "%s", got->flag ? "true" : "false"); break;
    case HJ_VALUE_NUMBER: hj_error_append(err, "%.15g", got->number); break;
    case HJ_VALUE_STRING: hj_error_append(err, "the string '%s'", got->string); break;
    case HJ_VALUE_OBJECT: hj_error_append(err, "a %s", hj_object_plugin(got->object)->kind); break;
    case HJ_VALUE_TABLE: hj_error_append(err, "a table"); break;
    }
    return HJ_ERR_ARG;
}

static hj_status check_number(const hj_option *option, const hj_value *value, hj_error *err)
{
    const bool whole = option->type == HJ_OPTION_INT;
    const double x = value->type == HJ_VALUE_NUMBER ? value->number : NAN;
    if (!isfinite(x) || (whole && x != floor(x)))
        return mismatch(whole ? "a whole number" : "a finite number", value, err);
    const char *range = option->allows;
    if (range && strchr(range, ',')) {
        const double low = parse_number(range + 1);
        const double high = parse_number(strchr(range, ',') + 1);
        const bool above_low = range[0] == '(' ? x > low : x >= low;
        const bool below_high = strchr(range, ')') ? x < high : x <= high;
        if (!above_low || !below_high)
            return hj_fail(err, HJ_ERR_ARG, " must lie in %s, got %.15g", range, x);
    }
    return whole && fabs(x) > INT_MAX ? mismatch("less than 2^31", value, err) : HJ_OK;
}

static hj_status check_choice(const hj_option *option, const hj_value *value, hj_pool *pool,
                              hj_error *err)
{
    if (value->type != HJ_VALUE_STRING) return mismatch("a string", value, err);
    if (hj_word_position(option->allows, value->string) >= 0) return HJ_OK;
    const char *words[MOST_WORDS];
    const size_t count = split(option->allows, pool, words);
    hj_error_set(err, " cannot be '%s'", value->string);
    hj_error_suggest(err, value->string, words, count);
    return HJ_ERR_ARG;
}

static hj_status read_object(const hj_option *option, const hj_value *value, hj_pool *pool,
                             hj_object **out, hj_error *err)
{
    const char *kinds[MOST_WORDS];
    const size_t count = split(option->allows, pool, kinds);
    if (count == 0) return hj_no_memory(err);
    const bool data = hj_word_position(option->allows, "function") >= 0;
    if (value->type == HJ_VALUE_NUMBER && data) {
        if (!isfinite(value->number)) return mismatch("finite", value, err);
        return hj_function_constant(value->number, out, err);
    }
    if (value->type == HJ_VALUE_OBJECT &&
        hj_word_position(option->allows, hj_object_plugin(value->object)->kind) >= 0) {
        *out = hj_object_retain(value->object);
        return HJ_OK;
    }
    if (value->type == HJ_VALUE_STRING && strcmp(kinds[0], "function") != 0) {
        const hj_plugin *plugin;
        hj_status status = hj_plugin_find(kinds[0], value->string, &plugin, err);
        if (status == HJ_OK) status = hj_object_create(plugin, NULL, 0, out, err);
        if (status != HJ_OK) hj_error_prepend(err, ": ");
        return status;
    }
    hj_error wanted = {""};
    for (size_t i = 0; i < count; i++)
        hj_error_append(&wanted, "%sa %s", i ? " or " : "", kinds[i]);
    hj_error_append(&wanted, "%s", data ? " or a number" : "");
    return mismatch(wanted.message, value, err);
}

static hj_status read_leaf(const hj_option *option, const hj_value *value, hj_pool *pool,
                           hj_value *out, hj_error *err)
{
    switch (option->type) {
    case HJ_OPTION_BOOL:
        if (value->type != HJ_VALUE_BOOL) return mismatch("true or false", value, err);
        break;
    case HJ_OPTION_INT:
    case HJ_OPTION_REAL: HJ_TRY(check_number(option, value, err)); break;
    case HJ_OPTION_CHOICE: HJ_TRY(check_choice(option, value, pool, err)); break;
    case HJ_OPTION_STRING:
    case HJ_OPTION_PATH:
        if (value->type != HJ_VALUE_STRING) return mismatch("a string", value, err);
        break;
    case HJ_OPTION_OBJECT:
    case HJ_OPTION_PLUGIN:
        HJ_TRY(read_object(option, value, pool, &out->object, err));
        out->type = HJ_VALUE_OBJECT;
        return HJ_OK;
    case HJ_OPTION_ANY: break;
    }
    const char *name = out->name;
    *out = *value;
    out->name = name;
    if (value->type == HJ_VALUE_OBJECT) hj_object_retain(value->object);
    if (value->type == HJ_VALUE_STRING) out->string = hj_pool_string(pool, value->string);
    return pool->failed ? hj_no_memory(err) : HJ_OK;
}

/* `depth` counts down the levels of lists that are still wanted; for HJ_OPTION_ANY it counts up.
 * Messages are built from the inside out: " must be ...", "[2] must be ...", "from[2] must be". */
static hj_status read_value(const hj_option *option, int depth, const hj_value *value,
                            hj_pool *pool, hj_value *out, hj_error *err)
{
    const bool table = value->type == HJ_VALUE_TABLE;
    const bool any = option->type == HJ_OPTION_ANY;
    if (any ? !table : depth == 0) return read_leaf(option, value, pool, out, err);
    if (any && depth == DEEPEST_TABLE) return hj_fail(err, HJ_ERR_ARG, " is nested too deeply");
    if (!table && option->depth > 1) return mismatch("a list in braces", value, err);

    const size_t count = table ? value->count : 1;
    hj_value *items = hj_pool_take(pool, count, sizeof *items);
    if (!items) return hj_no_memory(err);
    *out = (hj_value){.name = out->name, .type = HJ_VALUE_TABLE, .items = items, .count = count};
    if (!table) return read_leaf(option, value, pool, items, err);

    const int inner = any || depth == HJ_BY_NAME ? depth + 1 : depth - 1;
    for (size_t i = 0; i < count; i++) {
        const char *name = value->items[i].name;
        if (!any && name && depth != HJ_BY_NAME)
            return hj_fail(err, HJ_ERR_ARG, " must be a list, but has the key '%s'", name);
        if (!name && depth == HJ_BY_NAME)
            return hj_fail(err, HJ_ERR_ARG,
                           " needs names as keys: {left = ...} or {[\"1\"] = ...}");
        items[i].name = name ? hj_pool_string(pool, name) : NULL;
        const hj_status status = read_value(option, inner, &value->items[i], pool, &items[i], err);
        if (status == HJ_OK) continue;
        if (name) hj_error_prepend(err, ".%s", name);
        else hj_error_prepend(err, "[%zu]", i + 1);
        return status;
    }
    return HJ_OK;
}

static hj_value parse_preset(hj_option_type type, const char *text)
{
    const bool number = type == HJ_OPTION_INT || type == HJ_OPTION_REAL ||
                        (type == HJ_OPTION_OBJECT && strchr("-.0123456789", text[0]));
    if (number) return (hj_value){.type = HJ_VALUE_NUMBER, .number = parse_number(text)};
    if (type == HJ_OPTION_BOOL) return (hj_value){.flag = strcmp(text, "true") == 0};
    return (hj_value){.type = HJ_VALUE_STRING, .string = text};
}

hj_status hj_option_read(const hj_option *option, const hj_value *given, hj_pool *pool,
                         hj_value *out, hj_error *err)
{
    hj_value preset;
    hj_value items[MOST_WORDS];
    if (!given && option->depth == 1) {
        const char *words[MOST_WORDS];
        const size_t count = split(option->preset, pool, words);
        for (size_t i = 0; i < count; i++) items[i] = parse_preset(option->type, words[i]);
        preset = (hj_value){.type = HJ_VALUE_TABLE, .items = items, .count = count};
    } else if (!given) {
        preset = parse_preset(option->type, option->preset);
    }
    out->name = option->name;
    const hj_status status =
        read_value(option, option->depth, given ? given : &preset, pool, out, err);
    if (pool->failed) return hj_no_memory(err);
    if (status != HJ_OK) hj_error_prepend(err, "%s", option->name);
    return status;
}

void hj_option_store(const hj_option *option, const hj_value *value, void *config)
{
    void *member = (char *)config + option->offset;
    switch (option->depth ? HJ_OPTION_ANY : option->type) {
    case HJ_OPTION_BOOL: *(bool *)member = value->flag; break;
    case HJ_OPTION_INT: *(int *)member = (int)value->number; break;
    case HJ_OPTION_REAL: *(double *)member = value->number; break;
    case HJ_OPTION_CHOICE: *(int *)member = hj_word_position(option->allows, value->string); break;
    case HJ_OPTION_STRING:
    case HJ_OPTION_PATH: *(const char **)member = value->string; break;
    case HJ_OPTION_OBJECT:
    case HJ_OPTION_PLUGIN: *(hj_object **)member = value->object; break;
    case HJ_OPTION_ANY: *(const hj_value **)member = value; break;
    }
}

void hj_value_release(const hj_value *value)
{
    if (value->type == HJ_VALUE_OBJECT) hj_object_release(value->object);
    if (value->type != HJ_VALUE_TABLE) return;
    for (size_t i = 0; i < value->count; i++) hj_value_release(&value->items[i]);
}
