/* Bogner-Fox-Schmit elements: bicubic and C1, with u, ux, uy and uxy at each vertex. */
#ifndef HJB_BFS_H
#define HJB_BFS_H

#include "hjb/hermite.h"
#include "hjb/rectangle.h"

/** The Gauss points along an axis of a cell, and in all of it. Four integrate degree 7 exactly. */
enum { GAUSS = 4, POINTS = GAUSS * GAUSS };

/** The four values at a vertex, from those at the vertices that have unknowns: itself, or if it
 *  hangs, the ends of its edge. */
typedef struct {
    size_t count, masters[2];
    int axis;      /**< of that edge */
    double length; /**< from the first end to the second, with its sign */
} tie;

typedef struct {
    hj_mesh *mesh;
    size_t vertex_count, cell_count, free_count;
    tie *ties;
    bool *fixed; /**< per value: by the boundary data, or by hanging */
    double *values;
} bfs_space;

/** Make the space, with all values 0. Its arrays are from `pool`. */
hj_status bfs_open(bfs_space *s, hj_mesh *mesh, hj_pool *pool, hj_error *err);

/** The share that value `from` of a master has in value `to` of a hanging vertex. */
double tie_weight(const tie *t, size_t master, size_t to, size_t from);

/** Set the values at the hanging vertices. */
void bfs_tie(const bfs_space *s, double *values);

/** Fix u and its slope along the boundary. */
hj_status bfs_set_boundary(bfs_space *s, const rectangle_data *data, hj_pool *pool, hj_error *err);

/** A field with a copy of the values. */
hj_status bfs_field(const bfs_space *s, double epsilon, hj_field **out, hj_error *err);

#endif
