/* What a scheme in space and the driver know of each other. The shipped schemes use this interface,
 * since they fuse their kernels with the stages and split over ranks; nodal.c builds the installed
 * one, hj_scheme, on it. */
#ifndef EVOLUTION_SCHEME_H
#define EVOLUTION_SCHEME_H

#include "flux.h"
#include "inflow.h"
#include "limiter.h"
#include "stage.h"
#include "stepper.h"

#include <hjlab/support/evolution.h>

/** One solve: the problem, with its functions and the plugins of the method opened. */
typedef struct {
    const hj_evolution_config *config;
    const hj_problem *problem;
    hj_pool pool; /**< for the scheme too; released on closing */
    flux flux;
    stepper stepper;
    limiter limiter;
    inflow inflow;
} evolution;

/** Close it afterwards, on failure too. It must not be moved in between. */
hj_status evolution_open(evolution *job, const hj_evolution_config *config,
                         const hj_problem *problem, const hj_mesh *mesh, hj_error *err);
void evolution_close(evolution *job);

/** About the bytes that a run takes for each double of its state, with the field that it gives. */
double evolution_bytes_per_value(const evolution *job);

/** A scheme in space. Its functions see the values that this rank stores. */
typedef struct {
    void *state;
    slab slab;
    size_t hidden; /**< values at the end of a state that are not in the field */
    size_t dofs;
    int order;       /**< in space, on smooth solutions */
    int degree;      /**< of the polynomials in a cell; 0 for differences */
    bool lacks_cure; /**< it is a DG scheme as printed, which is unstable at kinks */
    double limit;    /**< the longest stable step times the frequency; see stepper_limit */

    hj_status (*initialise)(void *state, hj_object *data, double *values, hj_error *err);
    hj_status (*apply)(void *state, const stage *s, observations *seen, hj_error *err);
    void (*position)(void *state, size_t index, double *x); /**< of a place in the whole state */
    cell_layout cells;                                      /**< for a limiter */

    /** Where characteristics entered in the stage before. A stage writes its own flags `flag_count`
     *  further on. */
    bool *flags;
    size_t flag_count;

    hj_field_info field; /**< all but its time and coefficients */
    size_t layer_coefficients;
    /** From the values to the rank's coefficients, and from all coefficients to the values. Both
     *  are NULL if the values are the coefficients. */
    void (*export)(void *state, const double *values, double *coefficients);
    void (*import)(void *state, const hj_array *coefficients, double *values);
    /** Optional: remove from the rank's coefficients what overshoots at jumps. The halos of
     *  `values` are filled. */
    hj_status (*remove_overshoots)(void *state, const double *values, double *coefficients,
                                   hj_error *err);
} scheme;

/** Run from the start, or from the observer's checkpoint, to the end. All ranks call it together.
 */
hj_status evolve(evolution *job, const scheme *s, hj_field **out, hj_record *stats, hj_error *err);

#endif
