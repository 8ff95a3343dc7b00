/* The inside of a mesh. */
#ifndef HJLAB_INTERNAL_MESH_H
#define HJLAB_INTERNAL_MESH_H

#include "internal.h"

#include <stdatomic.h>

/** An axis has at least two vertices, and a box at most 2^53. So no box has more axes than this. */
enum { HJ_MOST_AXES = 53 };

/** All the words of the gate that a mesh can carry. */
#define HJ_MESH_WORDS "6d"

typedef struct hj_tree hj_tree;

struct hj_mesh {
    atomic_size_t references;
    hj_pool pool;
    hj_mesh_info info;
    hj_grid grid;
    hj_cells cells;
    double tolerance;         /* a point that is nearer to the mesh than this lies in it */
    const hj_group **by_name; /* the groups, by name and then by dimension */
    const size_t *first_face; /* per vertex: faces are sorted by their lower vertex */
    _Atomic(hj_tree *) *tree; /* for point location; built on first use, by whoever is first */
};

/** Allocate a mesh, let `fill` complete it from `input`, and release it if that fails. */
hj_status hj_mesh_make(hj_status (*fill)(hj_mesh *, const void *, hj_error *), const void *input,
                       hj_mesh **out, hj_error *err);

/** Append a point as hj_point_label shows it, but with any number of axes. */
void hj_error_append_point(hj_error *err, int dim, const double *x);

/** The position of node i along an axis. */
static inline double hj_axis_node(const hj_axis *axis, size_t i)
{
    if (axis->nodes) return axis->nodes[i];
    if (i == axis->cells) return axis->to;
    return axis->from + (axis->to - axis->from) * ((double)i / (double)axis->cells);
}

/** hj_mesh_refine, for a box. */
hj_status hj_box_halve(const hj_mesh *box, hj_mesh **out, hj_error *err);

/** Find the faces of stored cells, and the measure of the boundary. */
hj_status hj_mesh_find_faces(hj_mesh *mesh, hj_error *err);

/** Copy groups onto a mesh whose vertices and cells were renumbered, and measure them. */
hj_status hj_mesh_copy_groups(hj_mesh *mesh, const hj_cells *from, const hj_id *vertex_map,
                              const hj_id *cell_map, hj_error *err);

/** The length or area of a stored cell; negative if it is the wrong way round. */
double hj_cell_measure(const hj_cells *cells, size_t cell);

/** The corner, 0 or 1, from which a quadrilateral is cut into two triangles that are inside it. */
size_t hj_quad_diagonal(const hj_cells *cells, size_t cell);

/** The number of corners of a stored cell. */
static inline size_t hj_cell_size(const hj_cells *cells, size_t cell)
{
    return cells->stride == 4 && cells->corners[4 * cell + 3] == HJ_NONE ? 3 : cells->stride;
}

/** Corner k of a cell with `size` corners, for k below twice that. */
static inline size_t hj_wrap(size_t k, size_t size)
{
    return k < size ? k : k - size;
}

static inline const double *hj_cells_vertex(const hj_cells *cells, hj_id vertex)
{
    return cells->coordinates + (size_t)cells->dim * vertex;
}

/** Twice the signed area of a triangle. */
static inline double hj_turn(const double *a, const double *b, const double *c)
{
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

/** The distance between two vertices. */
double hj_cells_distance(const hj_cells *cells, hj_id a, hj_id b);

#endif
