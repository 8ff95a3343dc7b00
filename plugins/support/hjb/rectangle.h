/* A rectangle cut into rectangles, as a box or as a quadtree, and the data on its sides. */
#ifndef HJB_RECTANGLE_H
#define HJB_RECTANGLE_H

#include "box_tree.h"

/** HJ_ERR_UNSUPPORTED, with the cause, for any other mesh. */
hj_status rectangle_check(const hj_mesh *mesh, hj_error *err);

/** Where a cell is, and unless `corners` is NULL its vertices, with x as the faster index. */
region rectangle_cell(const hj_mesh *mesh, size_t cell, size_t *corners);

/** Whether a cell lies on a side of the mesh: left, right, bottom or top. */
bool rectangle_touches(const hj_mesh *mesh, const region *cell, int side);

/** `count` points from end to end of one side of a cell. */
hj_points rectangle_edge(const region *cell, int side, size_t count, double *x, double *y);

/** A lattice in a cell, from the same shares along both axes. */
hj_points rectangle_lattice(const region *cell, const double *shares, size_t count, double *x,
                            double *y);

/** True if the Bernstein coefficients of a bicubic field's Hessian show that it is convex. */
bool rectangle_is_convex(const hj_field *u);

typedef struct {
    hj_sampler *det, *sides[4];
} rectangle_data;

/** Close it even if this fails. */
hj_status rectangle_data_open(rectangle_data *data, const hj_problem *problem, const hj_mesh *mesh,
                              hj_error *err);
void rectangle_data_close(const rectangle_data *data);

/** Look for a point where the data bends down along a side, as no convex function does. */
hj_status rectangle_data_bends(const rectangle_data *data, const hj_mesh *mesh, bool *found,
                               double *where, hj_error *err);

#endif
