/* The installed interface for schemes, hj_scheme, as one of the driver's own. Its nodes are taken
 * in runs: the scheme fills in their slopes, and the flux and the stage are done here. */
#include "sides.h"
#include "workers.h"

#include <string.h>

typedef struct nodal nodal;

typedef struct {
    const nodal *scheme;
    const stage *stage;
    observations *seen;
    flux_batch batch;
    double correction[HJ_CHUNK];
} worker;

struct nodal {
    const hj_scheme *given;
    evolution *job;
    const hj_mesh_info *info;
    double rates[HJ_MAX_DIM];
    double *x[HJ_MAX_DIM]; /* of all the nodes */
    const hj_sampler *data[2 * HJ_MAX_DIM];
    int worker_count;
    worker *workers;
};

hj_status hj_nodes_boundary(const hj_nodes *nodes, int side, const double *x, double *value,
                            hj_error *err)
{
    const worker *w = nodes->driver;
    const int dim = w->scheme->info->dim;
    *value = NAN;
    if (side < 0 || side >= 2 * dim)
        return hj_fail(err, HJ_ERR_ARG, "a %d-D box has no side %d", dim, side);
    if (!w->scheme->data[side]) return HJ_OK;
    hj_points at = {.count = 1};
    for (int d = 0; d < dim; d++) at.x[d] = &x[d];
    return stage_sample(w->stage, w->scheme->data[side], at, value, w->seen, err);
}

/* The dissipation of the flux is of the size of the truncation error, and acts for the whole time.
 */
static void observe_slopes(const nodal *s, const worker *w)
{
    const flux_batch *b = &w->batch;
    observations *seen = w->seen;
    for (int d = 0; d < s->info->dim; d++) {
        double gap = 0;
        for (size_t i = 0; i < b->count; i++) {
            seen->highest[d] = greater(b->minus[d][i], seen->highest[d]);
            seen->lowest[d] = lesser(b->minus[d][i], seen->lowest[d]);
            gap = greater(fabs(b->plus[d][i] - b->minus[d][i]), gap);
        }
        const double error = gap * s->job->flux.seen.speeds[d] * s->job->problem->time;
        if (w->stage->measure) seen->error = fmax(seen->error, error);
    }
}

/* The nodes within one spacing of a side speak for it. */
static void note_entering(const nodal *s, const worker *w, int side)
{
    const int axis = side / 2;
    const bool upper = side % 2;
    if (s->info->periodic[axis] || s->data[side]) return;
    const double edge = upper ? s->info->upper[axis] : s->info->lower[axis];
    const double reach = 0.99 * s->given->spacings[axis];
    for (size_t i = 0; i < w->batch.count; i++)
        if (fabs(w->batch.x[axis][i] - edge) < reach &&
            flux_enters(&s->job->flux, &w->batch, i, axis, upper, s->job->config->walls))
            w->seen->enters = true;
}

static hj_status run_nodes(void *state, int thread, size_t piece, const stage *now,
                           observations *seen, hj_error *err)
{
    const nodal *s = state;
    worker *w = &s->workers[thread];
    flux_batch *b = &w->batch;
    const size_t first = piece * HJ_CHUNK;
    const size_t left = s->given->count - first;
    w->stage = now;
    w->seen = seen;
    b->count = b->cells = left < HJ_CHUNK ? left : HJ_CHUNK;
    b->t = now->t;
    b->u = (double *)now->from + first;
    for (int d = 0; d < s->info->dim; d++) b->x[d] = s->x[d] + first;
    memset(w->correction, 0, sizeof w->correction);

    const hj_nodes nodes = {.first = first,
                            .count = b->count,
                            .t = now->t,
                            .u = now->from,
                            .x = (const double *const *)b->x,
                            .minus = b->minus,
                            .plus = b->plus,
                            .correction = w->correction,
                            .driver = w};
    HJ_TRY(s->given->apply(s->given->state, &nodes, err));
    observe_slopes(s, w);
    HJ_TRY(flux_eval(&s->job->flux, b, s->rates, now->measure, seen, err));
    for (int side = 0; side < 2 * s->info->dim; side++) note_entering(s, w, side);
    for (size_t i = 0; i < b->count; i++) b->value[i] += w->correction[i];
    stage_combine(now, first, 1, 0, b->count, b->value);
    return HJ_OK;
}

static hj_status apply(void *state, const stage *now, observations *seen, hj_error *err)
{
    const nodal *s = state;
    const size_t pieces = (s->given->count + HJ_CHUNK - 1) / HJ_CHUNK;
    return run_pieces(s->worker_count, pieces, run_nodes, state, now, seen, err);
}

static hj_status initialise(void *state, hj_object *data, double *values, hj_error *err)
{
    const nodal *s = state;
    const hj_scheme *given = s->given;
    const hj_scope scope = {.size = sizeof scope,
                            .mesh = given->field.mesh,
                            .end = s->job->problem->time,
                            .role = "initial"};
    const hj_points nodes = {.count = given->count, .x = {s->x[0], s->x[1], s->x[2], s->x[3]}};
    hj_sampler *initial;
    HJ_TRY(hj_sampler_open(data, &scope, &initial, err));
    const hj_status status =
        given->initialise ? given->initialise(given->state, initial, values, err)
                          : hj_sampler_eval(initial, &nodes, &(hj_jet){.value = values}, err);
    hj_sampler_close(initial);
    return status;
}

static void position(void *state, size_t index, double *x)
{
    const nodal *s = state;
    for (int d = 0; d < s->info->dim; d++) x[d] = s->x[d][index];
}

/* For a limiter, each node is a cell without faces. */
static void locate(void *state, size_t cell, cell_place *out)
{
    (void)state;
    *out = (cell_place){.first = cell};
}

/* From a field of zeros, which also checks the count against the basis. */
static hj_status place_nodes(nodal *s, hj_error *err)
{
    const size_t count = s->given->count;
    for (int d = 0; d < s->info->dim; d++)
        s->x[d] = hj_pool_take(&s->job->pool, count + SLACK, sizeof(double));
    if (s->job->pool.failed) return hj_no_memory(err);
    hj_field *zeros;
    HJ_TRY(hj_field_from_values(s->given->field, NULL, count, &zeros, err));
    const size_t node_count = hj_field_describe(zeros)->node_count;
    for (size_t node = 0; node < count && node_count == count; node++) {
        double x[HJ_MAX_DIM];
        hj_field_node(zeros, node, x);
        for (int d = 0; d < s->info->dim; d++) s->x[d][node] = x[d];
    }
    hj_field_release(zeros);
    if (node_count == count) return HJ_OK;
    return hj_fail(err, HJ_ERR_PLUGIN,
                   "the basis of a scheme must have a node for each coefficient, but %s has %zu "
                   "nodes for %zu",
                   s->given->field.basis, node_count, count);
}

static hj_status open_nodal(nodal *s, hj_error *err)
{
    evolution *job = s->job;
    const int dim = s->info->dim;
    const double per_node = evolution_bytes_per_value(job) + dim * (double)sizeof(double);
    HJ_TRY(hj_memory_require(per_node * (double)s->given->count, "this method on this mesh", err));
    HJ_TRY(place_nodes(s, err));
    for (int d = 0; d < dim; d++) s->rates[d] = 1 / s->given->spacings[d];
    for (int side = 0; side < 2 * dim; side++)
        s->data[side] = inflow_on_side(&job->inflow, s->given->field.mesh, side);
    s->worker_count = worker_count(job, s->given->count);
    s->workers = hj_pool_take(&job->pool, (size_t)s->worker_count, sizeof *s->workers);
    for (int k = 0; s->workers && k < s->worker_count; k++) {
        s->workers[k].scheme = s;
        s->workers[k].batch = flux_batch_take(&job->pool, dim, HJ_CHUNK);
    }
    return job->pool.failed ? hj_no_memory(err) : HJ_OK;
}

static hj_status solve(evolution *job, const hj_scheme *given, hj_field **out, hj_record *stats,
                       hj_error *err)
{
    static const double whole_weight = 1;
    nodal s = {.given = given, .job = job, .info = hj_mesh_describe(given->field.mesh)};
    HJ_TRY(open_nodal(&s, err));
    const scheme_stability stability = {.order = given->order, .limit = given->limit};
    const scheme own = {
        .state = &s,
        .slab = slab_whole(given->count),
        .dofs = given->count,
        .order = given->order,
        .limit = stepper_limit(&job->stepper, stability),
        .initialise = initialise,
        .apply = apply,
        .position = position,
        .cells = {.count = given->count, .nodes = 1, .weights = &whole_weight, .locate = locate},
        .field = given->field,
        .layer_coefficients = given->count};
    return evolve(job, &own, out, stats, err);
}

static hj_status check_scheme(const hj_scheme *given, const hj_problem *problem, hj_error *err)
{
    /* Beyond this, the search for a stepper's stable step would be of no use, and slow. */
    const int highest_order = 32;
    if (!given->field.mesh || !given->apply || !given->spacings || given->order < 1 ||
        given->order > highest_order || !(given->limit > 0))
        return hj_fail(err, HJ_ERR_PLUGIN,
                       "a scheme needs a mesh, 'apply', 'spacings', an order from 1 to %d and a "
                       "positive limit",
                       highest_order);
    HJ_TRY(hj_evolution_accepts_box(problem, given->field.mesh, HJ_MAX_DIM, false, err));
    const hj_mesh_info *info = hj_mesh_describe(given->field.mesh);
    for (int d = 0; d < info->dim; d++) {
        if (!(given->spacings[d] > 0))
            return hj_fail(err, HJ_ERR_PLUGIN, "the spacings of a scheme must be positive, got %g",
                           given->spacings[d]);
        if (!info->periodic[d] && !given->has_sides)
            return hj_fail(err, HJ_ERR_UNSUPPORTED,
                           "this method needs a box that is periodic along every axis");
    }
    return HJ_OK;
}

hj_status hj_evolve(const hj_scheme *given, const hj_evolution_config *config,
                    const hj_problem *problem, hj_field **out, hj_record *stats, hj_error *err)
{
    *out = NULL;
    HJ_TRY(check_scheme(given, problem, err));
    hj_scheme whole = *given;
    whole.field.size = sizeof whole.field;
    evolution job;
    hj_status status = evolution_open(&job, config, problem, whole.field.mesh, err);
    if (status == HJ_OK) status = solve(&job, &whole, out, stats, err);
    evolution_close(&job);
    return status;
}
