/* Continuous Lagrange elements of any degree on segments and triangles, as hj_space describes. */
#ifndef SUPPORT_LAGRANGE_H
#define SUPPORT_LAGRANGE_H

#include "simplices.h"

/** Beyond this, equally spaced nodes lose too many digits. */
enum { HIGHEST_DEGREE = 8, MOST_NODES = (HIGHEST_DEGREE + 1) * (HIGHEST_DEGREE + 2) / 2 };

typedef struct {
    int dim, degree;
    size_t width;               /**< nodes per cell */
    int indices[MOST_NODES][3]; /**< their barycentric coordinates, times the degree */
} element;

element element_make(int dim, int degree);

/** A basis function, or a combination of them, with its derivatives in barycentric coordinates. */
typedef struct {
    double value, first[3], second[6];
} shape;

/** Every basis function at one point. */
void element_shapes(const element *e, const double point[3], shape *out);

/** The function with these values at a cell's nodes, up to derivatives of the given order. */
static inline shape shape_combine(const shape *shapes, size_t width, const hj_id *nodes,
                                  const double *values, int order)
{
    shape sum = {0};
    for (size_t i = 1; i < width; i++) { /* differences first: a large constant costs no digits */
        const double rise = values[nodes[i]] - values[nodes[0]];
        sum.value += rise * shapes[i].value;
        for (int m = 0; m < 3; m++) sum.first[m] += rise * shapes[i].first[m];
        for (int m = 0; m < 6 && order > 1; m++) sum.second[m] += rise * shapes[i].second[m];
    }
    sum.value += values[nodes[0]];
    return sum;
}

static inline double shape_slope(const shape *s, const simplex *cell, int axis)
{
    return s->first[0] * cell->gradients[0][axis] + s->first[1] * cell->gradients[1][axis] +
           s->first[2] * cell->gradients[2][axis];
}

double shape_curvature(const shape *s, const simplex *cell, int axis, int other_axis);

/** Fill point i of a jet. A value that is not finite becomes +infinity. */
void shape_to_jet(const shape *s, const simplex *cell, int dim, const hj_jet *out, size_t i);

/** The nodes of a mesh: the vertices, then degree - 1 on each edge, then those inside the cells. */
typedef struct {
    element element;
    size_t node_count;
    const hj_id *nodes;      /**< `width` per cell */
    const double *positions; /**< dim per node */
} lagrange;

hj_status lagrange_number(const hj_mesh *mesh, int degree, hj_pool *pool, lagrange *out,
                          hj_error *err);

/** @param values  one per node; copied. In a cell with an infinite value the field is infinite. */
hj_status lagrange_field_create(hj_mesh *mesh, const lagrange *space, const double *values,
                                hj_field **out, hj_error *err);

#endif
