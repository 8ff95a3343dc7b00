/* What marching on boxes and on triangles share.
 *
 * Nodes leave the queue in nearly increasing order and update their neighbours. A node whose value
 * falls after it has left is queued again, which mends the order, and obtuse triangles too.
 *
 * Round a point source u is a cone. There it is *factored*: written as the source's value plus D
 * tau, with D the distance from the source and tau a smooth function, which the scheme then works
 * on. */
#ifndef MARCHING_MARCH_H
#define MARCHING_MARCH_H

#include "queue.h"
#include "slowness.h"

#include <math.h>

/** The flags of a node. */
enum {
    QUEUED = 1,     /**< it waits to update its neighbours */
    DONE = 2,       /**< it has left the queue at least once */
    FIXED = 4,      /**< by boundary data */
    SEED = 8,       /**< by a source, along the straight ray; its value may only fall */
    PINNED = 16,    /**< a seed in an even medium: only another front may lower it */
    FRESH = 32,     /**< on a box: no lower neighbour has changed since its last update */
    ON_JUMP = 64,   /**< its cells differ in slowness; its own is the least of theirs */
    NEAR_JUMP = 128 /**< on a box: its stencil may cross a jump */
};

/** Slownesses within this factor of each other are alike. */
#define ALIKE 2.0

/** A jump under this share of the speed costs less than the scheme's own error. */
#define LEAST_JUMP 1e-4

/** A fall of under this share of a value is round-off, and changes nothing. */
#define LEAST_FALL 1e-13

/** Boundary data is too high if it exceeds what a neighbour gives by this many times the step. */
#define EXCESS_IN_STEPS 3

typedef struct {
    const hj_problem *problem;
    const hj_mesh *mesh;
    speeds speeds;
    hj_pool *pool;
    size_t count;              /**< of the nodes */
    double *values, *slowness; /**< per node; both are infinite in an obstacle */
    unsigned char *flags;      /**< per node */
    hj_id *origins;            /**< see march_origin; NULL if nothing is factored */
    size_t origin_mask;        /**< 0 if all nodes share one entry of `origins`; else all ones */
    double *source_slowness;   /**< per source */
    double *tip_tau;           /**< per source: tau at the source itself; NaN if it is on a jump */
    bool *walled; /**< per cell: a wall lies in it, though not at its corners; or NULL */
    queue queue;
    size_t visits;   /**< how often a node has left the queue */
    size_t finished; /**< the nodes that are DONE */
    double excess;   /**< by how much boundary data lies above the solution, at worst */
    size_t excess_at;
} march;

/** The source that a node is factored by, or HJ_NONE. With a single front, all share one entry. */
static inline hj_id *march_origin(const march *m, size_t node)
{
    return &m->origins[node & m->origin_mask];
}

/** Whether to factor. Differencing tau errs by about tau h^2 / D in a cell, and crossing the cell
 *  takes s h. So tau must be like the slowness s, unlike after a detour or a slow layer. */
static inline bool may_factor(double tau, double slowness)
{
    return ALIKE * tau >= slowness && tau <= ALIKE * slowness;
}

/** Sample the slowness at the nodes. `values` is infinite but at the nodes marked FIXED. */
hj_status march_open(march *m, const hj_hamiltonian *h, bool factored, hj_error *err);

/** Mark a cell as `walled`. */
hj_status march_wall_in(march *m, size_t cell, hj_error *err);

/** Give the corners of the cells that hold a source their values. */
hj_status march_seed(march *m, hj_id index, hj_error *err);

/** Queue the data. Release the queue afterwards, on failure too.
 *  @param spacing  the shortest distance between neighbours */
hj_status march_begin(march *m, double spacing, hj_error *err);

/** Report progress, and go to the next bucket. False when none is left, or when `status` is an
 * error. */
bool march_goes_on(march *m, hj_status *status, hj_error *err);

/** Warn of what was not reached or not resolved, and fill in the statistics. */
hj_status march_report(const march *m, hj_record *stats, hj_error *err);

/** Replace the field that interpolates the nodes by one that also knows the cones and the walls. */
hj_status march_complete_field(const march *m, hj_field **u, hj_error *err);

/** The next node of this bucket to update its neighbours, or HJ_NONE. */
static inline hj_id march_next(march *m)
{
    hj_id node = queue_pop(&m->queue);
    while (node != HJ_NONE && !(m->flags[node] & QUEUED)) node = queue_pop(&m->queue);
    if (node == HJ_NONE) return node;
    m->finished += !(m->flags[node] & DONE);
    m->visits++;
    m->flags[node] = (unsigned char)((m->flags[node] & ~QUEUED) | DONE);
    return node;
}

/** Whether `from` may change the value of its neighbour `node`, which is `gap` away. Boundary
 *  data never changes, but if it is too high to be attained, that is noted for the report. */
static inline bool march_may_update(march *m, size_t from, size_t node, double gap)
{
    if (!(m->values[node] > m->values[from]) || isinf(m->slowness[node])) return false;
    if (m->flags[node] & FIXED) {
        if (m->flags[node] & m->flags[from] & ON_JUMP) return false; /* the way may be slower */
        const double rise = gap * fmax(m->slowness[node], m->slowness[from]);
        const double excess = m->values[node] - m->values[from] - rise;
        if (excess > EXCESS_IN_STEPS * rise && excess > m->excess) {
            m->excess = excess;
            m->excess_at = node;
        }
        return false;
    }
    return !(m->flags[node] & PINNED) || !m->origins ||
           *march_origin(m, node) != *march_origin(m, from);
}

/** Give a node a new value. Until it has left the queue, a second-order value may also rise.
 *  @return whether it changed */
static inline bool march_set(march *m, size_t node, double value, hj_id origin, bool may_rise)
{
    const double old = m->values[node];
    const unsigned char flags = m->flags[node];
    const bool must_fall = flags & (DONE | SEED) || !may_rise;
    if (must_fall ? !(value < old - LEAST_FALL * fabs(value)) : value == old) return false;
    m->values[node] = value;
    m->flags[node] = (unsigned char)((flags & ~PINNED) | QUEUED);
    if (m->origins) *march_origin(m, node) = origin;
    /* A node that waits already needs a new entry only in an earlier bucket. */
    if (!(flags & QUEUED) ||
        floor(queue_distance(&m->queue, value)) < floor(queue_distance(&m->queue, old)))
        queue_push(&m->queue, (hj_id)node, value);
    return true;
}

/** The whole solve, on each sort of mesh. */
hj_status march_on_box(const hj_problem *problem, hj_mesh *mesh, int order, bool factored,
                       hj_field **out, hj_record *stats, hj_error *err);
hj_status march_on_simplices(const hj_problem *problem, hj_mesh *mesh, bool factored,
                             hj_field **out, hj_record *stats, hj_error *err);

#endif
