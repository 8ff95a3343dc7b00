/* Any mesh or field as points, values and linear cells: what file formats and figures hold. */
#ifndef SUPPORT_TESSELLATION_H
#define SUPPORT_TESSELLATION_H

#include <hjlab.h>

typedef struct {
    hj_pool pool;
    int dim;
    bool shared; /**< the points and cells are the mesh's own. Otherwise, for a field of higher
                      degree or with jumps, each cell is cut up and has points of its own. */
    size_t point_count, cell_count, stride;
    double (*points)[3];
    double *values; /**< NULL for a mesh alone */
    hj_id *corners; /**< `stride` per cell, ordered as by hj_mesh_corners; HJ_NONE fills up */
} tessellation;

/** Tessellate a mesh or a field of up to three dimensions. Release `out->pool` afterwards, on
 *  failure too. */
hj_status tessellate(const hj_subject *subject, tessellation *out, hj_error *err);

/** The number of a cell's corners. Only a triangle among quadrilaterals has fewer than `stride`. */
static inline size_t tessellation_size(const tessellation *t, size_t cell)
{
    return t->corners[t->stride * (cell + 1) - 1] == HJ_NONE ? t->stride - 1 : t->stride;
}

#endif
