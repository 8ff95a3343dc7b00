/* Where a path may go, and where it ends. */
#ifndef CHARACTERISTIC_PATH_DOMAIN_H
#define CHARACTERISTIC_PATH_DOMAIN_H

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
} path_domain;

/** List the walls and the data, in memory from the pool. Set the first four members before. */
hj_status domain_open(path_domain *domain, hj_pool *pool, hj_error *err);

double distance(point a, point b);

/** a + share (b - a) */
point towards(point a, point b, double share);

/** The value at a point; infinite outside the mesh and in obstacles. */
double domain_value(const path_domain *domain, point at);

/** Whether the straight way stays in the mesh and out of obstacles. */
bool domain_is_clear(const path_domain *domain, point from, point to);

/** The first point with boundary data on the straight way; false if there is none. */
bool domain_meets_data(const path_domain *domain, point from, point to, point *where);

/** The nearest data: among sources and single points, or also on curves. False if there is none. */
bool domain_nearest_data(const path_domain *domain, point from, bool points_only, point *where);

#endif
