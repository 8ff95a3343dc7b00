#include "centroids.h"

/* The nodes are the usual lattice of a smaller triangle, so the usual basis serves, stretched. */
void centroid_shapes(const element *e, const double point[3], shape *out)
{
    if (e->degree == 0) {
        *out = (shape){.value = 1};
        return;
    }
    const double k = e->degree, stretch = (k + 1) / k;
    element_shapes(e,
                   (double[]){stretch * point[0] - 1 / (3 * k), stretch * point[1] - 1 / (3 * k),
                              stretch * point[2] - 1 / (3 * k)},
                   out);
    for (size_t i = 0; i < e->width; i++)
        for (int m = 0; m < 6; m++)
            out[i].second[m] *= stretch * stretch, out[i].first[m % 3] *= m < 3 ? stretch : 1;
}
