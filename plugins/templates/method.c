/* The scheme of Lax and Friedrichs for H(x, u, Du) = 0 on a box, with u given on the boundary. At
 * each inner vertex, with the one-sided slopes p- and p+ along each axis,
 *
 *     F = H(x, u, (p- + p+) / 2) - speed (the sum over the axes of (p+ - p-) / 2) = 0.
 *
 * If speed >= |dH/dp|, this is monotone, and so finds the viscosity solution, also where H is not
 * convex. It is solved by steps u -= F / (dF/du), at all vertices at once. */
#include <hjlab/support/base.h>

#include <math.h>

/* The iteration ends when no value changes by more than this share of the greatest. */
static const double TOLERANCE = 1e-8;

enum { MOST_ITERATIONS = 100000 };

typedef struct {
    double speed;
} config;

static const hj_option options[] = {{.name = "speed",
                                     .type = HJ_OPTION_REAL,
                                     .offset = offsetof(config, speed),
                                     .doc = "a bound of |dH/dp| along any axis",
                                     .preset = "2",
                                     .allows = "(0, inf)"},
                                    {0}};

typedef struct {
    double speed;
    const hj_mesh *mesh;
    int dim;
    size_t strides[HJ_MAX_DIM]; /* from a vertex to the next along each axis */
    double widths[HJ_MAX_DIM];  /* of a cell */
    hj_hamiltonian *h;
    size_t inner_count;
    size_t *inner;         /* the vertices that are not on the boundary */
    double *x[HJ_MAX_DIM]; /* per inner vertex */
    double *changes;       /* per inner vertex */
    double *u;             /* per vertex */
} scheme;

/* Refuse all that is not used, or the answer would be that of another problem. */
static hj_status accepts(const void *given, const hj_problem *problem, const hj_mesh *mesh,
                         hj_error *err)
{
    (void)given;
    const hj_value *data = problem->boundary;
    const hj_grid *grid = hj_mesh_describe(mesh)->grid;
    if (!hj_problem_is(problem, "stationary"))
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "it solves stationary problems only");
    if (!data || data->count != 1 || data->items[0].name || problem->source_count > 0)
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       "it needs data on the whole boundary, and only there");
    bool is_plain_box = grid != NULL;
    for (int d = 0; is_plain_box && d < grid->dim; d++)
        is_plain_box = !grid->nodes[d] && !grid->periodic[d];
    if (!is_plain_box)
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       "it needs a box of equal cells that is not periodic");
    return HJ_OK;
}

static bool is_inner(const scheme *s, size_t vertex)
{
    const size_t *cells = hj_mesh_describe(s->mesh)->grid->cells;
    for (int d = 0; d < s->dim; d++) {
        const size_t along = vertex / s->strides[d] % (cells[d] + 1);
        if (along == 0 || along == cells[d]) return false;
    }
    return true;
}

/* List the inner vertices, where u starts at 0, and give the others their data. */
static hj_status lay_out(scheme *s, const hj_sampler *data, hj_pool *pool, hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(s->mesh);
    const size_t count = info->vertex_count;
    const double bytes = (double)count * (s->dim + 4) * (double)sizeof(double);
    HJ_TRY(hj_memory_require(bytes, "the scheme", err));
    s->inner = hj_pool_take(pool, count, sizeof *s->inner);
    s->changes = hj_pool_take(pool, count, sizeof *s->changes);
    s->u = hj_pool_take(pool, count, sizeof *s->u);
    for (int d = 0; d < s->dim; d++) {
        const hj_grid *grid = info->grid;
        s->x[d] = hj_pool_take(pool, count, sizeof(double));
        s->strides[d] = d == 0 ? 1 : s->strides[d - 1] * (grid->cells[d - 1] + 1);
        s->widths[d] = (grid->to[d] - grid->from[d]) / (double)grid->cells[d];
    }
    if (pool->failed) return hj_no_memory(err);

    for (size_t vertex = 0; vertex < count; vertex++) {
        double x[HJ_MAX_DIM];
        hj_mesh_vertex(s->mesh, vertex, x);
        if (is_inner(s, vertex)) {
            for (int d = 0; d < s->dim; d++) s->x[d][s->inner_count] = x[d];
            s->inner[s->inner_count++] = vertex;
            continue;
        }
        const hj_inputs in = {
            .size = sizeof in, .count = 1, .x = (const double *[]){x, x + 1, x + 2, x + 3}};
        const hj_outputs out = {.size = sizeof out, .value = &s->u[vertex]};
        HJ_TRY(hj_sampler_compute(data, &in, &out, err));
    }
    return HJ_OK;
}

/* The changes -F / (dF/du) of one chunk of the inner vertices. It reads u and writes only its own
 * changes, so the result is the same on any number of threads. */
static hj_status find_changes(const void *context, size_t first, size_t count, hj_error *err)
{
    const scheme *s = context;
    double u[HJ_CHUNK], p[HJ_MAX_DIM][HJ_CHUNK];
    double value[HJ_CHUNK], du[HJ_CHUNK], dp[HJ_MAX_DIM][HJ_CHUNK];
    double dissipation[HJ_CHUNK] = {0};
    const double *x[HJ_MAX_DIM];
    double rate = 0; /* the derivative of -dissipation in u */
    for (int d = 0; d < s->dim; d++) {
        x[d] = s->x[d] + first;
        rate += s->speed / s->widths[d];
        for (size_t i = 0; i < count; i++) {
            const size_t vertex = s->inner[first + i];
            u[i] = s->u[vertex];
            const double minus = (u[i] - s->u[vertex - s->strides[d]]) / s->widths[d];
            const double plus = (s->u[vertex + s->strides[d]] - u[i]) / s->widths[d];
            p[d][i] = (minus + plus) / 2;
            dissipation[i] += s->speed * (plus - minus) / 2;
        }
    }
    const hj_inputs in = {.size = sizeof in,
                          .count = count,
                          .x = x,
                          .u = u,
                          .p = (const double *[]){p[0], p[1], p[2], p[3]}};
    const hj_outputs out = {.size = sizeof out,
                            .value = value,
                            .du = du,
                            .dp = (double *[]){dp[0], dp[1], dp[2], dp[3]}};
    HJ_TRY(hj_hamiltonian_compute(s->h, &in, &out, err));
    for (size_t i = 0; i < count; i++) {
        for (int d = 0; d < s->dim; d++)
            if (!(fabs(dp[d][i]) <= s->speed) || !isfinite(value[i]))
                return hj_fail(err, HJ_ERR_ARG, "speed is %g, but |dH/dp| reaches %g; raise it",
                               s->speed, fabs(dp[d][i]));
        s->changes[first + i] = -(value[i] - dissipation[i]) / (rate + fabs(du[i]));
    }
    return HJ_OK;
}

/* Not to converge is a result, and no error. */
static hj_status iterate(const scheme *s, hj_record *stats, hj_error *err)
{
    const bool serial = hj_hamiltonian_binding(s->h)->serial;
    bool converged = false;
    int iterations = 0;
    for (; !converged && iterations < MOST_ITERATIONS; iterations++) {
        HJ_TRY(hj_poll(NULL, 0, err)); /* lets Ctrl-C through */
        HJ_TRY(hj_parallel_chunks(s->inner_count, serial, find_changes, s, err));
        double change = 0;
        double size = 0;
        for (size_t i = 0; i < s->inner_count; i++) {
            double *u = &s->u[s->inner[i]];
            *u += s->changes[i];
            if (fabs(s->changes[i]) > change) change = fabs(s->changes[i]);
            if (fabs(*u) > size) size = fabs(*u);
        }
        hj_record_put(stats, "history", HJ_ENTRY_SERIES, change);
        converged = change <= TOLERANCE * size;
    }
    hj_record_put(stats, "converged", HJ_ENTRY_FLAG, converged);
    hj_record_put(stats, "iterations", HJ_ENTRY_COUNT, iterations);
    hj_record_put(stats, "dofs", HJ_ENTRY_COUNT, (double)s->inner_count);
    return HJ_OK;
}

static hj_status solve(const void *given, const hj_problem *problem, hj_mesh *mesh, hj_field **out,
                       hj_record *stats, hj_error *err)
{
    const config *self = given;
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    const hj_scope for_h = {.size = sizeof for_h, .mesh = mesh, .role = "H"};
    const hj_scope for_data = {.size = sizeof for_data, .mesh = mesh, .role = "boundary"};
    /* A basis gives the values their meaning. With it, u can be probed, plotted and saved. */
    const hj_field_info field = {
        .size = sizeof field, .mesh = mesh, .basis = "multilinear", .degree = 1};

    scheme s = {.speed = self->speed, .mesh = mesh, .dim = info->dim};
    hj_sampler *data = NULL;
    hj_pool pool = {0};
    hj_status status = hj_hamiltonian_open(problem->hamiltonian, &for_h, &s.h, err);
    if (status == HJ_OK)
        status = hj_sampler_open(problem->boundary->items[0].object, &for_data, &data, err);
    if (status == HJ_OK) status = lay_out(&s, data, &pool, err);
    if (status == HJ_OK) status = iterate(&s, stats, err);
    if (status == HJ_OK) status = hj_field_from_values(field, s.u, info->vertex_count, out, err);
    hj_pool_release(&pool);
    hj_sampler_close(data);
    hj_hamiltonian_close(s.h);
    return status;
}

static const hj_method_ops ops = {.size = sizeof ops, .accepts = accepts, .solve = solve};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("method", "example"),
    .doc = "Lax-Friedrichs differences for stationary problems on a box", .options = options,
    .config_size = sizeof(config), .ops = &ops};
