/* What shipped plugins need of simplices beyond hjlab/support/elements.h. */
#ifndef SUPPORT_SIMPLICES_H
#define SUPPORT_SIMPLICES_H

#include <hjlab/support/elements.h>

/** The groups of a 1-D or 2-D mesh with their items, which a grid does not store. */
const hj_group *groups_with_items(const hj_mesh *mesh, hj_pool *pool);

/** Twice the area of a triangle; it is negative if the corners go clockwise. */
static inline double twice_signed_area(const double *a, const double *b, const double *c)
{
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

/** Whether the mesh consists of stored segments or triangles. */
static inline bool is_simplicial(const hj_mesh_info *info)
{
    return info->cells && info->dim <= 2 && info->cells->stride == (size_t)info->dim + 1;
}

/** The barycentric coordinates of point i of an array. */
static inline void simplex_coordinates(const hj_cells *cells, const hj_simplex *s,
                                       const hj_points *at, size_t i, double out[3])
{
    const double *origin = cells->coordinates + (size_t)cells->dim * s->corners[0];
    const double dx = at->x[0][i] - origin[0];
    const double dy = cells->dim == 2 ? at->x[1][i] - origin[1] : 0;
    for (int m = 0; m < 3; m++)
        out[m] = (m == 0) + s->gradients[m][0] * dx + s->gradients[m][1] * dy;
}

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
