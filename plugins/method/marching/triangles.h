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
    double *sides; /**< the slowness at each corner of each cell, on its own side of a jump */
    unsigned char
        *shut; /**< per triangle: a bit for each corner whose opposite edge a wall crosses */
} marcher;

/** Fill `sides` and `shut`, and mark the vertices that are ON_JUMP. */
hj_status find_jumps_and_walls(marcher *s, hj_error *err);

#endif
