/* The neighbours of each vertex in a mesh of segments or triangles. */
#ifndef SUPPORT_NEIGHBOURS_H
#define SUPPORT_NEIGHBOURS_H

#include <hjlab.h>

typedef struct {
    hj_id vertex;
    hj_id wings[2]; /**< the third vertices of the triangles on this edge, or HJ_NONE */
    hj_id cells[2]; /**< those triangles; in one dimension, the segment and HJ_NONE */
} neighbour;

/** Those of vertex v are items[first[v]] up to items[first[v + 1]]. */
typedef struct {
    size_t *first;
    neighbour *items;
} neighbours;

/** The lists are allocated from `pool`. */
hj_status neighbours_find(const hj_mesh_info *info, hj_pool *pool, neighbours *out, hj_error *err);

#endif
