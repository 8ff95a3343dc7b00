/* The geometry that a path needs. On a box, the walls and the data are its sides; on a stored mesh,
 * they are lists of segments. */
#include "path_domain.h"
#include "boundary/box_data.h"
#include "boundary/data_places.h"
#include "elements/simplices.h"

#include <math.h>

/* The points of a step at which it is tested for obstacles. A step is shorter than a cell. */
enum { SAMPLES = 8 };

/* Segments cross even if they miss by this share of their lengths. */
static const double CROSSING_SLACK = 1e-9;

/* The share of a step by which to look beyond a wall. */
static const double JUST_BEYOND = 1e-4;

/* The relative round-off in the value at a source. */
static const double ROUND_OFF = 1e-12;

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

static segment segment_of(const path_domain *domain, size_t a, size_t b)
{
    segment s = {0};
    hj_mesh_vertex(domain->mesh, a, s.ends[0].x);
    hj_mesh_vertex(domain->mesh, b, s.ends[1].x);
    return s;
}

hj_status domain_open(path_domain *domain, hj_pool *pool, hj_error *err)
{
    const hj_mesh_info *info = domain->info;
    if (info->grid) return HJ_OK;
    bool *faces = hj_pool_take(pool, info->face_count, sizeof *faces);
    bool *points = hj_pool_take(pool, info->vertex_count, sizeof *points);
    if (pool->failed) return hj_no_memory(err);
    HJ_TRY(mark_data(domain->mesh, domain->problem->boundary, faces, points, err));
    size_t most = 0;
    for (size_t f = 0; f < info->face_count; f++)
        most += faces[f] || info->faces[f].cells[1] == HJ_NONE;
    for (size_t v = 0; v < info->vertex_count; v++) most += points[v];
    domain->walls = hj_pool_take(pool, most, sizeof *domain->walls);
    domain->data = hj_pool_take(pool, most, sizeof *domain->data);
    if (pool->failed) return hj_no_memory(err);
    for (size_t f = 0; f < info->face_count; f++) {
        const hj_id *ends = info->faces[f].vertices;
        if (info->faces[f].cells[1] == HJ_NONE)
            domain->walls[domain->wall_count++] = segment_of(domain, ends[0], ends[1]);
        if (faces[f]) domain->data[domain->data_count++] = segment_of(domain, ends[0], ends[1]);
    }
    for (size_t v = 0; v < info->vertex_count; v++)
        if (points[v]) domain->data[domain->data_count++] = segment_of(domain, v, v);
    return HJ_OK;
}

double domain_value(const path_domain *domain, point at)
{
    hj_error outside;
    double value;
    return hj_field_probe(domain->u, at.x, &value, NULL, &outside) == HJ_OK ? value : INFINITY;
}

static double cross(const double *a, const double *b)
{
    return a[0] * b[1] - a[1] * b[0];
}

static bool is_share(double share)
{
    return share >= -CROSSING_SLACK && share <= 1 + CROSSING_SLACK;
}

/* The share of the way at which it crosses a segment of the plane; NaN if it does not. */
static double crossing(point from, point to, const segment *s)
{
    const double *a = s->ends[0].x;
    const double *b = s->ends[1].x;
    const double way[2] = {to.x[0] - from.x[0], to.x[1] - from.x[1]};
    const double edge[2] = {b[0] - a[0], b[1] - a[1]};
    const double offset[2] = {a[0] - from.x[0], a[1] - from.x[1]};
    const double share = cross(offset, edge) / cross(way, edge);
    const double along_edge = cross(offset, way) / cross(way, edge);
    return is_share(share) && is_share(along_edge) ? share : NAN;
}

bool domain_is_clear(const path_domain *domain, point from, point to)
{
    for (int k = SAMPLES; k > 0; k--)
        if (isinf(domain_value(domain, towards(from, to, (double)k / SAMPLES)))) return false;
    /* A corner of a hole can fit between the samples, so look beyond each wall that is met. */
    for (size_t i = 0; i < domain->wall_count; i++) {
        const double share = crossing(from, to, &domain->walls[i]);
        if (share < 1 - JUST_BEYOND &&
            isinf(domain_value(domain, towards(from, to, share + JUST_BEYOND))))
            return false;
    }
    return true;
}

static double side_position(const path_domain *domain, const hj_group *side)
{
    return (side->side % 2 ? domain->info->upper : domain->info->lower)[side->side / 2];
}

bool domain_meets_data(const path_domain *domain, point from, point to, point *where)
{
    double first = INFINITY;
    for (size_t i = 0; i < domain->data_count; i++)
        first = fmin(first, crossing(from, to, &domain->data[i]));
    for (size_t g = 0; domain->info->grid && g < domain->info->group_count; g++) {
        const hj_group *side = &domain->info->groups[g];
        const int axis = side->side / 2;
        const double share =
            (side_position(domain, side) - from.x[axis]) / (to.x[axis] - from.x[axis]);
        if (data_on_side(domain->problem->boundary, side) && share >= 0 && share <= 1)
            first = fmin(first, share);
    }
    if (isfinite(first)) *where = towards(from, to, first);
    return isfinite(first);
}

static void keep_if_nearer(point from, point candidate, double *least, point *where)
{
    if (!(distance(from, candidate) < *least)) return;
    *least = distance(from, candidate);
    *where = candidate;
}

bool domain_nearest_data(const path_domain *domain, point from, bool points_only, point *where)
{
    double least = INFINITY;
    for (size_t i = 0; i < domain->problem->source_count; i++) {
        point source;
        for (int d = 0; d < HJ_MAX_DIM; d++) source.x[d] = domain->problem->sources[i].x[d];
        /* Another front may have arrived before this source starts. */
        if (domain->problem->sources[i].value <=
            domain_value(domain, from) + ROUND_OFF * fabs(domain->problem->sources[i].value))
            keep_if_nearer(from, source, &least, where);
    }
    for (const segment *s = domain->data; s && s < domain->data + domain->data_count; s++) {
        const double length = distance(s->ends[0], s->ends[1]);
        const double a = distance(from, s->ends[0]);
        const double b = distance(from, s->ends[1]);
        /* The foot of the perpendicular, by the law of cosines. */
        const double share = length > 0 ? (1 + (a * a - b * b) / (length * length)) / 2 : 0;
        if (length == 0 || !points_only)
            keep_if_nearer(from, towards(s->ends[0], s->ends[1], fmin(fmax(share, 0), 1)), &least,
                           where);
    }
    for (size_t g = 0; domain->info->grid && g < domain->info->group_count && !points_only; g++) {
        point foot = from;
        foot.x[domain->info->groups[g].side / 2] = side_position(domain, &domain->info->groups[g]);
        if (data_on_side(domain->problem->boundary, &domain->info->groups[g]))
            keep_if_nearer(from, foot, &least, where);
    }
    return isfinite(least);
}
