/* Evaluating a tensor product of polynomials. */
#ifndef EVOLUTION_TENSOR_H
#define EVOLUTION_TENSOR_H

#include "dg/basis.h"

enum { MOST_ALONG_AXIS = 12 };

/** Along one axis: the polynomials at a point, with two derivatives in the mesh's units. */
typedef struct {
    size_t count;
    double shapes[MOST_ALONG_AXIS][3];
    size_t offsets[MOST_ALONG_AXIS]; /**< of their values */
} tensor_axis;

/** @param s  the point, among the nodes; `rate` is ds/dx */
void tensor_axis_at(tensor_axis *a, const double *nodes, double s, double rate);

/** Fill point i of a jet. */
void tensor_eval(const double *values, const tensor_axis *axes, int dim, const hj_jet *out,
                 size_t i);

#endif
