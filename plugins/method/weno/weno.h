/* Fifth-order WENO differences (Jiang and Peng) at the vertices of a uniform box; on request,
 * upwind differences of order 11 where u is smooth. */
#ifndef WENO_H
#define WENO_H

#include "boxes/lattice.h"
#include "evolution/sides.h"
#include "evolution/workers.h"

enum {
    RUN = 256, /**< the most nodes that are taken together */
    MOST_ROWS = 32,
    REACH = 3,      /**< of WENO on each side of a face */
    WIDE_REACH = 6, /**< of the differences of order 11 */
    FEWEST_NODES = 5
};

/** The scratch memory of one thread, and the piece that it is at: some whole rows of nodes along x,
 *  or a part of one. Either way its nodes follow each other in a state. */
typedef struct {
    flux_batch batch;
    size_t index[HJ_MAX_DIM], rows, width;
    size_t node;   /**< the number of its first node */
    size_t streak; /**< the worker has done all the nodes from this one on, in this stage */
    double *carried[HJ_MAX_DIM]; /**< per axis but x: p- for the nodes one step further */
    double lines[RUN + 2 * WIDE_REACH * MOST_ROWS], ghosts[2][REACH][RUN], data[RUN];
    double shares[RUN + 1], rough[2][RUN + 1]; /**< per face: the share of WENO, and its slopes */
} worker;

typedef struct {
    lattice grid;
    slab slab;
    size_t from[HJ_MAX_DIM], to[HJ_MAX_DIM]; /**< the nodes being done */
    flux *flux;
    double end, rates[HJ_MAX_DIM];
    bool walls;
    size_t reach;
    double unknown[RUN]; /**< NaN, for what lies further beyond a side than REACH */
    const hj_sampler *data[2 * HJ_MAX_DIM];
    bool *entering[2 * HJ_MAX_DIM]; /**< per node of a side: the flags of `scheme` */
    size_t flag_count;
    double smooth[HJ_MAX_DIM];   /**< fourth differences below this are no kink */
    double resolved[HJ_MAX_DIM]; /**< nor are tenth differences of the slope below this */
    double most_room;  /**< for an extremum, as a second difference; finite once u has had a jump */
    double inner_room; /**< the same at the inner faces, where it may be more than at the sides */
    size_t runs_per_row, run_length, rows_per_piece;
    int worker_count;
    worker *workers;
} weno;

/** The place of a node among those of a side across an axis. */
static inline size_t place_on_side(const lattice *g, int axis, size_t node)
{
    const size_t stride = g->strides[axis];
    return node % stride + node / (stride * g->sizes[axis]) * stride;
}

/** Fill p- and p+ along an axis, for the piece of a worker. */
void weno_slopes(const weno *s, worker *w, int axis, const double *values);

#endif
