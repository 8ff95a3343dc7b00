/* The factors are multiplied in one by one, with the product rule for the derivatives. */
#include "lagrange_line.h"

void lagrange_line(const double *nodes, size_t n, double s, double (*out)[3])
{
    for (size_t i = 0; i < n; i++) {
        double value = 1;
        double slope = 0;
        double curvature = 0;
        for (size_t j = 0; j < n; j++) {
            if (j == i) continue;
            const double rate = 1 / (nodes[i] - nodes[j]);
            const double factor = (s - nodes[j]) * rate;
            curvature = curvature * factor + 2 * slope * rate;
            slope = slope * factor + value * rate;
            value *= factor;
        }
        out[i][0] = value;
        out[i][1] = slope;
        out[i][2] = curvature;
    }
}
