/* A limiter, opened for one solve, and the cells of a state as it sees them. */
#ifndef EVOLUTION_LIMITER_H
#define EVOLUTION_LIMITER_H

#include "observations.h"
#include "slab.h"

/** Where a cell is among the values that this rank stores. */
typedef struct {
    size_t first;  /**< its first node */
    size_t stride; /**< from each node to the next */
    size_t beyond[2 *
                  HJ_MAX_DIM]; /**< per face: `first` of the cell there; on the boundary, its own */
} cell_place;

/** How a scheme lays its cells out. Its functions take the scheme's state. */
typedef struct {
    size_t count; /**< on this rank */
    size_t nodes, face_count;
    const double *weights; /**< of the nodes, in the mean of a cell */
    void (*locate)(void *state, size_t cell, cell_place *out);
    /** Optional: renew the copies that a state holds of some of its own values. */
    void (*renew_copies)(void *state, double *values);
} cell_layout;

typedef struct limiter_worker limiter_worker;

typedef struct {
    const hj_object *object; /**< NULL if there is no limiter */
    hj_limiter_ops ops;      /**< `close` is set only once it is open */
    hj_binding binding;
    int dim;

    /* From limiter_prepare: */
    cell_layout layout;
    const slab *slab;
    void *scheme_state;
    size_t *firsts, *strides; /**< per cell */
    size_t *beyond;           /**< per cell and face */
    double *x[HJ_MAX_DIM];    /**< per cell and node */
    double *means;            /**< laid out as a state, at the first node of each cell */
    size_t cells_per_batch;
    int worker_count;
    limiter_worker *workers;
} limiter;

/** `l` must be zero before; close it afterwards, on failure too.
 *  @param object  may be NULL */
hj_status limiter_open(limiter *l, const hj_object *object, const hj_problem *problem,
                       const hj_mesh *mesh, hj_pool *pool, hj_error *err);
void limiter_close(const limiter *l);

/** Make the tables of the cells, once the scheme is there. */
hj_status limiter_prepare(limiter *l, const cell_layout *layout, const slab *stored,
                          void *scheme_state, void (*position)(void *, size_t, double *),
                          hj_error *err);

/** Limit a state in place. All ranks call it together.
 *  @param changed  receives the range of the values that the limiter has set, on any rank */
hj_status limiter_apply(const limiter *l, double t, double *values, interval *changed,
                        hj_error *err);

#endif
