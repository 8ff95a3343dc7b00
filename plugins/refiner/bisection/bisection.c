/* Bisection of segments and triangles.
 *
 * A marked triangle is cut from the middle of its longest edge to the opposite corner. The triangle
 * beyond that edge must then be cut too, again at its own longest edge first. So the mesh stays
 * conforming, and no angle falls below half the least of the first mesh.
 *
 * The new vertices follow the old ones: in the order of the faces, or in 1-D of the cells. */
#include <hjlab/support/refinement.h>

#include <math.h>
#include <string.h>

/* Per fine cell, at the peak of hj_mesh_from_cells. */
enum { PEAK_BYTES = 160 };

/* Edges whose lengths differ by a smaller share count as equal, so round-off decides nothing. */
static const double SAME_LENGTH = 1e-6;

typedef struct {
    const hj_mesh *mesh;
    const hj_mesh_info *info;
    const bool *marked; /* per cell; NULL to halve every edge */
    hj_id *middles;     /* per face: the vertex that halves it, or HJ_NONE */
    double *coordinates;
    size_t vertex_count;
} refinement;

static hj_id add_middle(refinement *r, const hj_id *ends)
{
    const size_t dim = (size_t)r->info->dim;
    double *x = r->coordinates + dim * r->vertex_count;
    for (size_t d = 0; d < dim; d++) {
        x[d] += r->coordinates[dim * ends[0] + d];
        x[d] += r->coordinates[dim * ends[1] + d];
        x[d] /= 2;
    }
    return (hj_id)r->vertex_count++;
}

/* The corners of a triangle, turned so that the first is opposite the longest edge. */
static void turn_to_apex(const hj_cells *cells, size_t cell, hj_id turned[3])
{
    const hj_id *own = cells->corners + 3 * cell;
    const hj_id round[5] = {own[0], own[1], own[2], own[0], own[1]};
    size_t apex = 0;
    double longest = 0;
    for (size_t k = 0; k < 3; k++) {
        const double *a = cells->coordinates + 2 * (size_t)round[k + 1];
        const double *b = cells->coordinates + 2 * (size_t)round[k + 2];
        const double length = sqrt((b[0] - a[0]) * (b[0] - a[0]) + (b[1] - a[1]) * (b[1] - a[1]));
        if (length <= longest * (1 + SAME_LENGTH)) continue;
        longest = length;
        apex = k;
    }
    memcpy(turned, round + apex, 3 * sizeof *turned);
}

/* Choose a triangle's longest edge, then that of the triangle beyond it, and so on. */
static void choose_with_closure(const refinement *r, hj_id cell, bool *chosen)
{
    while (cell != HJ_NONE) {
        hj_id corners[3];
        turn_to_apex(r->info->cells, cell, corners);
        const hj_id face = hj_mesh_face(r->mesh, corners[1], corners[2]);
        if (chosen[face]) return;
        chosen[face] = true;
        const hj_id *sides = r->info->faces[face].cells;
        cell = sides[0] == cell ? sides[1] : sides[0];
    }
}

static hj_status halve_faces(refinement *r, hj_pool *pool, hj_error *err)
{
    const size_t face_count = r->info->face_count;
    bool *chosen = hj_pool_take(pool, face_count, sizeof *chosen);
    r->middles = hj_pool_take(pool, face_count, sizeof *r->middles);
    if (!chosen || !r->middles) return hj_no_memory(err);
    for (hj_id cell = 0; r->marked && cell < r->info->cell_count; cell++)
        if (r->marked[cell]) choose_with_closure(r, cell, chosen);
    for (size_t f = 0; f < face_count; f++)
        r->middles[f] =
            !r->marked || chosen[f] ? add_middle(r, r->info->faces[f].vertices) : HJ_NONE;
    return HJ_OK;
}

/* HJ_NONE if the edge stays whole, or is new. */
static hj_id middle_of(const refinement *r, hj_id a, hj_id b)
{
    const hj_id face = hj_mesh_face(r->mesh, a, b);
    return face == HJ_NONE ? HJ_NONE : r->middles[face];
}

/* Each of these three writes the corners of the children, and returns their number. */

/* Bisect from the apex for as long as the opposite edge has a middle. */
static size_t bisect(const refinement *r, hj_id apex, hj_id a, hj_id b, hj_id *children)
{
    const hj_id middle = middle_of(r, a, b);
    if (middle == HJ_NONE) {
        memcpy(children, (hj_id[]){apex, a, b}, 3 * sizeof *children);
        return 1;
    }
    const size_t first = bisect(r, middle, apex, a, children);
    return first + bisect(r, middle, b, apex, children + 3 * first);
}

/* If every edge is halved, the four children are similar to their parent. */
static size_t cut_triangle(const refinement *r, size_t cell, hj_id *children)
{
    if (r->marked) {
        hj_id turned[3];
        turn_to_apex(r->info->cells, cell, turned);
        return bisect(r, turned[0], turned[1], turned[2], children);
    }
    const hj_id *c = r->info->cells->corners + 3 * cell;
    const hj_id m[3] = {middle_of(r, c[0], c[1]), middle_of(r, c[1], c[2]),
                        middle_of(r, c[2], c[0])};
    const hj_id four[4][3] = {
        {c[0], m[0], m[2]}, {c[1], m[1], m[0]}, {c[2], m[2], m[1]}, {m[0], m[1], m[2]}};
    memcpy(children, four, sizeof four);
    return 4;
}

static size_t cut_segment(refinement *r, size_t cell, hj_id *children)
{
    const hj_id *ends = r->info->cells->corners + 2 * cell;
    if (r->marked && !r->marked[cell]) {
        memcpy(children, ends, 2 * sizeof *children);
        return 1;
    }
    const hj_id middle = add_middle(r, ends);
    memcpy(children, (hj_id[]){ends[0], middle, middle, ends[1]}, 4 * sizeof *children);
    return 2;
}

static hj_status refine_stored(refinement *r, hj_pool *pool, hj_mesh **out, hj_error *err)
{
    const hj_cells *coarse = r->info->cells;
    const size_t dim = (size_t)coarse->dim;
    const size_t most_cells = coarse->cell_count << dim;
    const size_t most_middles = dim == 1 ? coarse->cell_count : r->info->face_count;
    HJ_TRY(hj_memory_require(PEAK_BYTES * (double)most_cells, "the refined mesh", err));
    r->coordinates = hj_pool_take(pool, coarse->vertex_count + most_middles, dim * sizeof(double));
    hj_id *corners = hj_pool_take(pool, most_cells, coarse->stride * sizeof *corners);
    size_t *first_child = hj_pool_take(pool, coarse->cell_count + 1, sizeof *first_child);
    if (pool->failed) return hj_no_memory(err);

    r->vertex_count = coarse->vertex_count;
    memcpy(r->coordinates, coarse->coordinates, r->vertex_count * dim * sizeof(double));
    if (dim == 2) HJ_TRY(halve_faces(r, pool, err));
    for (size_t cell = 0; cell < coarse->cell_count; cell++) {
        hj_id *children = corners + coarse->stride * first_child[cell];
        const size_t count =
            dim == 2 ? cut_triangle(r, cell, children) : cut_segment(r, cell, children);
        first_child[cell + 1] = first_child[cell] + count;
    }

    hj_cells fine = *coarse;
    fine.vertex_count = r->vertex_count;
    fine.coordinates = r->coordinates;
    fine.cell_count = first_child[coarse->cell_count];
    fine.corners = corners;
    HJ_TRY(hj_refine_groups(r->mesh, first_child, r->middles, pool, &fine, err));
    return hj_mesh_from_cells(&fine, out, err);
}

/* An interval remains one, with nodes of its own. */
static hj_status refine_interval(const refinement *r, hj_pool *pool, hj_mesh **out, hj_error *err)
{
    const hj_axis *coarse = r->info->axes;
    double *nodes = hj_pool_take(pool, 2 * coarse->cells + 1, sizeof *nodes);
    if (!nodes) return hj_no_memory(err);
    hj_axis fine = {.nodes = nodes, .periodic = coarse->periodic};
    nodes[0] = coarse->from;
    for (size_t cell = 0; cell < coarse->cells; cell++) {
        const double left = nodes[fine.cells];
        double right;
        hj_mesh_vertex(r->mesh, cell + 1, &right);
        if (!r->marked || r->marked[cell]) nodes[++fine.cells] = (left + right) / 2;
        nodes[++fine.cells] = right;
    }
    return hj_mesh_from_axes(1, &fine, out, err);
}

static hj_status refine(const void *config, const hj_mesh *mesh, const bool *marked, hj_mesh **out,
                        hj_error *err)
{
    (void)config;
    refinement r = {.mesh = mesh, .info = hj_mesh_describe(mesh), .marked = marked};
    hj_pool pool = {0};
    const hj_status status =
        r.info->cells ? refine_stored(&r, &pool, out, err) : refine_interval(&r, &pool, out, err);
    hj_pool_release(&pool);
    return status;
}

static hj_status halve(const void *config, const hj_mesh *mesh, hj_mesh **out, hj_error *err)
{
    return refine(config, mesh, NULL, out, err);
}

static const hj_refiner_ops ops = {
    .size = sizeof ops, .shapes = "interval segment triangle", .refine = refine, .halve = halve};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("refiner", "bisection"),
                                   .doc =
                                       "bisects segments, and triangles at their longest edges\n"
                                       "Neighbours are cut too, so that the mesh stays conforming.",
                                   .ops = &ops};
