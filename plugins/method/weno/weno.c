/* The method weno as a plugin: its options, the meshes that it takes, and the scheme that it hands
 * to the driver of evolutions. weno.h gives the scheme, and slopes.c its formulas. */
#include "weno.h"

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

/* The longest stable step of ssprk3 times the frequency, as measured, for both orders. */
static const double SSPRK3_LIMIT = 0.85;

static hj_status prepare(void *config, hj_pool *pool, hj_error *err)
{
    (void)pool;
    const int order = ((const weno_config *)config)->order;
    if (order != 5 && order != 11)
        return hj_fail(err, HJ_ERR_ARG, "order must be 5 or 11, got %d", order);
    return HJ_OK;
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

static size_t reach_of(const weno_config *config)
{
    return config->order == 11 ? WIDE_REACH : REACH;
}

/* A rank needs enough layers to fill its neighbour's halo, and to continue u beyond a side. */
static size_t fewest_layers(size_t reach)
{
    return reach > FEWEST_NODES ? reach : FEWEST_NODES;
}

static hj_status initialise(void *state, hj_object *data, double *values, hj_error *err)
{
    weno *s = state;
    worker *w = &s->workers[0];
    const size_t pieces = pieces_begin(s, s->slab.first, s->slab.first + s->slab.count);
    const hj_scope scope = {
        .size = sizeof scope, .mesh = s->grid.mesh, .end = s->end, .role = "initial"};
    hj_sampler *initial;
    hj_status status = hj_sampler_open(data, &scope, &initial, err);
    for (size_t piece = 0; piece < pieces && status == HJ_OK; piece++) {
        piece_select(s, w, piece);
        const hj_points at = flux_phase(&w->batch, w->batch.minus).at;
        status =
            hj_sampler_eval(initial, &at, &(hj_jet){.value = values + piece_offset(s, w)}, err);
        if (status == HJ_OK) status = hj_poll(NULL, 0, err);
    }
    hj_sampler_close(initial);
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

static hj_status open_weno(weno *s, evolution *job, const weno_config *config, hj_mesh *mesh,
                           hj_error *err)
{
    *s = (weno){.grid = lattice_of(mesh),
                .flux = &job->flux,
                .end = job->problem->time,
                .reach = reach_of(config),
                .walls = config->evolution.walls};
    const lattice *g = &s->grid;
    const int last = g->dim - 1;
    for (int d = 0; d < g->dim; d++) s->rates[d] = 1 / g->steps[d];
    s->slab = last == 0 ? slab_whole(g->count)
                        : slab_make(g->sizes[last], g->strides[last], s->reach,
                                    fewest_layers(s->reach), g->periodic[last]);
    HJ_TRY(hj_memory_require(evolution_bytes_per_value(job) * (double)slab_size(&s->slab),
                             "weno on this mesh", err));
    sides_open(s, job);
    pieces_open(s, job);
    return job->pool.failed ? hj_no_memory(err) : HJ_OK;
}

static scheme scheme_of(weno *s, int order, const stepper *in_time)
{
    static const double whole_weight = 1;
    const scheme_stability stability = {
        .name = order == 11 ? "weno11" : "weno5", .order = order, .limit = SSPRK3_LIMIT};
    return (scheme){.state = s,
                    .slab = s->slab,
                    .dofs = s->grid.count,
                    .order = order,
                    .limit = stepper_limit(in_time, stability),
                    .initialise = initialise,
                    .apply = weno_apply,
                    .position = position,
                    .cells = {.count = s->slab.count * s->slab.layer_size,
                              .nodes = 1,
                              .face_count = 2 * (size_t)s->grid.dim,
                              .weights = &whole_weight,
                              .locate = locate},
                    .flags = s->entering[0],
                    .flag_count = s->flag_count,
                    .field = {.size = sizeof(hj_field_info),
                              .mesh = s->grid.mesh,
                              .degree = 1,
                              .basis = "lattice",
                              .order = order},
                    .layer_coefficients = s->slab.layer_size};
}

static hj_status solve(const void *options_given, const hj_problem *problem, hj_mesh *mesh,
                       hj_field **out, hj_record *stats, hj_error *err)
{
    const weno_config *config = options_given;
    evolution job;
    weno s;
    hj_status status = evolution_open(&job, &config->evolution, problem, mesh, err);
    if (status == HJ_OK) status = open_weno(&s, &job, config, mesh, err);
    if (status == HJ_OK) {
        const scheme differences = scheme_of(&s, config->order, &job.stepper);
        status = evolve(&job, &differences, out, stats, err);
    }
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

static const hj_method_ops ops = {.size = sizeof ops, .accepts = accepts, .solve = solve};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("method", "weno"),
    .doc = "fifth-order WENO differences for evolutions, on boxes in 1 to 4 dimensions",
    .options = options,
    .config_size = sizeof(weno_config),
    .prepare = prepare,
    .ops = &ops,
    .extensions = extensions};
