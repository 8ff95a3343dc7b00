/* What is drawn inside the axes of a 2-D figure. */
#ifndef FIGURE_MAP_H
#define FIGURE_MAP_H

#include "axes.h"
#include "colours.h"
#include "io/tessellation.h"

typedef struct {
    cairo_t *cr;
    const hj_mesh *mesh;
    const tessellation *pieces;
    axis x, y, u;
    uint32_t shades[SHADES];
} chart;

/** Colour the domain with an image of `resolution` pixels per point, cut to its exact outline.
 *  One path per triangle would be slow, show seams, and make vector files huge. */
hj_status map_colour(const chart *c, double resolution, hj_error *err);

/** Stroke the edges of the mesh. */
void map_mesh(const chart *c);

/** Stroke the lines where the value is a multiple of `step`, within the range of the u axis. */
void map_isolines(const chart *c, double step);

/** Stroke the zero level set of a function. */
hj_status map_front(const chart *c, hj_object *function, hj_error *err);

/** Find the closed loops of the boundary, and make them the current path. */
hj_status map_domain(const chart *c, hj_error *err);

#endif
