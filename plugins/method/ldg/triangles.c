/* One stage on triangles. With J the jump outwards across an edge and n its normal, p+ along an
 * axis is the slope plus the lifts of J n over the edges where that component of n is positive; p-,
 * over the others. Cells are taken in groups, as the lanes of small matrix products. */
#include "triangles.h"
#include "dg/dg_box.h"
#include "dg/sensor.h"

#include <math.h>

enum { LANES = 16, MOST_QUADRATURE = 25 };

/* To keep the stars halves the cost of a rough cell. This many take 60 MB. */
enum { MOST_STARS_KEPT = 100000 };

typedef struct triangle_worker {
    flux_batch batch, nodes;
    size_t first, width;
    double range, weakest; /* for the sensor */
    observations *seen;
    double own[TRIANGLE_NODES * LANES], falls[TRIANGLE_NODES * LANES],
        spare[2][MOST_QUADRATURE * LANES];
    double traces[3][MOST_POINTS * LANES]; /* the value, and the slopes towards two corners */
    double jumps[MOST_POINTS * LANES];
    double gradients[2][2][LANES];    /* of the coordinates of those corners */
    double kinks[LANES], gaps[LANES]; /* the greatest jumps in slope and in value */
} worker;

static void gather(const triangles *s, worker *w, const stage *now)
{
    const reference *r = &s->reference;
    flux_batch *b = &w->batch;
    b->count = r->values.rows * w->width, b->cells = w->width, b->t = now->t;
    for (size_t lane = 0; lane < w->width; lane++) {
        const double *values = now->from + (w->first + lane) * r->width;
        for (size_t i = 0; i < r->width; i++) w->own[i * w->width + lane] = values[i] - values[0];
        for (int k = 0; k < 4; k++)
            w->gradients[k / 2][k % 2][lane] =
                s->cells[w->first + lane].gradients[1 + k / 2][k % 2];
        w->kinks[lane] = w->gaps[lane] = 0;
    }
    matrix_apply(&r->values, 1, w->width, w->own, b->u);
    for (int m = 0; m < 2; m++) matrix_apply(&r->slopes[m], 1, w->width, w->own, w->spare[m]);
    for (size_t q = 0, i = 0; q < r->values.rows; q++)
        for (size_t lane = 0; lane < w->width; lane++, i++) {
            double x[2];
            triangles_point(s, w->first + lane, r->points[q], x);
            b->u[i] += now->from[(w->first + lane) * r->width];
            for (int d = 0; d < 2; d++) {
                b->x[d][i] = x[d];
                b->plus[d][i] = b->minus[d][i] = w->spare[0][i] * w->gradients[0][d][lane] +
                                                 w->spare[1][i] * w->gradients[1][d][lane];
            }
        }
}

static double across(const simplex *cell, int corner, const double *normal)
{
    return cell->gradients[corner][0] * normal[0] + cell->gradients[corner][1] * normal[1];
}

static hj_status find_jumps(const triangles *s, worker *w, const stage *now, int e, size_t lane,
                            hj_error *err)
{
    const reference *r = &s->reference;
    const size_t cell = w->first + lane, n = r->edge_points;
    const beyond *edge = &s->edges[cell][e];
    const double origin = now->from[cell * r->width];
    /* A jump of u counts as a kink of twice its slope over the height of the cell. */
    const double per_jump = edge->length / s->cells[cell].measure;
    double outer[MOST_POINTS], x[2][MOST_POINTS], ours[2] = {0, 0}, theirs[2] = {0, 0};
    for (int m = 0; m < 2 && edge->cell != HJ_NONE; m++) {
        ours[m] = across(&s->cells[cell], 1 + m, edge->normal);
        theirs[m] = across(&s->cells[edge->cell], 1 + m, edge->normal);
    }
    for (size_t q = 0; q < n && edge->data; q++) {
        double point[3] = {0}, at[2];
        point[(e + 1) % 3] = 1 - r->edge_shares[q], point[(e + 2) % 3] = r->edge_shares[q];
        triangles_point(s, cell, point, at);
        x[0][q] = at[0], x[1][q] = at[1];
    }
    if (edge->data)
        HJ_TRY(
            stage_sample(now, edge->data, (hj_points){n, .x = {x[0], x[1]}}, outer, w->seen, err));
    for (size_t q = 0, k = lane; q < n; q++, k += w->width) {
        double jump = edge->data ? outer[q] - origin - w->traces[0][k] : 0,
               kink = edge->data ? jump / edge->length : 0;
        if (edge->cell != HJ_NONE) {
            const double *values = r->traces[edge->edge].at[n - 1 - q];
            const double *first = r->trace_slopes[edge->edge][0].at[n - 1 - q],
                         *second = r->trace_slopes[edge->edge][1].at[n - 1 - q];
            double slopes[2] = {0, 0};
            for (size_t i = 0; i < r->width; i++) {
                const double v = now->from[edge->cell * r->width + i] - origin;
                jump += values[i] * v, slopes[0] += first[i] * v, slopes[1] += second[i] * v;
            }
            jump -= w->traces[0][k];
            kink = slopes[0] * theirs[0] + slopes[1] * theirs[1] - w->traces[1][k] * ours[0] -
                   w->traces[2][k] * ours[1];
        }
        w->jumps[k] = jump;
        kink = greater(fabs(kink), fabs(jump) * per_jump);
        w->kinks[lane] = greater(kink, w->kinks[lane]);
        if (fabs(jump) > w->gaps[lane]) w->gaps[lane] = fabs(jump);
    }
    return HJ_OK;
}

static hj_status lift_edge(const triangles *s, worker *w, const stage *now, int e, hj_error *err)
{
    const reference *r = &s->reference;
    for (int k = 0; k < 3; k++)
        matrix_apply(k ? &r->trace_slopes[e][k - 1] : &r->traces[e], 1, w->width, w->own,
                     w->traces[k]);
    for (size_t lane = 0; lane < w->width; lane++) HJ_TRY(find_jumps(s, w, now, e, lane, err));
    matrix_apply(&r->lifts[e], 1, w->width, w->jumps, w->spare[0]);
    for (size_t lane = 0; lane < w->width; lane++)
        for (int d = 0; d < 2; d++) {
            const beyond *edge = &s->edges[w->first + lane][e];
            const double factor =
                edge->normal[d] * edge->length / s->cells[w->first + lane].measure;
            double *slope = (factor > 0 ? w->batch.plus : w->batch.minus)[d];
            for (size_t i = lane; i < w->batch.count; i += w->width)
                slope[i] += factor * w->spare[0][i];
        }
    return HJ_OK;
}

/* A smooth u has jumps in slope of O(h^k), and a kink has O(1). For degree 1, O(h) and the
 * threshold of higher degrees would be alike, so it takes the root; the tip of a shallow cone then
 * shows by a jump as large as the slope itself. */
static double theta_of(const triangles *s, const worker *w, size_t lane)
{
    const int degree = s->config->degree;
    if (degree == 0 || (s->config->cure && s->entering[w->first + lane])) return 1;
    if (!s->config->cure) return 0;
    const double size = sqrt(2 * s->cells[w->first + lane].measure) / s->info->extent;
    sensor own = sensor_make(degree, size, w->range, w->weakest, 0);
    if (degree == 1) {
        own.most = 0.6 * sqrt(size) * w->range;
        own.least /= 4;
        own.per_slope = 0.25;
    }
    w->seen->roughness =
        greater(sensor_roughness(w->kinks[lane], own.most, w->gaps[lane], s->flux->range),
                w->seen->roughness);
    double slope = 0;
    for (size_t i = lane; i < w->batch.count; i += w->width)
        slope = greater(fabs(w->batch.minus[0][i]) + fabs(w->batch.minus[1][i]), slope);
    return sensor_theta(w->kinks[lane], sensor_threshold(&own, own.per_slope * slope));
}

/* A wall must hold as long as anything may enter at any point of its cell. */
static double fastest_inwards(const beyond *edge, const flux_batch *b, size_t first, size_t step)
{
    double fastest = 0;
    for (size_t i = first; i < b->count; i += step) {
        double speed = 0;
        for (int d = 0; d < 2; d++) speed -= edge->normal[d] * (b->low[d][i] + b->high[d][i]) / 2;
        fastest = greater(speed, fastest);
    }
    return fastest;
}

/* The mean slope and the velocity of a cell; from them, its frequency, and what enters it. */
static double observe_cell(const triangles *s, const worker *w, size_t lane, const flux_batch *b,
                           size_t first, size_t step, observations *seen)
{
    const size_t cell = w->first + lane;
    double speeds[2] = {0, 0}, velocity[2] = {0, 0}, frequency = 0;
    for (int d = 0; d < 2; d++) {
        double slope = 0, count = 0;
        for (size_t i = first; i < b->count; i += step, count++) {
            const double speed = b->high[d][i] > -b->low[d][i] ? b->high[d][i] : -b->low[d][i];
            speeds[d] = speed > speeds[d] ? speed : speeds[d];
            slope += b->minus[d][i] + b->plus[d][i], velocity[d] += b->low[d][i] + b->high[d][i];
        }
        velocity[d] /= 2 * count;
        seen->highest[d] = greater(seen->highest[d], slope / (2 * count));
        seen->lowest[d] = -greater(-seen->lowest[d], -slope / (2 * count));
        seen->speeds[d] = greater(seen->speeds[d], speeds[d]);
        if (s->flux->ops.region == HJ_OVER_DOMAIN)
            speeds[d] = fmax(speeds[d], s->flux->seen.speeds[d]);
    }
    bool enters = false;
    for (const beyond *edge = s->edges[cell]; edge < s->edges[cell] + 3; edge++) {
        frequency +=
            edge->length * (speeds[0] * fabs(edge->normal[0]) + speeds[1] * fabs(edge->normal[1]));
        const double outward = velocity[0] * edge->normal[0] + velocity[1] * edge->normal[1];
        if (edge->cell != HJ_NONE || edge->data) continue;
        const double inward =
            s->config->evolution.walls ? fastest_inwards(edge, b, first, step) : -outward;
        enters = enters || inward > 0.02 * (speeds[0] + speeds[1]);
    }
    seen->enters |= s->entering[s->info->cell_count + cell] = enters;
    return frequency / (2 * s->cells[cell].measure);
}

static hj_status finish_cell(const triangles *s, worker *w, size_t lane, const stage *now,
                             observations *seen, hj_error *err)
{
    const size_t width = s->reference.width, cell = w->first + lane;
    const double theta = theta_of(s, w, lane);
    if (now->measure)
        seen->error =
            fmax(seen->error,
                 theta > 0 && !s->entering[cell] ? INFINITY : ERROR_PER_JUMP * w->gaps[lane]);
    /* An H that is affine in p has no false kinks, and the blend would only smear the true ones. */
    const bool only_limit =
        s->flux->traits & HJ_AFFINE_IN_P && s->config->degree > 0 && !s->entering[cell];
    const double share = only_limit ? 0 : theta;
    /* Beside a jump, a node can sink for ever with no kink at any edge of its cell. */
    const bool limited =
        theta > 0 || (s->flux->seen.roughness == 1 && holds_extremum(s, cell, now->from));
    const bool all_monotone = limited && share == 1;
    monotone_cell monotone;
    monotone.frequency = 0;
    if (limited) HJ_TRY(monotone_rates(s, cell, now, &w->nodes, &monotone, seen, err));
    const double frequency = monotone.frequency * s->limit / s->monotone_limit;
    const double own = all_monotone ? observe_cell(s, w, lane, &w->nodes, 0, 1, seen)
                                    : observe_cell(s, w, lane, &w->batch, lane, w->width, seen);
    seen->frequency = greater(seen->frequency, all_monotone ? frequency : greater(own, frequency));
    double falls[TRIANGLE_NODES];
    for (size_t i = 0; i < width; i++) {
        falls[i] = all_monotone ? monotone.falls[i] : w->falls[i * w->width + lane];
        if (!limited) continue;
        const double blend = falls[i] + share * (monotone.falls[i] - falls[i]);
        falls[i] = clamp(blend, monotone.allowed[i].least, monotone.allowed[i].greatest);
    }
    stage_combine(now, cell * width, 1, 0, width, falls);
    return HJ_OK;
}

static hj_status run_group(void *state, int thread, size_t piece, const stage *now,
                           observations *seen, hj_error *err)
{
    const triangles *s = state;
    worker *w = &s->workers[thread];
    w->first = piece * LANES;
    w->seen = seen;
    w->weakest = sensor_weakest(&s->flux->seen);
    w->range = greater(slope_range(&s->flux->seen, 0), slope_range(&s->flux->seen, 1));
    w->width = s->info->cell_count - w->first < LANES ? s->info->cell_count - w->first : LANES;
    if (s->config->degree > 0 || now->measure) {
        observations at_points = {0}; /* of these only the decay counts: see observe_cell */
        gather(s, w, now);
        for (int e = 0; e < 3; e++) HJ_TRY(lift_edge(s, w, now, e, err));
        HJ_TRY(flux_eval(s->flux, &w->batch, (double[2]){0}, now->measure, &at_points, err));
        seen->decay = greater(seen->decay, at_points.decay);
        matrix_apply(&s->reference.project, 1, w->width, w->batch.value, w->falls);
    }
    for (size_t lane = 0; lane < w->width; lane++) HJ_TRY(finish_cell(s, w, lane, now, seen, err));
    return HJ_OK;
}

static hj_status apply(void *state, const stage *now, observations *seen, hj_error *err)
{
    const triangles *s = state;
    return run_pieces(s->worker_count, (s->info->cell_count + LANES - 1) / LANES, run_group, state,
                      now, seen, err);
}

static hj_status initialise(void *state, hj_object *data, double *values, hj_error *err)
{
    const triangles *s = state;
    const reference *r = &s->reference;
    const bool project = s->config->initial == PROJECTION;
    hj_sampler *f;
    hj_status status =
        hj_sampler_open(data, &(hj_scope){sizeof(hj_scope), s->mesh, s->end, "initial"}, &f, err);
    for (size_t cell = 0; cell < s->info->cell_count && status == HJ_OK;
         cell++, values += r->width) {
        double x[2][MOST_QUADRATURE], sampled[MOST_QUADRATURE];
        const hj_points at = {project ? r->values.rows : r->width, .x = {x[0], x[1]}};
        for (size_t q = 0; q < at.count; q++) {
            double point[2];
            triangles_point(s, cell, project ? r->points[q] : r->nodes[q], point);
            x[0][q] = point[0], x[1][q] = point[1];
        }
        status = hj_sampler_eval(f, &at, &(hj_jet){.value = project ? sampled : values}, err);
        if (project && status == HJ_OK) matrix_apply(&r->project, 1, 1, sampled, values);
    }
    hj_sampler_close(f);
    return status;
}

static void position(void *state, size_t index, double *x)
{
    const triangles *s = state;
    triangles_point(s, index / s->reference.width, s->reference.nodes[index % s->reference.width],
                    x);
}

static void locate(void *state, size_t cell, cell_place *out)
{
    const triangles *s = state;
    const size_t width = s->reference.width;
    *out = (cell_place){.first = cell * width, .stride = 1};
    for (int e = 0; e < 3; e++) {
        const hj_id other = s->edges[cell][e].cell;
        out->beyond[e] = other == HJ_NONE ? out->first : other * width;
    }
}

static hj_status open_triangles(triangles *s, evolution *job, hj_error *err)
{
    hj_pool *pool = &job->pool;
    HJ_TRY(reference_make(&s->reference, s->config->degree, s->config->quadrature, pool, err));
    const size_t dofs = s->info->cell_count * s->reference.width;
    HJ_TRY(hj_memory_require(evolution_bytes_per_value(job) * (double)dofs +
                                 300 * (double)s->info->cell_count,
                             "this degree on this mesh", err));
    HJ_TRY(triangles_connect(s, &job->inflow, pool, err));
    if (dofs <= MOST_STARS_KEPT) s->stars = hj_pool_take(pool, dofs, sizeof *s->stars);
    s->worker_count = worker_count(job, 8 * dofs);
    s->workers = hj_pool_take(pool, (size_t)s->worker_count, sizeof *s->workers);
    for (int k = 0; s->workers && k < s->worker_count; k++) {
        s->workers[k].batch = flux_batch_take(pool, 2, (size_t)MOST_QUADRATURE * LANES);
        s->workers[k].nodes = flux_batch_take(pool, 2, TRIANGLE_NODES);
    }
    return pool->failed ? hj_no_memory(err) : HJ_OK;
}

static scheme scheme_of(triangles *s, const stepper *in_time)
{
    scheme elements = dg_scheme(s->config, in_time);
    elements.state = s;
    elements.dofs = s->info->cell_count * s->reference.width;
    elements.slab = slab_whole(elements.dofs);
    elements.initialise = initialise;
    elements.apply = apply;
    elements.position = position;
    elements.cells = (cell_layout){.count = s->info->cell_count,
                                   .nodes = s->reference.width,
                                   .face_count = 3,
                                   .weights = s->reference.mean_weights,
                                   .locate = locate};
    elements.flags = s->entering;
    elements.flag_count = s->info->cell_count;
    elements.field = (hj_field_info){.size = sizeof elements.field,
                                     .mesh = s->mesh,
                                     .degree = elements.degree,
                                     .basis = "centroids"};
    elements.layer_coefficients = elements.dofs;
    if (s->config->cure && elements.degree > 0)
        elements.remove_overshoots = triangles_remove_overshoots;
    return elements;
}

static hj_status run(evolution *job, const dg_config *config, hj_mesh *cut, hj_field **out,
                     hj_record *stats, hj_error *err)
{
    static const scheme_stability monotone = {.name = "monotone", .order = 1, .limit = 1};
    triangles *s = hj_pool_take(&job->pool, 1, sizeof *s);
    if (!s) return hj_no_memory(err);
    s->config = config;
    s->mesh = cut;
    s->info = hj_mesh_describe(cut);
    s->flux = &job->flux;
    s->end = job->problem->time;
    HJ_TRY(open_triangles(s, job, err));
    const scheme elements = scheme_of(s, &job->stepper);
    s->limit = elements.limit;
    s->monotone_limit = stepper_limit(&job->stepper, monotone);
    return evolve(job, &elements, out, stats, err);
}

hj_status solve_on_triangles(const dg_config *config, const hj_problem *problem, hj_mesh *mesh,
                             hj_field **out, hj_record *stats, hj_error *err)
{
    evolution job;
    hj_mesh *cut = NULL;
    hj_status status = evolution_open(&job, &config->evolution, problem, mesh, err);
    if (status == HJ_OK) status = simplices_from(mesh, false, &cut, err);
    if (status == HJ_OK) status = run(&job, config, cut, out, stats, err);
    evolution_close(&job);
    hj_mesh_release(cut);
    return status;
}
