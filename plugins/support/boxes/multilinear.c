/* Multilinear interpolation in a box, one axis at a time. Each pair of values along the axis
 * becomes
 *
 *     low + share (high - low),   or for a derivative along it,   (high - low) / side,
 *
 * which halves their number until one is left. */
#include "multilinear.h"

#include <math.h>

/* A point within this share of a side from a face is on it, and so is not affected by an infinite
 * value at the opposite face. */
static const double ON_FACE = 1e-9;

static double beside_infinity(double low, double high, double share)
{
    if (share < ON_FACE) return low;
    return share > 1 - ON_FACE ? high : INFINITY;
}

/* The bits of `slopes` name the axes to differentiate in. */
static double interpolate(const double *corners, int dim, const double *shares, const double *rates,
                          int slopes)
{
    double v[HJ_MAX_CORNERS] = {0};
    for (int k = 0; k < 1 << dim; k++) v[k] = corners[k];
    for (int d = HJ_MAX_DIM - 1; d >= 0; d--)
        for (int k = 0; d < dim && k < 1 << d; k++) {
            const double low = v[k];
            const double high = v[k + (1 << d)];
            if (slopes >> d & 1) v[k] = (high - low) * rates[d];
            else if (isfinite(low) && isfinite(high)) v[k] = low + shares[d] * (high - low);
            else v[k] = beside_infinity(low, high, shares[d]);
        }
    return v[0];
}

void multilinear(const double *corners, int dim, const double *shares, const double *rates,
                 const hj_jet *out, size_t i)
{
    out->value[i] = interpolate(corners, dim, shares, rates, 0);
    for (int d = 0; d < dim && out->order > 0; d++) {
        out->gradient[d][i] = interpolate(corners, dim, shares, rates, 1 << d);
        for (int c = 0; c <= d && out->order > 1; c++)
            out->hessian[HJ_PAIR(c, d)][i] =
                c == d ? 0 : interpolate(corners, dim, shares, rates, 1 << c | 1 << d);
    }
}
