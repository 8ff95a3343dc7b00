/* Where the mesh follows a jump of the medium.
 *
 * A vertex on a jump belongs to several materials, and its own value is that of whichever one the
 * user's `<` or `<=` happens to pick. Each cell must use its own side instead. With f(t) the medium
 * a share t of the way from the vertex to the cell's centre, and d = JUST_INSIDE, f jumps if
 *
 *     |f(d) - f(0)|  >>  |f(2d) - f(d)|,
 *
 * and the cell's side is then f(d). Data that is continuous, however steep, keeps f(0). */
#ifndef SUPPORT_JUMPS_H
#define SUPPORT_JUMPS_H

#include "medium.h"

/** A vertex, as one of its cells sees it. */
typedef struct {
    spot vertex, centre;
    double at_vertex; /**< the medium there */
} cell_corner;

/** For at most HJ_CHUNK corners: the cell's side of the jump, or NaN if there is none.
 *  @param least  a change under this share of the value is passed over */
hj_status find_sides(const medium *m, const cell_corner *corners, size_t count, double least,
                     double *sides, hj_error *err);

/** Whether a cell is faster than its vertex. A vertex that is slower than all its cells is meant as
 *  a barrier of one node, so it keeps its own value and is not on a jump. */
static inline bool is_faster_side(double side, double at_vertex)
{
    return side > at_vertex;
}

/** find_sides for every corner of a mesh of segments or triangles.
 *  @param at_vertices  the medium there
 *  @param sides        dim + 1 per cell
 *  @param on_jump      per vertex; set where there is a jump, and left alone elsewhere */
hj_status find_simplex_sides(const medium *m, const double *at_vertices, double least,
                             double *sides, bool *on_jump, hj_error *err);

/** Whether a positive medium jumps by over the share `least` inside any cell, and so where the mesh
 *  does not follow it. */
hj_status jumps_within_cells(const medium *m, double least, bool *found, hj_error *err);

#endif
