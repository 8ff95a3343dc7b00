/* A march on segments or triangles. */
#ifndef MARCHING_TRIANGLES_H
#define MARCHING_TRIANGLES_H

#include "elements/neighbours.h"
#include "march.h"

typedef struct {
    march m;
    const hj_mesh_info *info;
    const hj_cells *cells;
    neighbours around;
    /** The slowness at each corner of each cell, on the cell's own side of a jump. */
    double *sides;
    /** Per triangle: a bit for each corner whose opposite edge a wall crosses. */
    unsigned char *shut;
} marcher;

/** Fill `sides` and `shut`, and mark the vertices that are ON_JUMP. */
hj_status find_jumps_and_walls(marcher *s, hj_error *err);

#endif
