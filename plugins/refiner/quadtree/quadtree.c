/* Quadtrees: a marked quadrilateral is cut in four.
 *
 * Where its neighbour stays whole, the middle of their edge is a hanging node. An edge has at most
 * one, so the ends of such an edge never hang themselves. If all cells of a mesh without hanging
 * nodes are cut, there may be triangles among them.
 *
 * The new vertices follow the old ones: first the middles of faces, then the centres of cells. */
#include "stored_box.h"

#include <hjlab/support/refinement.h>

#include <math.h>
#include <string.h>

/* Per coarse cell, at the peak of hj_mesh_from_cells. Local refinement needs the more, as it may
 * store a box first, and keeps room for hanging nodes. */
enum { UNIFORM_PEAK_BYTES = 640, LOCAL_PEAK_BYTES = 1500 };

typedef struct {
    const hj_mesh *mesh;
    const hj_mesh_info *info;
    bool uniform;   /* all cells are cut, and no node hangs; the next four are then not used */
    bool *marked;   /* per cell */
    bool *is_half;  /* per face: it is half of an edge with a hanging node, whose cell is second */
    hj_id *hung;    /* per edge of each cell: the node that hangs on it, or HJ_NONE */
    hj_id *hanging; /* the triples of the fine mesh */
    hj_id *middles; /* per face: the vertex that halves it, or HJ_NONE */
    double *coordinates;
    hj_cells fine;
} refinement;

/* The face from a hanging node to the end 0 or 1 of its edge. */
static hj_id half_of(const refinement *r, const hj_id *triple, int end)
{
    return hj_mesh_face(r->mesh, triple[0], triple[1 + end]);
}

/* The cell on whose edge a node hangs. */
static size_t large_cell(const refinement *r, const hj_id *triple)
{
    return r->info->faces[half_of(r, triple, 0)].cells[1];
}

static void note_hanging_node(refinement *r, const hj_id *triple)
{
    const size_t large = large_cell(r, triple);
    const hj_id *corners = r->info->cells->corners + 4 * large;
    for (size_t k = 0; k < 4; k++) {
        const hj_id a = corners[k];
        const hj_id b = corners[(k + 1) % 4];
        if ((a == triple[1] && b == triple[2]) || (a == triple[2] && b == triple[1]))
            r->hung[4 * large + k] = triple[0];
    }
    for (int end = 0; end < 2; end++) r->is_half[half_of(r, triple, end)] = true;
}

/* If a small cell is cut, so is the large one beside it, or their edge would get a second node. */
static void close_marks(refinement *r)
{
    bool grown = true;
    while (grown) {
        grown = false;
        for (size_t f = 0; f < r->info->face_count; f++) {
            const hj_id *cells = r->info->faces[f].cells;
            if (!r->is_half[f] || !r->marked[cells[0]] || r->marked[cells[1]]) continue;
            r->marked[cells[1]] = true;
            grown = true;
        }
    }
}

static hj_id add_middle(refinement *r, size_t a, size_t b)
{
    double *x = r->coordinates + 2 * r->fine.vertex_count;
    for (size_t d = 0; d < 2; d++) {
        x[d] += r->coordinates[2 * a + d];
        x[d] += r->coordinates[2 * b + d];
        x[d] /= 2;
    }
    return (hj_id)r->fine.vertex_count++;
}

static void add_hanging(refinement *r, hj_id node, const hj_id *ends)
{
    hj_id *triple = r->hanging + 3 * r->fine.hanging_count++;
    memcpy(triple, (hj_id[]){node, ends[0], ends[1]}, 3 * sizeof *triple);
}

/* A face is halved if a cell that has it as a whole edge is cut. Its middle hangs unless both are.
 */
static void halve_marked_faces(refinement *r)
{
    const hj_cells *coarse = r->info->cells;
    for (size_t i = 0; i < coarse->hanging_count; i++) {
        const hj_id *triple = coarse->hanging + 3 * i;
        if (!r->marked[large_cell(r, triple)]) add_hanging(r, triple[0], triple + 1);
    }
    for (size_t f = 0; f < r->info->face_count; f++) {
        const hj_face *face = &r->info->faces[f];
        const bool inner = face->cells[1] != HJ_NONE;
        const bool by_first = r->marked[face->cells[0]];
        const bool by_second = inner && !r->is_half[f] && r->marked[face->cells[1]];
        r->middles[f] =
            by_first || by_second ? add_middle(r, face->vertices[0], face->vertices[1]) : HJ_NONE;
        if (inner && by_first != by_second) add_hanging(r, r->middles[f], face->vertices);
    }
}

/* Decide which cells are cut, and halve their faces. Without marks, all are. */
static hj_status halve_locally(refinement *r, const bool *marked, hj_pool *pool, hj_error *err)
{
    const hj_cells *coarse = r->info->cells;
    r->marked = hj_pool_take(pool, coarse->cell_count, sizeof *r->marked);
    r->is_half = hj_pool_take(pool, r->info->face_count, sizeof *r->is_half);
    r->hung = hj_pool_take(pool, coarse->cell_count, 4 * sizeof *r->hung);
    r->hanging = hj_pool_take(pool, 2 * r->info->face_count, 3 * sizeof *r->hanging);
    if (pool->failed) return hj_no_memory(err);
    for (size_t cell = 0; cell < coarse->cell_count; cell++) {
        if (coarse->corners[4 * cell + 3] == HJ_NONE)
            return hj_fail(err, HJ_ERR_UNSUPPORTED,
                           "a mesh with both triangles and quadrilaterals is not refined locally; "
                           "use the mesh of a solution, u.mesh");
        r->marked[cell] = !marked || marked[cell];
        for (size_t k = 0; k < 4; k++) r->hung[4 * cell + k] = HJ_NONE;
    }
    for (size_t i = 0; i < coarse->hanging_count; i++)
        note_hanging_node(r, coarse->hanging + 3 * i);
    close_marks(r);
    halve_marked_faces(r);
    return HJ_OK;
}

/* Twice the signed area of the triangle at corner k of a quadrilateral and the two after it. */
static double turn_from(const refinement *r, const hj_id *corners, size_t k)
{
    const double *a = r->coordinates + 2 * (size_t)corners[k];
    const double *b = r->coordinates + 2 * (size_t)corners[(k + 1) % 4];
    const double *c = r->coordinates + 2 * (size_t)corners[(k + 2) % 4];
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

/* The middle of a diagonal is inside even a quadrilateral that is not convex, if the triangles on
 * both sides have an area. The first diagonal stays unless the other is clearly better. */
static hj_id add_middle_of_diagonal(refinement *r, const hj_id *corners)
{
    const double beside_first = fmin(turn_from(r, corners, 0), turn_from(r, corners, 2));
    const double beside_second = fmin(turn_from(r, corners, 1), turn_from(r, corners, 3));
    const size_t k = beside_second > 2 * beside_first ? 1 : 0;
    return add_middle(r, corners[k], corners[k + 2]);
}

/* Write the corners of the children, and return their number. */
static size_t cut_cell(refinement *r, size_t cell, hj_id (*children)[4])
{
    const hj_id *corners = r->info->cells->corners + 4 * cell;
    if (!r->uniform && !r->marked[cell]) {
        memcpy(children, corners, sizeof *children);
        return 1;
    }
    const size_t size = corners[3] == HJ_NONE ? 3 : 4;
    hj_id middles[4] = {HJ_NONE, HJ_NONE, HJ_NONE, HJ_NONE};
    for (size_t k = 0; k < size; k++) {
        const hj_id next = corners[k + 1 < size ? k + 1 : 0];
        const bool hangs = !r->uniform && r->hung[4 * cell + k] != HJ_NONE;
        middles[k] =
            hangs ? r->hung[4 * cell + k] : r->middles[hj_mesh_face(r->mesh, corners[k], next)];
    }
    if (size == 3) {
        for (size_t k = 0; k < 3; k++) {
            const hj_id child[4] = {corners[k], middles[k], middles[(k + 2) % 3], HJ_NONE};
            memcpy(children[k], child, sizeof child);
        }
        memcpy(children[3], middles, sizeof middles);
        return 4;
    }
    const hj_id centre =
        r->uniform ? add_middle_of_diagonal(r, corners) : add_middle(r, middles[0], middles[2]);
    /* Corner k stays corner k, so that the children of a box are cut as the box is. */
    for (size_t k = 0; k < 4; k++) {
        children[k][k] = corners[k];
        children[k][(k + 1) % 4] = middles[k];
        children[k][(k + 2) % 4] = centre;
        children[k][(k + 3) % 4] = middles[(k + 3) % 4];
    }
    return 4;
}

static hj_status refine_stored(const hj_mesh *mesh, const bool *marked, hj_pool *pool,
                               hj_mesh **out, hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    const size_t most_vertices = info->vertex_count + info->face_count + info->cell_count;
    refinement r = {.mesh = mesh,
                    .info = info,
                    .uniform = !marked && info->cells->hanging_count == 0,
                    .fine = *info->cells};
    r.middles = hj_pool_take(pool, info->face_count, sizeof *r.middles);
    r.coordinates = hj_pool_take(pool, most_vertices, 2 * sizeof *r.coordinates);
    hj_id(*corners)[4] = hj_pool_take(pool, info->cell_count, 4 * sizeof *corners);
    size_t *first_child = hj_pool_take(pool, info->cell_count + 1, sizeof *first_child);
    if (pool->failed) return hj_no_memory(err);

    memcpy(r.coordinates, info->cells->coordinates, 2 * info->vertex_count * sizeof *r.coordinates);
    r.fine.hanging_count = 0;
    if (r.uniform) {
        for (size_t f = 0; f < info->face_count; f++)
            r.middles[f] = add_middle(&r, info->faces[f].vertices[0], info->faces[f].vertices[1]);
    } else {
        HJ_TRY(halve_locally(&r, marked, pool, err));
    }
    for (size_t cell = 0; cell < info->cell_count; cell++)
        first_child[cell + 1] = first_child[cell] + cut_cell(&r, cell, corners + first_child[cell]);

    r.fine.coordinates = r.coordinates;
    r.fine.cell_count = first_child[info->cell_count];
    r.fine.corners = (const hj_id *)corners;
    r.fine.hanging = r.hanging;
    HJ_TRY(hj_refine_groups(mesh, first_child, r.middles, pool, &r.fine, err));
    return hj_mesh_from_cells(&r.fine, out, err);
}

/* Without marks, every edge is halved. */
static hj_status refine(const void *config, const hj_mesh *mesh, const bool *marked, hj_mesh **out,
                        hj_error *err)
{
    (void)config;
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    const bool local = marked || !info->cells || info->cells->hanging_count > 0;
    if (local && (info->dim != 2 || info->periodic[0] || info->periodic[1]))
        return hj_fail(
            err, HJ_ERR_UNSUPPORTED,
            "a box is refined locally only in two dimensions, and if it is not periodic");
    const double bytes = (local ? LOCAL_PEAK_BYTES : UNIFORM_PEAK_BYTES) * (double)info->cell_count;
    HJ_TRY(hj_memory_require(bytes, "the refined mesh", err));
    hj_pool pool = {0};
    hj_mesh *stored = NULL;
    hj_status status = info->cells ? HJ_OK : store_box(mesh, &pool, &stored, err);
    if (status == HJ_OK) status = refine_stored(stored ? stored : mesh, marked, &pool, out, err);
    hj_mesh_release(stored);
    hj_pool_release(&pool);
    return status;
}

static hj_status halve(const void *config, const hj_mesh *mesh, hj_mesh **out, hj_error *err)
{
    return refine(config, mesh, NULL, out, err);
}

static const hj_refiner_ops ops = {
    .size = sizeof ops, .shapes = "box quadrilateral mixed", .refine = refine, .halve = halve};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("refiner", "quadtree"),
                                   .doc =
                                       "cuts quadrilaterals, and the cells of a 2-D box, in four\n"
                                       "An edge gets at most one hanging node.",
                                   .ops = &ops};
