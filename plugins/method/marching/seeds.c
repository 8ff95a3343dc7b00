/* The first values round a point source: the time along the straight ray to each corner of the
 * cells that hold it, from the medium on the way. */
#include "march.h"

/* Samples of a ray: for its time; and where a wall is near, to find that too. */
enum { RAY_SAMPLES = 16, WALL_SAMPLES = 128 };

/* A source this near to a face, as a share of its cell, is in the cell beyond too. */
static const double ON_FACE = 1e-6;

typedef struct {
    march *m;
    hj_id index; /* of the source */
    const hj_source *source;
    spot at;
    size_t reached; /* the corners that a ray gets to */
} seeding;

/* The nearest corner with a finite time, or -1. Distances are measured in the sides of the cell's
 * bounding box, so that long cells are as good as square. */
static int nearest_open_corner(const seeding *s, const cell_outline *cell, const double *times)
{
    double sides[HJ_MAX_DIM] = {0};
    for (int k = 0; k < cell->count; k++)
        for (int d = 0; d < s->source->dim; d++)
            sides[d] = fmax(sides[d], fabs(cell->corners[k].x[d] - cell->centre.x[d]));
    int nearest = -1;
    double least = INFINITY;
    for (int k = 0; k < cell->count; k++) {
        double square = 0;
        for (int d = 0; d < s->source->dim; d++)
            square += pow((cell->corners[k].x[d] - s->at.x[d]) / sides[d], 2);
        if (!isfinite(times[k]) || square >= least) continue;
        least = square;
        nearest = k;
    }
    return nearest;
}

static double distance_to(const seeding *s, spot end)
{
    double square = 0;
    for (int d = 0; d < s->source->dim; d++) square += pow(end.x[d] - s->at.x[d], 2);
    return sqrt(square);
}

/* The length of the ray times the mean slowness on it. `is_even` tells whether the slowness is
 * alike all the way, so that no other way is much faster. */
static hj_status time_to_corner(const seeding *s, const cell_outline *cell, int corner,
                                size_t samples, double *time, bool *is_even, hj_error *err)
{
    const double at_corner = s->m->slowness[cell->vertices[corner]];
    const double at_source = s->m->source_slowness[s->index];
    const double length = distance_to(s, cell->corners[corner]);
    *is_even = true;
    *time = isinf(at_corner) ? INFINITY : 0;
    if (isinf(at_corner) || length == 0) return HJ_OK;

    double speeds_on_way[WALL_SAMPLES];
    const spot from = spot_between(s->at, cell->centre, JUST_INSIDE);
    HJ_TRY(medium_sample_along(&s->m->speeds.medium, from, inner_corner(cell, corner), samples,
                               speeds_on_way, err));
    double mean = 0;
    for (size_t i = 0; i < samples; i++) {
        const double slowness =
            isnan(speeds_on_way[i]) ? (at_source + at_corner) / 2 : 1 / speeds_on_way[i];
        mean += slowness / (double)samples;
        *is_even = *is_even && may_factor(slowness, at_corner);
    }
    *time = length * mean;
    return HJ_OK;
}

static void seed_node(seeding *s, size_t node, double time, bool is_even)
{
    march *m = s->m;
    const double value = s->source->value + time;
    s->reached += isfinite(time) != 0;
    if (!(value < m->values[node]) || m->flags[node] & FIXED) return;
    m->values[node] = value;
    m->flags[node] = (unsigned char)((m->flags[node] & ~PINNED) | SEED | (is_even ? PINNED : 0));
    if (m->origins) *march_origin(m, node) = s->index;
}

/* A wall that is known at the nodes alone may run between any two corners, so beside one only the
 * nearest corner is seeded. */
static hj_status seed_cell(seeding *s, size_t index, hj_error *err)
{
    march *m = s->m;
    cell_outline cell;
    outline_cell(m->mesh, index, &cell);
    bool walled = m->walled && m->walled[index];
    for (int k = 0; k < cell.count; k++) walled |= isinf(m->slowness[cell.vertices[k]]);

    double times[HJ_MAX_CORNERS] = {0};
    bool is_even[HJ_MAX_CORNERS] = {0};
    for (int k = 0; k < cell.count; k++)
        HJ_TRY(time_to_corner(s, &cell, k, walled ? WALL_SAMPLES : RAY_SAMPLES, &times[k],
                              &is_even[k], err));
    const int nearest = nearest_open_corner(s, &cell, times);
    for (int k = 0; k < cell.count; k++)
        if (!walled || k == nearest) seed_node(s, cell.vertices[k], times[k], is_even[k]);
    if (nearest >= 0 && m->flags[cell.vertices[nearest]] & ON_JUMP) m->tip_tau[s->index] = NAN;
    return HJ_OK;
}

/* The cells that hold the source, by a short step from it into each orthant. The steps differ from
 * axis to axis, so that none runs along the diagonal of a box. */
static size_t find_cells(const seeding *s, size_t first, size_t *cells)
{
    cell_outline cell;
    outline_cell(s->m->mesh, first, &cell);
    double steps[HJ_MAX_DIM] = {0};
    for (int d = 0; d < s->source->dim; d++)
        for (int k = 0; k < cell.count; k++)
            steps[d] =
                fmax(steps[d], ON_FACE * (d + 2) * fabs(cell.corners[k].x[d] - cell.centre.x[d]));
    size_t count = 0;
    for (int orthant = 0; orthant < 1 << s->source->dim; orthant++) {
        spot beside = s->at;
        for (int d = 0; d < s->source->dim; d++)
            beside.x[d] += orthant >> d & 1 ? steps[d] : -steps[d];
        hj_error outside;
        if (hj_mesh_locate(s->m->mesh, beside.x, &cells[count], &outside) != HJ_OK) continue;
        /* Keep it if it is new. */
        size_t same = 0;
        while (cells[same] != cells[count]) same++;
        count += same == count;
    }
    if (count == 0) cells[count++] = first; /* in a sharp corner of the domain */
    return count;
}

hj_status march_seed(march *m, hj_id index, hj_error *err)
{
    const hj_source *source = &m->problem->sources[index];
    seeding s = {.m = m, .index = index, .source = source};
    for (int d = 0; d < source->dim; d++) s.at.x[d] = source->x[d];
    HJ_TRY(slowness_at(m->speeds.h, m->mesh, source->x, &m->source_slowness[index], err));
    m->tip_tau[index] = m->source_slowness[index];
    if (isinf(m->source_slowness[index]))
        return hj_fail(err, HJ_ERR_ARG, "the source at %s is in an obstacle: the speed there is 0",
                       hj_point_label(source->dim, source->x).text);
    size_t first;
    size_t cells[HJ_MAX_CORNERS];
    HJ_TRY(hj_mesh_locate(m->mesh, source->x, &first, err));
    const size_t count = find_cells(&s, first, cells);
    for (size_t k = 0; k < count; k++) HJ_TRY(seed_cell(&s, cells[k], err));
    if (s.reached == 0)
        hj_warn("no front leaves the source at %s: obstacles part it from every vertex of its "
                "cell; refine the mesh there",
                hj_point_label(source->dim, source->x).text);
    return HJ_OK;
}
