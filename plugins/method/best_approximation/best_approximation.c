/* Guermond and Popov, "L1-approximation of stationary Hamilton-Jacobi equations": the solution is
 * the finite element function that minimizes a functional of the residual. The functional has
 * many local minima, and the start decides which is reached. */
#include "linear_field.h"
#include "survey.h"

#include <math.h>

typedef struct {
    int degree;
    hj_object *functional, *minimizer, *start;
} config;

static const hj_option options[] = {
    {"degree", HJ_OPTION_INT, offsetof(config, degree), "of the elements", .preset = "1",
     .allows = "[1, 1]"},
    {"functional", HJ_OPTION_OBJECT, offsetof(config, functional), "what to minimize",
     .preset = "l1", .allows = "functional"},
    {"minimizer", HJ_OPTION_OBJECT, offsetof(config, minimizer), "how to minimize it",
     .preset = "primal_dual", .allows = "minimizer"},
    {"start", HJ_OPTION_OBJECT, offsetof(config, start),
     "the first iterate: a method's solution, a function or a field. It decides which of the "
     "almost-everywhere solutions is reached",
     .preset = "sweeping", .allows = "method function"},
    {0}};

static hj_status sample_start(stationary *s, hj_object *function, hj_error *err)
{
    bool *free_vertices = hj_pool_take(&s->pool, s->info->vertex_count, sizeof *free_vertices);
    if (!free_vertices) return hj_no_memory(err);
    for (size_t v = 0; v < s->info->vertex_count; v++) free_vertices[v] = !s->fixed[v];
    return sample_at_vertices(s->mesh, function, "start", free_vertices, s->values, err);
}

static hj_status copy_start(stationary *s, hj_field *u, hj_error *err)
{
    const hj_field_info *info = hj_field_describe(u);
    if (info->mesh == s->mesh && info->continuous && info->node_count == s->info->vertex_count) {
        double x[HJ_MAX_DIM];
        for (size_t v = 0; v < info->node_count; v++)
            if (!s->fixed[v]) s->values[v] = hj_field_node(u, v, x);
        return HJ_OK;
    }
    hj_object *function;
    HJ_TRY(hj_field_function(u, &function, err));
    const hj_status status = sample_start(s, function, err);
    hj_object_release(function);
    return status;
}

static hj_status find_start(stationary *s, const hj_problem *problem, hj_object *start,
                            hj_error *err)
{
    if (!hj_object_is(start, "method")) return sample_start(s, start, err);
    hj_record *ignored;
    HJ_TRY(hj_record_create(&ignored, err));
    hj_field *u;
    hj_status status = hj_solve(problem, s->mesh, start, &u, ignored, err);
    if (status == HJ_OK) status = copy_start(s, u, err);
    hj_field_release(u);
    hj_record_release(ignored);
    return status;
}

static hj_status minimize(const config *self, stationary *s, hj_record *stats, hj_error *err)
{
    const size_t count = s->info->vertex_count;
    hj_id *unknowns = hj_pool_take(&s->pool, count, sizeof *unknowns);
    double *v = hj_pool_take(&s->pool, s->unknowns, sizeof *v);
    if (!unknowns || !v) return hj_no_memory(err);
    for (hj_id node = 0, next = 0; node < count; node++) {
        unknowns[node] = s->fixed[node] ? HJ_NONE : next;
        if (!s->fixed[node]) v[next++] = s->values[node];
    }
    const hj_space space = {sizeof space, s->mesh,  self->degree, count,
                            s->unknowns,  unknowns, s->values,    s->given};
    hj_objective *objective;
    HJ_TRY(hj_objective_open(self->functional, &space, s->h, &objective, err));
    const hj_status status = hj_minimize(self->minimizer, objective, v, stats, err);
    hj_objective_close(objective);
    for (size_t node = 0; node < count; node++)
        if (!s->fixed[node]) s->values[node] = v[unknowns[node]];
    return status;
}

static hj_status run(const config *self, stationary *s, const hj_problem *problem, hj_field **out,
                     hj_record *stats, hj_error *err)
{
    survey scales;
    HJ_TRY(survey_problem(s, &scales, err));
    HJ_TRY(find_start(s, problem, self->start, err));
    HJ_TRY(minimize(self, s, stats, err));
    HJ_TRY(survey_solution(s, &scales, err));
    hj_record_put(stats, "dofs", HJ_ENTRY_COUNT, (double)s->unknowns);
    return linear_field_create(s->mesh, s->values, out, err);
}

/* Fitted to measured peaks; the part that grows with log n is the Cholesky factor. */
static double bytes_needed(const hj_mesh_info *info)
{
    const double n = (double)info->vertex_count;
    return n * (info->dim == 1 ? 700 : 1200 + 90 * log2(n));
}

static hj_status solve(const void *options_given, const hj_problem *problem, hj_mesh *mesh,
                       hj_field **out, hj_record *stats, hj_error *err)
{
    const config *self = options_given;
    HJ_TRY(hj_memory_require(bytes_needed(hj_mesh_describe(mesh)),
                             "best_approximation on this mesh", err));
    stationary s;
    hj_status status = stationary_open(&s, problem, mesh, hj_object_is(self->start, "method"), err);
    if (status == HJ_OK) status = run(self, &s, problem, out, stats, err);
    stationary_close(&s);
    return status;
}

static const hj_method_ops ops = {sizeof ops, stationary_accepts, solve};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("method", "best_approximation"),
    .doc = "finite elements that minimize a functional, for stationary problems with H convex in p",
    .options = options, .config_size = sizeof(config), .ops = &ops};
