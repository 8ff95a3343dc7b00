/* Multilinear fields on boxes. */
#ifndef SUPPORT_BOX_FIELD_H
#define SUPPORT_BOX_FIELD_H

#include <hjlab.h>

/** Where an infinite value has any weight, the field is infinite.
 *  @param values  one per vertex, in `pool`, whose memory the field takes over; release the pool
 * anyway */
hj_status box_field_create(hj_mesh *mesh, hj_pool *pool, const double *values, double time,
                           hj_field **out, hj_error *err);

/** Fill point i of a jet from the values at a box's corners, which are numbered by a bit per axis.
 *  @param shares  how far across the box the point is, per axis
 *  @param rates   1 / the box's sides */
void multilinear(const double *corners, int dim, const double *shares, const double *rates,
                 const hj_jet *out, size_t i);

#endif
