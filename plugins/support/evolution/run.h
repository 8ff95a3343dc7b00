/* The inside of a run of the driver, shared by its files. */
#ifndef EVOLUTION_RUN_H
#define EVOLUTION_RUN_H

#include "scheme.h"

/** About this many values show the error in time. */
enum { SAMPLED = 4096 };

/** With the state and the scheme's flags, this is all that decides the steps to come. It is made of
 *  doubles, counts too, so that a checkpoint can hold it by name. */
typedef struct {
    double t;
    double frequency, decay;          /**< as observed, for the stable step */
    double accurate;                  /**< the step that accuracy allows */
    double previous;                  /**< the step that was last allowed */
    double shortened;                 /**< whether a step has ever been shortened for accuracy */
    double space_error;               /**< at the last check of accuracy; infinite with a kink */
    double checked_at, checked_decay; /**< the time and the decay at that check */
    double next_check;                /**< the number of the step at which one is due */
    double steepest; /**< the initial slope, in a run that is watched for a blow-up; else 0 */
    double steps, stages, snapshots; /**< so far */
    double entered;                  /**< whether characteristics have entered without data */
    double least, greatest;          /**< of the initial values, and of the boundary data so far */
    double forecast, has_forecast;   /**< the mean error in space that is to come */
    double mean_variation, greatest_variation; /**< of H in time, over the probes */
    double scanned_slope;                      /**< the steepest slope when those were found */
    double greatest_frequency;                 /**< of the steps so far */
} progress;

/** Nodes scattered over the whole mesh, the same on every rank, at which H is examined. */
typedef struct {
    size_t count;
    double *x[HJ_MAX_DIM], *u, *p[HJ_MAX_DIM];
    double *work[5];
} probes;

typedef struct {
    const scheme *scheme;
    const hj_evolution_config *config;
    const hj_problem *problem;
    const hj_mesh_info *info;
    flux *flux;
    const stepper *stepper;
    const limiter *limiter; /**< NULL if there is none */
    const inflow *inflow;
    hj_record *stats;
    hj_pool small;
    double *states[MOST_ARRAYS + 1]; /**< the stepper's arrays, and then one more */
    int spare;                       /**< the number of that one */
    double *samples;                 /**< some values of a whole step, to compare with two halves */
    progress now;
    probes probes;
    observations seen; /**< in the last step */
    bool limited;      /**< the limiter has changed something since this was last cleared */
    double begun;      /**< by hj_seconds */
    double seconds;    /**< since then, and the same on all ranks */
    double kept_at;    /**< the seconds at the last checkpoint */
    bool kept;         /**< there is a checkpoint of this run */
    double resumed_at; /**< the count of stages; -1 if it ran from the start */
    /* As they were when the present step began: */
    progress before;
    observations seen_before;
    interval barriers_before;
    bool *flags_before;
} run;

/** For opening the initial data. */
static inline hj_scope initial_scope(const run *r)
{
    return (hj_scope){.size = sizeof(hj_scope),
                      .mesh = r->scheme->field.mesh,
                      .end = r->problem->time,
                      .role = "initial"};
}

/* step.c */

/** A share of the longest stable step. */
double stable_step(const run *r, double frequency, double share);

/** One step from states[0] into states[1]. `stable` is false if the speeds outgrew it on the way.
 */
hj_status try_step(run *r, double t, double dt, bool measure, bool *stable, hj_error *err);

/** Have the scheme do a stage on this rank's slab. All ranks get the same outcome. */
hj_status take_stage(run *r, stage *now, observations *seen, hj_error *err);

/* blow_up.c */

/** The greatest |u| of all ranks, with NaN as infinity; and the place where this rank has its own.
 */
hj_status find_largest(const run *r, const double *values, double *size, size_t *place,
                       hj_error *err);

/** The error that says when and where the values have run away. */
hj_status blow_up(const run *r, const double *values, hj_error *err);

/** The status of a stage from these values; but a blow-up if that is why H has failed. */
hj_status explain_failure(const run *r, hj_status status, const double *values, hj_error *err);

/* result.c */

/** The field of states[0]; an error if it has blown up. The user's has no overshoots at jumps. */
typedef enum { FOR_THE_USER, FOR_A_CHECKPOINT } field_use;
hj_status run_field(const run *r, field_use use, hj_field **out, hj_error *err);

/* control.c */

/** Try one step, which ends at `until` or before. The run must just have been marked. */
hj_status run_advance(run *r, double until, hj_error *err);

/* probes.c */

/** Test the pool `small` for failure. */
void probes_place(run *r);

/** The first `count` probes, as arguments of H. */
hj_phase probes_phase(const probes *at, size_t count, double t);

/** Find out by trial whether an H without a tape is affine in p. */
hj_status probes_learn_traits(run *r, hj_error *err);

/* bursts.c */

/** Halve a step until its stages see all that H and the boundary data do during it.
 *  @param sudden  set if either has a jump or a corner in time, within the step or shortly after it
 */
hj_status shorten_for_bursts(run *r, double *dt, bool *sudden, hj_error *err);

/* events.c */

/** The same from enclosures of H over the whole domain, if it has them. A step ends just before a
 *  jump in time, or is a very short one across it.
 *  @param negligible  receives a change of u that does not matter; 0 without enclosures */
hj_status shorten_for_events(const run *r, double *dt, bool *sudden, double *negligible,
                             hj_error *err);

/** Likewise for one part of the boundary data, which must have enclosures.
 *  @param blind  set if they cannot tell what happens in the step, as when an edge moves */
hj_status shorten_for_data_events(const run *r, const hj_sampler *data, const boundary_part *part,
                                  double *dt, bool *sudden, bool *blind, hj_error *err);

/** No step is shortened to less than this share of the whole time. */
static const double SHORTEST_FOR_BURSTS = 1e-8;

/* pulses.c */

/** The part of shorten_for_bursts that is about the boundary data. */
hj_status shorten_for_pulses(const run *r, double *dt, bool *sudden, hj_error *err);

/** After the run, warn if the boundary data have a spot or a pulse that the mesh cannot follow. */
hj_status warn_of_unresolved_boundary_data(const run *r, hj_error *err);

/* resolution.c */

/** Warn if the initial data, the speeds or the source have a feature that lies between the nodes.
 */
hj_status warn_of_unresolved_data(const run *r, hj_error *err);

/* barriers.c */

/** The least and the greatest of a state, over all ranks. */
hj_status run_range(const run *r, const double *values, interval *out, hj_error *err);

/** Set the barriers from the initial data. */
hj_status barriers_set(run *r, hj_error *err);

/** Move them and `range` on, over the step from t that has left its result in states[1]. */
hj_status barriers_follow(run *r, double t, double dt, hj_error *err);

/* comparison.c */

/** Warn if u has left the range that the comparison principle allows. */
hj_status warn_of_new_extrema(const run *r, hj_error *err);

/* checkpoint.c */

/** Remember the run as it is, between two steps. */
void run_mark(run *r);

/** Go back to that, but for the state itself. */
void run_return_to_mark(run *r);

/** Give the observer a checkpoint of the run as it was last marked. */
hj_status run_keep(run *r, hj_error *err);

/** Take the state and all else from the observer's checkpoint. */
hj_status run_resume(run *r, hj_error *err);

#endif
