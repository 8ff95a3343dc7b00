/* Finding the jumps of the slowness on segments and triangles, and the edges that walls cross.
 *
 * On a box, a wall holds if its nodes touch at least diagonally. A triangle's edge can pass between
 * two such nodes, so edges are sampled: those beside an obstacle, and from there along the wall. */
#include "elements/simplices.h"
#include "medium/jumps.h"
#include "triangles.h"

enum { EDGE_SAMPLES = 32 };

/* A raster's wall has speed 0 at its nodes alone. Between two that touch diagonally, interpolation
 * gives at most half the speed beside the wall; a real door has all of it. */
static const double DOOR_SPEED = 0.6;

/* That speed is sampled between these shares of the way from one node to the other, at two points.
 * So the middle itself is avoided, where four pixels may meet. */
static const double DOOR_FROM = 0.4;
static const double DOOR_TO = 0.6;

/* Fill `sides`. A vertex on a jump takes the least slowness of its cells. */
static hj_status find_jumps(marcher *s, hj_pool *scratch, hj_error *err)
{
    march *m = &s->m;
    double *speeds_at_vertices = hj_pool_take(scratch, m->count, sizeof(double));
    bool *on_jump = hj_pool_take(scratch, m->count, sizeof *on_jump);
    if (scratch->failed) return hj_no_memory(err);
    for (size_t v = 0; v < m->count; v++) speeds_at_vertices[v] = 1 / m->slowness[v];
    HJ_TRY(find_simplex_sides(&m->speeds.medium, speeds_at_vertices, LEAST_JUMP, s->sides, on_jump,
                              err));
    const size_t count = s->cells->cell_count * s->cells->stride;
    const hj_id *corners = s->cells->corners;
    for (size_t k = 0; k < count; k++)
        s->sides[k] = isnan(s->sides[k]) ? m->slowness[corners[k]] : 1 / s->sides[k];
    for (size_t v = 0; v < m->count; v++) {
        if (!on_jump[v]) continue;
        m->flags[v] |= ON_JUMP;
        m->slowness[v] = INFINITY;
    }
    for (size_t k = 0; k < count; k++) {
        if (!on_jump[corners[k]]) continue;
        m->slowness[corners[k]] = fmin(m->slowness[corners[k]], s->sides[k]);
        if (isinf(s->sides[k])) HJ_TRY(march_wall_in(m, k / s->cells->stride, err));
    }
    return HJ_OK;
}

static bool is_open_at(const marcher *s, hj_id cell, hj_id vertex)
{
    return cell != HJ_NONE &&
           isfinite(s->sides[3 * (size_t)cell + corner_of(s->cells, cell, vertex)]);
}

/* Where obstacles meet at a vertex, nothing passes between them. Each fan of open triangles round
 * it has two outer edges. */
static void close_pinches(marcher *s)
{
    for (hj_id v = 0; v < s->m.count; v++) {
        size_t outer_edges = 0;
        for (size_t k = s->around.first[v]; k < s->around.first[v + 1] && s->m.flags[v] & ON_JUMP;
             k++) {
            const hj_id *cells = s->around.items[k].cells;
            outer_edges += is_open_at(s, cells[0], v) != is_open_at(s, cells[1], v);
        }
        if (outer_edges > 2) s->m.slowness[v] = INFINITY;
    }
}

/* Whether an edge of a cell runs between two nodes of a raster's wall. */
static hj_status lies_between_walls(const marcher *s, size_t cell, const hj_face *face, bool *does,
                                    hj_error *err)
{
    const march *m = &s->m;
    const hj_id other = face->cells[face->cells[0] == cell];
    const hj_id wings[2] = {opposite_vertex(s->cells, face, (hj_id)cell),
                            opposite_vertex(s->cells, face, other)};
    *does = other != HJ_NONE && isinf(m->slowness[wings[0]]) && isinf(m->slowness[wings[1]]);
    if (!*does) return HJ_OK;
    const spot ends[2] = {vertex_spot(m->mesh, wings[0]), vertex_spot(m->mesh, wings[1])};
    double between[2];
    HJ_TRY(medium_sample_along(&m->speeds.medium, spot_between(ends[0], ends[1], DOOR_FROM),
                               spot_between(ends[0], ends[1], DOOR_TO), 2, between, err));
    const double beside = 1 / fmin(m->slowness[face->vertices[0]], m->slowness[face->vertices[1]]);
    *does = !(between[0] >= DOOR_SPEED * beside || between[1] >= DOOR_SPEED * beside);
    return HJ_OK;
}

/* Set `crossed` if the speed is 0 at any sample of the edge opposite a corner. */
static hj_status is_crossed(const marcher *s, const cell_outline *cell, int corner, bool *crossed,
                            hj_error *err)
{
    double speeds_on_edge[EDGE_SAMPLES];
    HJ_TRY(medium_sample_along(&s->m.speeds.medium, inner_corner(cell, (corner + 1) % 3),
                               inner_corner(cell, (corner + 2) % 3), EDGE_SAMPLES, speeds_on_edge,
                               err));
    for (size_t i = 0; i < EDGE_SAMPLES; i++) *crossed |= speeds_on_edge[i] == 0;
    return HJ_OK;
}

/* The triangles whose edges are still to be sampled. */
typedef struct {
    hj_id *cells;
    size_t count;
    bool *listed;
} worklist;

static void add_to_worklist(worklist *list, hj_id cell)
{
    if (cell == HJ_NONE || list->listed[cell]) return;
    list->listed[cell] = true;
    list->cells[list->count++] = cell;
}

/* Shut the edges of a triangle that a wall crosses, and list the triangles beyond them. */
static hj_status shut_edges(marcher *s, size_t index, worklist *list, hj_error *err)
{
    cell_outline cell;
    outline_cell(s->m.mesh, index, &cell);
    const double *sides = s->sides + 3 * index;
    for (int corner = 0; corner < 3; corner++) {
        const int a = (corner + 1) % 3;
        const int b = (corner + 2) % 3;
        if (isinf(sides[a]) || isinf(sides[b])) continue;
        const hj_id number =
            hj_mesh_face(s->m.mesh, (hj_id)cell.vertices[a], (hj_id)cell.vertices[b]);
        const hj_face *face = &s->info->faces[number];
        bool crossed;
        HJ_TRY(lies_between_walls(s, index, face, &crossed, err));
        if (!crossed) HJ_TRY(is_crossed(s, &cell, corner, &crossed, err));
        if (!crossed) continue;
        s->shut[index] |= (unsigned char)(1 << corner);
        HJ_TRY(march_wall_in(&s->m, index, err));
        add_to_worklist(list, face->cells[0]);
        add_to_worklist(list, face->cells[1]);
    }
    return HJ_OK;
}

static hj_status follow_walls(marcher *s, hj_pool *scratch, hj_error *err)
{
    const size_t cells = s->cells->cell_count;
    worklist list = {.cells = hj_pool_take(scratch, cells, sizeof(hj_id)),
                     .listed = hj_pool_take(scratch, cells, sizeof(bool))};
    if (scratch->failed) return hj_no_memory(err);
    for (size_t k = 0; k < 3 * cells; k++)
        if (isinf(s->sides[k])) add_to_worklist(&list, (hj_id)(k / 3));
    while (list.count > 0) HJ_TRY(shut_edges(s, list.cells[--list.count], &list, err));
    return HJ_OK;
}

hj_status find_jumps_and_walls(marcher *s, hj_error *err)
{
    const size_t cells = s->cells->cell_count;
    s->sides = hj_pool_take(s->m.pool, cells, s->cells->stride * sizeof *s->sides);
    s->shut = hj_pool_take(s->m.pool, cells, sizeof *s->shut);
    if (s->m.pool->failed) return hj_no_memory(err);
    hj_pool scratch = {0};
    hj_status status = find_jumps(s, &scratch, err);
    if (status == HJ_OK && s->cells->dim == 2) {
        close_pinches(s);
        status = follow_walls(s, &scratch, err);
    }
    hj_pool_release(&scratch);
    return status;
}
