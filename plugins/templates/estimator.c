/* An indicator from the residual of a stationary problem. A characteristic that crosses the cell K
 * picks up an error of about
 *
 *     eta_K = diameter(K) |H(x, u, Du)|,      at the centre of K,
 *
 * if its speed is near 1. The estimate is the greatest of these. No theorem makes it a bound, so
 * there is no entry "bound". */
#include <hjlab.h>

#include <math.h>

/* Put the mean of the cell's corners into `centre`, which comes as zeros. Return the diameter of
 * the ball round it that holds the cell. */
static double measure_cell(const hj_mesh *mesh, size_t cell, double *centre)
{
    const int dim = hj_mesh_describe(mesh)->dim;
    size_t vertices[HJ_MAX_CORNERS];
    double corners[HJ_MAX_CORNERS][HJ_MAX_DIM];
    const int count = hj_mesh_corners(mesh, cell, vertices);
    for (int k = 0; k < count; k++) {
        hj_mesh_vertex(mesh, vertices[k], corners[k]);
        for (int d = 0; d < dim; d++) centre[d] += corners[k][d] / count;
    }
    double radius = 0;
    for (int k = 0; k < count; k++) {
        double distance = 0;
        for (int d = 0; d < dim; d++) distance = hypot(distance, corners[k][d] - centre[d]);
        radius = fmax(radius, distance);
    }
    return 2 * radius;
}

/* A batch has an array per axis. Here each array has one entry. */
static hj_status indicator_of(const hj_field *u, const hj_hamiltonian *h, size_t cell, double *out,
                              hj_error *err)
{
    double x[HJ_MAX_DIM] = {0};
    double p[HJ_MAX_DIM];
    double value;
    const double diameter = measure_cell(hj_field_describe(u)->mesh, cell, x);
    const hj_inputs in = {.size = sizeof in,
                          .count = 1,
                          .x = (const double *[]){x, x + 1, x + 2, x + 3},
                          .u = &value,
                          .p = (const double *[]){p, p + 1, p + 2, p + 3}};
    const hj_outputs of_u = {
        .size = sizeof of_u, .value = &value, .dx = (double *[]){p, p + 1, p + 2, p + 3}};
    HJ_TRY(hj_field_compute(u, cell, &in, &of_u, err));

    double residual = 0;
    const hj_outputs of_h = {.size = sizeof of_h, .value = &residual};
    if (isfinite(value)) /* u is infinite where no data reaches */
        HJ_TRY(hj_hamiltonian_compute(h, &in, &of_h, err));
    *out = diameter * fabs(residual);
    return HJ_OK;
}

static hj_status record_indicators(const hj_field *u, const hj_hamiltonian *h, hj_record *results,
                                   hj_error *err)
{
    const size_t cell_count = hj_mesh_describe(hj_field_describe(u)->mesh)->cell_count;
    double greatest = 0;
    for (size_t cell = 0; cell < cell_count; cell++) {
        double indicator;
        HJ_TRY(hj_poll(NULL, 0, err)); /* lets Ctrl-C through */
        HJ_TRY(indicator_of(u, h, cell, &indicator, err));
        hj_record_put(results, "indicators", HJ_ENTRY_SERIES, indicator);
        greatest = fmax(greatest, indicator);
    }
    hj_record_put(results, "estimate", HJ_ENTRY_REAL, greatest);
    return HJ_OK;
}

static hj_status estimate(const void *config, const hj_problem *problem, const hj_field *u,
                          hj_record *results, hj_error *err)
{
    (void)config;
    if (!hj_problem_is(problem, "stationary"))
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "this estimator is for stationary problems");
    const hj_scope scope = {.size = sizeof scope, .mesh = hj_field_describe(u)->mesh, .role = "H"};
    hj_hamiltonian *h;
    HJ_TRY(hj_hamiltonian_open(problem->hamiltonian, &scope, &h, err));
    const hj_status status = record_indicators(u, h, results, err);
    hj_hamiltonian_close(h);
    return status;
}

static const hj_estimator_ops ops = {.size = sizeof ops, .estimate = estimate};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("estimator", "example"),
    .doc = "the residual at the centre of a cell, times its diameter", .ops = &ops};
