/* The geometry of segments and triangles. */
#include "simplices.h"

#include <math.h>

hj_simplex hj_triangle_at(const hj_cells *cells, size_t cell)
{
    const hj_id *corners = cells->corners + cells->stride * cell;
    const double *x = cells->coordinates;
    const double *a = x + 2 * (size_t)corners[0];
    const double *b = x + 2 * (size_t)corners[1];
    const double *c = x + 2 * (size_t)corners[2];
    const double twice = twice_signed_area(a, b, c);
    const double f = 1 / twice;
    return (hj_simplex){.corners = corners,
                        .measure = twice / 2,
                        .centre = {(a[0] + b[0] + c[0]) / 3, (a[1] + b[1] + c[1]) / 3},
                        .gradients = {{f * (b[1] - c[1]), f * (c[0] - b[0])},
                                      {f * (c[1] - a[1]), f * (a[0] - c[0])},
                                      {f * (a[1] - b[1]), f * (b[0] - a[0])}}};
}

/* The edge opposite a corner is twice the area over the height, which is 1 / |gradient|. */
double hj_simplex_diameter(const hj_simplex *s)
{
    if (s->gradients[2][0] == 0 && s->gradients[2][1] == 0) return s->measure; /* a segment */
    double steepest = 0;
    for (int m = 0; m < 3; m++)
        steepest = fmax(steepest, hypot(s->gradients[m][0], s->gradients[m][1]));
    return 2 * s->measure * steepest;
}

double hj_face_normal(const hj_cells *cells, const hj_face *face, double normal[2])
{
    if (cells->dim == 1) {
        normal[0] = cells->corners[2 * (size_t)face->cells[0]] == face->vertices[0] ? -1 : 1;
        normal[1] = 0;
        return 1;
    }
    const double *a = cells->coordinates + 2 * (size_t)face->vertices[0];
    const double *b = cells->coordinates + 2 * (size_t)face->vertices[1];
    const double length = hypot(b[0] - a[0], b[1] - a[1]);
    normal[0] = (b[1] - a[1]) / length;
    normal[1] = (a[0] - b[0]) / length;
    return length;
}

hj_id opposite_vertex(const hj_cells *cells, const hj_face *face, hj_id cell)
{
    if (cell == HJ_NONE) return HJ_NONE;
    const hj_id *corner = cells->corners + cells->stride * cell;
    while (*corner == face->vertices[0] || *corner == face->vertices[1]) corner++;
    return *corner;
}
