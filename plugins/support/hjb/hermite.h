/* Bicubics on a rectangle, from u, ux, uy and uxy at its corners. */
#ifndef HJB_HERMITE_H
#define HJB_HERMITE_H

#include <hjlab.h>

/** The numbers of values. Those at a vertex are u, ux, uy and uxy: bit d of their kind stands for a
 *  derivative along axis d. Corners are numbered likewise, with x as the faster index. */
enum { AT_VERTEX = 4, IN_CELL = 16 };

/** The four cubics for the value and the slope at each end of an interval, with two derivatives.
 *  @param share  how far along the interval the point is
 *  @param out    indexed as [order of the derivative][2 end + is_slope] */
void hermite(double share, double length, double out[3][4]);

/** The cubic along an axis that belongs to value k = 4 corner + kind of a cell. */
static inline size_t hermite_index(size_t k, int axis)
{
    return 2 * (k / AT_VERTEX >> axis & 1) + (k >> axis & 1);
}

/** Copy the IN_CELL values of a cell. u at its first corner is taken off each u, so that a large
 *  constant costs no digits in the derivatives, and is returned. */
double hermite_gather(const double *values, const size_t *corners, double *out);

#endif
