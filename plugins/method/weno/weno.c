#include "weno.h"

#include <math.h>
#include <string.h>

typedef struct {
    hj_evolution_config evolution;
    int order;
} weno_config;

static const hj_option options[] = {
    {.name = "order",
     .type = HJ_OPTION_INT,
     .offset = offsetof(weno_config, order),
     .preset = "5",
     .doc = "5; or 11, which is WENO of order 5 only at kinks and next to the sides"},
    HJ_EVOLUTION_OPTIONS,
    {0}};

static hj_status prepare(void *config, hj_pool *pool, hj_error *err)
{
    (void)pool;
    const int order = ((const weno_config *)config)->order;
    return order == 5 || order == 11
               ? HJ_OK
               : hj_fail(err, HJ_ERR_ARG, "order must be 5 or 11, got %d", order);
}

/* The longest stable step of ssprk3 times the frequency, as measured, for both orders. */
static const double SSPRK3_LIMIT = 0.85;

/* Boundary data pulls on the outer slope with this many times the gap over h. */
static const double PULL = 3;

/* u has a jump if it changes by this share of its range from node to node; a wave of 8 nodes does
 * not. The narrow wells that a jump leaves would pass for smooth extrema, and sink. So from then
 * on, an extremum gets no more room than this share of the range, which a wave of 60 nodes needs.
 */
static const double JUMP = 0.45, ROOM_AFTER_JUMP = 0.006;

/* So little room wears down a narrow well that is only carried along. There it gets more, by this
 * share of what the range of u has lost. */
static const double ROOM_PER_LOST_HEIGHT = 1;

/* After a jump, u is continued beyond data by at most this many such rooms to a node. A steeper
 * flank is a smeared jump, and would draw the last node past the data. */
static const double STEEPEST_ROOMS = 10;

/* The tip of a cone opens into such a well too. It shows in the initial data by one-sided slopes
 * that differ by this share of the range of all slopes. */
static const double TIP = 0.25;

static size_t nodes_per_side(const lattice *g, int axis)
{
    size_t count = 1;
    for (int d = 0; d < g->dim; d++) count *= d == axis ? 1 : g->sizes[d];
    return count;
}

/* The nodes of a piece that lie on a side. */
typedef struct {
    size_t first, count, step;
} span;

static span nodes_on_side(const weno *s, const worker *w, int side)
{
    const int axis = side / 2;
    const size_t extent = axis == 0   ? w->width
                          : axis == 1 ? w->rows
                                      : 1,
                 within = side % 2 ? extent - 1 : 0;
    if (s->grid.periodic[axis] ||
        w->index[axis] + within != (side % 2 ? s->grid.sizes[axis] - 1 : 0))
        return (span){0};
    return axis == 0   ? (span){within, w->rows, w->width}
           : axis == 1 ? (span){within * w->width, w->width, 1}
                       : (span){0, w->batch.count, 1};
}

static hj_status pull_to_data(const weno *s, worker *w, const stage *now, int side,
                              observations *seen, hj_error *err)
{
    const flux_batch *b = &w->batch;
    const span nodes = nodes_on_side(s, w, side);
    if (nodes.count == 0) return HJ_OK;
    hj_points at = {nodes.count, .t = b->t};
    for (int d = 0; d < s->grid.dim; d++) {
        for (size_t k = 0; k < nodes.count; k++)
            b->spare[0][d][k] = b->x[d][nodes.first + k * nodes.step];
        at.x[d] = b->spare[0][d];
    }
    HJ_TRY(stage_sample(now, s->data[side], at, w->data, seen, err));
    const double inwards = side % 2 ? -s->rates[side / 2] : s->rates[side / 2];
    double *slopes = (side % 2 ? b->plus : b->minus)[side / 2];
    for (size_t k = 0, i = nodes.first; k < nodes.count; k++, i += nodes.step) {
        const double gap = b->u[i] - w->data[k];
        seen->jump = greater(fabs(gap), seen->jump);
        const double steepest = fabs(inwards) * STEEPEST_ROOMS * s->most_room;
        slopes[i] = clamp(slopes[i], -steepest, steepest) + PULL * gap * inwards;
        const double fall = slopes[i] / inwards;
        if (fabs(fall) <= s->most_room) continue;
        /* The limit of the inner faces, with the extremes of u and the data as the node beyond. */
        const interval known = interval_with(s->flux->range, w->data[k]);
        slopes[i] =
            inwards * clamp(fall, 2 * (b->u[i] - known.greatest), 2 * (b->u[i] - known.least));
    }
    return HJ_OK;
}

static void note_entering(const weno *s, const worker *w, int side, observations *seen)
{
    const int axis = side / 2;
    const span nodes = nodes_on_side(s, w, side);
    if (nodes.count == 0) return;
    bool *flags =
        s->entering[side] + s->flag_count + place_on_side(&s->grid, axis, w->node + nodes.first);
    for (size_t k = 0, i = nodes.first; k < nodes.count; k++, i += nodes.step) {
        flags[k] = flux_enters(s->flux, &w->batch, i, axis, side % 2, s->walls);
        seen->enters |= flags[k];
    }
}

static size_t groups_of_rows(const weno *s)
{
    return (s->to[1] - s->from[1] - 1) / s->rows_per_piece + 1;
}

/* Returns the number of pieces. */
static size_t choose_layers(weno *s, size_t first, size_t end)
{
    for (int d = 0; d < HJ_MAX_DIM; d++)
        s->from[d] = 0, s->to[d] = d < s->grid.dim ? s->grid.sizes[d] : 1;
    if (s->grid.dim > 1) s->from[s->grid.dim - 1] = first, s->to[s->grid.dim - 1] = end;
    for (int k = 0; k < s->worker_count; k++) s->workers[k].streak = SIZE_MAX;
    return first == end ? 0
                        : s->runs_per_row * groups_of_rows(s) * (s->to[2] - s->from[2]) *
                              (s->to[3] - s->from[3]);
}

static size_t fewer(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Only the coordinates that differ from those of the worker's last piece are filled in. */
HJ_SIMD_CLONES static void aim(const weno *s, worker *w, size_t piece)
{
    const lattice *g = &s->grid;
    const size_t groups = groups_of_rows(s), outer = piece / s->runs_per_row / groups;
    const size_t index[HJ_MAX_DIM] = {piece % s->runs_per_row * s->run_length,
                                      s->from[1] +
                                          piece / s->runs_per_row % groups * s->rows_per_piece,
                                      s->from[2] + (g->dim > 3 ? outer % g->sizes[2] : outer),
                                      g->dim > 3 ? s->from[3] + outer / g->sizes[2] : 0};
    const size_t follows = w->node + w->batch.count;
    w->node = 0;
    for (int d = 0; d < g->dim; d++) {
        w->node += index[d] * g->strides[d];
        if (w->index[d] == index[d] && w->batch.count) continue;
        w->index[d] = index[d];
        for (size_t row = 0; row < s->rows_per_piece; row++) {
            const double first = (double)(index[d] + (d == 1 ? row : 0)), along = d == 0,
                         from = g->from[d], step = g->steps[d];
            double *x = w->batch.x[d] + row * s->run_length;
#pragma omp simd
            for (int i = 0; i < (int)(s->run_length + 7) / 8 * 8; i++)
                x[i] = from + step * (first + along * i);
        }
    }
    if (w->node != follows || w->streak > w->node) w->streak = w->node;
    w->width = fewer(g->sizes[0] - index[0], s->run_length);
    w->rows = fewer(s->to[1] - index[1], s->rows_per_piece);
    w->batch.count = w->batch.cells = w->rows * w->width;
}

/* The dissipation is of the size of the truncation error, and acts for the whole time. Next to a
 * side it shows the error in time as well. */
static void estimate_error(const weno *s, const worker *w, int axis, observations *seen)
{
    const size_t size = s->grid.sizes[axis], margin = s->grid.periodic[axis] ? 0 : size / 4;
    double gap = 0;
    for (size_t row = 0, i = 0; row < w->rows; row++)
        for (size_t column = 0; column < w->width; column++, i++) {
            const size_t index = w->index[axis] + (axis == 0 ? column : axis == 1 ? row : 0);
            if (index >= margin && index + margin < size)
                gap = greater(fabs(w->batch.plus[axis][i] - w->batch.minus[axis][i]), gap);
        }
    seen->error = fmax(seen->error, gap * s->flux->seen.speeds[axis] * s->end);
}

static bool has_tip(const weno *s, const worker *w, int axis)
{
    if (s->flux->seen.highest[axis] < s->flux->seen.lowest[axis]) return false; /* not yet known */
    const double least_gap = TIP * slope_range(&s->flux->seen, axis);
    for (size_t i = 0; i < w->batch.count; i++)
        if (fabs(w->batch.plus[axis][i] - w->batch.minus[axis][i]) > least_gap) return true;
    return false;
}

HJ_SIMD_CLONES static void observe_slopes(const worker *w, int axis, observations *seen)
{
    const double *slopes = w->batch.minus[axis];
    double high = seen->highest[axis], low = seen->lowest[axis];
    const size_t count = w->batch.count;
#pragma omp simd reduction(max : high) reduction(min : low)
    for (size_t i = 0; i < count; i++)
        high = slopes[i] > high ? slopes[i] : high, low = slopes[i] < low ? slopes[i] : low;
    seen->highest[axis] = high, seen->lowest[axis] = low;
}

static hj_status run_piece(void *state, int thread, size_t piece, const stage *now,
                           observations *seen, hj_error *err)
{
    const weno *s = state;
    worker *w = &s->workers[thread];
    aim(s, w, piece);
    w->batch.t = now->t;
    w->batch.u = (double *)now->from + (w->node - s->slab.origin);
    for (int d = 0; d < s->grid.dim; d++) {
        weno_slopes(s, w, d, now->from);
        observe_slopes(w, d, seen);
        if (now->measure) estimate_error(s, w, d, seen);
        if (now->t == 0 && has_tip(s, w, d)) seen->jump = INFINITY;
    }
    for (int side = 0; side < 2 * s->grid.dim; side++)
        if (s->data[side]) HJ_TRY(pull_to_data(s, w, now, side, seen, err));
    HJ_TRY(flux_eval(s->flux, &w->batch, s->rates, now->measure, seen, err));
    for (int side = 0; side < 2 * s->grid.dim; side++)
        if (!s->data[side]) note_entering(s, w, side, seen);
    stage_combine(now, w->node - s->slab.origin, 1, 0, w->batch.count, w->batch.value);
    return HJ_OK;
}

static hj_status apply(void *state, const stage *now, observations *seen, hj_error *err)
{
    weno *s = state;
    const observations *before = &s->flux->seen;
    double jump = before->jump;
    for (int d = 0; d < s->grid.dim; d++) {
        s->resolved[d] =
            slope_range(&s->flux->seen, d) * s->grid.steps[d] / (double)s->grid.sizes[d];
        s->smooth[d] = 2 * s->resolved[d];
        const double steepest = greater(before->highest[d], -before->lowest[d]);
        jump = greater(steepest * s->grid.steps[d], jump);
    }
    const double height = greater(before->height, interval_width(s->flux->range));
    s->most_room = jump > JUMP * height ? ROOM_AFTER_JUMP * height : INFINITY;
    const double lost =
        s->flux->traits & HJ_AFFINE_IN_P ? height - interval_width(s->flux->range) : 0;
    s->inner_room = s->most_room + ROOM_PER_LOST_HEIGHT * lost;
    seen->jump = greater(jump, seen->jump);
    seen->height = height;
    return run_pieces(s->worker_count, choose_layers(s, now->first, now->end), run_piece, state,
                      now, seen, err);
}

static hj_status initialise(void *state, hj_object *data, double *values, hj_error *err)
{
    weno *s = state;
    worker *w = s->workers;
    const size_t pieces = choose_layers(s, s->slab.first, s->slab.first + s->slab.count);
    hj_sampler *f;
    hj_status status = hj_sampler_open(
        data, &(hj_scope){sizeof(hj_scope), s->grid.mesh, s->end, "initial"}, &f, err);
    for (size_t piece = 0; piece < pieces && status == HJ_OK; piece++) {
        aim(s, w, piece);
        const hj_phase at = flux_phase(&w->batch, w->batch.minus);
        status = hj_sampler_eval(f, &at.at, &(hj_jet){.value = values + (w->node - s->slab.origin)},
                                 err);
        if (status == HJ_OK) status = hj_poll(NULL, 0, err);
    }
    hj_sampler_close(f);
    return status;
}

static void position(void *state, size_t index, double *x)
{
    const lattice *g = &((const weno *)state)->grid;
    for (int d = 0; d < g->dim; d++)
        x[d] = g->from[d] + g->steps[d] * (double)(index / g->strides[d] % g->sizes[d]);
}

/* For a limiter, each node is a cell. Across the last axis, a rank's neighbours are in its halo. */
static void locate(void *state, size_t cell, cell_place *out)
{
    const weno *s = state;
    const lattice *g = &s->grid;
    const size_t place = slab_begin(&s->slab) + cell;
    out->first = place;
    out->stride = 0;
    for (size_t d = 0; d < (size_t)g->dim; d++) {
        const size_t stride = g->strides[d];
        const size_t index = (s->slab.origin + place) / stride % g->sizes[d];
        const bool in_halo = s->slab.halo > 0 && d + 1 == (size_t)g->dim;
        const size_t to_other_end = g->periodic[d] ? (g->sizes[d] - 1) * stride : 0;
        const bool goes_on = g->periodic[d] && in_halo;
        out->beyond[2 * d] = index > 0 || goes_on ? place - stride : place + to_other_end;
        out->beyond[2 * d + 1] =
            index + 1 < g->sizes[d] || goes_on ? place + stride : place - to_other_end;
    }
}

static size_t reach_of(const weno_config *config)
{
    return config->order == 11 ? WIDE_REACH : REACH;
}

/* Of a rank: its neighbour's halo is among them, and it extrapolates from its own. */
static size_t fewest_layers(size_t reach)
{
    return reach > FEWEST_NODES ? reach : FEWEST_NODES;
}

static hj_status open_weno(weno *s, evolution *job, hj_error *err)
{
    hj_pool *pool = &job->pool;
    const lattice *g = &s->grid;
    const int last = g->dim - 1;
    s->slab = last == 0 ? slab_whole(g->count)
                        : slab_make(g->sizes[last], g->strides[last], s->reach,
                                    fewest_layers(s->reach), g->periodic[last]);
    HJ_TRY(hj_memory_require(evolution_bytes_per_value(job) * (double)slab_size(&s->slab),
                             "weno on this mesh", err));
    for (int d = 0; d < g->dim; d++) {
        s->rates[d] = 1 / g->steps[d];
        s->flag_count += g->periodic[d] ? 0 : 2 * nodes_per_side(g, d);
    }
    bool *flags = hj_pool_take(pool, 2 * s->flag_count, sizeof *flags);
    for (int side = 0; flags && side < 2 * g->dim; side++) {
        s->data[side] = inflow_on_side(&job->inflow, g->mesh, side);
        s->entering[side] = flags;
        flags += g->periodic[side / 2] ? 0 : nodes_per_side(g, side / 2);
    }
    s->runs_per_row = (g->sizes[0] - 1) / RUN + 1;
    s->run_length =
        s->runs_per_row == 1 ? g->sizes[0] : ((g->sizes[0] - 1) / s->runs_per_row / 8 + 1) * 8;
    s->rows_per_piece = s->runs_per_row == 1 ? fewer(RUN / g->sizes[0], MOST_ROWS) : 1;
    s->worker_count = worker_count(job, g->count);
    s->workers = hj_pool_take(pool, (size_t)s->worker_count, sizeof *s->workers);
    for (int k = 0; s->workers && k < s->worker_count; k++) {
        s->workers[k].batch = flux_batch_take(pool, g->dim, RUN);
        for (int d = 1; d < g->dim; d++)
            s->workers[k].carried[d] = hj_pool_take(pool, g->strides[d], sizeof(double));
    }
    return pool->failed ? hj_no_memory(err) : HJ_OK;
}

static hj_status accepts(const void *config, const hj_problem *problem, const hj_mesh *mesh,
                         hj_error *err)
{
    (void)config;
    HJ_TRY(hj_evolution_accepts_box(problem, mesh, HJ_MAX_DIM, true, err));
    const hj_grid *box = hj_mesh_describe(mesh)->grid;
    for (int d = 0; d < box->dim; d++)
        if (!box->periodic[d] && box->cells[d] + 1 < FEWEST_NODES)
            return hj_fail(err, HJ_ERR_UNSUPPORTED, "it needs at least %d cells along each axis",
                           FEWEST_NODES - 1);
    return HJ_OK;
}

static hj_status run(evolution *job, const weno_config *config, hj_mesh *mesh, hj_field **out,
                     hj_record *stats, hj_error *err)
{
    static const double whole_weight = 1;
    weno s = {.grid = lattice_of(mesh),
              .flux = &job->flux,
              .end = job->problem->time,
              .walls = config->evolution.walls,
              .reach = reach_of(config)};
    for (size_t i = 0; i < RUN; i++) s.unknown[i] = NAN;
    HJ_TRY(open_weno(&s, job, err));
    const scheme_stability stability = {.name = config->order == 11 ? "weno11" : "weno5",
                                        .order = config->order,
                                        .limit = SSPRK3_LIMIT};
    const scheme differences = {.state = &s,
                                .slab = s.slab,
                                .dofs = s.grid.count,
                                .order = config->order,
                                .limit = stepper_limit(&job->stepper, stability),
                                .initialise = initialise,
                                .apply = apply,
                                .position = position,
                                .cells = {.count = s.slab.count * s.slab.layer_size,
                                          .nodes = 1,
                                          .face_count = 2 * (size_t)s.grid.dim,
                                          .weights = &whole_weight,
                                          .locate = locate},
                                .flags = s.entering[0],
                                .flag_count = s.flag_count,
                                .field = {.size = sizeof(hj_field_info),
                                          .mesh = mesh,
                                          .degree = 1,
                                          .basis = "lattice",
                                          .order = config->order},
                                .layer_coefficients = s.slab.layer_size};
    return evolve(job, &differences, out, stats, err);
}

static hj_status solve(const void *options_given, const hj_problem *problem, hj_mesh *mesh,
                       hj_field **out, hj_record *stats, hj_error *err)
{
    const weno_config *config = options_given;
    evolution job;
    hj_status status = evolution_open(&job, &config->evolution, problem, mesh, err);
    if (status == HJ_OK) status = run(&job, config, mesh, out, stats, err);
    evolution_close(&job);
    return status;
}

static bool splits(const void *config, const hj_mesh *mesh)
{
    const hj_grid *box = hj_mesh_describe(mesh)->grid;
    const int last = box->dim - 1;
    return last > 0 &&
           slab_splits(box->cells[last] + !box->periodic[last], fewest_layers(reach_of(config)));
}

static const hj_splitting_ops splitting = {splits};
static const hj_extension extensions[] = {{HJ_SPLITTING, &splitting}, {0}};

static const hj_method_ops ops = {sizeof ops, accepts, solve};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("method", "weno"),
    .doc = "fifth-order WENO differences for evolutions, on boxes in 1 to 4 dimensions",
    .options = options,
    .config_size = sizeof(weno_config),
    .prepare = prepare,
    .ops = &ops,
    .extensions = extensions};
