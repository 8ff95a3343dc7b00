/* A stationary problem on segments or triangles: its Hamiltonian opened, its data at nodes. */
#ifndef SUPPORT_STATIONARY_H
#define SUPPORT_STATIONARY_H

#include "elements/lagrange.h"

typedef struct {
    hj_pool pool;
    const hj_problem *problem;
    hj_mesh *mesh;
    const hj_mesh_info *info;
    hj_hamiltonian *h;
    hj_lagrange space; /**< the nodes; the vertices come first */
    double *values;    /**< per node: the data, or infinity */
    bool *fixed;       /**< per node: it has data */
    bool *given;       /**< per face: it has data */
    size_t unknowns;   /**< the number of nodes without data */
} stationary;

/** The `accepts` of a method that takes any stationary problem on a 1-D or 2-D mesh that is neither
 *  periodic nor has hanging nodes. */
hj_status stationary_accepts(const void *config, const hj_problem *problem, const hj_mesh *mesh,
                             hj_error *err);

/** What stationary_open does with the problem's point sources. */
typedef enum {
    SOURCES_MOVED,         /**< to the nearest vertex, with a note */
    SOURCES_MOVED_QUIETLY, /**< because another method has given the note */
    SOURCES_LEFT           /**< for the caller */
} sources_mode;

/** Cut the mesh into simplices, number the nodes of this degree, open H and sample the data. Where
 *  two data meet at a node, the lower value holds. Close `s` afterwards, on failure too. */
hj_status stationary_open(stationary *s, const hj_problem *problem, hj_mesh *mesh, int degree,
                          sources_mode sources, hj_error *err);
void stationary_close(stationary *s);

/** Evaluate a function at the nodes marked in `where`, leaving the other values alone. */
hj_status sample_at_nodes(const stationary *s, hj_object *function, const char *role,
                          const bool *where, double *values, hj_error *err);

/** The error for a problem that gives u nowhere. */
hj_status refuse_no_data(hj_error *err);

/** Warn that the data at x is higher, by `excess`, than the solution can be. */
void warn_of_steep_data(int dim, const double *x, double excess);

#endif
