#include "path_domain.h"
#include "boundary/box_data.h"
#include "boundary/data_places.h"
#include "elements/simplices.h"

#include <math.h>

enum { SAMPLES = 8 };

double distance(point a, point b)
{
    double square = 0;
    for (int d = 0; d < HJ_MAX_DIM; d++) square += (a.x[d] - b.x[d]) * (a.x[d] - b.x[d]);
    return sqrt(square);
}

point towards(point a, point b, double share)
{
    for (int d = 0; d < HJ_MAX_DIM; d++) a.x[d] += share * (b.x[d] - a.x[d]);
    return a;
}

static segment segment_of(const terrain *t, size_t a, size_t b)
{
    segment s = {0};
    hj_mesh_vertex(t->mesh, a, s.ends[0].x);
    hj_mesh_vertex(t->mesh, b, s.ends[1].x);
    return s;
}

hj_status terrain_survey(terrain *t, hj_pool *pool, hj_error *err)
{
    const hj_mesh_info *info = t->info;
    if (info->grid) return HJ_OK;
    bool *faces = hj_pool_take(pool, info->face_count, sizeof *faces);
    bool *points = hj_pool_take(pool, info->vertex_count, sizeof *points);
    if (pool->failed) return hj_no_memory(err);
    HJ_TRY(mark_data(t->mesh, t->problem->boundary, faces, points, err));
    size_t most = 0;
    for (size_t f = 0; f < info->face_count; f++)
        most += faces[f] || info->faces[f].cells[1] == HJ_NONE;
    for (size_t v = 0; v < info->vertex_count; v++) most += points[v];
    t->walls = hj_pool_take(pool, most, sizeof *t->walls);
    t->data = hj_pool_take(pool, most, sizeof *t->data);
    if (pool->failed) return hj_no_memory(err);
    for (size_t f = 0; f < info->face_count; f++) {
        const hj_id *ends = info->faces[f].vertices;
        if (info->faces[f].cells[1] == HJ_NONE)
            t->walls[t->wall_count++] = segment_of(t, ends[0], ends[1]);
        if (faces[f]) t->data[t->data_count++] = segment_of(t, ends[0], ends[1]);
    }
    for (size_t v = 0; v < info->vertex_count; v++)
        if (points[v]) t->data[t->data_count++] = segment_of(t, v, v);
    return HJ_OK;
}

double terrain_height(const terrain *t, point at)
{
    hj_error outside;
    double value;
    return hj_field_probe(t->u, at.x, &value, NULL, &outside) == HJ_OK ? value : INFINITY;
}

/* The share of the way at which it crosses a segment of the plane; NaN if it does not. */
static double crossing(point from, point to, const segment *s)
{
    const double *a = s->ends[0].x, *b = s->ends[1].x;
    const double wx = to.x[0] - from.x[0], wy = to.x[1] - from.x[1], ex = b[0] - a[0],
                 ey = b[1] - a[1];
    const double dx = a[0] - from.x[0], dy = a[1] - from.x[1], turn = wx * ey - wy * ex;
    const double share = (dx * ey - dy * ex) / turn, along = (dx * wy - dy * wx) / turn;
    return share >= -1e-9 && share <= 1 + 1e-9 && along >= -1e-9 && along <= 1 + 1e-9 ? share : NAN;
}

bool terrain_is_clear(const terrain *t, point from, point to)
{
    for (int k = SAMPLES; k > 0; k--)
        if (isinf(terrain_height(t, towards(from, to, (double)k / SAMPLES)))) return false;
    /* A corner of a hole can fit between the samples: look just beyond each wall that is crossed.
     */
    for (size_t i = 0; i < t->wall_count; i++) {
        const double share = crossing(from, to, &t->walls[i]);
        if (share < 1 - 1e-4 && isinf(terrain_height(t, towards(from, to, share + 1e-4))))
            return false;
    }
    return true;
}

static double side_position(const terrain *t, const hj_group *side)
{
    return (side->side % 2 ? t->info->upper : t->info->lower)[side->side / 2];
}

bool terrain_meets_data(const terrain *t, point from, point to, point *where)
{
    double first = INFINITY;
    for (size_t i = 0; i < t->data_count; i++) first = fmin(first, crossing(from, to, &t->data[i]));
    for (size_t g = 0; t->info->grid && g < t->info->group_count; g++) {
        const hj_group *side = &t->info->groups[g];
        const int axis = side->side / 2;
        const double share = (side_position(t, side) - from.x[axis]) / (to.x[axis] - from.x[axis]);
        if (data_on_side(t->problem->boundary, side) && share >= 0 && share <= 1)
            first = fmin(first, share);
    }
    if (isfinite(first)) *where = towards(from, to, first);
    return isfinite(first);
}

static void consider(point from, point candidate, double *least, point *where)
{
    if (!(distance(from, candidate) < *least)) return;
    *least = distance(from, candidate);
    *where = candidate;
}

bool terrain_nearest_data(const terrain *t, point from, bool points_only, point *where)
{
    double least = INFINITY;
    for (size_t i = 0; i < t->problem->source_count; i++) {
        point source;
        for (int d = 0; d < HJ_MAX_DIM; d++) source.x[d] = t->problem->sources[i].x[d];
        /* Another front may have arrived before this source starts. */
        if (t->problem->sources[i].value <=
            terrain_height(t, from) + 1e-12 * fabs(t->problem->sources[i].value))
            consider(from, source, &least, where);
    }
    for (const segment *s = t->data; s && s < t->data + t->data_count; s++) {
        const double length = distance(s->ends[0], s->ends[1]);
        const double a = distance(from, s->ends[0]), b = distance(from, s->ends[1]);
        const double share = length > 0 ? (1 + (a * a - b * b) / (length * length)) / 2 : 0;
        if (length == 0 || !points_only)
            consider(from, towards(s->ends[0], s->ends[1], fmin(fmax(share, 0), 1)), &least, where);
    }
    for (size_t g = 0; t->info->grid && g < t->info->group_count && !points_only; g++) {
        point foot = from;
        foot.x[t->info->groups[g].side / 2] = side_position(t, &t->info->groups[g]);
        if (data_on_side(t->problem->boundary, &t->info->groups[g]))
            consider(from, foot, &least, where);
    }
    return isfinite(least);
}
