/* Sharing the pieces of a stage out among threads. */
#ifndef EVOLUTION_WORKERS_H
#define EVOLUTION_WORKERS_H

#include "boundary/boundary_pieces.h"
#include "stepper.h"

/** Boundary data, opened once per part. */
struct inflow {
    const hj_value *boundary;
    bool any_changes; /**< some entry may depend on time */
    /* One of each per entry: */
    hj_sampler **samplers;
    const boundary_part *parts;
    bool *changes; /**< it may depend on time */
};

/** Close it afterwards, on failure too. */
hj_status inflow_open(inflow *data, const hj_problem *problem, const hj_mesh *mesh, hj_pool *pool,
                      hj_error *err);
void inflow_close(const inflow *data);

/** For a side of a box, as 2 * axis + end; NULL if it has no data. */
const hj_sampler *inflow_on_side(const inflow *data, const hj_mesh *mesh, int side);

/** How many threads are worth using, and allowed. */
int worker_count(const flux *f, const inflow *data, size_t dofs);

/** Do one piece, with the scratch memory of the given worker. */
typedef hj_status piece_body(void *state, int worker, size_t piece, const stage *s,
                             observations *seen, hj_error *err);

hj_status run_pieces(int workers, size_t count, piece_body *body, void *state, const stage *s,
                     observations *seen, hj_error *err);

#endif
