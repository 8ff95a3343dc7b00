/* The state of a solve, which sweep.c and unreached.c share. */
#ifndef SWEEPING_SWEEPER_H
#define SWEEPING_SWEEPER_H

#include "base/heap.h"
#include "elements/neighbours.h"
#include "sweep.h"
#include "update.h"

typedef enum {
    WAITING,  /**< no neighbour has a value yet */
    OPEN,     /**< it gets updates */
    ON_TRIAL, /**< it holds a guessed value, to break a cycle */
    FIXED     /**< by data */
} standing;

typedef struct {
    const sweep_config *config;
    stationary *problem;
    const hamiltonian_scales *scales;
    hj_record *stats;
    neighbours around;
    heap queue;              /**< the vertices whose neighbours must be updated */
    double *keys;            /**< per vertex: its key when it last left the queue */
    unsigned char *standing; /**< per vertex */
    hj_id *fringe;           /**< vertices that were next to a value while they had none */
    size_t fringe_count;
    bool trial;     /**< update only vertices on trial, in turn */
    size_t visits;  /**< how often a vertex has left the queue */
    size_t reached; /**< the unknowns that have a finite value */
    size_t grazed;  /**< those of them that were reached along a wall */
    double change;  /**< the largest in this iteration, which is one visit per vertex */
    double excess;  /**< by how much the data lies above the solution, at worst */
    hj_id excess_at;
    updater updater;
} sweeper;

static inline bool iterations_are_used_up(const sweeper *s)
{
    return s->visits / s->problem->info->vertex_count >= (size_t)s->config->max_iterations;
}

/** Visit the queued vertices, until none is left or the iterations are used up. */
hj_status drain_queue(sweeper *s, hj_error *err);

/** After the queue has run dry, try the other ways to give every vertex a value.
 *  @return HJ_ERR_NUMERIC, with the likely cause, if some are still without one */
hj_status reach_the_rest(sweeper *s, hj_error *err);

#endif
