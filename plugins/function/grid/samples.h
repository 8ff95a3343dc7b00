/* Values at the nodes of a grid, and how those of a sheet get there. */
#ifndef GRID_SAMPLES_H
#define GRID_SAMPLES_H

#include "sheet.h"

typedef struct {
    int dim;
    size_t sizes[HJ_MAX_DIM];
    ptrdiff_t strides[HJ_MAX_DIM];
    double *nodes[HJ_MAX_DIM]; /**< rising; one that is there twice is a jump, and never an end */
    const double *values;      /**< at the first node of every axis */
} samples;

/** The interval of an axis that holds x, or the nearest; at a node, the one above it. */
size_t interval_of(const samples *s, int axis, double x);

/** Whether the first column of a view rises or falls, with no number in it over `most` times. */
bool is_monotone(const view *v, size_t most);

/** Give an axis the positions in the first column of a view. Its values lie `stride` apart. */
hj_status take_positions(samples *s, int axis, const view *positions, ptrdiff_t stride,
                         hj_pool *pool, hj_error *err);

/** Read each row as a point of a whole grid. If they are not that, say why, with HJ_ERR_ARG.
 *  @param order  the columns of the coordinates, then that of the value */
hj_status take_points(samples *s, const view *rows, const size_t *order, hj_pool *pool,
                      hj_error *err);

/** Decide what the numbers of a sheet mean, or refuse it with the option that would. */
hj_status arrange(const sheet *from, const settings *given, hj_pool *pool, samples *out,
                  hj_error *err);

#endif
