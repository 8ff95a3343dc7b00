/* Listing the flat pieces of each part of the boundary, and finding points on them. A box gives one
 * piece per side, however many cells it has; a stored mesh gives one per edge or vertex. */
#include "boundary_pieces.h"
#include "base/numbers.h"
#include "box_data.h"
#include "data_places.h"

#include <math.h>

/* Side 2d is the lower one across axis d, and side 2d + 1 the upper. */
static boundary_piece side_of_box(const hj_grid *grid, int side)
{
    boundary_piece piece = {0};
    for (int d = 0; d < grid->dim; d++) {
        const bool is_across = d == side / 2;
        piece.origin[d] = is_across && side % 2 ? grid->to[d] : grid->from[d];
        if (is_across) continue;
        piece.cells[piece.rank] = (double)grid->cells[d];
        piece.edges[piece.rank][d] = (grid->to[d] - grid->from[d]) / (double)grid->cells[d];
        piece.rank++;
    }
    return piece;
}

static void list_sides(const hj_mesh_info *info, const hj_value *boundary, hj_pool *pool,
                       boundary_part *parts)
{
    for (const hj_group *side = info->groups; side < info->groups + info->group_count; side++) {
        const hj_value *entry = data_on_side(boundary, side);
        if (!entry) continue;
        boundary_part *part = &parts[entry - boundary->items];
        if (!part->pieces)
            part->pieces = hj_pool_take(pool, info->group_count, sizeof *part->pieces);
        if (part->pieces) part->pieces[part->count++] = side_of_box(info->grid, side->side);
    }
}

/* A point, if the two vertices are the same. */
static boundary_piece edge_between(const hj_mesh *mesh, hj_id from, hj_id to)
{
    boundary_piece piece = {.rank = from != to, .cells = {1}};
    hj_mesh_vertex(mesh, from, piece.origin);
    hj_mesh_vertex(mesh, to, piece.edges[0]);
    for (int d = 0; d < HJ_MAX_DIM; d++) piece.edges[0][d] -= piece.origin[d];
    return piece;
}

static void list_edges(const hj_mesh *mesh, const data_place *place, hj_pool *pool,
                       boundary_part *part)
{
    part->pieces = hj_pool_take(pool, place->face_count + place->point_count, sizeof *part->pieces);
    if (!part->pieces) return;
    for (size_t i = 0; i < place->face_count; i++) {
        const hj_id *ends = hj_mesh_describe(mesh)->faces[place->faces[i]].vertices;
        part->pieces[part->count++] = edge_between(mesh, ends[0], ends[1]);
    }
    for (size_t i = 0; i < place->point_count; i++)
        part->pieces[part->count++] = edge_between(mesh, place->points[i], place->points[i]);
}

static void find_box(boundary_part *part)
{
    hj_interval *x = part->box;
    for (int d = 0; d < HJ_MAX_DIM; d++) x[d] = (hj_interval){INFINITY, -INFINITY};
    for (const boundary_piece *piece = part->pieces; piece < part->pieces + part->count; piece++) {
        hj_interval whole[HJ_MAX_DIM - 1] = {{0}};
        hj_interval own[HJ_MAX_DIM];
        for (int a = 0; a < piece->rank; a++) whole[a].high = piece->cells[a];
        piece_box(piece, whole, own);
        for (int d = 0; d < HJ_MAX_DIM; d++)
            x[d] = (hj_interval){fmin(x[d].low, own[d].low), fmax(x[d].high, own[d].high)};
    }
}

boundary_part *boundary_parts(const hj_mesh *mesh, const hj_value *boundary, hj_pool *pool)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    boundary_part *parts = hj_pool_take(pool, boundary->count, sizeof *parts);
    if (!parts) return NULL;
    if (info->grid) {
        list_sides(info, boundary, pool, parts);
    } else {
        const data_place *places = data_places(mesh, boundary, pool);
        for (size_t k = 0; places && k < boundary->count; k++)
            list_edges(mesh, &places[k], pool, &parts[k]);
    }
    if (pool->failed) return NULL;
    for (size_t k = 0; k < boundary->count; k++) find_box(&parts[k]);
    return parts;
}

void piece_point(const boundary_piece *piece, const double *s, double *x)
{
    for (int d = 0; d < HJ_MAX_DIM; d++) {
        x[d] = piece->origin[d];
        for (int a = 0; a < piece->rank; a++) x[d] += s[a] * piece->edges[a][d];
    }
}

void piece_box(const boundary_piece *piece, const hj_interval *s, hj_interval *x)
{
    for (int d = 0; d < HJ_MAX_DIM; d++) {
        x[d] = (hj_interval){piece->origin[d], piece->origin[d]};
        for (int a = 0; a < piece->rank; a++) {
            const double ends[2] = {s[a].low * piece->edges[a][d], s[a].high * piece->edges[a][d]};
            x[d].low += fmin(ends[0], ends[1]);
            x[d].high += fmax(ends[0], ends[1]);
        }
    }
}

/* The pieces are laid end to end along their first parameter, and that line is cut into `count`
 * strata with one point in each. The other parameters are scattered freely. */
void part_point(const boundary_part *part, size_t index, size_t count, double *x)
{
    const double place = ((double)index + scatter(index)) / (double)count * (double)part->count;
    const boundary_piece *piece = &part->pieces[(size_t)place % part->count];
    double s[HJ_MAX_DIM - 1] = {0};
    for (int a = 0; a < piece->rank; a++) {
        const double share =
            a == 0 ? place - floor(place) : scatter(~(HJ_MAX_DIM * index + (size_t)a));
        s[a] = share * piece->cells[a];
    }
    piece_point(piece, s, x);
}
