/* Barriers for the continuation of u beyond a side without data.
 *
 * A linear continuation lets ever lower values in, which nothing outside need hold. So it ends at a
 * floor, the least value that u has had, and likewise at a ceiling. Both move as a constant
 * solution would. A barrier is dropped for good if the data themselves point past it, as a plane
 * does. */
#include "base/sampling.h"
#include "elements/simplices.h"
#include "run.h"

HJ_SIMD_CLONES static interval range_of(const double *values, size_t count)
{
    double least = INFINITY;
    double greatest = -INFINITY;
#pragma omp simd reduction(min : least) reduction(max : greatest)
    for (size_t i = 0; i < count; i++) {
        least = lesser(values[i], least);
        greatest = greater(values[i], greatest);
    }
    return (interval){least, greatest};
}

hj_status run_range(const run *r, const double *values, interval *out, hj_error *err)
{
    const slab *own = &r->scheme->slab;
    *out = range_of(values + slab_begin(own), slab_end(own) - slab_begin(own));
    return range_over_ranks(HJ_OK, out, err);
}

/* So many pairs of points are evaluated together. */
enum { PAIRS = 128 };

/* The second point of a pair is this share of a cell inside the first. */
static const double INSET = 0.01;

/* Over one inset, a slope that matters changes u by more than these shares of its range and of its
 * size. */
static const double LEAST_CHANGE = 1e-9, ROUNDING = 1e-14;

/* The rim of the domain: pairs of points at the boundary, in batches, and what they have shown so
 * far. */
typedef struct {
    const run *run;
    hj_sampler *initial;
    size_t count;
    double x[HJ_MAX_DIM][2 * PAIRS];
    interval values;    /* of the initial data at the points */
    interval continued; /* one inset further out */
    interval drifts;    /* the outward changes of -H(x, u, 0, t), over one inset */
} rim;

/* How the source -H(x, u, 0, t) changes outwards, at some times. */
static hj_status sample_source(rim *s, hj_phase *in, hj_error *err)
{
    enum { TIMES = 8 };
    const flux *f = s->run->flux;
    if (f->traits & HJ_FREE_OF_X) return HJ_OK;
    const int times = f->traits & HJ_FREE_OF_T ? 1 : TIMES;
    for (int k = 0; k < times; k++) {
        double h[2 * PAIRS];
        in->at.t = s->run->problem->time * k / (TIMES - 1);
        HJ_TRY(try_hamiltonian(f, in, h, err));
        for (size_t i = 0; i < in->at.count; i += 2)
            if (isfinite(h[i + 1] - h[i])) s->drifts = interval_with(s->drifts, h[i + 1] - h[i]);
    }
    return HJ_OK;
}

static hj_status sample_batch(rim *s, hj_error *err)
{
    static const double zeros[2 * PAIRS] = {0};
    double u[2 * PAIRS];
    hj_phase in = {
        {s->count, {s->x[0], s->x[1], s->x[2], s->x[3]}, 0}, u, {zeros, zeros, zeros, zeros}};
    s->count = 0;
    HJ_TRY(try_function(s->initial, &in.at, u, err));
    if (isnan(u[0])) { /* data that fail on the boundary itself may be unbounded there */
        s->continued = (interval){-INFINITY, INFINITY};
        return HJ_OK;
    }
    for (size_t i = 0; i < in.at.count; i += 2) {
        s->values = interval_with(interval_with(s->values, u[i]), u[i + 1]);
        s->continued = interval_with(s->continued, u[i] + (u[i] - u[i + 1]));
        u[i + 1] = u[i];
    }
    return sample_source(s, &in, err);
}

/* @param inwards  across a cell */
static hj_status add_pair(rim *s, const double *x, const double *inwards, hj_error *err)
{
    for (int d = 0; d < s->run->info->dim; d++) {
        s->x[d][s->count] = x[d];
        s->x[d][s->count + 1] = x[d] + INSET * inwards[d];
    }
    s->count += 2;
    return s->count == (size_t)2 * PAIRS ? sample_batch(s, err) : HJ_OK;
}

static double grid_line(const hj_grid *grid, int axis, size_t index)
{
    if (grid->nodes[axis]) return grid->nodes[axis][index];
    if (index == grid->cells[axis]) return grid->to[axis];
    const double share = (double)index / (double)grid->cells[axis];
    return grid->from[axis] + share * (grid->to[axis] - grid->from[axis]);
}

static hj_status sample_side(rim *s, const hj_grid *grid, int axis, bool upper, hj_error *err)
{
    const size_t count = s->run->info->vertex_count / (grid->cells[axis] + 1);
    const size_t outer = upper ? grid->cells[axis] : 0;
    const size_t inner = upper ? outer - 1 : 1;
    double x[HJ_MAX_DIM] = {0};
    double inwards[HJ_MAX_DIM] = {0};
    x[axis] = grid_line(grid, axis, outer);
    inwards[axis] = grid_line(grid, axis, inner) - x[axis];
    for (size_t vertex = 0; vertex < count; vertex++) {
        size_t rest = vertex;
        for (int d = 0; d < grid->dim; d++) {
            if (d == axis) continue;
            x[d] = grid_line(grid, d, rest % (grid->cells[d] + 1));
            rest /= grid->cells[d] + 1;
        }
        HJ_TRY(add_pair(s, x, inwards, err));
    }
    return HJ_OK;
}

/* Near both ends of an edge, since a plane has its extremes at corners of the domain. */
static hj_status sample_edge(rim *s, const hj_face *face, hj_error *err)
{
    const double from_the_end = 0.05;
    const double along_an_axis = 0.999; /* a unit normal with such a component */
    const hj_mesh_info *info = s->run->info;
    double normal[2], ends[2][2];
    const double length = hj_face_normal(info->cells, face, normal);
    for (int d = 0; d < 2; d++)
        if (info->periodic[d] && fabs(normal[d]) > along_an_axis) return HJ_OK;
    const double depth = hj_simplex_at(info->cells, face->cells[0]).measure / length;
    const double inwards[HJ_MAX_DIM] = {-depth * normal[0], -depth * normal[1]};
    for (int k = 0; k < 2; k++)
        hj_mesh_vertex(s->run->scheme->field.mesh, face->vertices[k], ends[k]);
    for (int k = 0; k < 2; k++) {
        double x[HJ_MAX_DIM] = {0};
        for (int d = 0; d < 2; d++) x[d] = ends[k][d] + from_the_end * (ends[!k][d] - ends[k][d]);
        HJ_TRY(add_pair(s, x, inwards, err));
    }
    return HJ_OK;
}

static hj_status sample_boundary(rim *s, hj_error *err)
{
    const hj_mesh_info *info = s->run->info;
    for (int side = 0; info->grid && side < 2 * info->dim; side++)
        if (!info->periodic[side / 2]) HJ_TRY(sample_side(s, info->grid, side / 2, side % 2, err));
    for (size_t k = 0; k < info->face_count; k++)
        if (info->faces[k].cells[1] == HJ_NONE) HJ_TRY(sample_edge(s, &info->faces[k], err));
    return s->count ? sample_batch(s, err) : HJ_OK;
}

hj_status barriers_set(run *r, hj_error *err)
{
    bool has_sides = !r->info->grid;
    for (int d = 0; d < r->info->dim; d++) has_sides = has_sides || !r->info->periodic[d];
    if (!has_sides) return HJ_OK;
    rim s = {.run = r, .values = r->flux->range, .continued = r->flux->range};
    const hj_scope scope = initial_scope(r);
    hj_status status = hj_sampler_open(r->problem->initial, &scope, &s.initial, err);
    if (status == HJ_OK) status = sample_boundary(&s, err);
    hj_sampler_close(s.initial);
    const double negligible =
        LEAST_CHANGE * interval_width(s.values) + ROUNDING * interval_size(s.values);
    const double total = r->problem->time;
    const bool falls =
        s.continued.least < s.values.least - negligible || total * s.drifts.least < -negligible;
    const bool rises = s.continued.greatest > s.values.greatest + negligible ||
                       total * s.drifts.greatest > negligible;
    interval *barriers = &r->flux->barriers;
    *barriers =
        (interval){falls ? -INFINITY : s.values.least, rises ? INFINITY : s.values.greatest};
    return range_over_ranks(status, barriers, err);
}

/* Move a barrier outwards by the most that -H(x, u, 0, t) does at some of the probes, or inwards by
 * the least.
 * @param outwards  -1 for the floor, 1 for the ceiling */
static hj_status drift(const run *r, double t, double dt, double outwards, double *barrier,
                       hj_error *err)
{
    enum { SOME = 16 };
    if (isinf(*barrier)) return HJ_OK;
    static const double zeros[SOME] = {0};
    double x[HJ_MAX_DIM][SOME], u[SOME], h[SOME];
    for (size_t j = 0; j < SOME; j++) {
        u[j] = *barrier;
        for (int d = 0; d < r->info->dim; d++) x[d][j] = r->probes.x[d][j * r->probes.count / SOME];
    }
    const hj_phase in = {{SOME, {x[0], x[1], x[2], x[3]}, t}, u, {zeros, zeros, zeros, zeros}};
    HJ_TRY(try_hamiltonian(r->flux, &in, h, err));
    double fastest = -INFINITY;
    for (size_t j = 0; j < SOME; j++) fastest = fmax(fastest, -outwards * h[j]);
    if (isfinite(fastest)) *barrier += outwards * dt * fastest;
    return HJ_OK;
}

hj_status barriers_follow(run *r, double t, double dt, hj_error *err)
{
    flux *f = r->flux;
    interval moved = f->barriers;
    hj_status status = drift(r, t + dt / 2, dt, -1, &moved.least, err);
    if (status == HJ_OK) status = drift(r, t + dt / 2, dt, 1, &moved.greatest, err);
    HJ_TRY(hj_team_agree(status, err));
    HJ_TRY(run_range(r, r->states[1], &f->range, err));
    f->barriers = interval_hull(moved, f->range);
    return HJ_OK;
}
