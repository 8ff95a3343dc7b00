/* Meshes of segments or triangles. */
#ifndef SUPPORT_SIMPLICES_H
#define SUPPORT_SIMPLICES_H

#include <hjlab.h>

/** The same 1-D or 2-D mesh as stored segments or triangles, with its groups and vertex numbers.
 *  @param crossed  cut a box's cells into four round a new vertex, not into two along (1, 1) */
hj_status simplices_from(hj_mesh *mesh, bool crossed, hj_mesh **out, hj_error *err);

/** The groups of a 1-D or 2-D mesh with their items, which a grid does not store. */
const hj_group *groups_with_items(const hj_mesh *mesh, hj_pool *pool);

typedef struct {
    const hj_id *corners; /**< dim + 1 */
    double measure;
    double centre[2];
    double gradients[3][2]; /**< of the barycentric coordinates */
} simplex;

simplex triangle_at(const hj_cells *cells, size_t cell);

static inline simplex simplex_at(const hj_cells *cells, size_t cell)
{
    if (cells->dim != 1) return triangle_at(cells, cell);
    const hj_id *corners = cells->corners + 2 * cell;
    const double a = cells->coordinates[corners[0]], b = cells->coordinates[corners[1]];
    return (simplex){corners, b - a, {(a + b) / 2}, {{-1 / (b - a)}, {1 / (b - a)}}};
}

/** For values at the vertices: the value at the centre of a simplex, and the gradient. Differences
 * are taken first, so that a large constant in the values costs no digits and a constant field has
 * no gradient. */
static inline double linear_in_simplex(const simplex *s, int dim, const double *values,
                                       double gradient[2])
{
    const double first = values[s->corners[0]];
    double rise = 0;
    gradient[0] = gradient[1] = 0;
    for (int k = 1; k <= dim; k++) {
        const double difference = values[s->corners[k]] - first;
        rise += difference;
        gradient[0] += difference * s->gradients[k][0];
        gradient[1] += difference * s->gradients[k][1];
    }
    return first + rise / (dim + 1);
}

/** The barycentric coordinates of point i of an array. */
static inline void simplex_coordinates(const hj_cells *cells, const simplex *s, const hj_points *at,
                                       size_t i, double out[3])
{
    const double *origin = cells->coordinates + (size_t)cells->dim * s->corners[0];
    const double dx = at->x[0][i] - origin[0], dy = cells->dim == 2 ? at->x[1][i] - origin[1] : 0;
    for (int m = 0; m < 3; m++)
        out[m] = (m == 0) + s->gradients[m][0] * dx + s->gradients[m][1] * dy;
}

/** The point with these barycentric coordinates. In one dimension x[1] is 0. */
static inline void simplex_position(const hj_cells *cells, const simplex *s, const double shares[3],
                                    double x[2])
{
    const size_t dim = cells->dim == 1 ? 1 : 2;
    x[0] = x[1] = 0;
    for (size_t m = 0; m <= dim; m++)
        for (size_t d = 0; d < dim; d++)
            x[d] += shares[m] * cells->coordinates[dim * s->corners[m] + d];
}

/** The longest edge. */
double simplex_diameter(const simplex *s);

/** The measure of a face, 1 in one dimension; and its unit normal, out of its first cell. */
double face_normal(const hj_cells *cells, const hj_face *face, double normal[2]);

/** The place of a vertex among the corners of its cell. */
static inline size_t corner_of(const hj_cells *cells, size_t cell, hj_id vertex)
{
    size_t corner = 0;
    while (cells->corners[cells->stride * cell + corner] != vertex) corner++;
    return corner;
}

/** The vertex of a triangle that is not on the face; HJ_NONE for the cell HJ_NONE. */
hj_id opposite_vertex(const hj_cells *cells, const hj_face *face, hj_id cell);

#endif
