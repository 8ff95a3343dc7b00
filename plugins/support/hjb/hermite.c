/* The cubic Hermite basis on an interval of length L. With s the share of it, and r = 1 - s,
 *
 *     u = r^2 (1 + 2s) u_0 + L s r^2 u'_0 + s^2 (1 + 2r) u_1 - L s^2 r u'_1. */
#include "hermite.h"

void hermite(double share, double length, double out[3][4])
{
    const double s = share;
    const double r = 1 - s;
    const double rate = 1 / length;
    out[0][0] = r * r * (1 + 2 * s);
    out[0][1] = length * s * r * r;
    out[0][2] = s * s * (1 + 2 * r);
    out[0][3] = -length * s * s * r;

    out[1][0] = -6 * s * r * rate;
    out[1][1] = r * (1 - 3 * s);
    out[1][2] = 6 * s * r * rate;
    out[1][3] = s * (1 - 3 * r);

    out[2][0] = (12 * s - 6) * rate * rate;
    out[2][1] = (6 * s - 4) * rate;
    out[2][2] = (6 - 12 * s) * rate * rate;
    out[2][3] = (6 * s - 2) * rate;
}

double hermite_gather(const double *values, const size_t *corners, double *out)
{
    const double origin = values[AT_VERTEX * corners[0]];
    for (size_t k = 0; k < IN_CELL; k++) {
        const size_t corner = k / AT_VERTEX;
        const size_t kind = k % AT_VERTEX;
        out[k] = values[AT_VERTEX * corners[corner] + kind] - (kind == 0 ? origin : 0);
    }
    return origin;
}
