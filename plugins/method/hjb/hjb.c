/* Monge-Ampere as a uniformly elliptic HJB equation,
 *
 *     F(x, D2u) = the maximum of 2 sqrt(det(x) det A) - A : D2u = 0
 *
 * over the symmetric A with trace 1 and no eigenvalue below epsilon. It is solved by the semismooth
 * Newton method, which is Howard's policy iteration and needs no damping. On a box, the start is
 * the solution on a coarser one. */
#include "hjb/bends.h"
#include "krylov.h"
#include "options.h"
#include "resolution.h"

#include <math.h>
#include <string.h>

static const hj_option options[] = {
    {"epsilon", HJ_OPTION_REAL, offsetof(hjb_config, epsilon),
     "the regularization: the least eigenvalue of the coefficients, whose trace is 1",
     .preset = "1e-8", .allows = "[1e-12, 0.5]"},
    {"operator", HJ_OPTION_OBJECT, offsetof(hjb_config, op), "the equation",
     .preset = "monge_ampere", .allows = "operator"},
    {"start", HJ_OPTION_OBJECT, offsetof(hjb_config, start),
     "a solution or function (default: the solution on a coarser box, or Poisson's)",
     .allows = "function"},
    {"tolerance", HJ_OPTION_REAL, offsetof(hjb_config, tolerance),
     "stop when a step is below this share of the range of u", .preset = "1e-9",
     .allows = "(0, 1)"},
    {"max_iterations", HJ_OPTION_INT, offsetof(hjb_config, max_iterations),
     "Newton steps on the mesh itself", .preset = "100", .allows = "[1, inf)"},
    {"linear", HJ_OPTION_OBJECT, offsetof(hjb_config, linear),
     "the solver for unsymmetric matrices", .preset = "umfpack", .allows = "linear"},
    {"quiet", HJ_OPTION_BOOL, offsetof(hjb_config, quiet),
     "do not warn if the mesh does not resolve det; stats.unresolved still counts such cells",
     .preset = "false"},
    {0}};

enum { FEWEST_CELLS = 8 };        /* along an axis of the coarsest level */
enum { BYTES_PER_VERTEX = 8000 }; /* most of them are for the factors of the matrix */

/* The coarser levels only make a start, so they are solved roughly. */
static const double COARSE_TOLERANCE = 1e-5;

/* With this epsilon only A = I / 2 is left, and the equation is Poisson's. */
static const double POISSON_EPSILON = 0.5;

/* The range of u counts as at least this share of its size, and as more than 0. */
static const double LEAST_RANGE_SHARE = 1e-2;
static const double TINY = 1e-300;

/* The number of steps is not known beforehand. Progress is shown as half done after these. */
static const double USUAL_STEPS = 4;

typedef struct {
    const hjb_config *options;
    bool monge_ampere; /* and not the equation of another operator */
    rectangle_data data;
    resolution resolution; /* of the last level so far */
    hj_record *stats;
    size_t factorizations;
    double assembly_seconds;
} job;

typedef struct {
    hj_pool pool;
    bfs_space space;
    galerkin system;
    hj_factor *factor;
    double *step, *basis;
} level;

static hj_status take_start(const bfs_space *s, hj_object *start, hj_error *err)
{
    hj_sampler *f;
    hj_status status =
        hj_sampler_open(start, &(hj_scope){sizeof(hj_scope), s->mesh, .role = "start"}, &f, err);
    for (size_t v = 0; v < s->vertex_count && status == HJ_OK; v++) {
        double x[HJ_MAX_DIM];
        hj_mesh_vertex(s->mesh, v, x);
        double *own = s->values + AT_VERTEX * v;
        double uxx, uyy;
        const hj_jet jet = {.order = 2,
                            .value = own,
                            .gradient = {own + 1, own + 2},
                            .hessian = {&uxx, own + 3, &uyy}};
        status = hj_sampler_eval(f, &(hj_points){.count = 1, .x = {x, x + 1}}, &jet, err);
    }
    hj_sampler_close(f);
    return status;
}

/* `size` is about the greatest change of u in the step, over its range. Near a corner of a cell the
 * change is |du| + a |du_x| + b |du_y| + a b |du_xy|, with a and b a quarter of the cell's sides.
 */
static hj_status measure_step(const level *l, double *size, hj_error *err)
{
    const bfs_space *s = &l->space;
    bfs_tie(s, l->step);
    double change = 0;
    double low = INFINITY;
    double high = -INFINITY;
    for (size_t cell = 0; cell < s->cell_count; cell++) {
        size_t corners[4];
        const region r = rectangle_cell(s->mesh, cell, corners);
        const double a = (r.high[0] - r.low[0]) / 4;
        const double b = (r.high[1] - r.low[1]) / 4;
        for (size_t k = 0; k < 4; k++) {
            const double *du = l->step + AT_VERTEX * corners[k];
            const double *u = s->values + AT_VERTEX * corners[k];
            const double its =
                fabs(du[0]) + a * fabs(du[1]) + b * fabs(du[2]) + a * b * fabs(du[3]);
            if (!isfinite(its)) return hj_fail(err, HJ_ERR_NUMERIC, "a Newton step is not finite");
            change = fmax(change, its);
            low = fmin(low, u[0] + du[0] - a * b * fabs(u[3]));
            high = fmax(high, u[0] + du[0]);
        }
    }
    *size = change / (high - low + LEAST_RANGE_SHARE * fmax(high, -low) + TINY);
    return HJ_OK;
}

/* Solve for the Newton step. This uses the factors of an earlier matrix, if `reuse` allows it and
 * they are still good enough. */
static hj_status find_step(job *j, const level *l, bool reuse, hj_error *err)
{
    const galerkin *g = &l->system;
    bool solved = false;
    if (reuse) {
        memcpy(l->step, g->right, g->pattern.order * sizeof *l->step);
        HJ_TRY(solve_factored(g, l->factor, l->step, err));
        HJ_TRY(solve_nearby(g, l->factor, l->basis, l->step, &solved, err));
    }
    if (solved) return HJ_OK;
    galerkin_scale(g);
    HJ_TRY(hj_factor_update(l->factor, g->matrix, err));
    j->factorizations++;
    memcpy(l->step, g->right, g->pattern.order * sizeof *l->step);
    return solve_factored(g, l->factor, l->step, err);
}

/* Newton's method on one level. Without a start it is `cold`, and first solves Poisson's equation.
 */
static hj_status iterate(job *j, level *l, bool cold, bool last, hj_error *err)
{
    const hjb_config *self = j->options;
    const double tolerance = last ? self->tolerance : COARSE_TOLERANCE;
    double size = INFINITY;
    int steps = 0;
    for (; steps < self->max_iterations && size > tolerance; steps++) {
        HJ_TRY(hj_poll("Newton steps", last ? steps / (steps + USUAL_STEPS) : 0, err));
        const double begun = hj_seconds();
        const bool poisson = cold && steps == 0;
        HJ_TRY(galerkin_assemble(&l->system, self->op, poisson ? POISSON_EPSILON : self->epsilon,
                                 err));
        j->assembly_seconds += hj_seconds() - begun;
        HJ_TRY(find_step(j, l, steps > 0, err));
        HJ_TRY(measure_step(l, &size, err));
        for (size_t i = 0; i < l->system.pattern.order; i++) l->space.values[i] += l->step[i];
        if (last) hj_record_put(j->stats, "history", HJ_ENTRY_SERIES, size);
        if (poisson) size = INFINITY;
    }
    hj_record_put(j->stats, "converged", HJ_ENTRY_FLAG, size <= self->tolerance);
    hj_record_put(j->stats, "dofs", HJ_ENTRY_COUNT, (double)l->space.free_count);
    hj_record_put(j->stats, "iterations", HJ_ENTRY_COUNT, steps);
    return HJ_OK;
}

static hj_status solve_level(job *j, level *l, hj_mesh *mesh, hj_object *start, bool last,
                             hj_error *err)
{
    HJ_TRY(bfs_open(&l->space, mesh, &l->pool, err));
    if (start) HJ_TRY(take_start(&l->space, start, err));
    HJ_TRY(bfs_set_boundary(&l->space, &j->data, &l->pool, err));
    const double aspect = j->monge_ampere ? rectangle_aspect(mesh) : 1;
    HJ_TRY(galerkin_open(&l->system, &l->space, j->data.det, aspect, &l->pool, err));
    if (j->monge_ampere)
        HJ_TRY(resolution_search(&j->data, mesh, l->system.data, &j->resolution, err));
    l->step = hj_pool_take(&l->pool, l->system.pattern.order, sizeof *l->step);
    l->basis =
        hj_pool_take(&l->pool, l->system.pattern.order, (MOST_ITERATIONS + 1) * sizeof *l->basis);
    if (l->pool.failed) return hj_no_memory(err);
    HJ_TRY(hj_factor_create(j->options->linear, &l->system.pattern, &l->factor, err));
    return iterate(j, l, !start, last, err);
}

/* How often the cells along an axis are halved for the coarsest level. */
static int halvings_along(const hj_grid *grid, int axis)
{
    int halvings = 0;
    while (grid->cells[axis] >> (halvings + 1) >= FEWEST_CELLS) halvings++;
    return halvings;
}

/* An axis with few cells stays as it is while the other is halved further. On a long strip of cells
 * Newton's method would else take a step for each cell that its start is wrong in. */
static hj_status coarsen(const hj_grid *grid, int halvings, hj_mesh **out, hj_error *err)
{
    hj_grid fewer = *grid;
    for (int d = 0; d < 2; d++) {
        const int most = halvings_along(grid, d);
        fewer.cells[d] >>= halvings < most ? halvings : most;
        fewer.nodes[d] = NULL;
    }
    return hj_mesh_from_grid(&fewer, out, err);
}

/* Each level is the start of the next. A coarser box need not be nested in the finer one. */
static hj_status solve_levels(job *j, hj_mesh *mesh, hj_field **out, hj_error *err)
{
    const hj_grid *grid = hj_mesh_describe(mesh)->grid;
    /* The field's epsilon, which is saved with it, tells estimators that it solves Monge-Ampere. */
    const double epsilon = j->monge_ampere ? j->options->epsilon : 0;
    int halvings = 0;
    for (int d = 0; d < 2 && grid && !j->options->start; d++)
        if (halvings_along(grid, d) > halvings) halvings = halvings_along(grid, d);
    hj_status status = HJ_OK;
    for (; halvings >= 0 && status == HJ_OK; halvings--) {
        hj_mesh *coarse = NULL;
        hj_object *previous = NULL;
        level l = {0};
        if (halvings) status = coarsen(grid, halvings, &coarse, err);
        if (status == HJ_OK && *out) status = hj_field_function(*out, &previous, err);
        hj_field_release(*out);
        *out = NULL;
        if (status == HJ_OK)
            status = solve_level(j, &l, coarse ? coarse : mesh,
                                 previous ? previous : j->options->start, halvings == 0, err);
        if (status == HJ_OK) status = bfs_field(&l.space, epsilon, out, err);
        hj_factor_release(l.factor);
        hj_pool_release(&l.pool);
        hj_object_release(previous);
        hj_mesh_release(coarse);
    }
    return status;
}

static hj_status check_boundary(const job *j, const hj_mesh *mesh, hj_error *err)
{
    bool bends = false;
    double where[2];
    const hj_operator_ops *op = hj_object_plugin(j->options->op)->ops;
    if (op->convex) HJ_TRY(bends_find(&j->data, mesh, &bends, where, err));
    if (bends)
        hj_warn("no convex function takes this boundary data: it bends down, or jumps, at x = %s; "
                "the result solves the regularized equation only",
                hj_point_label(2, where).text);
    return HJ_OK;
}

static void report_det(const job *j)
{
    const resolution *found = &j->resolution;
    hj_record_put(j->stats, "unresolved", HJ_ENTRY_COUNT, (double)found->cells);
    if (found->least < 0)
        hj_warn("det is %g at x = %s, but that of a convex function is never negative",
                found->least, hj_point_label(2, found->least_at).text);
    if (found->cells > 0 && !j->options->quiet)
        hj_warn("the mesh does not resolve det: it has a peak or a ridge narrower than a cell at "
                "x = %s, so u may be far off; refine the mesh, or use hj.adapt",
                hj_point_label(2, found->where).text);
}

static hj_status solve(const void *options_given, const hj_problem *problem, hj_mesh *mesh,
                       hj_field **out, hj_record *stats, hj_error *err)
{
    HJ_TRY(hj_memory_require(BYTES_PER_VERTEX * (double)hj_mesh_describe(mesh)->vertex_count,
                             "hjb on this mesh", err));
    job j = {options_given, .stats = stats};
    j.monge_ampere = strcmp(hj_object_plugin(j.options->op)->name, "monge_ampere") == 0;
    hj_status status = rectangle_data_open(&j.data, problem, mesh, err);
    if (status == HJ_OK) status = check_boundary(&j, mesh, err);
    if (status == HJ_OK) status = solve_levels(&j, mesh, out, err);
    if (status == HJ_OK && j.monge_ampere) report_det(&j);
    rectangle_data_close(&j.data);
    hj_record_put(stats, "epsilon", HJ_ENTRY_REAL, j.options->epsilon);
    hj_record_put(stats, "factorizations", HJ_ENTRY_COUNT, (double)j.factorizations);
    hj_record_put(stats, "assembly_seconds", HJ_ENTRY_REAL, j.assembly_seconds);
    return status;
}

static hj_status accepts(const void *options_given, const hj_problem *problem, const hj_mesh *mesh,
                         hj_error *err)
{
    (void)options_given;
    if (!hj_problem_is(problem, "monge_ampere"))
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "it solves hj.monge_ampere only");
    return rectangle_check(mesh, err);
}

static const hj_extension extensions[] = {{HJ_ADAPT, &hjb_adapt_ops}, {0}};
static const hj_method_ops ops = {sizeof ops, accepts, solve};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("method", "hjb"),
    .doc = "Monge-Ampere on a rectangle, regularized as an HJB equation, with C1 bicubic elements",
    .options = options,
    .config_size = sizeof(hjb_config),
    .ops = &ops,
    .extensions = extensions};
