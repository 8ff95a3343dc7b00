/* Where a path may go, and where it ends. */
#ifndef CHARACTERISTIC_TERRAIN_H
#define CHARACTERISTIC_TERRAIN_H

#include <hjlab.h>

typedef struct {
    double x[HJ_MAX_DIM];
} point;

typedef struct {
    point ends[2]; /**< the same, for a point */
} segment;

typedef struct {
    const hj_problem *problem;
    const hj_field *u;
    const hj_mesh *mesh;
    const hj_mesh_info *info;
    segment *walls, *data; /**< of a stored mesh: its whole boundary, and what has data */
    size_t wall_count, data_count;
} terrain;

hj_status terrain_survey(terrain *t, hj_pool *pool, hj_error *err);

double distance(point a, point b);

/** a + share (b - a) */
point towards(point a, point b, double share);

/** The value at a point; infinite outside the mesh and in obstacles. */
double terrain_height(const terrain *t, point at);

/** Whether the straight way stays in the mesh and out of obstacles. */
bool terrain_is_clear(const terrain *t, point from, point to);

/** The first point with boundary data on the straight way; false if there is none. */
bool terrain_meets_data(const terrain *t, point from, point to, point *where);

/** The nearest data: among sources and single points, or also on curves. False if there is none. */
bool terrain_nearest_data(const terrain *t, point from, bool points_only, point *where);

#endif
