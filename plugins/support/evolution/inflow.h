/* The boundary data of an evolution, opened once for each entry of `boundary`. */
#ifndef EVOLUTION_INFLOW_H
#define EVOLUTION_INFLOW_H

#include "boundary/boundary_pieces.h"

typedef struct {
    const hj_value *boundary;
    bool any_changes; /**< some entry may depend on time */
    /* One of each per entry: */
    hj_sampler **samplers;
    const boundary_part *parts;
    bool *changes; /**< it may depend on time */
} inflow;

/** Close it afterwards, on failure too. */
hj_status inflow_open(inflow *data, const hj_problem *problem, const hj_mesh *mesh, hj_pool *pool,
                      hj_error *err);
void inflow_close(const inflow *data);

/** For a side of a box, as 2 * axis + end; NULL if it has no data. */
const hj_sampler *inflow_on_side(const inflow *data, const hj_mesh *mesh, int side);

#endif
