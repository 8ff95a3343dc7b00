/* Discontinuous polynomials of degree k on a triangle. Cut it into (k + 1)^2 equal ones; the nodes
 * are the centroids of the upright ones. */
#ifndef SUPPORT_CENTROIDS_H
#define SUPPORT_CENTROIDS_H

#include "elements/lagrange.h"

enum { HIGHEST_ON_TRIANGLES = 4, TRIANGLE_NODES = 15 };

/** The basis at a point. */
void centroid_shapes(const element *e, const double point[3], shape *out);

#endif
