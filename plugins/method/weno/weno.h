/* Finite differences at the vertices of a uniform box:
 *
 *     du/dt = -flux(x, u, p-, p+, t),
 *
 * where p- and p+ are, along each axis, the fifth-order WENO slopes of Jiang and Peng; or on
 * request, upwind differences of order 11 where u is smooth.
 *
 * A *row* is the nodes that differ only along x, and a *face* lies between two neighbouring nodes.
 * The sides of the box are numbered 2 axis for the lower one, and 2 axis + 1 for the upper. */
#ifndef WENO_WENO_H
#define WENO_WENO_H

#include "boxes/lattice.h"
#include "evolution/sides.h"
#include "evolution/workers.h"

enum {
    REACH = 3,        /**< the nodes that WENO reads on each side of a face */
    WIDE_REACH = 6,   /**< the same for the differences of order 11 */
    FEWEST_NODES = 5, /**< along an axis with sides, since u is continued there by a quartic */
    VECTOR = 8,       /**< the doubles in one vector of AVX-512 */
    MOST_NODES = 256, /**< of a piece, so that its arrays stay in the cache */
    MOST_ROWS = 32    /**< of a piece */
};

/** The scratch memory of one thread, and the piece that it is at. A piece is some whole rows, or a
 *  run of nodes from one long row. Either way its nodes follow each other in a state. */
typedef struct {
    flux_batch batch;
    size_t node;              /**< the number of the first node of the piece */
    size_t index[HJ_MAX_DIM]; /**< of that node, along each axis */
    size_t rows, width;
    size_t streak;               /**< in this stage, it has done all the nodes from this one on */
    double *carried[HJ_MAX_DIM]; /**< per axis but x: p- for the nodes one step further */

    double padded[MOST_NODES + 2 * WIDE_REACH * MOST_ROWS]; /**< the rows, continued at both ends */
    double ghosts[2][REACH][MOST_NODES]; /**< u beyond the lower and the upper side of an axis */
    double data[MOST_NODES];             /**< the boundary data */

    /* Per face, for order 11: */
    double weno_shares[MOST_NODES + 1];
    double weno_plus[MOST_NODES + 1];
    double weno_minus[MOST_NODES + 1];
} worker;

typedef struct {
    lattice grid;
    slab slab;
    flux *flux;
    double end;               /**< the final time */
    double rates[HJ_MAX_DIM]; /**< 1 / h */
    size_t reach;             /**< REACH or WIDE_REACH */

    /* The sides: */
    bool walls;
    const hj_sampler *data[2 * HJ_MAX_DIM];
    bool *entering[2 * HJ_MAX_DIM]; /**< per node of a side: the flags of `scheme` */
    size_t flag_count;
    double unknown[MOST_NODES]; /**< NaN, for what lies further beyond a side than REACH */

    /* The pieces: */
    size_t runs_per_row, run_length, rows_per_piece;
    int worker_count;
    worker *workers;

    /* For the current stage: */
    size_t from[HJ_MAX_DIM], to[HJ_MAX_DIM]; /**< the indices of its nodes, without `to` */
    double resolved[HJ_MAX_DIM]; /**< for order 11: differences below this are no kink */
    double smooth[HJ_MAX_DIM];   /**< the same for the third and fourth differences at a side */
    double most_room;  /**< for an extremum, as a second difference; finite once u has had a jump */
    double inner_room; /**< the same at the inner faces, where it may be more than at the sides */
} weno;

/** Where the first node of a worker's piece is among this rank's values. */
static inline size_t piece_offset(const weno *s, const worker *w)
{
    return w->node - s->slab.origin;
}

/** The place of a node among those of a side across an axis. */
static inline size_t place_on_side(const lattice *g, int axis, size_t node)
{
    const size_t stride = g->strides[axis];
    return node % stride + node / (stride * g->sizes[axis]) * stride;
}

/* pieces.c */

/** Choose the shape of the pieces, and make the workers. Test the pool for failure. */
void pieces_open(weno *s, evolution *job);

/** Begin a pass over the layers from `first` up to `end`. Returns the number of its pieces. */
size_t pieces_begin(weno *s, size_t first, size_t end);

/** Move a worker to a piece of that pass, and fill its batch with the coordinates. */
void piece_select(const weno *s, worker *w, size_t piece);

/* stencils.c */

/** Fill p- and p+ along an axis, for the piece of a worker. */
void piece_slopes(const weno *s, worker *w, int axis, const double *values);

/* sides.c */

/** Find the data of each side, and take the memory of the flags. Test the pool for failure. */
void sides_open(weno *s, evolution *job);

/** Change the outer slopes of a piece so that u follows the data of those sides that have some. */
hj_status sides_impose_data(const weno *s, worker *w, const stage *now, observations *seen,
                            hj_error *err);

/** Once the flux is found, note where characteristics enter a piece through the other sides. */
void sides_note_entering(const weno *s, const worker *w, observations *seen);

/* stage.c */

/** The `apply` of the scheme. */
hj_status weno_apply(void *state, const stage *now, observations *seen, hj_error *err);

#endif
