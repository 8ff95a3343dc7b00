/* The medium of a stationary problem: one number at each point, which rises with the speed there.
 * Methods take H at the vertices; this is how they learn what lies between. */
#ifndef SUPPORT_MEDIUM_H
#define SUPPORT_MEDIUM_H

#include <hjlab/support/base.h>

/** A cell's own side of a jump is sampled this share of the way from its boundary to its centre.
 *  That clears the round-off in a mesh that was stored in single precision. */
#define JUST_INSIDE 1e-3

/** A point, as a value that can be passed and returned. */
typedef struct {
    double x[HJ_MAX_DIM];
} spot;

/** a + share (b - a) */
static inline spot spot_between(spot a, spot b, double share)
{
    for (int d = 0; d < HJ_MAX_DIM; d++) a.x[d] += share * (b.x[d] - a.x[d]);
    return a;
}

spot vertex_spot(const hj_mesh *mesh, size_t vertex);

/** The corners of a cell, in the order of hj_mesh_corners. */
typedef struct {
    int count;
    size_t vertices[HJ_MAX_CORNERS];
    spot corners[HJ_MAX_CORNERS];
    spot centre;
} cell_outline;

void outline_cell(const hj_mesh *mesh, size_t cell, cell_outline *out);

/** A corner, moved JUST_INSIDE its cell. */
static inline spot inner_corner(const cell_outline *cell, int corner)
{
    return spot_between(cell->corners[corner], cell->centre, JUST_INSIDE);
}

/** Evaluate a medium at up to HJ_CHUNK points. */
typedef hj_status medium_eval(const void *context, const hj_points *at, double *out, hj_error *err);

typedef struct {
    const hj_mesh *mesh;
    medium_eval *eval;
    const void *context;
    bool serial; /**< only the calling thread may evaluate */
} medium;

/** Evaluate a medium at any number of spots. Data need only be defined at the vertices, so a chunk
 *  of spots on which it fails gives NaN, and no error. */
hj_status medium_sample(const medium *m, const spot *spots, size_t count, double *out,
                        hj_error *err);

/** The same at the middles of `count` equal pieces of the way between two spots. `count` is at most
 *  HJ_CHUNK. */
hj_status medium_sample_along(const medium *m, spot from, spot to, size_t count, double *out,
                              hj_error *err);

#endif
