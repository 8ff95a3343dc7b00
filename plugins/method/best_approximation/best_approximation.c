/* Guermond and Popov, "L1-approximation of stationary Hamilton-Jacobi equations": the solution is
 * the finite element function that minimizes a functional of the residual.
 *
 * The functional has many local minima, so a monotone solution guides the minimizer: it is the
 * default start, it holds the anchors, and the result is compared with it. With the defaults, the
 * guide's solution is returned if it is the better. */
#include "anchors.h"
#include "comparison.h"
#include "defaults.h"
#include "elements/batch.h"
#include "medium/hamiltonian.h"

#include <math.h>
#include <string.h>

#define DEFAULT_FUNCTIONAL "l1"
#define DEFAULT_MINIMIZER "primal_dual"
#define DEFAULT_GUIDE "sweeping"

typedef struct {
    int degree, levels;
    bool guided, fallback;
    hj_object *functional, *minimizer, *guide, *start;
} config;

static const hj_option options[] = {
    {"degree", HJ_OPTION_INT, offsetof(config, degree), "of the elements", .preset = "1",
     .allows = "[1, 8]"},
    {"functional", HJ_OPTION_OBJECT, offsetof(config, functional), "what to minimize",
     .preset = DEFAULT_FUNCTIONAL, .allows = "functional"},
    {"minimizer", HJ_OPTION_OBJECT, offsetof(config, minimizer), "how to minimize it",
     .preset = DEFAULT_MINIMIZER, .allows = "minimizer"},
    {"guide", HJ_OPTION_OBJECT, offsetof(config, guide),
     "a monotone method, whose values are kept round point sources and along walls that "
     "characteristics follow",
     .preset = DEFAULT_GUIDE, .allows = "method"},
    {"guided", HJ_OPTION_BOOL, offsetof(config, guided),
     "without the guide nothing is anchored or compared, as in the papers; that needs a start, or "
     "fronts",
     .preset = "true"},
    {"fallback", HJ_OPTION_BOOL, offsetof(config, fallback),
     "return the guide's solution, and set stats.fallback, unless the guide on a finer mesh shows "
     "the minimizer to be the better. This applies while all other options but degree keep their "
     "defaults",
     .preset = "true"},
    {"start", HJ_OPTION_OBJECT, offsetof(config, start),
     "the first iterate: a method's solution, a function or a field. It decides which of the "
     "almost-everywhere solutions is reached (default: the guide's solution; from degree 2, the "
     "minimizer of degree 1)",
     .allows = "method function"},
    {"levels", HJ_OPTION_INT, offsetof(config, levels),
     "continuation, as in the paper: solve on this many meshes, each the start of the next. The "
     "mesh must be a box, or come from mesh:refine()",
     .preset = "1", .allows = "[1, 30]"},
    {0}};

typedef struct {
    const config *options;
    const hj_problem *problem;
    stationary s;
    bool *unfixed; /* per node: it has no data */
    double *guide; /* per node; NULL if the guide found no solution */
    bool guide_converged;
    hj_record *stats;
} run;

static hj_status solve(const void *options_given, const hj_problem *problem, hj_mesh *mesh,
                       hj_field **out, hj_record *stats, hj_error *err);

/* Takes over the field. */
static hj_status sample_field(const run *r, hj_field *u, double *values, hj_error *err)
{
    const hj_field_info *info = hj_field_describe(u);
    hj_status status = HJ_OK;
    if (info->mesh == r->s.mesh && info->continuous &&
        info->node_count == r->s.info->vertex_count && r->options->degree == 1) {
        double x[HJ_MAX_DIM];
        for (size_t v = 0; v < info->node_count && status == HJ_OK; v++) {
            if (r->unfixed[v]) values[v] = hj_field_node(u, v, x);
            if (isinf(values[v]))
                status = hj_fail(err, HJ_ERR_NUMERIC, "%s is unreachable from the data",
                                 hj_point_label(r->s.info->dim, x).text);
        }
    } else {
        hj_object *function;
        status = hj_field_function(u, &function, err);
        if (status == HJ_OK)
            status = sample_at_nodes(&r->s, function, "start", r->unfixed, values, err);
        hj_object_release(function);
    }
    hj_field_release(u);
    return status;
}

/* The values, at the nodes without data, of a method's solution; or, if `method` is NULL, of this
 * method's with other options on another mesh. */
static hj_status sample_solution(run *r, const hj_object *method, const config *other,
                                 hj_mesh *mesh, double *values, hj_error *err)
{
    hj_record *figures;
    HJ_TRY(hj_record_create(&figures, err));
    hj_field *u;
    const hj_status status = method ? hj_solve(r->problem, mesh, method, &u, figures, err)
                                    : solve(other, r->problem, mesh, &u, figures, err);
    if (values == r->guide) r->guide_converged = hj_record_get(figures, "converged") == 1;
    hj_record_release(figures);
    HJ_TRY(status);
    return sample_field(r, u, values, err);
}

static hj_status coarser_mesh(const hj_mesh *mesh, hj_mesh **out, hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    *out = hj_mesh_retain(info->coarser);
    if (*out) return HJ_OK;
    if (!info->grid || info->grid->nodes[0])
        return hj_fail(err, HJ_ERR_ARG,
                       "levels: there is no coarser mesh; mesh coarsely, and call mesh:refine() "
                       "once per further level");
    hj_grid grid = *info->grid;
    for (int d = 0; d < grid.dim; d++) grid.cells[d] -= grid.cells[d] / 2;
    return hj_mesh_from_grid(&grid, out, err);
}

static hj_status sample_start(run *r, const hj_mesh *mesh, hj_error *err)
{
    config simpler = *r->options;
    simpler.fallback = false;
    double *values = r->s.values;
    if (simpler.levels > 1) {
        hj_mesh *coarser;
        HJ_TRY(coarser_mesh(mesh, &coarser, err));
        simpler.levels--;
        const hj_status status = sample_solution(r, NULL, &simpler, coarser, values, err);
        hj_mesh_release(coarser);
        return status;
    }
    if (simpler.start && !hj_object_is(simpler.start, "method"))
        return sample_at_nodes(&r->s, simpler.start, "start", r->unfixed, values, err);
    if (!simpler.start && simpler.degree == 1) return HJ_OK;
    simpler.degree = 1;
    return sample_solution(r, simpler.start, &simpler, r->s.mesh, values, err);
}

static bool needs_start(const config *self)
{
    return !hj_extension_find(hj_object_plugin(self->minimizer)->extensions, HJ_SELF_STARTING);
}

static hj_status find_guide(run *r, double level, hj_error *err)
{
    stationary *s = &r->s;
    const size_t count = s->space.node_count;
    r->unfixed = hj_pool_take(&s->pool, count, sizeof *r->unfixed);
    r->guide = hj_pool_copy(&s->pool, s->values, count, sizeof *r->guide);
    if (s->pool.failed) return hj_no_memory(err);
    for (size_t node = 0; node < count; node++) r->unfixed[node] = !s->fixed[node];
    if (!r->options->guided) r->guide = NULL;
    const hj_status status =
        r->guide ? sample_solution(r, r->options->guide, NULL, s->mesh, r->guide, err) : HJ_OK;
    if (status == HJ_ERR_NUMERIC && (r->options->start || !needs_start(r->options))) {
        hj_warn("this may be no viscosity solution, since %s finds none: %s",
                hj_object_label(r->options->guide), err->message);
        r->guide = NULL;
    } else {
        HJ_TRY(status);
    }
    for (size_t node = 0; node < count; node++)
        if (r->unfixed[node]) s->values[node] = r->guide ? r->guide[node] : level;
    return HJ_OK;
}

/* At v = 0 for |Du| = 1, no residual responds to any unknown, and a minimizer would stop at once.
 */
static hj_status check_start(const stationary *s, hj_error *err)
{
    bool misfits = false;
    for (size_t first = 0; first < s->info->cell_count; first += HJ_CHUNK) {
        const size_t left = s->info->cell_count - first, count = left < HJ_CHUNK ? left : HJ_CHUNK;
        batch b;
        HJ_TRY(batch_at_centres(&b, s->h, s->info->cells, s->values, first, count, err));
        for (size_t i = 0; i < count; i++) {
            if (b.du[i] != 0 || b.dp[0][i] != 0 || b.dp[1][i] != 0) return HJ_OK;
            misfits |= b.value[i] != 0;
        }
    }
    if (!misfits || s->unknowns == 0) return HJ_OK;
    return hj_fail(err, HJ_ERR_ARG,
                   "the start is a stationary point of the functional, since dH/du and dH/dp "
                   "vanish everywhere on it; leave 'start' out, or give one with a slope");
}

/* The faces along which u may have any kink: those with data, and those where H jumps. */
static hj_status find_free_faces(stationary *s, const survey *scales, bool **faces, hj_error *err)
{
    *faces = hj_pool_copy(&s->pool, s->given, s->info->face_count, sizeof **faces);
    if (!*faces) return hj_no_memory(err);
    hj_pool scratch = {0};
    mesh_jumps jumps;
    const hj_status status = find_jumps_of_hamiltonian(s, scales, &scratch, &jumps, err);
    if (status == HJ_OK) mark_faces_on_jumps(s->info, &jumps, *faces);
    hj_pool_release(&scratch);
    return status;
}

static hj_status minimize(run *r, const survey *scales, hj_error *err)
{
    stationary *s = &r->s;
    const size_t count = s->space.node_count;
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

    bool *free_faces;
    HJ_TRY(find_free_faces(s, scales, &free_faces, err));
    const hj_space space = {.size = sizeof space,
                            .mesh = s->mesh,
                            .degree = r->options->degree,
                            .node_count = count,
                            .unknown_count = unknown_count,
                            .nodes = s->space.nodes,
                            .unknowns = unknowns,
                            .values = s->values,
                            .given = free_faces,
                            .guide = r->guide};
    hj_objective *objective;
    HJ_TRY(hj_objective_open(r->options->functional, &space, s->h, &objective, err));
    const hj_status status = hj_minimize(r->options->minimizer, objective, v, r->stats, err);
    hj_objective_close(objective);
    for (size_t node = 0; node < count; node++)
        if (unknowns[node] != HJ_NONE) s->values[node] = v[unknowns[node]];
    return status;
}

/* Whoever chooses a functional, a minimizer or a start wants to see what it gives. */
static bool may_fall_back(const config *self)
{
    return self->fallback && !self->start && self->levels == 1 &&
           has_defaults(self->functional, DEFAULT_FUNCTIONAL) &&
           has_defaults(self->minimizer, DEFAULT_MINIMIZER) &&
           has_defaults(self->guide, DEFAULT_GUIDE);
}

static hj_status compare_with_guide(run *r, const survey *scales, hj_error *err)
{
    stationary *s = &r->s;
    const rivals both = {.scales = scales, .s = s, .method = r->options->guide, .guide = r->guide};
    verdict outcome = UNDECIDED;
    if (may_fall_back(r->options)) HJ_TRY(judge_on_finer_mesh(&both, &outcome, err));
    hj_record_put(r->stats, "fallback", HJ_ENTRY_FLAG, outcome == GUIDE_WINS);
    if (outcome == UNDECIDED) warn_if_far_from_guide(&both);
    if (outcome != GUIDE_WINS) return HJ_OK;
    memcpy(s->values, r->guide, s->space.node_count * sizeof *s->values);
    hj_record_put(r->stats, "converged", HJ_ENTRY_FLAG, r->guide_converged);
    return HJ_OK;
}

static hj_status report_unguided(const stationary *s, const survey *scales, hj_error *err)
{
    double mean = 0;
    for (size_t first = 0; first < s->info->cell_count; first += HJ_CHUNK) {
        const size_t left = s->info->cell_count - first, count = left < HJ_CHUNK ? left : HJ_CHUNK;
        batch b;
        HJ_TRY(batch_at_centres(&b, s->h, s->info->cells, s->values, first, count, err));
        for (size_t i = 0; i < count; i++)
            mean +=
                fabs(b.value[i]) * simplex_at(s->info->cells, first + i).measure / s->info->measure;
    }
    if (mean > scales->size * sqrt(s->info->h / s->info->extent))
        hj_warn("|H| is still %.2g on average, so the problem may have no solution; leave out "
                "guided = false to learn why",
                mean);
    else
        hj_note("with guided = false, nothing checks that this is the viscosity solution, or that "
                "the data determines it");
    return HJ_OK;
}

static hj_status run_all(run *r, hj_mesh *mesh, hj_field **out, hj_error *err)
{
    survey scales;
    HJ_TRY(
        stationary_open(&r->s, r->problem, mesh, r->options->degree, SOURCES_MOVED_QUIETLY, err));
    HJ_TRY(survey_problem(&r->s, &scales, err));
    HJ_TRY(find_guide(r, scales.level, err));
    if (needs_start(r->options)) HJ_TRY(sample_start(r, mesh, err));
    if (needs_start(r->options) && r->options->start) HJ_TRY(check_start(&r->s, err));
    HJ_TRY(minimize(r, &scales, err));
    HJ_TRY(survey_solution(&r->s, &scales, err));
    if (r->guide) HJ_TRY(compare_with_guide(r, &scales, err));
    if (!r->options->guided) HJ_TRY(report_unguided(&r->s, &scales, err));
    if (!r->options->guided) HJ_TRY(check_resolution(&r->s, &scales, err));
    return lagrange_field_create(r->s.mesh, &r->s.space, r->s.values, out, err);
}

/* Fitted to measured peaks. The part that grows with log n is the Cholesky factor; the part that
 * grows with the degree, the rows and their places in the matrix. */
static double bytes_needed(const hj_mesh_info *info, double degree)
{
    const double n = (double)info->vertex_count * pow(degree, info->dim);
    return n * (info->dim == 1 ? 600 * degree : 1400 * pow(degree, 2.3) + 100 * log2(n));
}

static hj_status solve(const void *options_given, const hj_problem *problem, hj_mesh *mesh,
                       hj_field **out, hj_record *stats, hj_error *err)
{
    run r = {options_given, problem, .stats = stats};
    HJ_TRY(hj_memory_require(bytes_needed(hj_mesh_describe(mesh), r.options->degree),
                             "best_approximation on this mesh", err));
    const hj_status status = run_all(&r, mesh, out, err);
    stationary_close(&r.s);
    return status;
}

static hj_status prepare(void *options_given, hj_pool *pool, hj_error *err)
{
    (void)pool;
    const config *self = options_given;
    if (self->guided || self->start || !needs_start(self)) return HJ_OK;
    return hj_fail(err, HJ_ERR_ARG, "with guided = false, %s needs a start",
                   hj_object_label(self->minimizer));
}

static const hj_method_ops ops = {sizeof ops, stationary_accepts, solve};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("method", "best_approximation"),
    .doc = "finite elements that minimize a functional, for stationary problems with H convex in p",
    .options = options,
    .config_size = sizeof(config),
    .prepare = prepare,
    .ops = &ops};
