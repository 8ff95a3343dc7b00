/* A rectangle cut into rectangles, as a box or as a quadtree, and the data on its sides. */
#ifndef HJB_RECTANGLE_H
#define HJB_RECTANGLE_H

#include "base/box_tree.h"

/** HJ_ERR_UNSUPPORTED, with the cause, for any other mesh. */
hj_status rectangle_check(const hj_mesh *mesh, hj_error *err);

/** Where a cell is, and unless `corners` is NULL its vertices, with x as the faster index. */
region rectangle_cell(const hj_mesh *mesh, size_t cell, size_t *corners);

/** The width of the cells over their height, as a geometric mean. Refinement keeps it. */
double rectangle_aspect(const hj_mesh *mesh);

double rectangle_area(const region *place);

/** The lower half along an axis, or the upper. */
region rectangle_half(const region *place, int axis, bool upper);

/** One of four, with x as the faster index. */
region rectangle_quarter(const region *place, int which);

/** The left, right, bottom or top side of a region, as a region without width. */
region rectangle_side(const region *place, int side);

/** The greatest s (1 - s) t (1 - t) in a region, where s and t run from 0 to 1 across the mesh. A
 *  mass M of det D2z there makes |z| at most sqrt(2 M weight area), with the area of the mesh. */
double rectangle_weight(const hj_mesh_info *info, const region *place);

/** The noise in a function with this range: so many units of round-off in its values, and what
 *  comes from that in the coordinates. */
double rectangle_round_off(const hj_mesh_info *info, const double range[2], double units);

/** Whether a cell lies on a side of the mesh: left, right, bottom or top. */
bool rectangle_touches(const hj_mesh *mesh, const region *cell, int side);

/** `count` points from end to end of one side of a cell. */
hj_points rectangle_edge(const region *cell, int side, size_t count, double *x, double *y);

/** A lattice in a cell, from the same shares along both axes. */
hj_points rectangle_lattice(const region *cell, const double *shares, size_t count, double *x,
                            double *y);

/** Whether a field is C1 and bicubic, as those of hjb are. */
bool rectangle_is_bicubic(const hj_field *u);

/** Bounds of a bicubic field's Hessian on a part of a cell, from its Bernstein coefficients. */
typedef struct {
    hj_interval second[2]; /**< uxx and uyy */
    double least;          /**< at most its least eigenvalue, if the mesh were the unit square */
} curvature;

curvature rectangle_curvature(const hj_field *u, size_t cell, const region *place);

/** True if the Bernstein coefficients of a bicubic field's Hessian show that it is convex. */
bool rectangle_is_convex(const hj_field *u);

typedef struct {
    hj_sampler *det, *sides[4];
} rectangle_data;

/** Close it even if this fails. */
hj_status rectangle_data_open(rectangle_data *data, const hj_problem *problem, const hj_mesh *mesh,
                              hj_error *err);
void rectangle_data_close(const rectangle_data *data);

#endif
