/* Guermond and Popov, "L1-approximation of stationary Hamilton-Jacobi equations": the solution is
 * the finite element function that minimizes a functional of the residual.
 *
 * The functional has many local minima, so a monotone solution guides the minimizer: it is the
 * default start, it holds the anchors, and the result is compared with it. */
#include "anchors.h"
#include "linear_field.h"
#include "survey.h"

#include <math.h>

typedef struct {
    int degree;
    hj_object *functional, *minimizer, *guide, *start;
} config;

static const hj_option options[] = {
    {"degree", HJ_OPTION_INT, offsetof(config, degree), "of the elements", .preset = "1",
     .allows = "[1, 1]"},
    {"functional", HJ_OPTION_OBJECT, offsetof(config, functional), "what to minimize",
     .preset = "l1", .allows = "functional"},
    {"minimizer", HJ_OPTION_OBJECT, offsetof(config, minimizer), "how to minimize it",
     .preset = "primal_dual", .allows = "minimizer"},
    {"guide", HJ_OPTION_OBJECT, offsetof(config, guide),
     "a monotone method, whose values are kept round point sources and along walls that "
     "characteristics follow",
     .preset = "sweeping", .allows = "method"},
    {"start", HJ_OPTION_OBJECT, offsetof(config, start),
     "the first iterate: a method's solution, a function or a field. It decides which of the "
     "almost-everywhere solutions is reached (default: the guide's solution)",
     .allows = "method function"},
    {0}};

typedef struct {
    const config *options;
    const hj_problem *problem;
    stationary s;
    bool *unfixed; /* per vertex: it has no data */
    double *guide; /* per vertex; NULL if the guide found no solution */
    hj_record *stats;
} run;

static hj_status sample_field(const run *r, hj_field *u, double *values, hj_error *err)
{
    const hj_field_info *info = hj_field_describe(u);
    if (info->mesh == r->s.mesh && info->continuous &&
        info->node_count == r->s.info->vertex_count) {
        double x[HJ_MAX_DIM];
        for (size_t v = 0; v < info->node_count; v++)
            if (r->unfixed[v]) values[v] = hj_field_node(u, v, x);
        return HJ_OK;
    }
    hj_object *function;
    HJ_TRY(hj_field_function(u, &function, err));
    const hj_status status =
        sample_at_vertices(r->s.mesh, function, "start", r->unfixed, values, err);
    hj_object_release(function);
    return status;
}

/* The values of a function, or of a method's solution, at the vertices without data. */
static hj_status sample(const run *r, hj_object *source, double *values, hj_error *err)
{
    if (!hj_object_is(source, "method"))
        return sample_at_vertices(r->s.mesh, source, "start", r->unfixed, values, err);
    hj_record *ignored;
    HJ_TRY(hj_record_create(&ignored, err));
    hj_field *u;
    hj_status status = hj_solve(r->problem, r->s.mesh, source, &u, ignored, err);
    if (status == HJ_OK) status = sample_field(r, u, values, err);
    hj_field_release(u);
    hj_record_release(ignored);
    return status;
}

static hj_status find_start(run *r, hj_error *err)
{
    stationary *s = &r->s;
    r->unfixed = hj_pool_take(&s->pool, s->info->vertex_count, sizeof *r->unfixed);
    r->guide = hj_pool_copy(&s->pool, s->values, s->info->vertex_count, sizeof *r->guide);
    if (s->pool.failed) return hj_no_memory(err);
    for (size_t v = 0; v < s->info->vertex_count; v++) r->unfixed[v] = !s->fixed[v];
    const hj_status status = sample(r, r->options->guide, r->guide, err);
    if (status == HJ_ERR_NUMERIC && r->options->start) {
        hj_warn("this may be no viscosity solution, since %s finds none: %s",
                hj_object_label(r->options->guide), err->message);
        r->guide = NULL;
    } else {
        HJ_TRY(status);
        for (size_t v = 0; v < s->info->vertex_count; v++) s->values[v] = r->guide[v];
    }
    return r->options->start ? sample(r, r->options->start, s->values, err) : HJ_OK;
}

static hj_status minimize(run *r, hj_error *err)
{
    stationary *s = &r->s;
    const size_t count = s->info->vertex_count;
    hj_id *unknowns = hj_pool_take(&s->pool, count, sizeof *unknowns), unknown_count = 0;
    bool *anchored = hj_pool_take(&s->pool, count, sizeof *anchored);
    double *v = hj_pool_take(&s->pool, s->unknowns, sizeof *v);
    if (s->pool.failed) return hj_no_memory(err);
    if (r->guide) HJ_TRY(find_anchors(s, r->guide, anchored, err));
    for (size_t node = 0; node < count; node++) {
        if (r->guide && anchored[node]) s->values[node] = r->guide[node];
        unknowns[node] = s->fixed[node] || anchored[node] ? HJ_NONE : unknown_count++;
        if (unknowns[node] != HJ_NONE) v[unknowns[node]] = s->values[node];
    }
    hj_record_put(r->stats, "dofs", HJ_ENTRY_COUNT, (double)s->unknowns);
    hj_record_put(r->stats, "anchors", HJ_ENTRY_COUNT, (double)(s->unknowns - unknown_count));

    const hj_space space = {sizeof space, s->mesh,   r->options->degree, count,   unknown_count,
                            unknowns,     s->values, s->given,           r->guide};
    hj_objective *objective;
    HJ_TRY(hj_objective_open(r->options->functional, &space, s->h, &objective, err));
    const hj_status status = hj_minimize(r->options->minimizer, objective, v, r->stats, err);
    hj_objective_close(objective);
    for (size_t node = 0; node < count; node++)
        if (unknowns[node] != HJ_NONE) s->values[node] = v[unknowns[node]];
    return status;
}

/* Two approximations of the viscosity solution differ, on average, by about h times a slope. */
static void compare_with_guide(const run *r)
{
    const hj_mesh_info *info = r->s.info;
    double difference = 0, slope = 0, size = 0;
    for (size_t cell = 0; cell < info->cell_count; cell++) {
        const simplex at = simplex_at(info->cells, cell);
        const double share = at.measure / info->measure;
        double p[2], ignored[2];
        const double theirs = linear_in_simplex(&at, info->dim, r->guide, p);
        difference +=
            share * fabs(linear_in_simplex(&at, info->dim, r->s.values, ignored) - theirs);
        slope += share * sqrt(p[0] * p[0] + p[1] * p[1]);
        size += share * fabs(theirs);
    }
    if (difference > slope * info->extent * pow(info->h / info->extent, 0.75) / 2 + 1e-9 * size)
        hj_warn("the minimizer differs from the solution of %s by %.2g on average, so it may be "
                "far from the viscosity solution; refine the mesh, lower the entropy's weight, or "
                "change the start",
                hj_object_label(r->options->guide), difference);
}

static hj_status run_all(run *r, hj_mesh *mesh, hj_field **out, hj_error *err)
{
    survey scales;
    HJ_TRY(stationary_open(&r->s, r->problem, mesh, true, err));
    HJ_TRY(survey_problem(&r->s, &scales, err));
    HJ_TRY(find_start(r, err));
    HJ_TRY(minimize(r, err));
    HJ_TRY(survey_solution(&r->s, &scales, err));
    if (r->guide) compare_with_guide(r);
    return linear_field_create(r->s.mesh, r->s.values, out, err);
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
    HJ_TRY(hj_memory_require(bytes_needed(hj_mesh_describe(mesh)),
                             "best_approximation on this mesh", err));
    run r = {options_given, problem, .stats = stats};
    const hj_status status = run_all(&r, mesh, out, err);
    stationary_close(&r.s);
    return status;
}

static const hj_method_ops ops = {sizeof ops, stationary_accepts, solve};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("method", "best_approximation"),
    .doc = "finite elements that minimize a functional, for stationary problems with H convex in p",
    .options = options, .config_size = sizeof(config), .ops = &ops};
