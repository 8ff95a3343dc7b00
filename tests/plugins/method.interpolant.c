/* A method that builds its own field: the Lagrange interpolant of the exact solution, which is a
 * yardstick for other methods. Its statistic "integral" is that of the interpolant. */
#include <hjlab/support/elements.h>

typedef struct {
    int degree;
} config;

static const hj_option options[] = {
    {"degree", HJ_OPTION_INT, offsetof(config, degree), "of the elements", .preset = "1"}, {0}};

static hj_status accepts(const void *given, const hj_problem *problem, const hj_mesh *mesh,
                         hj_error *err)
{
    (void)given;
    if (problem->equation == HJ_STATIONARY && problem->exact && hj_mesh_describe(mesh)->dim <= 2)
        return HJ_OK;
    return hj_fail(err, HJ_ERR_UNSUPPORTED, "it needs a stationary solution in 1-D or 2-D");
}

static hj_status sample(hj_object *function, const hj_mesh *mesh, const hj_lagrange *space,
                        double *values, hj_error *err)
{
    hj_sampler *f;
    HJ_TRY(hj_sampler_open(function, &(hj_scope){.size = sizeof(hj_scope), .mesh = mesh}, &f, err));
    const size_t dim = (size_t)space->element.dim;
    hj_status status = HJ_OK;
    for (size_t node = 0; node < space->node_count && status == HJ_OK; node++) {
        hj_points at = {.count = 1};
        for (size_t d = 0; d < dim; d++) at.x[d] = &space->positions[dim * node + d];
        status = hj_sampler_eval(f, &at, &(hj_jet){.value = &values[node]}, err);
    }
    hj_sampler_close(f);
    return status;
}

static double integrate(const hj_cells *cells, const hj_lagrange *space, const hj_rule *rule,
                        const double *values)
{
    const size_t width = space->element.width;
    double sum = 0;
    for (size_t cell = 0; cell < cells->cell_count; cell++)
        for (size_t q = 0; q < rule->count; q++) {
            const hj_shape u = hj_shape_combine(rule->shapes + width * q, width,
                                                space->nodes + width * cell, values, 1);
            sum += hj_simplex_at(cells, cell).measure * rule->weights[q] * u.value;
        }
    return sum;
}

static hj_status interpolate(int degree, hj_object *function, hj_mesh *mesh, hj_pool *pool,
                             hj_field **out, hj_record *stats, hj_error *err)
{
    hj_lagrange space;
    HJ_TRY(hj_lagrange_number(mesh, degree, pool, &space, err));
    const hj_rule rule = hj_cell_rule(&space.element, degree, pool);
    double *values = hj_pool_take(pool, space.node_count, sizeof *values);
    if (pool->failed) return hj_no_memory(err);
    HJ_TRY(sample(function, mesh, &space, values, err));
    const double integral = integrate(hj_mesh_describe(mesh)->cells, &space, &rule, values);
    hj_record_put(stats, "integral", HJ_ENTRY_REAL, integral);
    hj_record_put(stats, "converged", HJ_ENTRY_FLAG, true);
    hj_record_put(stats, "dofs", HJ_ENTRY_COUNT, (double)space.node_count);
    return hj_lagrange_field(mesh, &space, values, out, err);
}

static hj_status solve(const void *given, const hj_problem *problem, hj_mesh *mesh, hj_field **out,
                       hj_record *stats, hj_error *err)
{
    const config *self = given;
    hj_mesh *simplices;
    HJ_TRY(hj_simplices_from(mesh, false, &simplices, err));
    hj_pool pool = {0};
    const hj_status status =
        interpolate(self->degree, problem->exact, simplices, &pool, out, stats, err);
    hj_pool_release(&pool);
    hj_mesh_release(simplices);
    return status;
}

static const hj_method_ops ops = {.size = sizeof ops, .accepts = accepts, .solve = solve};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("method", "interpolant"),
                                   .doc = "the interpolant of the exact solution",
                                   .options = options, .config_size = sizeof(config), .ops = &ops};
