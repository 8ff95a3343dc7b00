/* Fifth-order WENO differences (Jiang and Peng) at the vertices of a uniform box. */
#ifndef WENO_H
#define WENO_H

#include "evolution/workers.h"

/** Along a periodic axis the last vertex is the first, and is not stored. */
typedef struct {
    hj_mesh *mesh;
    int dim;
    size_t sizes[HJ_MAX_DIM], strides[HJ_MAX_DIM], count;
    double from[HJ_MAX_DIM], steps[HJ_MAX_DIM];
    bool periodic[HJ_MAX_DIM];
} lattice;

/** Between the vertices, the field interpolates six of them along each axis. */
hj_status weno_field_create(const lattice *grid, const double *values, double time, hj_field **out,
                            hj_error *err);

#endif
