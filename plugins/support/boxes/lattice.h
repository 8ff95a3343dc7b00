/* The vertices of a uniform box, as an array with the first axis fastest. */
#ifndef SUPPORT_LATTICE_H
#define SUPPORT_LATTICE_H

#include <hjlab.h>

/** Along a periodic axis the last vertex is the first, and is not stored. */
typedef struct {
    hj_mesh *mesh; /**< borrowed */
    int dim;
    size_t sizes[HJ_MAX_DIM];   /**< the vertices that are stored along each axis */
    size_t strides[HJ_MAX_DIM]; /**< from a vertex to the next along an axis, in the array */
    size_t count;
    double from[HJ_MAX_DIM];  /**< the first vertex */
    double steps[HJ_MAX_DIM]; /**< the sides of a cell */
    bool periodic[HJ_MAX_DIM];
} lattice;

static inline lattice lattice_of(hj_mesh *mesh)
{
    const hj_grid *box = hj_mesh_describe(mesh)->grid;
    lattice g = {.mesh = mesh, .dim = box->dim, .count = 1};
    for (int d = 0; d < g.dim; d++) {
        g.periodic[d] = box->periodic[d];
        g.sizes[d] = box->cells[d] + !box->periodic[d];
        g.strides[d] = g.count;
        g.from[d] = box->from[d];
        g.steps[d] = (box->to[d] - box->from[d]) / (double)box->cells[d];
        g.count *= g.sizes[d];
    }
    return g;
}

#endif
