/* One solve by best approximation. */
#ifndef BEST_APPROXIMATION_RUN_H
#define BEST_APPROXIMATION_RUN_H

#include "stationary/stationary.h"

typedef struct {
    int degree, levels;
    bool guided, fallback;
    hj_object *functional, *minimizer, *guide, *start;
} config;

typedef struct {
    const config *options;
    const hj_problem *problem;
    stationary s;
    bool *unfixed; /**< per node: it has no data */
    double *guide; /**< per node; NULL if the guide found no solution */
    bool guide_converged;
    hj_record *stats;
} run;

/** The method's `solve`. */
hj_status solve_best(const void *options_given, const hj_problem *problem, hj_mesh *mesh,
                     hj_field **out, hj_record *stats, hj_error *err);

/** Whether the minimizer makes any use of its start. */
bool needs_start(const config *self);

/** Solve by the guide, and give its values to the nodes without data. If there is no guide, they
 *  get `level`. */
hj_status find_guide(run *r, double level, hj_error *err);

/** After find_guide: give those nodes the values of the start, unless that is the guide.
 *  @param mesh  as the user gave it, for the coarser levels */
hj_status find_start(run *r, const hj_mesh *mesh, hj_error *err);

#endif
