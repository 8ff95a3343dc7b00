/* Making a problem from its plugin, and from the plugins which that extends. */
#include "problem.h"

#include <string.h>

enum { LONGEST_LINEAGE = 8 }; /* anything longer is taken for a circle */

/* The `ops` of an undeclared plugin may point at anything, so a greater size is not believed. */
enum { LARGEST_OPS = 256 };

typedef struct {
    const hj_plugin *plugin;
    hj_problem_ops ops;
    size_t first_row; /* of its own options, in the table of the whole lineage */
    size_t row_count;
    hj_problem *config; /* once it is prepared */
} ancestor;

struct hj_lineage {
    size_t count;
    ancestor members[LONGEST_LINEAGE]; /* the plugin itself comes first */
    size_t row_count;
    const char *equation; /* NULL if the plugin is undeclared */
    hj_extras extras;
};

enum {
    STATIONARY = 1 << HJ_STATIONARY,
    EVOLUTION = 1 << HJ_EVOLUTION,
    MONGE_AMPERE = 1 << HJ_MONGE_AMPERE,
    ALL = STATIONARY | EVOLUTION | MONGE_AMPERE
};

/* A member of hj_problem that an option can fill, and the equations that have a use for it. */
typedef struct {
    const char *name;
    size_t offset;
    hj_option_type type;
    int depth;
    unsigned used_by;
    unsigned needed_by;
} member;

#define MEMBER(its_name, its_type)                                                                 \
    .name = #its_name, .offset = offsetof(hj_problem, its_name), .type = (its_type)

static const member MEMBERS[] = {
    {MEMBER(hamiltonian, HJ_OPTION_OBJECT), .used_by = STATIONARY | EVOLUTION,
     .needed_by = STATIONARY | EVOLUTION},
    {MEMBER(boundary, HJ_OPTION_OBJECT), .depth = HJ_BY_NAME, .used_by = ALL,
     .needed_by = MONGE_AMPERE},
    {MEMBER(initial, HJ_OPTION_OBJECT), .used_by = EVOLUTION, .needed_by = EVOLUTION},
    {MEMBER(time, HJ_OPTION_REAL), .used_by = EVOLUTION, .needed_by = EVOLUTION},
    {MEMBER(det, HJ_OPTION_OBJECT), .used_by = MONGE_AMPERE, .needed_by = MONGE_AMPERE},
    {MEMBER(exact, HJ_OPTION_OBJECT), .used_by = ALL},
    {0}};

static const member *member_filled_by(const hj_option *option)
{
    const hj_option_type type = option->type == HJ_OPTION_PLUGIN ? HJ_OPTION_OBJECT : option->type;
    for (const member *m = MEMBERS; m->name; m++)
        if (m->offset == option->offset && m->type == type && m->depth == option->depth) return m;
    return NULL;
}

static bool is_problem(const hj_plugin *plugin)
{
    return plugin->kind && strcmp(plugin->kind, "problem") == 0;
}

size_t hj_config_size(const hj_plugin *plugin)
{
    const bool too_small = is_problem(plugin) && plugin->config_size < sizeof(hj_problem);
    return too_small ? sizeof(hj_problem) : plugin->config_size;
}

/* All zeros if the plugin is undeclared. */
static hj_problem_ops ops_of(const hj_plugin *plugin)
{
    hj_problem_ops ops = {0};
    if (!HJ_HAS_MEMBER(plugin, hj_plugin, understands) || !plugin->ops) return ops;
    size_t size;
    memcpy(&size, plugin->ops, sizeof size);
    if (size <= LARGEST_OPS && size % sizeof size == 0)
        hj_sized_copy(&ops, sizeof ops, plugin->ops);
    return ops;
}

static hj_status trace_lineage(const hj_plugin *plugin, hj_lineage *out, hj_error *err)
{
    *out = (hj_lineage){0};
    while (out->count < LONGEST_LINEAGE) {
        const ancestor next = {.plugin = plugin,
                               .ops = ops_of(plugin),
                               .first_row = out->row_count,
                               .row_count = hj_option_count(plugin->options)};
        if (out->count > 0 && !next.ops.extends && !next.ops.equation)
            return hj_fail(err, HJ_ERR_PLUGIN,
                           "it extends problem.%s, which has no hj_problem_ops with an equation",
                           plugin->name);
        out->members[out->count++] = next;
        out->row_count += next.row_count;
        if (!out->equation) out->equation = next.ops.equation;
        if (!next.ops.extends) return HJ_OK;
        const hj_status status = hj_plugin_find("problem", next.ops.extends, &plugin, err);
        if (status != HJ_OK) hj_error_prepend(err, "it extends '%s', but ", next.ops.extends);
        HJ_TRY(status);
    }
    return hj_fail(err, HJ_ERR_PLUGIN, "it extends itself, or a line of more than %d problems",
                   LONGEST_LINEAGE - 1);
}

hj_status hj_plugin_options(const hj_plugin *plugin, hj_pool *pool, const hj_option **out,
                            hj_error *err)
{
    static const hj_option none = {0};
    *out = plugin->options ? plugin->options : &none;
    if (!is_problem(plugin) || !ops_of(plugin).extends) return HJ_OK;
    hj_lineage lineage;
    HJ_TRY(trace_lineage(plugin, &lineage, err));
    hj_option *rows = hj_pool_take(pool, lineage.row_count + 1, sizeof *rows);
    if (!rows) return hj_no_memory(err);
    for (const ancestor *a = lineage.members; a < lineage.members + lineage.count; a++)
        for (size_t i = 0; i < a->row_count; i++) rows[a->first_row + i] = a->plugin->options[i];
    *out = rows;
    return HJ_OK;
}

static hj_status check_layout(const ancestor *a, hj_error *err)
{
    const size_t size = a->plugin->config_size;
    bool fits = size == 0 || size >= sizeof(hj_problem);
    for (size_t i = 0; i < a->row_count && fits; i++) {
        const hj_option *option = &a->plugin->options[i];
        const bool is_behind = option->offset >= sizeof(hj_problem) && option->offset < size;
        fits = option->offset == 0 || is_behind || member_filled_by(option);
    }
    if (!fits)
        return hj_fail(err, HJ_ERR_PLUGIN,
                       "the configuration of problem.%s must begin with an hj_problem, and hold "
                       "each option that has an offset",
                       a->plugin->name);
    if (a->ops.consumed && !a->plugin->prepare)
        return hj_fail(err, HJ_ERR_PLUGIN, "problem.%s has no `prepare` to consume '%s'",
                       a->plugin->name, a->ops.consumed);
    return HJ_OK;
}

static void store_values(const ancestor *a, bool declared, const hj_value *values, void *config)
{
    for (size_t i = 0; i < a->row_count; i++) {
        const hj_option *option = &a->plugin->options[i];
        const hj_value *value = &values[a->first_row + i];
        const bool has_member = !declared || option->offset != 0;
        if (value->name && has_member) hj_option_store(option, value, config);
    }
}

static hj_status prepare(ancestor *a, hj_problem *config, hj_pool *pool, hj_error *err)
{
    if (a->plugin->prepare) HJ_TRY(a->plugin->prepare(config, pool, err));
    a->config = config;
    return HJ_OK;
}

/* From the base on. Each plugin begins with the hj_problem that the one before it has left. */
static hj_status prepare_all(hj_lineage *lineage, const hj_value *values, hj_problem *problem,
                             hj_pool *pool, hj_error *err)
{
    hj_problem inherited = {.equation = hj_equation_named(lineage->equation)};
    for (size_t k = lineage->count; k-- > 0;) {
        ancestor *a = &lineage->members[k];
        HJ_TRY(check_layout(a, err));
        hj_problem *config = k == 0 ? problem : hj_pool_take(pool, 1, hj_config_size(a->plugin));
        if (!config) return hj_no_memory(err);
        *config = inherited;
        store_values(a, true, values, config);
        HJ_TRY(prepare(a, config, pool, err));
        inherited = *config;
    }
    return HJ_OK;
}

static hj_status check_needed_members(const hj_problem *problem, hj_equation equation,
                                      hj_error *err)
{
    static const hj_problem empty = {0};
    for (const member *m = MEMBERS; m->name && equation != HJ_EXTENDED; m++) {
        const size_t size = m->type == HJ_OPTION_REAL ? sizeof(double) : sizeof(void *);
        const bool is_set =
            memcmp((const char *)problem + m->offset, (const char *)&empty + m->offset, size) != 0;
        if (!is_set && (m->needed_by & 1U << equation))
            return hj_fail(err, HJ_ERR_PLUGIN,
                           "its equation needs the member `%s` of hj_problem, which neither an "
                           "option nor `prepare` has set",
                           m->name);
    }
    return HJ_OK;
}

static bool is_extra_field(const ancestor *a, const hj_option *option, hj_equation equation)
{
    if (a->ops.consumed && hj_word_position(a->ops.consumed, option->name) >= 0) return false;
    const member *m = member_filled_by(option);
    return !m || (equation != HJ_EXTENDED && !(m->used_by & 1U << equation));
}

/* The words so far and one more; NULL if memory runs out. */
static const char *add_word(const char *words, const char *word, hj_pool *pool)
{
    if (!words) return NULL;
    const size_t size = strlen(words) + sizeof " " HJ_PROBLEM_MARK + strlen(word);
    char *more = hj_pool_take(pool, size, 1);
    if (more) snprintf(more, size, "%s " HJ_PROBLEM_MARK "%s", words, word);
    return more;
}

static hj_status configure_declared(hj_lineage *lineage, const hj_value *values,
                                    hj_problem *problem, hj_pool *pool, hj_error *err)
{
    const hj_equation equation = hj_equation_named(lineage->equation);
    HJ_TRY(prepare_all(lineage, values, problem, pool, err));
    HJ_TRY(check_needed_members(problem, equation, err));

    hj_extras *extras = &lineage->extras;
    extras->words = equation == HJ_EXTENDED ? add_word("", lineage->equation, pool) : "";
    for (const ancestor *a = lineage->members; a < lineage->members + lineage->count; a++)
        for (size_t i = 0; i < a->row_count; i++) {
            const hj_value *value = &values[a->first_row + i];
            if (!value->name || !is_extra_field(a, &a->plugin->options[i], equation)) continue;
            extras->fields[extras->field_count++] = *value;
            extras->words = add_word(extras->words, value->name, pool);
        }
    problem->equation = extras->field_count > 0 ? HJ_EXTENDED : equation;
    if (problem->equation != HJ_EXTENDED) return HJ_OK;

    /* Even an empty list gets an address of its own, by which copies of the problem are known. */
    problem->sources =
        hj_pool_copy(pool, problem->sources, problem->source_count, sizeof *problem->sources);
    if (pool->failed) return hj_no_memory(err);
    hj_extras_add(extras, problem);
    return HJ_OK;
}

static bool have_same_data(const hj_problem *a, const hj_problem *b)
{
    return a->hamiltonian == b->hamiltonian && a->boundary == b->boundary &&
           a->source_count == b->source_count && a->sources == b->sources &&
           a->initial == b->initial && a->time == b->time && a->det == b->det &&
           a->exact == b->exact;
}

/* If `prepare` has changed none of the data, it can have used an option for nothing but to choose
 * the equation, which a flag or a word might do. */
static bool may_be_consumed(const hj_plugin *plugin, const hj_value *value, bool data_changed)
{
    const bool may_choose = value->type == HJ_VALUE_BOOL || value->type == HJ_VALUE_STRING;
    return plugin->prepare && (data_changed || may_choose);
}

/* The offset 0 is that of `equation`, which only a choice or a whole number can fill. */
static hj_status check_undeclared(const ancestor *a, hj_error *err)
{
    for (size_t i = 0; i < a->row_count; i++) {
        const hj_option *option = &a->plugin->options[i];
        const bool is_int = option->type == HJ_OPTION_CHOICE || option->type == HJ_OPTION_INT;
        if (option->offset == 0 && !is_int)
            return hj_fail(err, HJ_ERR_PLUGIN,
                           "for '%s' to be an extra field, its hj_problem_ops must set `extends` "
                           "or `equation`",
                           option->name);
    }
    return HJ_OK;
}

static hj_status configure_undeclared(hj_lineage *lineage, const hj_value *values,
                                      const hj_value *settings, hj_problem *problem, hj_pool *pool,
                                      hj_error *err)
{
    ancestor *only = lineage->members;
    store_values(only, false, values, problem);
    const hj_problem before = *problem;
    HJ_TRY(prepare(only, problem, pool, err));
    const bool data_changed = !have_same_data(&before, problem);

    hj_extras *extras = &lineage->extras;
    for (size_t i = 0; i < only->row_count; i++) {
        const hj_value *value = &values[i];
        if (!value->name || only->plugin->options[i].offset < sizeof *problem) continue;
        extras->fields[extras->field_count++] = *value;
        const bool was_given = hj_value_named(settings->items, settings->count, value->name);
        if (was_given && !may_be_consumed(only->plugin, value, data_changed))
            extras->unconsumed = value->name;
    }
    hj_extras_add(extras, problem);
    return HJ_OK;
}

hj_status hj_problem_configure(const hj_plugin *plugin, const hj_value *values,
                               const hj_value *settings, hj_problem *problem, hj_pool *pool,
                               hj_lineage **out, hj_error *err)
{
    hj_lineage *lineage = hj_pool_take(pool, 1, sizeof *lineage);
    *out = lineage;
    if (!lineage) return hj_no_memory(err);
    HJ_TRY(trace_lineage(plugin, lineage, err));
    lineage->extras = (hj_extras){.plugin = plugin,
                                  .equation = lineage->equation,
                                  .fields = hj_pool_take(pool, lineage->row_count, sizeof *values)};
    if (!lineage->extras.fields) return hj_no_memory(err);
    if (lineage->equation) return configure_declared(lineage, values, problem, pool, err);
    HJ_TRY(check_undeclared(lineage->members, err));
    return configure_undeclared(lineage, values, settings, problem, pool, err);
}

void hj_lineage_release(hj_lineage *lineage)
{
    if (!lineage) return;
    hj_extras_remove(&lineage->extras);
    for (const ancestor *a = lineage->members; a < lineage->members + lineage->count; a++)
        if (a->config && a->plugin->destroy) a->plugin->destroy(a->config);
}
