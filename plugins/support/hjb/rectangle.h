/* The domain of the Monge-Ampere plugins: a rectangle cut into rectangles, as a box or as a
 * quadtree. Sides are numbered 0 to 3: left, right, bottom and top. So side / 2 is the axis across
 * a side, and side % 2 tells whether it is the upper one. */
#ifndef HJB_RECTANGLE_H
#define HJB_RECTANGLE_H

#include "base/box_tree.h"

/* The geometry, in rectangle.c. */

/** Whether a mesh is such a rectangle. If not, HJ_ERR_UNSUPPORTED gives the cause. */
hj_status rectangle_check(const hj_mesh *mesh, hj_error *err);

/** Where a cell is, and unless `corners` is NULL its vertices, with x as the faster index. */
region rectangle_cell(const hj_mesh *mesh, size_t cell, size_t *corners);

/** The width of the cells over their height, as a geometric mean. Refinement keeps it. */
double rectangle_aspect(const hj_mesh *mesh);

double rectangle_area(const region *place);

/** The lower half along an axis, or the upper. */
region rectangle_half(const region *place, int axis, bool upper);

/** One of the four quarters, numbered with x as the faster index. */
region rectangle_quarter(const region *place, int which);

/** The left, right, bottom or top side of a region, as a region without width. */
region rectangle_side(const region *place, int side);

/** The greatest s (1 - s) t (1 - t) in a region, where s and t run from 0 to 1 across the mesh. A
 *  mass M of det D2z there makes |z| at most sqrt(2 M weight area), with the area of the mesh. */
double rectangle_weight(const hj_mesh_info *info, const region *place);

/** The round-off to expect in a function with this range on the mesh: `units` times that of one
 *  operation on its values, and what the round-off in the coordinates adds. */
double rectangle_round_off(const hj_mesh_info *info, const double range[2], double units);

/** Whether a cell lies on a side of the mesh: left, right, bottom or top. */
bool rectangle_touches(const hj_mesh *mesh, const region *cell, int side);

/** Fill x and y with `count` even points from end to end of one side of a cell. The result points
 *  into those arrays. */
hj_points rectangle_edge(const region *cell, int side, size_t count, double *x, double *y);

/** Likewise, count * count points in a cell, at the same shares along both axes, x fastest. */
hj_points rectangle_lattice(const region *cell, const double *shares, size_t count, double *x,
                            double *y);

/* The convexity of a bicubic field, in rectangle_curvature.c. */

/** Whether a field is C1 and bicubic, as those of hjb are. */
bool rectangle_is_bicubic(const hj_field *u);

/** Bounds of a bicubic field's Hessian on a region of a cell, from its Bernstein coefficients. */
typedef struct {
    hj_interval second[2]; /**< uxx and uyy */
    double least;          /**< at most its least eigenvalue, if the mesh were the unit square */
} curvature;

curvature rectangle_curvature(const hj_field *u, size_t cell, const region *place);

/** True if the Bernstein coefficients of a bicubic field's Hessian show that it is convex. */
bool rectangle_is_convex(const hj_field *u);

/* The data of a problem, in rectangle_data.c. */

typedef struct {
    hj_sampler *det;
    hj_sampler *sides[4]; /**< all are the same one, if one function is given for the boundary */
} rectangle_data;

/** Open det, and the boundary data of each side; a side without any is an error. Close `data`
 *  afterwards, on failure too. */
hj_status rectangle_data_open(rectangle_data *data, const hj_problem *problem, const hj_mesh *mesh,
                              hj_error *err);
void rectangle_data_close(const rectangle_data *data);

#endif
