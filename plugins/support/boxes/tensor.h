/* Evaluating a tensor product of polynomials. */
#ifndef SUPPORT_TENSOR_H
#define SUPPORT_TENSOR_H

#include "base/lagrange_line.h"

#include <hjlab.h>

enum { MOST_ALONG_AXIS = 12 };

/** Along one axis: the polynomials at a point, with two derivatives in the mesh's units. */
typedef struct {
    size_t count;
    double shapes[MOST_ALONG_AXIS][3];
    size_t offsets[MOST_ALONG_AXIS]; /**< where each one's node is, in the array of values */
} tensor_axis;

/** Fill `shapes` with the Lagrange polynomials of `a->count` nodes.
 *  @param s     the point, in the coordinate of the nodes
 *  @param rate  ds/dx */
void tensor_axis_at(tensor_axis *a, const double *nodes, double s, double rate);

/** Fill point i of a jet from the values at the nodes, given the polynomials along each axis. */
void tensor_eval(const double *values, const tensor_axis *axes, int dim, const hj_jet *out,
                 size_t i);

#endif
