/* Continuous, piecewise linear fields on segments or triangles. */
#ifndef SUPPORT_LINEAR_FIELD_H
#define SUPPORT_LINEAR_FIELD_H

#include "simplices.h"

/** @param values  one per vertex; copied */
hj_status linear_field_create(hj_mesh *mesh, const double *values, hj_field **out, hj_error *err);

/** The value at the centre of a simplex, and the gradient. Differences are taken first, so that
 *  a large constant in the values costs no digits and a constant field has no gradient. */
static inline double linear_in_simplex(const simplex *s, int dim, const double *values,
                                       double gradient[2])
{
    const double first = values[s->corners[0]];
    double rise = 0;
    gradient[0] = gradient[1] = 0;
    for (int k = 1; k <= dim; k++) {
        const double difference = values[s->corners[k]] - first;
        rise += difference;
        gradient[0] += difference * s->gradients[k][0];
        gradient[1] += difference * s->gradients[k][1];
    }
    return first + rise / (dim + 1);
}

#endif
