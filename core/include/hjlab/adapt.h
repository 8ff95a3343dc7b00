/* What a plugin tells an adaptive loop, such as hj.adapt, which solves on one level after another:
 *
 *      begin; solve, estimate, next, refine; solve, estimate, next, refine; ...
 *
 * The extension is that of a method. A problem plugin may have it too, to say what holds for every
 * method; for a problem whose own plugin lacks it, the plugin named after its equation is asked.
 * The problem fills in a plan first, and the method may then change it. */
#ifndef HJLAB_ADAPT_H
#define HJLAB_ADAPT_H

#include "method.h"

/** The state of the loop. All is borrowed for one call. For `begin` the pointers are NULL. */
typedef struct {
    size_t size;
    double tolerance;           /**< that the user has asked for, or 0 */
    const hj_field *u;          /**< the solution on this level; NULL for a problem plugin */
    const hj_record *stats;     /**< of its solve */
    const hj_object *estimator; /**< that has examined it */
    const hj_record *estimate;  /**< what that has found */
} hj_level;

/** How to go on. It comes as zeros, which mean: as the user has set things up. Text and lists are
 *  static or from `pool`. A list of settings ends with {0}, and replaces options of those names. */
typedef struct {
    size_t size;
    hj_pool *pool; /**< the loop looks at its `failed`, so the plugin need not */
    /** From `begin`: the name of the estimator to use if the user gives none. If the method names
     *  one, the settings that the problem gave for its own are dropped. */
    const char *estimator;
    /** From `begin`, the settings of that estimator. From `next`, changes to the one in use, which
     *  hold until there are others. */
    const hj_value *estimator_settings;
    /** Changes to the user's method, for the coming level only. */
    const hj_value *method_settings;
    /** From `next`: the option of the method that is to receive the last solution, as data. */
    const char *start_option;
    /** From `next`: what is amiss if the loop stops here, and no tolerance was given. It completes
     *  the warning "stopped at 900 unknowns ...". */
    const char *shortfall;
    /** From `begin`: only a "bound" can meet the tolerance, and no mere "estimate". */
    bool needs_bound;
    /** From `begin`: the method takes hanging nodes, so quadrilaterals can be refined locally. */
    bool takes_hanging_nodes;
    /** From `next`: solve on the same mesh again, with the new settings. */
    bool keeps_mesh;
} hj_plan;

/** Each member is optional. `config` is that of the method as it solved the last level, or for a
 *  problem plugin the hj_problem alone. In a team, all ranks must come to the same plan. */
#define HJ_ADAPT "hj.adapt/1"
typedef struct {
    size_t size;
    /** Plan the first level. */
    hj_status (*begin)(const void *config, const hj_level *level, hj_plan *plan, hj_error *err);
    /** Plan the next level, after one that has not met the tolerance. */
    hj_status (*next)(const void *config, const hj_level *level, hj_plan *plan, hj_error *err);
    /** Of a method: the "dofs" that it would have on a refinement of the last mesh, or a little
     *  more. Without this, they are taken to grow in proportion to the vertices. */
    size_t (*unknowns)(const void *config, const hj_mesh *mesh);
} hj_adapt_ops;

#endif
