/* The solver interfaces from C, without Lua. */
#include "tap.h"

static void a_program_solves_without_lua(void)
{
    hj_object *recipe, *problem, *method;
    hj_mesh *mesh;
    hj_record *stats;
    hj_field *u;
    const hj_value fields[] = {{"H", HJ_VALUE_STRING, .string = "eikonal"},
                               {"boundary", HJ_VALUE_NUMBER, .number = 2}};
    CHECK_OK(make("mesh", "box", &(hj_value){"shape", HJ_VALUE_STRING, .string = "crossed"}, 1,
                  &recipe));
    CHECK_OK(make("problem", "stationary", fields, 2, &problem));
    CHECK_OK(make("method", "best_approximation", NULL, 0, &method));
    CHECK_OK(hj_mesh_build(recipe, &mesh, &err));
    CHECK_OK(hj_record_create(&stats, &err));
    CHECK_FAILS(hj_solve(hj_object_config(problem), mesh, recipe, &u, stats, &err),
                "expected a method, got mesh.box");
    hj_interrupt(true);
    CHECK(hj_solve(hj_object_config(problem), mesh, method, &u, stats, &err) == HJ_ERR_INTERRUPTED);
    hj_interrupt(false);
    CHECK_OK(hj_solve(hj_object_config(problem), mesh, method, &u, stats, &err));
    double value;
    CHECK_OK(hj_field_probe(u, (double[]){0.3, 0.6}, &value, NULL, &err));
    CHECK_NEAR(value, 2.3, 1e-12);
    CHECK(hj_record_get(stats, "converged") == 1);
    hj_field_release(u);
    hj_record_release(stats);
    hj_mesh_release(mesh);
    hj_object_release(method);
    hj_object_release(problem);
    hj_object_release(recipe);
}

static void cholmod_refactors_and_reports_indefinite_matrices(void)
{
    const hj_pattern pattern = {3, (size_t[]){0, 1, 3, 5}, (size_t[]){0, 0, 1, 1, 2}, true};
    hj_object *linear;
    hj_factor *factor;
    CHECK_OK(make("linear", "cholmod", NULL, 0, &linear));
    CHECK_OK(hj_factor_create(linear, &pattern, &factor, &err));
    double x[] = {0, 0, 4};
    CHECK(hj_factor_update(factor, (double[]){1, 2, 1, 0, 1}, &err) == HJ_ERR_NUMERIC);
    CHECK_FAILS(hj_factor_solve(factor, x, &err), "not been factored");
    CHECK_OK(hj_factor_update(factor, (double[]){2, -1, 2, -1, 2}, &err));
    CHECK_OK(hj_factor_solve(factor, x, &err));
    for (int i = 0; i < 3; i++) CHECK_NEAR(x[i], i + 1, 1e-14);
    hj_factor_release(factor);
    hj_object_release(linear);
}

enum { SAMPLES = 31 };
static double samples[SAMPLES];

static hj_status misfits(void *state, const double *v, double *const *residuals,
                         double *const *jacobians, hj_error *unused)
{
    (void)state;
    (void)unused;
    for (int i = 0; i < SAMPLES; i++) {
        residuals[0][i] = *v - samples[i];
        if (jacobians) jacobians[0][i] = 1;
    }
    return HJ_OK;
}

/* A minimizer knows no mesh: the least sum of distances to some numbers is at their median. */
static void a_minimizer_finds_the_median(void)
{
    double ones[SAMPLES];
    double v = 40;
    for (int i = 0; i < SAMPLES; i++) {
        samples[i] = pow(i * 7 % SAMPLES, 2) / 100;
        ones[i] = 1;
    }
    const hj_term term = {"misfit", HJ_PENALTY_ABS, 1, SAMPLES, 1, (hj_id[SAMPLES]){0}, ones, ones};
    hj_object *minimizer;
    hj_record *stats;
    CHECK_OK(make("minimizer", "primal_dual",
                  &(hj_value){"tolerance", HJ_VALUE_NUMBER, .number = 1e-9}, 1, &minimizer));
    CHECK_OK(hj_record_create(&stats, &err));
    CHECK_OK(
        hj_minimize(minimizer, &(hj_objective){1, 1, &term, .eval = misfits}, &v, stats, &err));
    CHECK_NEAR(v, 2.25, 1e-4);
    hj_record_release(stats);
    hj_object_release(minimizer);
}

TAP_MAIN(TEST(a_program_solves_without_lua),
         TEST(cholmod_refactors_and_reports_indefinite_matrices),
         TEST(a_minimizer_finds_the_median))
