/* Setting up a stationary problem on segments or triangles: the nodes, and the data at them.
 *
 * Every value starts at infinity. Each source, and each part of the boundary, then fixes its nodes
 * and lowers their values to its data. */
#include "stationary.h"
#include "boundary/data_places.h"
#include "elements/simplices.h"

#include <hjlab/support/base.h>
#include <math.h>

/* A source within this share of the mesh's extent from a vertex is at it, and gets no note. */
static const double AT_VERTEX = 1e-9;

hj_status stationary_accepts(const void *config, const hj_problem *problem, const hj_mesh *mesh,
                             hj_error *err)
{
    (void)config;
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    if (!hj_problem_is(problem, "stationary"))
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "it solves stationary problems only");
    if (info->dim > 2)
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "it needs a 1-D or 2-D mesh, not %d-D", info->dim);
    if (info->periodic[0] || info->periodic[1])
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "it needs a mesh that is not periodic");
    if (info->cells && info->cells->hanging_count)
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "it needs a mesh without hanging nodes");
    return HJ_OK;
}

/* Evaluate a function at the listed nodes. `values` is indexed by node. */
static hj_status sample_at_list(const stationary *s, hj_object *function, const char *role,
                                const size_t *nodes, size_t count, double *values, hj_error *err)
{
    hj_sampler *f;
    HJ_TRY(
        hj_sampler_open(function, &(hj_scope){sizeof(hj_scope), s->mesh, .role = role}, &f, err));
    const size_t dim = (size_t)s->space.element.dim;
    hj_status status = HJ_OK;
    for (size_t first = 0; first < count && status == HJ_OK; first += HJ_CHUNK) {
        double x[2][HJ_CHUNK];
        double results[HJ_CHUNK];
        const hj_points at = {count - first < HJ_CHUNK ? count - first : HJ_CHUNK,
                              .x = {x[0], x[1]}};
        for (size_t i = 0; i < at.count; i++)
            for (size_t d = 0; d < dim; d++)
                x[d][i] = s->space.positions[dim * nodes[first + i] + d];
        status = hj_sampler_eval(f, &at, &(hj_jet){.value = results}, err);
        for (size_t i = 0; i < at.count && status == HJ_OK; i++)
            values[nodes[first + i]] = results[i];
        if (status == HJ_OK) status = hj_poll(NULL, 0, err);
    }
    hj_sampler_close(f);
    return status;
}

hj_status sample_at_nodes(const stationary *s, hj_object *function, const char *role,
                          const bool *where, double *values, hj_error *err)
{
    hj_pool pool = {0};
    size_t *nodes = hj_pool_take(&pool, s->space.node_count, sizeof *nodes);
    if (!nodes) return hj_no_memory(err);
    size_t count = 0;
    for (size_t node = 0; node < s->space.node_count; node++)
        if (where[node]) nodes[count++] = node;
    const hj_status status = sample_at_list(s, function, role, nodes, count, values, err);
    hj_pool_release(&pool);
    return status;
}

/* The nodes of one part of the boundary, each once. */
typedef struct {
    size_t *nodes;
    size_t count;
    bool *listed; /* per node */
} node_list;

static void list_node(node_list *list, size_t node)
{
    if (!list->listed[node]) list->nodes[list->count++] = node;
    list->listed[node] = true;
}

/* Refill the list with the nodes of a part, and mark its faces as given. The nodes inside the edges
 * are numbered after the vertices, edge by edge. */
static void list_place(stationary *s, const data_place *place, node_list *list)
{
    const size_t inner = s->info->dim == 2 ? (size_t)s->space.element.degree - 1 : 0;
    for (size_t i = 0; i < list->count; i++) list->listed[list->nodes[i]] = false;
    list->count = 0;
    for (size_t i = 0; i < place->point_count; i++) list_node(list, place->points[i]);
    for (size_t i = 0; i < place->face_count; i++) {
        const size_t face = place->faces[i];
        s->given[face] = true;
        for (int end = 0; end < 2; end++) list_node(list, s->info->faces[face].vertices[end]);
        for (size_t k = 0; k < inner; k++)
            list_node(list, s->info->vertex_count + inner * face + k);
    }
}

static void fix_node(stationary *s, size_t node, double value)
{
    if (!s->fixed[node]) s->unknowns--;
    s->fixed[node] = true;
    s->values[node] = fmin(s->values[node], value);
}

static hj_status apply_boundary(stationary *s, const hj_value *boundary, hj_pool *scratch,
                                hj_error *err)
{
    const size_t count = s->space.node_count;
    node_list list = {.nodes = hj_pool_take(scratch, count, sizeof *list.nodes),
                      .listed = hj_pool_take(scratch, count, sizeof *list.listed)};
    double *data = hj_pool_take(scratch, count, sizeof *data);
    const data_place *places = data_places(s->mesh, boundary, scratch);
    if (scratch->failed) return hj_no_memory(err);
    for (size_t k = 0; k < boundary->count; k++) {
        const hj_value *part = &boundary->items[k];
        hj_error role;
        hj_error_set(&role, "boundary%s%s", part->name ? "." : "", part->name ? part->name : "");
        list_place(s, &places[k], &list);
        HJ_TRY(sample_at_list(s, part->object, role.message, list.nodes, list.count, data, err));
        for (size_t i = 0; i < list.count; i++) fix_node(s, list.nodes[i], data[list.nodes[i]]);
    }
    return HJ_OK;
}

/* For the note: how many sources are moved to a vertex, and which of them the farthest. */
typedef struct {
    size_t count;
    const hj_source *farthest;
    double distance;
    double to[HJ_MAX_DIM];
} moved_sources;

/* Fix the nearest corner of the cell that holds the source. */
static hj_status apply_source(stationary *s, const hj_source *source, moved_sources *moved,
                              hj_error *err)
{
    size_t cell;
    HJ_TRY(hj_mesh_locate(s->mesh, source->x, &cell, err));
    size_t corners[HJ_MAX_CORNERS];
    size_t nearest = 0;
    double least = INFINITY;
    double x[HJ_MAX_DIM] = {0};
    for (int k = hj_mesh_corners(s->mesh, cell, corners) - 1; k >= 0; k--) {
        hj_mesh_vertex(s->mesh, corners[k], x);
        const double distance = hypot(x[0] - source->x[0], x[1] - source->x[1]);
        if (distance >= least) continue;
        least = distance;
        nearest = corners[k];
    }
    if (least > AT_VERTEX * s->info->extent) moved->count++;
    if (least > moved->distance) {
        moved->farthest = source;
        moved->distance = least;
        hj_mesh_vertex(s->mesh, nearest, moved->to);
    }
    fix_node(s, nearest, source->value);
    /* On a line, a vertex is also a face. */
    if (s->info->dim == 1) s->given[hj_mesh_face(s->mesh, (hj_id)nearest, (hj_id)nearest)] = true;
    return HJ_OK;
}

static hj_status apply_sources(stationary *s, const hj_problem *problem, bool quiet, hj_error *err)
{
    moved_sources moved = {0};
    for (size_t i = 0; i < problem->source_count; i++)
        HJ_TRY(apply_source(s, &problem->sources[i], &moved, err));
    if (quiet || moved.count == 0 || !moved.farthest) return HJ_OK;
    const hj_label from = hj_point_label(moved.farthest->dim, moved.farthest->x);
    const hj_label to = hj_point_label(moved.farthest->dim, moved.to);
    if (moved.count == 1)
        hj_note("the source at %s is moved by %.3g, to the vertex %s", from.text, moved.distance,
                to.text);
    else
        hj_note("%zu sources are moved to vertices; the farthest by %.3g, from %s to %s",
                moved.count, moved.distance, from.text, to.text);
    return HJ_OK;
}

hj_status stationary_open(stationary *s, const hj_problem *problem, hj_mesh *mesh, int degree,
                          sources_mode sources, hj_error *err)
{
    *s = (stationary){.problem = problem};
    HJ_TRY(hj_simplices_from(mesh, false, &s->mesh, err));
    s->info = hj_mesh_describe(s->mesh);
    HJ_TRY(hj_lagrange_number(s->mesh, degree, &s->pool, &s->space, err));
    s->unknowns = s->space.node_count;
    s->values = hj_pool_take(&s->pool, s->unknowns, sizeof *s->values);
    s->fixed = hj_pool_take(&s->pool, s->unknowns, sizeof *s->fixed);
    s->given = hj_pool_take(&s->pool, s->info->face_count, sizeof *s->given);
    if (s->pool.failed) return hj_no_memory(err);
    for (size_t v = 0; v < s->unknowns; v++) s->values[v] = INFINITY;

    const hj_scope scope = {sizeof scope, s->mesh, .role = "H"};
    HJ_TRY(hj_hamiltonian_open(problem->hamiltonian, &scope, &s->h, err));
    if (sources != SOURCES_LEFT)
        HJ_TRY(apply_sources(s, problem, sources == SOURCES_MOVED_QUIETLY, err));
    if (!problem->boundary) return HJ_OK;
    hj_pool scratch = {0};
    const hj_status status = apply_boundary(s, problem->boundary, &scratch, err);
    hj_pool_release(&scratch);
    return status;
}

void stationary_close(stationary *s)
{
    hj_hamiltonian_close(s->h);
    hj_mesh_release(s->mesh);
    hj_pool_release(&s->pool);
}

hj_status refuse_no_data(hj_error *err)
{
    return hj_fail(err, HJ_ERR_ARG,
                   "the problem has no data: give u somewhere, with boundary = 0, "
                   "boundary = { GROUP = 0 } or sources = { {x, y} }");
}

void warn_of_steep_data(int dim, const double *x, double excess)
{
    hj_warn("the data cannot be attained: at %s it is %.3g above the value that the equation "
            "carries there",
            hj_point_label(dim, x).text, excess);
}
