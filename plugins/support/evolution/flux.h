/* The Hamiltonian of an evolution and its flux, with what the run has learnt that they need.
 *
 * A flux, or numerical Hamiltonian, takes the place of H where the slopes p- and p+, as seen from
 * the two sides of each axis, differ. The driver bounds dH/dp between them and forms the flux of
 * Lax and Friedrichs; the plugin then changes that into its own. */
#ifndef EVOLUTION_FLUX_H
#define EVOLUTION_FLUX_H

#include "flux_batch.h"
#include "observations.h"

typedef struct {
    hj_hamiltonian *h;
    const hj_bounds_ops *bounds; /**< NULL to sample dH/dp instead */
    hj_bounds_quality quality;
    const hj_enclosure_ops *enclosures; /**< NULL if H has none */
    unsigned traits;                    /**< as HJ_TRAITS has them */
    int dim;

    const hj_object *object;
    hj_flux_ops ops; /**< `close` is set only once it is open */
    hj_binding binding;

    observations seen; /**< in the stage before */
    interval range;    /**< of u, at the start of the step */
    interval barriers; /**< u is not continued past these, beyond a side without data */
} flux;

/** Open H and the plugin. `f` must be zero before; close it afterwards, on failure too. */
hj_status flux_open(flux *f, const hj_object *object, const hj_problem *problem,
                    const hj_mesh *mesh, hj_pool *pool, hj_error *err);
void flux_close(flux *f);

/** Whether only the opening thread may evaluate it. */
bool flux_is_serial(const flux *f);

/** The flux, in `value`; and bounds of dH/dp, in `low` and `high`. It raises the speeds and the
 *  frequency in `seen`, and if asked to measure, the decay.
 *  @param rates  1 / h, per axis */
hj_status flux_eval(const flux *f, const flux_batch *b, const double *rates, bool measure,
                    observations *seen, hj_error *err);

/** H at arguments that the solution may never take. Where that fails, the value is NaN. */
hj_status try_hamiltonian(const flux *f, const hj_phase *in, double *values, hj_error *err);

/* speeds.c */

/** H at the mean of p- and p+, and bounds of dH/dp over the box between them. */
hj_status flux_bounds(const flux *f, const flux_batch *b, hj_error *err);

/** The same, with bounds over all the points and all the slopes of each cell. */
hj_status flux_bounds_per_cell(const flux *f, const flux_batch *b, hj_error *err);

/* slope_jumps.c */

/** HJ_ERR_ARG if the greatest speed of a batch along an axis comes from a jump of H. */
hj_status refuse_jump_in_slope(const flux *f, const flux_batch *b, int axis, hj_error *err);

/* lax_friedrichs.c */

/** Turn H at the mean slope into the flux of Lax and Friedrichs, and observe the speeds. */
void lax_friedrichs_dissipate(const flux *f, const flux_batch *b, const double *rates,
                              observations *seen);

#endif
