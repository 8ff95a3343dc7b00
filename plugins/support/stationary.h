/* A stationary problem on segments or triangles: its Hamiltonian opened, its data at vertices. */
#ifndef SUPPORT_STATIONARY_H
#define SUPPORT_STATIONARY_H

#include <hjlab.h>

typedef struct {
    hj_pool pool;
    hj_mesh *mesh;
    const hj_mesh_info *info;
    hj_hamiltonian *h;
    double *values; /**< per vertex: the data, or infinity */
    bool *fixed;    /**< per vertex: it has data */
    bool *given;    /**< per face: it has data */
    size_t unknowns;
} stationary;

hj_status stationary_accepts(const void *config, const hj_problem *problem, const hj_mesh *mesh,
                             hj_error *err);

/** Close it afterwards, on failure too. Where two pieces of data meet, the lower value holds.
 *  @param quiet  give no notes, because another method has */
hj_status stationary_open(stationary *s, const hj_problem *problem, hj_mesh *mesh, bool quiet,
                          hj_error *err);
void stationary_close(stationary *s);

/** Evaluate a function at the vertices marked in `where`, leaving the other values alone. */
hj_status sample_at_vertices(const hj_mesh *mesh, hj_object *function, const char *role,
                             const bool *where, double *values, hj_error *err);

#endif
