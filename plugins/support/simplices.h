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

simplex simplex_at(const hj_cells *cells, size_t cell);

/** The vertex of a triangle that is not on the face; HJ_NONE for the cell HJ_NONE. */
hj_id opposite_vertex(const hj_cells *cells, const hj_face *face, hj_id cell);

#endif
