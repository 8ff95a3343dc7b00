/* Multilinear interpolation in a box. */
#ifndef SUPPORT_MULTILINEAR_H
#define SUPPORT_MULTILINEAR_H

#include <hjlab.h>

/** Fill point i of a jet from the values at a box's corners, which are numbered by a bit per axis.
 *  Where an infinite value has any weight, the result is infinite.
 *  @param shares  how far across the box the point is, per axis
 *  @param rates   1 / the box's sides */
void multilinear(const double *corners, int dim, const double *shares, const double *rates,
                 const hj_jet *out, size_t i);

#endif
