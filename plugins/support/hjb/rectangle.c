/* The geometry of a rectangle that is cut into rectangles: its cells, their sides, and points in
 * them. */
#include "rectangle.h"

#include <float.h>
#include <math.h>

/* The relative error that is allowed in a right angle, and in the area and the perimeter. */
static const double SHAPE_TOLERANCE = 1e-8;

/* A cell touches a side of the mesh if the gap is at most this share of the cell's own width. */
static const double TOUCHING = 1e-6;

/* The steepest slope that round-off in the coordinates is taken to meet, in units of a function's
 * range over the mesh's side. */
static const double STEEPEST = 32;

region rectangle_cell(const hj_mesh *mesh, size_t cell, size_t *corners)
{
    size_t vertices[HJ_MAX_CORNERS];
    double x[4][HJ_MAX_DIM];
    hj_mesh_corners(mesh, cell, vertices);
    for (int k = 0; k < 4; k++) hj_mesh_vertex(mesh, vertices[k], x[k]);
    region r;
    for (int d = 0; d < 2; d++) { /* corners 0 and 2 are opposite */
        r.low[d] = fmin(x[0][d], x[2][d]);
        r.high[d] = fmax(x[0][d], x[2][d]);
    }
    for (int k = 0; k < 4 && corners; k++) {
        const bool is_right = 2 * x[k][0] > r.low[0] + r.high[0];
        const bool is_top = 2 * x[k][1] > r.low[1] + r.high[1];
        corners[is_right + 2 * is_top] = vertices[k];
    }
    return r;
}

hj_status rectangle_check(const hj_mesh *mesh, hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    if (info->dim != 2 || info->periodic[0] || info->periodic[1])
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "it needs a rectangle, but the mesh is %s",
                       info->dim == 2 ? "periodic" : "not 2-D");
    for (size_t cell = 0; info->cells && cell < info->cell_count; cell++) {
        size_t corners[HJ_MAX_CORNERS];
        if (hj_mesh_corners(mesh, cell, corners) != 4)
            return hj_fail(err, HJ_ERR_UNSUPPORTED,
                           "it needs a rectangle cut into rectangles, such as hj.mesh.box, but the "
                           "mesh has triangles");
        for (int k = 0; k < 4; k++) {
            const double *a = info->cells->coordinates + 2 * corners[k];
            const double *b = info->cells->coordinates + 2 * corners[(k + 1) % 4];
            const double dx = fabs(a[0] - b[0]);
            const double dy = fabs(a[1] - b[1]);
            if (fmin(dx, dy) > SHAPE_TOLERANCE * fmax(dx, dy))
                return hj_fail(err, HJ_ERR_UNSUPPORTED,
                               "it needs rectangles along the axes, but the cell at %s is not one",
                               hj_point_label(2, a).text);
        }
    }
    const double width = info->upper[0] - info->lower[0];
    const double height = info->upper[1] - info->lower[1];
    if (fabs(info->boundary_measure / (2 * (width + height)) - 1) > SHAPE_TOLERANCE ||
        fabs(info->measure / (width * height) - 1) > SHAPE_TOLERANCE)
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       "it needs a whole rectangle, but the mesh has notches, holes or slits");
    return HJ_OK;
}

double rectangle_aspect(const hj_mesh *mesh)
{
    const size_t count = hj_mesh_describe(mesh)->cell_count;
    double sum = 0;
    for (size_t cell = 0; cell < count; cell++) {
        const region r = rectangle_cell(mesh, cell, NULL);
        sum += log((r.high[0] - r.low[0]) / (r.high[1] - r.low[1]));
    }
    return exp(sum / (double)count);
}

double rectangle_area(const region *place)
{
    return (place->high[0] - place->low[0]) * (place->high[1] - place->low[1]);
}

region rectangle_half(const region *place, int axis, bool upper)
{
    region half = *place;
    const double middle = (place->low[axis] + place->high[axis]) / 2;
    if (upper) half.low[axis] = middle;
    else half.high[axis] = middle;
    return half;
}

region rectangle_quarter(const region *place, int which)
{
    const region half = rectangle_half(place, 0, which % 2);
    return rectangle_half(&half, 1, which / 2);
}

region rectangle_side(const region *place, int side)
{
    region edge = *place;
    const int d = side / 2;
    edge.low[d] = edge.high[d] = side % 2 ? place->high[d] : place->low[d];
    return edge;
}

/* Along each axis s (1 - s) rises towards the middle, so it is taken as near to that as the region
 * reaches. */
double rectangle_weight(const hj_mesh_info *info, const region *place)
{
    double weight = 1;
    for (int d = 0; d < 2; d++) {
        const double reach = fmin(place->high[d] - info->lower[d], info->upper[d] - place->low[d]);
        const double s = fmin(fmax(reach / (info->upper[d] - info->lower[d]), 0), 0.5);
        weight *= s * (1 - s);
    }
    return weight;
}

double rectangle_round_off(const hj_mesh_info *info, const double range[2], double units)
{
    double remoteness = 0; /* the mesh's distance from the origin, in units of its side */
    for (int d = 0; d < 2; d++) {
        const double gap = fmax(fmax(info->lower[d], -info->upper[d]), 0);
        remoteness = fmax(remoteness, gap / (info->upper[d] - info->lower[d]));
    }
    const double in_values = units * fmax(range[1], -range[0]);
    return DBL_EPSILON * (in_values + STEEPEST * remoteness * (range[1] - range[0]));
}

bool rectangle_touches(const hj_mesh *mesh, const region *cell, int side)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    const int d = side / 2;
    const double gap = side % 2 ? info->upper[d] - cell->high[d] : cell->low[d] - info->lower[d];
    return gap <= TOUCHING * (cell->high[d] - cell->low[d]);
}

/* The share 1 gives the upper end exactly, so that the point is not outside the cell. */
static double between(const region *cell, int axis, double share)
{
    return share == 1 ? cell->high[axis]
                      : cell->low[axis] + share * (cell->high[axis] - cell->low[axis]);
}

hj_points rectangle_edge(const region *cell, int side, size_t count, double *x, double *y)
{
    for (size_t i = 0; i < count; i++) {
        const double share = (double)i / (double)(count - 1);
        x[i] = between(cell, 0, side < 2 ? side : share);
        y[i] = between(cell, 1, side < 2 ? share : side - 2);
    }
    return (hj_points){count, .x = {x, y}};
}

hj_points rectangle_lattice(const region *cell, const double *shares, size_t count, double *x,
                            double *y)
{
    for (size_t j = 0; j < count; j++)
        for (size_t i = 0; i < count; i++) {
            x[j * count + i] = between(cell, 0, shares[i]);
            y[j * count + i] = between(cell, 1, shares[j]);
        }
    return (hj_points){count * count, .x = {x, y}};
}
