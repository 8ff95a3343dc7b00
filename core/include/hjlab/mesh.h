/* Meshes: implicit boxes with any number of axes, and stored cells in one or two dimensions.
 *
 * A mesh never changes, so any thread may make any call on it at any time, unless the call says
 * otherwise. A point is an array with a coordinate for each axis. A call that makes a mesh puts a
 * reference into `out`, for hj_mesh_release, or NULL if it fails; any such call can fail with
 * HJ_ERR_NOMEM. */
#ifndef HJLAB_MESH_H
#define HJLAB_MESH_H

#include "plugin.h"

/** Those of a cell with HJ_MAX_DIM axes. */
#define HJ_MAX_CORNERS 16

typedef struct hj_mesh hj_mesh;

/** One axis of a box. The cells and vertices of a box are numbered with the first axis fastest. A
 *  periodic axis too has cells + 1 vertices. A box holds no connectivity, so every MPI rank can
 *  have all of it. */
typedef struct {
    size_t cells;
    double from, to;     /**< with `nodes`, the core sets them to the first and the last */
    const double *nodes; /**< cells + 1 increasing values; NULL for equal steps */
    bool periodic;
} hj_axis;

/** The same for a whole box of at most HJ_MAX_DIM axes. */
typedef struct {
    size_t size;
    int dim;
    size_t cells[HJ_MAX_DIM];
    double from[HJ_MAX_DIM], to[HJ_MAX_DIM];
    const double *nodes[HJ_MAX_DIM];
    bool periodic[HJ_MAX_DIM];
} hj_grid;

/** A named set of cells, edges or vertices. Groups of different dimensions may share a name. */
typedef struct {
    const char *name;
    int dim;
    size_t count;
    /** Cells if `dim` is the mesh's; else vertices (dim 0) or pairs of vertices (dim 1).
     *  NULL on a box, whose groups are its sides. */
    const hj_id *items;
    int side;       /**< on a box: 2 * axis, plus 1 at the upper end */
    double measure; /**< set by the core: the length or area, or the number of points */
} hj_group;

/** Stored cells: segments in one dimension; triangles and quadrilaterals in two. */
typedef struct {
    size_t size;
    int dim; /**< the number of coordinates */
    size_t vertex_count;
    const double *coordinates; /**< dim per vertex */
    size_t cell_count;
    size_t stride;        /**< corners per cell: 2, 3 or 4 */
    const hj_id *corners; /**< in order round the cell; HJ_NONE ends a triangle if stride is 4 */
    size_t group_count;
    const hj_group *groups;
    size_t hanging_count;
    /** For quadtrees, triples: a vertex, and the ends of the edge that it halves. */
    const hj_id *hanging;
    bool periodic[HJ_MAX_DIM]; /**< opposite sides of the bounding box are the same */
    /** The dimension of the cells themselves, such as 2 for triangles in space; 0 stands for `dim`.
     *  In the description of a mesh it is always set. But where it equals `dim`, `size` there ends
     *  before it, so that a copy by an older binary remains valid. */
    size_t cell_dim;
} hj_cells;

/** An edge between stored cells; in one dimension a vertex, given twice. */
typedef struct {
    hj_id vertices[2];
    hj_id cells[2]; /**< the first is on the left; the second is HJ_NONE on the boundary */
} hj_face;

/** A mesh is a box, with `axes`, or is stored, with `cells`.
 *
 *  A box of more than HJ_MAX_DIM axes, five included, carries the word "6d". Then `grid` is NULL as
 *  well as `cells`, and `lower`, `upper` and `periodic` hold only the first HJ_MAX_DIM axes: read
 *  `axes` instead. All other members are those of the whole box. */
typedef struct {
    int dim;
    size_t cell_count, vertex_count;
    double measure, boundary_measure;
    double h;                                    /**< the longest edge */
    double lower[HJ_MAX_DIM], upper[HJ_MAX_DIM]; /**< the corners of the bounding box */
    double extent;                               /**< its longest side */
    bool periodic[HJ_MAX_DIM];
    size_t group_count;
    const hj_group *groups;
    const hj_grid *grid;   /**< of a box with at most HJ_MAX_DIM axes; else NULL */
    const hj_cells *cells; /**< with corners anticlockwise, or from left to right; NULL on a box */
    size_t face_count;     /**< 0 on a box */
    const hj_face *faces;
    hj_mesh *coarser;    /**< the stored mesh that hj_mesh_refine made it from, or NULL */
    const char *words;   /**< of the gate, which a plugin must understand to get it; or NULL */
    const hj_axis *axes; /**< `dim` of them, for every box; else NULL */
    /** All vertices of the faces, of which hj_face has room for two. Those of face f begin at
     *  f * face_stride, and there are `cells->cell_dim` of them. NULL on a box. */
    const hj_id *face_vertices;
    size_t face_stride;
} hj_mesh_info;

/** Plugins of kind "mesh". */
typedef struct {
    size_t size;
    /** Make the mesh by one of the calls hj_mesh_from_*. It runs in the "C" locale. */
    hj_status (*build)(const void *config, hj_mesh **out, hj_error *err);
} hj_mesh_ops;

/** Build the mesh that an object of kind "mesh" describes.
 *  @param recipe  borrowed for the call
 *  @return HJ_ERR_UNSUPPORTED if the mesh carries a word that was not given to hj_allow; or the
 *          plugin's failure
 *  Threads: not for worker threads, since it may give notes. */
HJ_API hj_status hj_mesh_build(const hj_object *recipe, hj_mesh **out, hj_error *err);

/** Make a box. Its groups are the sides that are not periodic, by axis: left and right, bottom and
 *  top, back and front, lower4 and upper4, lower5 and upper5, and so on.
 *  @param axes  `dim` of them; copied, with their nodes
 *  @return HJ_ERR_ARG if an axis has no cells or does not increase, if cells are lost in round-off,
 *          or if the extent is not between 1e-60 and 1e60; HJ_ERR_NOMEM if there are over 2^53
 *          vertices, which is the only limit on `dim` */
HJ_API hj_status hj_mesh_from_axes(int dim, const hj_axis *axes, hj_mesh **out, hj_error *err);

/** The same for at most HJ_MAX_DIM axes. */
HJ_API hj_status hj_mesh_from_grid(const hj_grid *grid, hj_mesh **out, hj_error *err);

/** Make a stored mesh, and clean it: drop unused vertices and repeated cells, keeping the order of
 *  the rest; orient the cells; drop, with a note, the items of groups that are not in the mesh.
 *  @param cells  copied, with all that it points to
 *  @return HJ_ERR_ARG for flat or overlapping cells, or numbers that name no vertex;
 *          HJ_ERR_UNSUPPORTED for cells in three dimensions, or with `cell_dim` below `dim`;
 *          HJ_ERR_INTERRUPTED
 *  Threads: not for worker threads, since it may give notes. */
HJ_API hj_status hj_mesh_from_cells(const hj_cells *cells, hj_mesh **out, hj_error *err);

/** Take a further reference, and return the mesh. Accepts NULL. */
HJ_API hj_mesh *hj_mesh_retain(hj_mesh *mesh);

/** Give up a reference; the last one frees the mesh. Accepts NULL. */
HJ_API void hj_mesh_release(hj_mesh *mesh);

/** The description, which with all that it points to is valid while the mesh lives. */
HJ_API const hj_mesh_info *hj_mesh_describe(const hj_mesh *mesh);

/** Put the position of a vertex, whose number is below `vertex_count`, in x. */
HJ_API void hj_mesh_vertex(const hj_mesh *mesh, size_t vertex, double *x);

/** The vertices of a cell, whose number is below `cell_count`. They go anticlockwise in the first
 *  two axes; each further axis repeats those before it at its upper end, as in a VTK hexahedron.
 *  @return their number; 0 with more than HJ_MAX_DIM axes, for which there is no room */
HJ_API int hj_mesh_corners(const hj_mesh *mesh, size_t cell, size_t vertices[HJ_MAX_CORNERS]);

/** The least box that holds a cell, whose number is below `cell_count`. On a box, with any number
 *  of axes, that is the cell itself.
 *  @param lower, upper  each receives a point */
HJ_API void hj_mesh_cell_bounds(const hj_mesh *mesh, size_t cell, double *lower, double *upper);

/** The face that joins two vertices, in either order; HJ_NONE if there is none, as on a box. */
HJ_API hj_id hj_mesh_face(const hj_mesh *mesh, hj_id a, hj_id b);

/** Find the group of that name with the lowest dimension.
 *  @param out  receives one of the mesh's `groups`; NULL on failure
 *  @return HJ_ERR_ARG, with the names that there are, if there is none */
HJ_API hj_status hj_mesh_group(const hj_mesh *mesh, const char *name, const hj_group **out,
                               hj_error *err);

/** Find a cell that holds x, up to round-off, in logarithmic time. The first call on a stored mesh
 *  builds a tree for the later ones.
 *  @return HJ_ERR_ARG if x is outside the mesh; HJ_ERR_NOMEM if the tree does not fit */
HJ_API hj_status hj_mesh_locate(const hj_mesh *mesh, const double *x, size_t *cell, hj_error *err);

/** Plugins of kind "refiner". Each member makes a mesh of the same domain by one of the calls
 *  hj_mesh_from_*, with the same groups, and leaves `out` NULL if it fails. It is given only meshes
 *  of its shapes, and may refuse one with HJ_ERR_UNSUPPORTED and a reason. */
typedef struct {
    size_t size;
    /** The meshes that it takes, as in "segment triangle". A box is an "interval" if it has one
     *  axis, and else a "box". Stored cells are all of the shape "segment", "triangle" or
     *  "quadrilateral", or are "mixed". */
    const char *shapes;
    /** Cut the marked cells, and any others that must follow.
     *  @param marked  a flag per cell; perhaps none is set */
    hj_status (*refine)(const void *config, const hj_mesh *mesh, const bool *marked, hj_mesh **out,
                        hj_error *err);
    /** Optional: halve every edge of a stored mesh, so that each cell has 2^dim children. The old
     *  vertices keep their numbers. */
    hj_status (*halve)(const void *config, const hj_mesh *mesh, hj_mesh **out, hj_error *err);
} hj_refiner_ops;

/** Refine marked cells by a refiner of your choice.
 *  @param refiner  borrowed for the call. NULL stands for the first refiner that lists the mesh's
 *                  shape and understands its words, with its default options. Those in the user's
 *                  plugin folders come before those installed with the library, and within each of
 *                  the two sets the order is alphabetical.
 *  @param marked   a flag per cell, borrowed for the call
 *  @return HJ_ERR_UNSUPPORTED if the refiner does not take this mesh, or none does; HJ_ERR_PLUGIN
 *          if a refiner cannot be loaded, or breaks its contract; or the refiner's failure
 *  Threads: as hj_mesh_from_cells. */
HJ_API hj_status hj_mesh_refine_by(const hj_object *refiner, const hj_mesh *mesh,
                                   const bool *marked, hj_mesh **out, hj_error *err);

/** The same with the refiner NULL. The installed refiners bisect segments and triangles, longest
 *  edges first, so the mesh stays conforming and no angle falls below half the least there was.
 *  They cut quadrilaterals and the cells of a 2-D box in four, with at most one hanging node on an
 *  edge. */
HJ_API hj_status hj_mesh_refine_cells(const hj_mesh *mesh, const bool *marked, hj_mesh **out,
                                      hj_error *err);

/** Halve every edge. Groups follow. A box, with any number of axes, remains a box. A stored mesh
 *  goes to the first refiner for its shape that has `halve`; its vertices keep their numbers, and
 *  the result retains it as `coarser`.
 *  @return as hj_mesh_refine_by
 *  Threads: as hj_mesh_from_cells. */
HJ_API hj_status hj_mesh_refine(hj_mesh *mesh, hj_mesh **out, hj_error *err);

#endif
