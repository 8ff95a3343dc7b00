/* The parts of a method for u_t + H(x, u, Du, t) = 0 that can be exchanged: steppers, fluxes and
 * limiters. A scheme in space turns the equation into du/dt = F(u, t). The driver in
 * hjlab/support/evolution.h calls the plugins, and takes care of step lengths, threads, ranks,
 * snapshots and checkpoints. */
#ifndef HJLAB_EVOLUTION_H
#define HJLAB_EVOLUTION_H

#include "function.h"

/** An array that a stage mixes in. */
typedef struct {
    int array;
    double weight;
} hj_extra;

/** One stage of a step of length dt from the time t, on arrays that are known by their numbers:
 *
 *      to = from + rate dt F(from, t + time dt) + the sum of weight (extra - from).
 *
 *  Array 0 holds the state at t, and must not be written. The step leaves its result in array 1.
 *  Use further arrays as needed, from 2 on; each costs the memory of one state. */
typedef struct {
    int from;
    int to;      /**< not `from`; it may be one of the extras */
    double time; /**< that of the array `from`, as a share of the step */
    double rate; /**< 0 to mix arrays only, which evaluates nothing and ignores `time` */
    size_t extra_count;
    const hj_extra *extras; /**< borrowed for the call */
} hj_stage;

/** A step under way. */
typedef struct hj_step hj_step;
struct hj_step {
    size_t size;
    /** Take a stage. The scheme evaluates F and mixes the arrays in one pass, if there are at most
     *  three extras.
     *  @return HJ_ERR_PLUGIN if it reads an array that holds nothing yet, or its time is wrong */
    hj_status (*stage)(hj_step *step, const hj_stage *stage, hj_error *err);
};

/** The longest stable step of a stepper with one scheme, times the scheme's frequency. */
typedef struct {
    const char *scheme; /**< such as "weno5", "weno11", "dg0" to "dg7", or "monotone" */
    double limit;
} hj_step_limit;

/** What a stepper knows of itself. The driver works out from the stages whatever is left zero. */
typedef struct {
    size_t size;
    int order;          /**< of accuracy; it is an error to claim more than the stages have */
    double stability;   /**< the longest stable step, as a multiple of that of ssprk3 */
    double decay_limit; /**< the longest step that is safe for du/dt = -u */
    /** Measured limits, which go before `stability` for the schemes that they name. The list is
     *  static, and ends with {0}. */
    const hj_step_limit *limits;
} hj_stepper_info;

/** Plugins of kind "stepper": explicit methods in time that keep nothing from step to step. */
typedef struct {
    size_t size;
    /** Make the calls of `step->stage` that one step consists of, and return their first failure.
     *  They must depend on the configuration alone, since the driver records them once per solve
     *  and then replays them. */
    hj_status (*step)(const void *config, hj_step *step, hj_error *err);
    /** Optional: fill in members of `info`, which come as zeros. */
    void (*describe)(const void *config, hj_stepper_info *info);
} hj_stepper_ops;

/** The points and slopes over which the bounds of dH/dp at a point are taken. */
typedef enum {
    HJ_OVER_NODE,  /**< the point itself, with the slopes between p- and p+ */
    HJ_OVER_CELL,  /**< all points of its cell, with all their slopes */
    HJ_OVER_DOMAIN /**< as for a node, but at least the greatest speeds of the stage before */
} hj_flux_region;

/** Points at which a flux is wanted. An array has `count` entries, and a list of arrays has one per
 *  axis. All are the driver's, and last for one call. */
typedef struct {
    size_t size;
    size_t count;
    int dim;
    double t;
    const hj_hamiltonian *h;
    const double *const *x;
    const double *u;
    const double *const *minus; /**< p-, the slopes as seen from below along each axis */
    const double *const *plus;  /**< p+, as seen from above */
    const double *const *low;   /**< the least dH/dp over the flux's region */
    const double *const *high;  /**< the greatest */
    /** Per axis, the least and the greatest slope of the whole solution in the stage before, as a
     *  scale for tolerances. Before the first stage the least is above the greatest. */
    const double *least_slopes, *greatest_slopes;
    /** The result. It comes filled with the flux of Lax and Friedrichs,
     *      H((p- + p+) / 2) - the sum over the axes of max(high, -low) (p+ - p-) / 2. */
    double *value;
    double *const *work; /**< dim + 2 arrays for the plugin's own use */
    unsigned traits; /**< of H, as HJ_TRAITS has them; also those that the driver found by trial */
} hj_flux_batch;

/** Plugins of kind "flux": numerical Hamiltonians. A flux must equal H where p- = p+, fall as p+
 *  rises, and rise with p-. The length of the steps follows from `low` and `high`, so it must
 *  change with p- and p+ no faster than that of Lax and Friedrichs may. It may also go over from
 * that flux to Godunov's, by any share. */
typedef struct {
    size_t size;
    /** Optional: change `value`. Unless the binding is serial, several threads call it at once. The
     *  value at a point must not depend on the other points of the batch. */
    hj_status (*eval)(const void *state, const hj_flux_batch *batch, hj_error *err);
    hj_flux_region region;
    /** Optional, as for a function: prepare for one solve with `h`, which outlives the binding.
     *  @return HJ_ERR_UNSUPPORTED, with the reason, if the flux does not fit this H */
    hj_status (*open)(const void *config, const hj_scope *scope, const hj_hamiltonian *h,
                      hj_binding *out, hj_error *err);
    void (*close)(const void *state); /**< optional */
} hj_flux_ops;

/** H at the points of a batch, with slopes of the caller's choice.
 *  @param p    an array per axis, such as the first of `batch->work`
 *  @param out  receives the values; it must not be one of `p`
 *  @return as hj_hamiltonian_compute */
static inline hj_status hj_flux_hamiltonian(const hj_flux_batch *batch, double *const *p,
                                            double *out, hj_error *err)
{
    const hj_inputs in = {.size = sizeof in,
                          .count = batch->count,
                          .t = batch->t,
                          .x = batch->x,
                          .u = batch->u,
                          .p = (const double *const *)p};
    const hj_outputs wanted = {.size = sizeof wanted, .value = out};
    return hj_hamiltonian_compute(batch->h, &in, &wanted, err);
}

/** Cells of a state, by the values at their nodes. For differences, each node is a cell of its own.
 *  Node k of cell c is at c * nodes + k. All arrays are the driver's, and last for one call. */
typedef struct {
    size_t size;
    size_t count; /**< of cells */
    size_t nodes; /**< in each */
    int dim;
    double t;
    const double *const *x; /**< per axis, and per node */
    double *u;              /**< per node: the values, to be changed in place */
    const double *weights;  /**< per node of one cell: its share in the cell's mean */
    const double *means;    /**< per cell */
    /** The faces of a cell: on a box the lower and the upper of each axis in turn. */
    size_t face_count;
    /** Per face, and per cell: the mean of the cell beyond, as it was before any limiting in this
     *  stage. On the boundary it is the cell's own. */
    const double *const *neighbours;
} hj_limiter_batch;

/** Plugins of kind "limiter". It acts on the initial state and on the state after each stage, so it
 *  may also hold u above an obstacle. */
typedef struct {
    size_t size;
    /** Change `u`, to finite values. Unless the binding is serial, several threads call it at once.
     *  The result in a cell must not depend on the other cells of the batch. */
    hj_status (*limit)(const void *state, const hj_limiter_batch *batch, hj_error *err);
    /** Optional, as for a function: prepare for one solve. */
    hj_status (*open)(const void *config, const hj_scope *scope, hj_binding *out, hj_error *err);
    void (*close)(const void *state); /**< optional */
} hj_limiter_ops;

#endif
