/* Where each part of the boundary data lies, as flat pieces that are alike for boxes and cells. */
#ifndef SUPPORT_BOUNDARY_PIECES_H
#define SUPPORT_BOUNDARY_PIECES_H

#include <hjlab.h>

/** The points origin + sum of s_a edges[a], with each s_a from 0 to cells[a]. It is a side of a
 *  box, an edge of a stored mesh, or a point. */
typedef struct {
    int rank; /**< the number of its parameters s_a; 0 for a point */
    double origin[HJ_MAX_DIM];
    double edges[HJ_MAX_DIM - 1][HJ_MAX_DIM];
    double cells[HJ_MAX_DIM - 1];
} boundary_piece;

/** Where one entry of a problem's `boundary` applies. */
typedef struct {
    size_t count;
    boundary_piece *pieces;
    hj_interval box[HJ_MAX_DIM]; /**< bounds the pieces, if there are any */
} boundary_part;

/** A part for each entry of `boundary`, taken from the pool; NULL if memory runs out. */
boundary_part *boundary_parts(const hj_mesh *mesh, const hj_value *boundary, hj_pool *pool);

/** Fill all HJ_MAX_DIM coordinates of the point with the parameters s. */
void piece_point(const boundary_piece *piece, const double *s, double *x);

/** Likewise, the bounding box of the points with parameters in these ranges. */
void piece_box(const boundary_piece *piece, const hj_interval *s, hj_interval *x);

/** Point number `index` of `count` that are scattered over a part, which must have pieces. */
void part_point(const boundary_part *part, size_t index, size_t count, double *x);

#endif
