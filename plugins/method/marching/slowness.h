/* The |p| at which an eikonal Hamiltonian vanishes. */
#ifndef MARCHING_SLOWNESS_H
#define MARCHING_SLOWNESS_H

#include "medium/medium.h"

/** The slowness at `count` vertices, `stride` apart; infinite in an obstacle. A Hamiltonian without
 * the extension HJ_EIKONAL, such as a Lua function, is solved for |p| and tested at every vertex.
 *  @return HJ_ERR_UNSUPPORTED if its zeros depend on u or on the direction of p */
hj_status find_slowness(const hj_hamiltonian *h, const hj_mesh *mesh, size_t count, size_t stride,
                        double *out, hj_error *err);

/** The same at any point. */
hj_status slowness_at(const hj_hamiltonian *h, const hj_mesh *mesh, const double *x, double *out,
                      hj_error *err);

/** The speed, 1 / slowness, as a medium. */
typedef struct {
    medium medium;
    const hj_hamiltonian *h;
} speeds;

/** The medium points back at `self`, which must then not move. There is nothing to close. */
void speeds_open(speeds *self, const hj_hamiltonian *h, const hj_mesh *mesh);

#endif
