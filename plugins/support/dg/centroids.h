/* Discontinuous polynomials of degree k on a triangle. Cut the triangle into (k + 1)^2 equal ones;
 * the nodes are the centroids of the upright ones. Their barycentric coordinates are
 * (index + 1/3) / (k + 1), with the indices of the usual Lagrange element. */
#ifndef DG_CENTROIDS_H
#define DG_CENTROIDS_H

#include "elements/lagrange.h"

/** The highest degree, and its number of nodes. */
enum { HIGHEST_ON_TRIANGLES = 4, TRIANGLE_NODES = 15 };

/** Every basis function at a point, which is given by its barycentric coordinates. */
void centroid_shapes(const hj_element *e, const double point[3], hj_shape *out);

#endif
