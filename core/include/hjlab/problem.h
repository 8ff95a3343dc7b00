/* Problems: an equation with its data.
 *
 * A problem is an object of kind "problem", and its configuration begins with an hj_problem. The
 * members of that struct are the data of three equations. Whatever else a problem says is an extra
 * field, which goes by the name of its option. Each extra field that has a value is a word of the
 * gate, and so is the name of any further equation. The core hands such a problem only to the
 * methods, estimators, paths and transforms that list all of its words in `understands`. */
#ifndef HJLAB_PROBLEM_H
#define HJLAB_PROBLEM_H

#include "plugin.h"

typedef enum {
    HJ_STATIONARY,   /**< H(x, u, Du) = 0 */
    HJ_EVOLUTION,    /**< u_t + H(x, u, Du, t) = 0 */
    HJ_MONGE_AMPERE, /**< det D2u = det, u convex */
    /** One of those with extra fields, or another equation; hj_problem_is tells which. The value is
     *  far from the others, since older plugins may have numbered equations of their own. */
    HJ_EXTENDED = 0x484a00
} hj_equation;

/** A point where u is given. */
typedef struct {
    int dim;
    double x[HJ_MAX_DIM];
    double value;
} hj_source;

/** See method.h. */
typedef struct hj_observer hj_observer;

/** What hj_object_config gives for a problem. What was not given is zero. All that it points at
 *  belongs to the object.
 *
 *  The struct may be copied, and the copy changed, while the object lives. A copy of an extended
 *  problem has the extra fields too. It is known by its `sources`, so leave that member as it is,
 *  or else the copy is refused. To drop the extra fields on purpose, set `equation` in the copy. */
typedef struct {
    hj_equation equation;
    hj_object *hamiltonian;
    /** A table of functions, each named after its group; without a name, on the whole boundary. */
    const hj_value *boundary;
    size_t source_count;
    const hj_source *sources;
    hj_object *initial;
    double time; /**< the end; 0 if the problem has no time */
    hj_object *det;
    hj_object *exact;
    const hj_observer *observer; /**< during hj_solve_observed */
} hj_problem;

/** Plugins of kind "problem". Such a plugin is an option table, and must set `extends`, `equation`
 *  or both. The core sets the member `equation` of the problem.
 *
 *  An option is an extra field unless it fills a member of hj_problem that the equation uses, or is
 *  listed in `consumed`. An extra field needs no member, and so no `offset`. A `preset` counts as a
 *  value, so a field that may be left out should have none. A plugin that has a configuration, for
 *  its `prepare`, begins it with an hj_problem. */
typedef struct {
    size_t size;
    /** The name of a problem plugin. Its options are taken too, and its `prepare` runs first. */
    const char *extends;
    /** "stationary", "evolution", "monge_ampere", or one word for another equation, best the name
     *  of the plugin. NULL stands for the equation of the problem that it extends. */
    const char *equation;
    /** The options that `prepare` turns into members of hj_problem, separated by spaces; or NULL.
     */
    const char *consumed;
} hj_problem_ops;

/** A word for `understands` that stands for all extra fields and all equations. It is for a plugin
 *  that does not read the problem, or only hands it on to another call of the core. */
#define HJ_ANY_PROBLEM "any_problem"

/** The name of a problem's equation, whether or not it has extra fields.
 *  @return text that lasts as long as the problem; "unknown" if `equation` has no meaning here
 *  Threads: any. For an extended problem this and the next two take a lock, so call them once per
 *  solve, and not once per point. */
HJ_API const char *hj_problem_equation(const hj_problem *problem);

/** Whether that name is `equation`. Use this in place of a test of the member `equation`. */
HJ_API bool hj_problem_is(const hj_problem *problem, const char *equation);

/** An extra field, in the form that its option gives it: data is an `object` of kind "function",
 *  even if the user gave a number.
 *  @return a value that the problem owns; NULL if the problem has no extra field of that name, or
 *          it was left out */
HJ_API const hj_value *hj_problem_get(const hj_problem *problem, const char *field);

#endif
