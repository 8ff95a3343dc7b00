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
#include "run.h"

#include <math.h>
#include <string.h>

#define DEFAULT_FUNCTIONAL "l1"
#define DEFAULT_MINIMIZER "primal_dual"
#define DEFAULT_GUIDE "sweeping"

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

/* The faces along which u may have any kink: those with data, and those where H jumps. */
static hj_status find_free_faces(stationary *s, const hamiltonian_scales *scales, bool **faces,
                                 hj_error *err)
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

static hj_status minimize(run *r, const hamiltonian_scales *scales, hj_error *err)
{
    stationary *s = &r->s;
    const size_t count = s->space.node_count;
    hj_id *unknowns = hj_pool_take(&s->pool, count, sizeof *unknowns);
    bool *anchored = hj_pool_take(&s->pool, count, sizeof *anchored);
    double *v = hj_pool_take(&s->pool, s->unknowns, sizeof *v);
    if (s->pool.failed) return hj_no_memory(err);
    if (r->guide) HJ_TRY(find_anchors(s, r->guide, anchored, err));
    hj_id unknown_count = 0;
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

static hj_status compare_with_guide(run *r, const hamiltonian_scales *scales, hj_error *err)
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

/* A solution leaves a mean |H| of order h. Above the order h^(1/2), there may be none. */
static hj_status report_unguided(const stationary *s, const hamiltonian_scales *scales,
                                 hj_error *err)
{
    double mean = 0;
    for (size_t first = 0; first < s->info->cell_count; first += HJ_CHUNK) {
        const size_t count = batch_count_from(first, s->info->cell_count);
        batch b;
        HJ_TRY(batch_at_centres(&b, s->h, s->info->cells, s->values, first, count, err));
        for (size_t i = 0; i < count; i++)
            mean += fabs(b.value[i]) * hj_simplex_at(s->info->cells, first + i).measure /
                    s->info->measure;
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
    hamiltonian_scales scales;
    HJ_TRY(
        stationary_open(&r->s, r->problem, mesh, r->options->degree, SOURCES_MOVED_QUIETLY, err));
    HJ_TRY(find_hamiltonian_scales(&r->s, &scales, err));
    HJ_TRY(find_guide(r, scales.level, err));
    HJ_TRY(find_start(r, mesh, err));
    HJ_TRY(minimize(r, &scales, err));
    HJ_TRY(check_convexity_at_solution(&r->s, &scales, err));
    if (r->guide) HJ_TRY(compare_with_guide(r, &scales, err));
    if (!r->options->guided) {
        HJ_TRY(report_unguided(&r->s, &scales, err));
        HJ_TRY(check_resolution(&r->s, &scales, err));
    }
    return hj_lagrange_field(r->s.mesh, &r->s.space, r->s.values, out, err);
}

/* Fitted to measured peaks. What grows with log n is the Cholesky factor. What grows with the
 * degree is the rows and their places in the matrix. */
static double bytes_needed(const hj_mesh_info *info, double degree)
{
    const double n = (double)info->vertex_count * pow(degree, info->dim);
    return n * (info->dim == 1 ? 600 * degree : 1400 * pow(degree, 2.3) + 100 * log2(n));
}

hj_status solve_best(const void *options_given, const hj_problem *problem, hj_mesh *mesh,
                     hj_field **out, hj_record *stats, hj_error *err)
{
    run r = {.options = options_given, .problem = problem, .stats = stats};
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

static const hj_method_ops ops = {sizeof ops, stationary_accepts, solve_best};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("method", "best_approximation"),
    .doc = "finite elements that minimize a functional, for stationary problems with H convex in p",
    .options = options,
    .config_size = sizeof(config),
    .prepare = prepare,
    .ops = &ops};
