/* The medium of any convex H on segments or triangles, from its values at a typical slope. */
#ifndef SUPPORT_MEDIUM_HAMILTONIAN_H
#define SUPPORT_MEDIUM_HAMILTONIAN_H

#include "medium.h"
#include "stationary/hamiltonian_scales.h"

/** Where H jumps in x along the mesh; see jumps.h. */
typedef struct {
    bool *on_jump; /**< per vertex */
    double *sides; /**< per corner of each cell: a value of H, or NaN for that at the vertex */
} mesh_jumps;

/** The arrays of `out` are taken from the pool. */
hj_status find_jumps_of_hamiltonian(const stationary *s, const hamiltonian_scales *scales,
                                    hj_pool *pool, mesh_jumps *out, hj_error *err);

/** Mark the faces whose two cells are on different sides of a jump, and leave the others alone. */
void mark_faces_on_jumps(const hj_mesh_info *info, const mesh_jumps *jumps, bool *faces);

/** Whether the speed jumps by over the share `least` where the mesh does not follow it. */
hj_status speed_jumps_within_cells(const stationary *s, const hamiltonian_scales *scales,
                                   double least, bool *found, hj_error *err);

/** After solving, warn if H or the boundary data have a feature that the vertices miss. */
hj_status check_resolution(const stationary *s, const hamiltonian_scales *scales, hj_error *err);

#endif
