/* Bounds on the Hessian of a bicubic field.
 *
 * On a rectangle each second derivative is a bicubic too. In the Bernstein basis, the Hessian at
 * any point is a convex combination of 16 matrices of coefficients. So each entry lies between
 * theirs, and its least eigenvalue, a concave function, is at least the least of theirs. */
#include "rectangle.h"

#include <math.h>
#include <string.h>

enum { XX, XY, YY, POINTS = 16 };

/* Replace the values of a cubic at 0, 1/3, 2/3 and 1 by its Bernstein coefficients. The first and
 * the last stay as they are. */
static void to_bernstein(double *v, size_t step)
{
    const double a = v[0];
    const double b = v[step];
    const double c = v[2 * step];
    const double d = v[3 * step];
    v[step] = (-5 * a + 18 * b - 9 * c + 2 * d) / 6;
    v[2 * step] = (2 * a - 9 * b + 18 * c - 5 * d) / 6;
}

bool rectangle_is_bicubic(const hj_field *u)
{
    const hj_field_info *info = hj_field_describe(u);
    const bool hermite = info->basis && strcmp(info->basis, "hermite") == 0;
    return info->degree == 3 && (hermite || info->epsilon > 0);
}

static void hessian_coefficients(const hj_field *u, size_t cell, const region *place,
                                 double hessian[3][POINTS])
{
    static const double thirds[] = {0, 1.0 / 3, 2.0 / 3, 1};
    double x[POINTS], y[POINTS], value[POINTS], gradient[2][POINTS];
    const hj_points at = rectangle_lattice(place, thirds, 4, x, y);
    const hj_jet jet = {.order = 2,
                        .value = value,
                        .gradient = {gradient[0], gradient[1]},
                        .hessian = {hessian[XX], hessian[XY], hessian[YY]}};
    hj_field_eval(u, cell, &at, &jet);
    for (int entry = XX; entry <= YY; entry++) {
        for (size_t row = 0; row < 4; row++) to_bernstein(hessian[entry] + 4 * row, 1);
        for (size_t column = 0; column < 4; column++) to_bernstein(hessian[entry] + column, 4);
    }
}

curvature rectangle_curvature(const hj_field *u, size_t cell, const region *place)
{
    double hessian[3][POINTS];
    hessian_coefficients(u, cell, place, hessian);
    const hj_mesh_info *info = hj_mesh_describe(hj_field_describe(u)->mesh);
    const double width = info->upper[0] - info->lower[0];
    const double height = info->upper[1] - info->lower[1];
    curvature found = {.second = {{INFINITY, -INFINITY}, {INFINITY, -INFINITY}}, .least = INFINITY};
    for (size_t i = 0; i < POINTS; i++) {
        for (size_t d = 0; d < 2; d++) {
            const double second = hessian[d == 0 ? XX : YY][i];
            found.second[d].low = fmin(found.second[d].low, second);
            found.second[d].high = fmax(found.second[d].high, second);
        }
        const double xx = width * width * hessian[XX][i];
        const double xy = width * height * hessian[XY][i];
        const double yy = height * height * hessian[YY][i];
        const double least = (xx + yy) / 2 - hypot((xx - yy) / 2, xy);
        found.least = isnan(least) ? -INFINITY : fmin(found.least, least);
    }
    return found;
}

bool rectangle_is_convex(const hj_field *u)
{
    const hj_mesh *mesh = hj_field_describe(u)->mesh;
    for (size_t cell = 0; cell < hj_mesh_describe(mesh)->cell_count; cell++) {
        const region place = rectangle_cell(mesh, cell, NULL);
        if (rectangle_curvature(u, cell, &place).least < 0) return false;
    }
    return true;
}
