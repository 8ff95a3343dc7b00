/* Meshes: implicit boxes in one to four dimensions, and stored cells in one or two.
 * A mesh never changes, so threads may share it. */
#ifndef HJLAB_MESH_H
#define HJLAB_MESH_H

#include "plugin.h"

#define HJ_MAX_CORNERS 16

typedef struct hj_mesh hj_mesh;

/** A box cut along its axes. Cells and vertices are numbered with the first axis fastest.
 *  It holds no connectivity, so every MPI rank can have all of it. */
typedef struct {
    size_t size;
    int dim;
    size_t cells[HJ_MAX_DIM];
    double from[HJ_MAX_DIM], to[HJ_MAX_DIM];
    const double *nodes[HJ_MAX_DIM]; /**< cells + 1 increasing values; NULL for equal steps */
    bool periodic[HJ_MAX_DIM];
} hj_grid;

/** A named part of a mesh. Groups of different dimensions may share a name. */
typedef struct {
    const char *name;
    int dim;
    size_t count;
    /** Cells if `dim` is the mesh's; else vertices (dim 0) or pairs of vertices (dim 1).
     *  NULL on a grid, whose groups are its sides. */
    const hj_id *items;
    int side;       /**< on a grid: 2 * axis, plus 1 at the upper end */
    double measure; /**< set by the core: the length or area, or the number of points */
} hj_group;

/** Stored cells: segments in one dimension; triangles and quadrilaterals in two. */
typedef struct {
    size_t size;
    int dim;
    size_t vertex_count;
    const double *coordinates; /**< dim per vertex */
    size_t cell_count;
    size_t stride;        /**< corners per cell: 2, 3 or 4 */
    const hj_id *corners; /**< in order round the cell; HJ_NONE ends a triangle if stride is 4 */
    size_t group_count;
    const hj_group *groups;
    size_t hanging_count;
    const hj_id
        *hanging; /**< for quadtrees, triples: a vertex, and the ends of the edge it halves */
    bool periodic[HJ_MAX_DIM]; /**< opposite sides of the bounding box are the same */
} hj_cells;

/** An edge between stored cells; in one dimension a vertex, given twice. */
typedef struct {
    hj_id vertices[2];
    hj_id cells[2]; /**< the first is on the left; the second is HJ_NONE on the boundary */
} hj_face;

typedef struct {
    int dim;
    size_t cell_count, vertex_count;
    double measure, boundary_measure;
    double h; /**< the longest edge */
    double lower[HJ_MAX_DIM], upper[HJ_MAX_DIM];
    double extent; /**< the longest side of the bounding box */
    bool periodic[HJ_MAX_DIM];
    size_t group_count;
    const hj_group *groups;
    const hj_grid *grid;   /**< exactly one of these two is set */
    const hj_cells *cells; /**< with corners anticlockwise, or from left to right */
    size_t face_count;     /**< 0 on a grid */
    const hj_face *faces;
    hj_mesh *coarser;  /**< the stored mesh that hj_mesh_refine made it from, or NULL */
    const char *words; /**< of the gate, which a plugin must understand to get it; or NULL */
} hj_mesh_info;

/** Plugins of kind "mesh". */
typedef struct {
    size_t size;
    hj_status (*build)(const void *config, hj_mesh **out, hj_error *err);
} hj_mesh_ops;

HJ_API hj_status hj_mesh_build(const hj_object *recipe, hj_mesh **out, hj_error *err);

/** The groups are the sides that are not periodic, by axis: left and right, bottom and top,
 *  back and front, lower4 and upper4. */
HJ_API hj_status hj_mesh_from_grid(const hj_grid *grid, hj_mesh **out, hj_error *err);

/** Copy and clean: drop unused vertices and repeated cells, keeping the order of the rest; orient
 *  the cells; drop, with a note, the parts of groups that are not in the mesh.
 *  Flat or overlapping cells are an error. */
HJ_API hj_status hj_mesh_from_cells(const hj_cells *cells, hj_mesh **out, hj_error *err);

/** Halve every edge. Groups follow, and stored vertices keep their numbers. */
HJ_API hj_status hj_mesh_refine(hj_mesh *mesh, hj_mesh **out, hj_error *err);

/** Bisect the marked segments or triangles, and as many others as keep the mesh conforming. Longest
 * edges are cut first, so no angle falls below half the least there was. Quadrilaterals are cut in
 * four instead, with at most one hanging node on an edge. */
HJ_API hj_status hj_mesh_refine_cells(const hj_mesh *mesh, const bool *marked, hj_mesh **out,
                                      hj_error *err);

HJ_API hj_mesh *hj_mesh_retain(hj_mesh *mesh);
HJ_API void hj_mesh_release(hj_mesh *mesh);

/** Valid while the mesh lives. */
HJ_API const hj_mesh_info *hj_mesh_describe(const hj_mesh *mesh);

HJ_API void hj_mesh_vertex(const hj_mesh *mesh, size_t vertex, double *x);

/** The vertices of a cell, and their number. They go anticlockwise in the first two axes; each
 *  further axis repeats those before it at its upper end, as in a VTK hexahedron. */
HJ_API int hj_mesh_corners(const hj_mesh *mesh, size_t cell, size_t vertices[HJ_MAX_CORNERS]);

/** The face that joins two vertices of a stored mesh, or HJ_NONE. */
HJ_API hj_id hj_mesh_face(const hj_mesh *mesh, hj_id a, hj_id b);

/** The group of that name with the lowest dimension; the error lists those that there are. */
HJ_API hj_status hj_mesh_group(const hj_mesh *mesh, const char *name, const hj_group **out,
                               hj_error *err);

/** Find a cell that holds x, up to round-off, in logarithmic time.
 *  @return HJ_ERR_ARG if x is outside the mesh */
HJ_API hj_status hj_mesh_locate(const hj_mesh *mesh, const double *x, size_t *cell, hj_error *err);

#endif
