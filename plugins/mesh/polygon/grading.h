/* Mesh sizes that grow away from the short segments of a drawing.
 *
 * Left to itself, Gmsh interpolates the lengths of the boundary's edges across the interior, which
 * a finely sampled outline so makes as fine as itself. It is given this size field instead:
 *
 *     h(x) = min(size, min over points p of (shortest segment at p + GROWTH |x - p|)). */
#ifndef POLYGON_GRADING_H
#define POLYGON_GRADING_H

#include "drawing.h"

typedef struct {
    double size;
    bool needed;      /**< false if the drawing is coarse enough to be left to Gmsh */
    double triangles; /**< about how many the short segments add */
    int *levels;      /**< per point: by how many steps its size is below `size` */
    int deepest;      /**< of the levels */
} grading;

/** Sort the points into levels by the shortest segment at each.
 *  @param size  in the units of the drawing */
hj_status grading_make(const drawing *d, double size, hj_pool *pool, grading *out, hj_error *err);

/** The statements of a .geo script, after its points. */
void grading_write(const grading *g, const drawing *d, FILE *script);

#endif
