/* What the core knows of a problem beyond the members of hj_problem.
 *
 * hj_problem has no size, and callers copy it, so nothing can be kept behind it. The rest is on a
 * list instead, where it is found by the problem's address. An extended problem is also found by
 * its member `sources`, which points at memory of its own, and which every copy takes along.
 *
 * A plugin is "undeclared" if it is older than hj_problem_ops. Its configuration must stay as its
 * own methods expect it, so its options beyond hj_problem cannot be words of the gate. */
#ifndef HJLAB_PRIVATE_PROBLEM_H
#define HJLAB_PRIVATE_PROBLEM_H

#include "internal.h"

#include <sys/queue.h>

typedef struct hj_extras {
    LIST_ENTRY(hj_extras) link;
    const hj_problem *problem; /**< NULL while this is not on the list */
    const hj_plugin *plugin;
    const char *equation; /**< NULL if the plugin is undeclared */
    const char *words;    /**< as hj_problem_words gives them */
    size_t field_count;
    hj_value *fields;
    /* The last two are for undeclared plugins. */
    const char *unconsumed; /**< an option that was given, and that `prepare` cannot have used */
    bool vetted;            /**< this is the copy of a method that has been let through */
} hj_extras;

/** Put the extras of a problem on the list, and take them off again if they are on it. */
void hj_extras_add(hj_extras *extras, const hj_problem *problem);
void hj_extras_remove(hj_extras *extras);

/** The value of `equation` for a plain problem with an equation of that name, else HJ_EXTENDED. */
hj_equation hj_equation_named(const char *name);

/** The gate, for a plugin that is to be handed a problem and a mesh. */
hj_status hj_problem_gate(const hj_plugin *plugin, const hj_problem *problem, const hj_mesh *mesh,
                          hj_error *err);

/** Refuse a method that is certain to ignore an option of an undeclared plugin. */
hj_status hj_problem_refuse_unread(const hj_plugin *method, const hj_problem *problem,
                                   hj_error *err);

/** Warn if the plugin may ignore such an option.
 *  @return whether there are any, and no method has been let through yet */
bool hj_problem_warn_of_unread(const hj_plugin *plugin, const hj_problem *problem);

/** A copy of a problem, with the whole configuration of an undeclared plugin. It must not move. */
typedef struct {
    hj_problem *problem;
    hj_extras extras;
    hj_pool pool;
} hj_problem_copy;

/** On failure there is nothing to release. */
hj_status hj_problem_copy_make(const hj_problem *problem, hj_problem_copy *copy, hj_error *err);
void hj_problem_copy_release(hj_problem_copy *copy);

/** A problem's plugin and those that it extends, each with its configuration. */
typedef struct hj_lineage hj_lineage;

/** Store the values of a new problem, call each `prepare`, and find the extra fields.
 *  @param values    one per row of hj_plugin_options
 *  @param settings  the table of what the user gave
 *  @param out       from `pool`; pass it to hj_lineage_release afterwards, on failure too */
hj_status hj_problem_configure(const hj_plugin *plugin, const hj_value *values,
                               const hj_value *settings, hj_problem *problem, hj_pool *pool,
                               hj_lineage **out, hj_error *err);
void hj_lineage_release(hj_lineage *lineage);

#endif
