/* The Hopf-Lax update for a convex H that is known only by its values and slopes.
 *
 * The value U at a vertex is the least of these candidates, one for each way in which a
 * characteristic, of velocity q = dH/dp, can arrive:
 *   through a triangle   H(x, U, p) = 0 for the triangle's gradient p, if q comes out of it;
 *   along an edge        min H = 0 over the p with the edge's slope, if q comes along it;
 *   from nowhere         min H = 0 over all p, which only an H that rises with u can meet.
 * Each is the largest root of a function of U. Candidates are solved in step, in batches. */
#ifndef SWEEPING_UPDATE_H
#define SWEEPING_UPDATE_H

#include "probe.h"
#include "stationary/hamiltonian_scales.h"

typedef enum {
    THROUGH_TRIANGLE,
    ALONG_EDGE,
    FROM_NOWHERE,
    ALONG_WALL, /**< p along the edge: for a flow that grazes a polygonal wall from outside */
    ROUTES
} route;

/** The search for the value U that one route gives a vertex. */
typedef struct {
    probe probe;        /**< first, so that a pointer to it leads back to its candidate */
    hj_id vertex, from; /**< `from` is an upwind vertex, or HJ_NONE */
    double edges[2][2]; /**< from the upwind vertices to this one */
    double base;        /**< U = base + rise; base is the lower upwind value */
    double rise;        /**< the present guess, and in the end the root */
    double ceiling;     /**< the rise of the vertex's value; a higher root is of no use */
    double dp_du[2];    /**< how the gradient changes with U */
    double low, high;   /**< rises known to be below and above the root */
    double edge_length;
    double longest_move; /**< of U, in the next step without a bracket */
    int steps;
    bool found; /**< there is a root, and its characteristic arrives by this route */
} candidate;

typedef struct updater updater;

/** Receives a candidate whose root is below the vertex's value. */
typedef void update_sink(void *context, const candidate *c);

/** It collects candidates, route by route, and solves them a batch at a time. */
struct updater {
    const stationary *problem;
    const hamiltonian_scales *scales;
    const bool *on_jump; /**< per vertex: each of its cells has an H of its own there */
    prober prober;
    update_sink *sink;
    void *context;
    candidate waiting[ROUTES][HJ_CHUNK];
    size_t counts[ROUTES];
};

/** Where a route comes from. What it does not have is HJ_NONE. */
typedef struct {
    hj_id a, b; /**< the upwind vertices */
    hj_id cell; /**< whose H holds on the way */
} approach;

/** Propose a route to `vertex`. It is solved once its batch is full, or at the next flush. */
hj_status update_propose(updater *self, route kind, hj_id vertex, approach from, hj_error *err);

/** Solve all the candidates that wait. */
hj_status update_flush(updater *self, hj_error *err);

#endif
