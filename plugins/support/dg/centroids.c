/* The basis at the centroids. The nodes are the usual lattice of a smaller triangle, so the usual
 * Lagrange basis serves, in the coordinates ((k + 1) point - 1/3) / k. */
#include "centroids.h"

void centroid_shapes(const hj_element *e, const double point[3], hj_shape *out)
{
    if (e->degree == 0) {
        *out = (hj_shape){.value = 1};
        return;
    }
    const double k = e->degree;
    const double stretch = (k + 1) / k;
    double stretched[3];
    for (int m = 0; m < 3; m++) stretched[m] = stretch * point[m] - 1 / (3 * k);
    hj_element_shapes(e, stretched, out);
    for (size_t i = 0; i < e->width; i++) {
        for (int m = 0; m < 3; m++) out[i].first[m] *= stretch;
        for (int m = 0; m < 6; m++) out[i].second[m] *= stretch * stretch;
    }
}
