/* A polygon, its holes and its lines as points and segments that meet only at their ends, which
 * is what Gmsh needs: given anything else it aborts, or returns a wrong mesh without a word. */
#ifndef POLYGON_DRAWING_H
#define POLYGON_DRAWING_H

#include <hjlab.h>

/** The outer polygon, then the holes, then the lines. */
typedef struct {
    char name[32]; /**< of its group */
    bool closed;
    size_t count;
    size_t *points; /**< along it; a closed path repeats its first at the end */
} path;

/** Coordinates are moved and scaled to the unit square and rounded, so that Gmsh gets the same
 *  input, and gives the same mesh, whatever the user's origin and units. */
typedef struct {
    double origin[2], scale;
    size_t point_count, given_count;
    double (*points)[2];
    double (*given)[2]; /**< the first points as the user gave them; the rest are crossings */
    size_t path_count, loop_count;
    path *paths;
    double area;
} drawing;

/** Read, join and check the user's paths.
 *  @param holes, lines  may be NULL
 *  @return HJ_ERR_ARG, naming the path and the place, if they do not bound a domain */
hj_status drawing_make(const hj_value *outer, const hj_value *holes, const hj_value *lines,
                       hj_pool *pool, drawing *out, hj_error *err);

#endif
