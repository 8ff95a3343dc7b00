/* Asking a problem for its equation and its extra fields, and guarding them at the gate. */
#include "problem.h"

#include <pthread.h>
#include <string.h>

static const char *const PLAIN_EQUATIONS[] = {[HJ_STATIONARY] = "stationary",
                                              [HJ_EVOLUTION] = "evolution",
                                              [HJ_MONGE_AMPERE] = "monge_ampere"};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static LIST_HEAD(, hj_extras) all_extras;

void hj_extras_add(hj_extras *extras, const hj_problem *problem)
{
    extras->problem = problem;
    pthread_mutex_lock(&lock);
    LIST_INSERT_HEAD(&all_extras, extras, link);
    pthread_mutex_unlock(&lock);
}

void hj_extras_remove(hj_extras *extras)
{
    if (!extras->problem) return;
    pthread_mutex_lock(&lock);
    LIST_REMOVE(extras, link);
    pthread_mutex_unlock(&lock);
}

static bool belong_to(const hj_extras *extras, const hj_problem *problem)
{
    if (!extras->equation) return extras->problem == problem;
    return problem->equation == HJ_EXTENDED && problem->sources == extras->problem->sources;
}

/* All zeros if the problem has none. */
static hj_extras extras_of(const hj_problem *problem)
{
    pthread_mutex_lock(&lock);
    const hj_extras *entry = LIST_FIRST(&all_extras);
    while (entry && !belong_to(entry, problem)) entry = LIST_NEXT(entry, link);
    const hj_extras found = entry ? *entry : (hj_extras){0};
    pthread_mutex_unlock(&lock);
    return found;
}

hj_equation hj_equation_named(const char *name)
{
    for (hj_equation plain = HJ_STATIONARY; plain <= HJ_MONGE_AMPERE; plain++)
        if (strcmp(PLAIN_EQUATIONS[plain], name) == 0) return plain;
    return HJ_EXTENDED;
}

const char *hj_problem_equation(const hj_problem *problem)
{
    if ((unsigned)problem->equation <= HJ_MONGE_AMPERE) return PLAIN_EQUATIONS[problem->equation];
    const char *name = extras_of(problem).equation;
    return name ? name : "unknown";
}

bool hj_problem_is(const hj_problem *problem, const char *equation)
{
    return strcmp(hj_problem_equation(problem), equation) == 0;
}

const hj_value *hj_problem_get(const hj_problem *problem, const char *field)
{
    const hj_extras extras = extras_of(problem);
    return hj_value_named(extras.fields, extras.field_count, field);
}

const char *hj_problem_words(const hj_problem *problem)
{
    if (!problem || problem->equation != HJ_EXTENDED) return NULL;
    const char *words = extras_of(problem).words;
    return words ? words : HJ_PROBLEM_MARK "unknown";
}

hj_status hj_problem_gate(const hj_plugin *plugin, const hj_problem *problem, const hj_mesh *mesh,
                          hj_error *err)
{
    if (problem && problem->equation == HJ_EXTENDED && !extras_of(problem).equation)
        return hj_fail(err, HJ_ERR_ARG,
                       "this problem is marked HJ_EXTENDED, but its extra fields cannot be found; "
                       "a copy of a problem must keep the member `sources` as it is");
    HJ_TRY(hj_gate(plugin, hj_mesh_describe(mesh)->words, err));
    return hj_gate(plugin, hj_problem_words(problem), err);
}

/* An older method lists no words, but may read the configuration of a problem that came with it.
 * That is ruled out if it knows of the gate, or if it was installed and the problem was not. */
static bool reads_by_name_only(const hj_plugin *method, const hj_plugin *problem)
{
    return hj_words_understood(method) ||
           (hj_plugin_is_installed(method) && !hj_plugin_is_installed(problem));
}

static bool lists_word(const hj_plugin *plugin, const char *word)
{
    hj_error ignored;
    return hj_gate(plugin, word, &ignored) == HJ_OK;
}

hj_status hj_problem_refuse_unread(const hj_plugin *method, const hj_problem *problem,
                                   hj_error *err)
{
    const hj_extras extras = extras_of(problem);
    if (!extras.unconsumed || extras.vetted || !reads_by_name_only(method, extras.plugin))
        return HJ_OK;
    return hj_gate(method, extras.unconsumed, err);
}

bool hj_problem_warn_of_unread(const hj_plugin *plugin, const hj_problem *problem)
{
    const hj_extras extras = problem ? extras_of(problem) : (hj_extras){0};
    if (extras.equation || extras.vetted) return false;
    hj_error unread = {""};
    for (size_t i = 0; i < extras.field_count; i++)
        if (!lists_word(plugin, extras.fields[i].name))
            hj_error_append(&unread, "%s'%s'", *unread.message ? ", " : "", extras.fields[i].name);
    if (*unread.message)
        hj_warn("%s.%s may ignore %s of problem.%s, which does not declare what becomes of its "
                "options; give that plugin an hj_problem_ops",
                plugin->kind, plugin->name, unread.message, extras.plugin->name);
    return extras.field_count > 0;
}

hj_status hj_problem_copy_make(const hj_problem *problem, hj_problem_copy *copy, hj_error *err)
{
    const hj_extras extras = extras_of(problem);
    const bool undeclared = extras.plugin && !extras.equation;
    const size_t size = undeclared ? hj_config_size(extras.plugin) : sizeof *problem;
    *copy = (hj_problem_copy){0};
    copy->problem = hj_pool_copy(&copy->pool, problem, 1, size);
    if (!copy->problem) return hj_no_memory(err);
    if (undeclared) {
        copy->extras = extras;
        hj_extras_add(&copy->extras, copy->problem);
    }
    return HJ_OK;
}

void hj_problem_copy_release(hj_problem_copy *copy)
{
    hj_extras_remove(&copy->extras);
    hj_pool_release(&copy->pool);
}
