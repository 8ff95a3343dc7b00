/* The Hopf-Lax update on segments and triangles: the least, over the points y of the opposite edge,
 * of u(y) plus the time from y. For a point source, u(y) interpolates u / D, with D the distance
 * from the source, which is exact at constant speed. */
#include "triangles.h"
#include "stationary/stationary.h"

/* An end of an edge is at the source if it is within this share of its distance from the vertex. */
static const double AT_TIP = 1e-4;

typedef struct {
    double x, y;
} vector;

static vector between(const marcher *s, const double *from, hj_id to)
{
    const double *x = s->cells->coordinates + (size_t)s->cells->dim * to;
    return (vector){x[0] - from[0], s->cells->dim == 2 ? x[1] - from[1] : 0};
}

static double length(vector v)
{
    return sqrt(v.x * v.x + v.y * v.y);
}

static vector mix(vector a, vector b, double share)
{
    return (vector){a.x + share * (b.x - a.x), a.y + share * (b.y - a.y)};
}

static double cross(vector a, vector b)
{
    return a.x * b.y - a.y * b.x;
}

/* The edge from a to b, seen from the vertex being updated. */
typedef struct {
    hj_id ends[2];
    vector to[2];
    double at_vertex, at_ends[2]; /* the slowness, as the triangle has it */
} edge;

/* The time to the vertex from the point this share of the way along the edge, by the trapezoidal
 * rule. */
static double time_from(const edge *e, double share)
{
    const double there = e->at_ends[0] + share * (e->at_ends[1] - e->at_ends[0]);
    return length(mix(e->to[0], e->to[1], share)) * (e->at_vertex + there) / 2;
}

/* Where a plane front through the edge leaves it for the vertex; NaN if there is no such front.
 * With a the first end, e the edge, and r the change of u along it over the mean slowness, the
 * share t that minimizes r t + |a + t e| is
 *
 *     t = -(a . e + r |a x e| / sqrt(|e|^2 - r^2)) / |e|^2. */
static double foot_of_plane(const marcher *s, const edge *e)
{
    const vector along = {e->to[1].x - e->to[0].x, e->to[1].y - e->to[0].y};
    const double square = along.x * along.x + along.y * along.y;
    const double mean = e->at_vertex / 2 + (e->at_ends[0] + e->at_ends[1]) / 4;
    const double rise = (s->m.values[e->ends[1]] - s->m.values[e->ends[0]]) / mean;
    return -(e->to[0].x * along.x + e->to[0].y * along.y +
             rise * fabs(cross(e->to[0], along)) / sqrt(square - rise * rise)) /
           square;
}

/* The ends of an edge, seen from a source. */
typedef struct {
    const hj_source *source;
    vector to[2];
    double tau[2];
} cone;

/* False if the edge is not to be factored. */
static bool find_cone(const marcher *s, const edge *e, cone *out)
{
    const march *m = &s->m;
    const hj_id origin = m->origins ? *march_origin(m, e->ends[0]) : HJ_NONE;
    if (origin == HJ_NONE || origin != *march_origin(m, e->ends[1])) return false;
    out->source = &m->problem->sources[origin];
    for (int k = 0; k < 2; k++) {
        out->to[k] = between(s, out->source->x, e->ends[k]);
        const double distance = length(out->to[k]);
        out->tau[k] = distance > AT_TIP * length(e->to[k])
                          ? (m->values[e->ends[k]] - out->source->value) / distance
                          : m->tip_tau[origin];
        if (!may_factor(out->tau[k], e->at_vertex)) return false;
    }
    return true;
}

/* The value by way of a point inside the edge, where u is the source's value plus D tau. */
static double factored_at(const edge *e, const cone *c, double share)
{
    if (!(share > 0 && share < 1)) return INFINITY;
    const double tau = c->tau[0] + share * (c->tau[1] - c->tau[0]);
    return c->source->value + length(mix(c->to[0], c->to[1], share)) * tau + time_from(e, share);
}

/* The slowness at a vertex, on this cell's side of any jump. */
static double side_at(const marcher *s, size_t cell, hj_id vertex)
{
    return s->m.flags[vertex] & ON_JUMP
               ? s->sides[s->cells->stride * cell + corner_of(s->cells, cell, vertex)]
               : s->m.slowness[vertex];
}

/* The value by way of the inside of the edge from a to b, or infinity. With a cone, two points of
 * it are tried: the foot of the plane front, and where the ray from the source crosses it. */
static double through_triangle(const marcher *s, size_t cell, hj_id vertex, hj_id a, hj_id b)
{
    const march *m = &s->m;
    if (m->walled && m->walled[cell]) return INFINITY;
    const double *x = s->cells->coordinates + 2 * (size_t)vertex;
    const edge e = {.ends = {a, b},
                    .to = {between(s, x, a), between(s, x, b)},
                    .at_vertex = side_at(s, cell, vertex),
                    .at_ends = {side_at(s, cell, a), side_at(s, cell, b)}};
    const double foot = foot_of_plane(s, &e);
    cone c;
    if (!find_cone(s, &e, &c))
        return foot > 0 && foot < 1
                   ? m->values[a] + foot * (m->values[b] - m->values[a]) + time_from(&e, foot)
                   : INFINITY;
    const vector ray = between(s, c.source->x, vertex);
    const double on_ray = cross(ray, e.to[0]) / (cross(ray, e.to[0]) - cross(ray, e.to[1]));
    return fmin(factored_at(&e, &c, foot), factored_at(&e, &c, on_ray));
}

/* An edge along a jump belongs to both its cells, and so takes the faster. */
static double slowness_along(const marcher *s, hj_id a, const neighbour *to)
{
    double least = INFINITY;
    for (int k = 0; k < 2 && to->cells[k] != HJ_NONE; k++) {
        const size_t cell = to->cells[k];
        if (s->m.walled && s->shut[cell] &&
            s->shut[cell] >> corner_of(s->cells, cell, to->wings[k]) & 1)
            continue;
        const double mean = (side_at(s, cell, a) + side_at(s, cell, to->vertex)) / 2;
        if (mean < least) least = mean;
    }
    return least;
}

/* Update each neighbour of a: along their edge, and through the triangles on either side of it. */
static void visit(marcher *s, hj_id a)
{
    march *m = &s->m;
    const double *x = s->cells->coordinates + (size_t)s->cells->dim * a;
    for (const neighbour *to = s->around.items + s->around.first[a];
         to < s->around.items + s->around.first[a + 1]; to++) {
        const hj_id vertex = to->vertex;
        const double gap = length(between(s, x, vertex));
        const double along_edge = gap * slowness_along(s, a, to);
        if (isinf(along_edge)) continue;
        const bool higher = march_may_update(m, a, vertex, gap);
        if (!higher && (m->flags[vertex] & (FIXED | PINNED) || isinf(m->slowness[vertex])))
            continue;
        double best = m->values[a] + along_edge;
        for (int k = 0; k < 2; k++) {
            /* Even a higher neighbour can help, through an obtuse triangle whose third vertex is
             * lower. */
            const hj_id b = to->wings[k];
            if (b != HJ_NONE && m->flags[b] & DONE && (higher || m->values[b] < m->values[vertex]))
                best = fmin(best, through_triangle(s, to->cells[k], vertex, a, b));
        }
        march_set(m, vertex, best, m->origins ? *march_origin(m, a) : HJ_NONE, false);
    }
}

static hj_status run(marcher *s, stationary *problem, bool factored, hj_error *err)
{
    const hj_mesh_info *info = problem->info;
    march *m = &s->m;
    s->info = info;
    s->cells = info->cells;
    m->mesh = problem->mesh;
    m->pool = &problem->pool;
    m->count = info->vertex_count;
    m->values = problem->values;
    m->flags = hj_pool_take(&problem->pool, m->count, sizeof *m->flags);
    if (!m->flags) return hj_no_memory(err);
    for (size_t v = 0; v < m->count; v++) m->flags[v] = problem->fixed[v] ? FIXED : 0;
    HJ_TRY(neighbours_find(info, &problem->pool, &s->around, err));
    double spacing = INFINITY;
    for (size_t cell = 0; cell < info->cell_count; cell++)
        spacing = fmin(spacing, hj_simplex_at(s->cells, cell).measure);
    HJ_TRY(march_open(m, problem->h, factored, err));
    HJ_TRY(find_jumps_and_walls(s, err));
    HJ_TRY(march_begin(m, info->dim == 2 ? sqrt(spacing) : spacing, err));
    hj_status status = HJ_OK;
    while (march_goes_on(m, &status, err))
        for (hj_id v; (v = march_next(m)) != HJ_NONE;) visit(s, v);
    return status;
}

hj_status march_on_simplices(const hj_problem *problem, hj_mesh *mesh, bool factored,
                             hj_field **out, hj_record *stats, hj_error *err)
{
    marcher s = {.m.problem = problem};
    stationary opened;
    hj_status status = stationary_open(&opened, problem, mesh, 1, SOURCES_LEFT, err);
    if (status == HJ_OK) status = run(&s, &opened, factored, err);
    if (status == HJ_OK) status = march_report(&s.m, stats, err);
    if (status == HJ_OK)
        status = hj_lagrange_field(opened.mesh, &opened.space, opened.values, out, err);
    if (status == HJ_OK) status = march_complete_field(&s.m, out, err);
    queue_release(&s.m.queue);
    stationary_close(&opened);
    return status;
}
