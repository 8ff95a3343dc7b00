/* One full step of Gauss and Newton, on the normal matrix alone. It is exact for the squares of
 * linear residuals. */
#include <hjlab/support/descent.h>

typedef struct {
    hj_object *linear;
} config;

static const hj_option options[] = {{"linear", HJ_OPTION_OBJECT, offsetof(config, linear),
                                     "the sparse solver", .preset = "cholmod", .allows = "linear"},
                                    {0}};

static const double SMOOTHING = 1e-3;

static hj_status step(const hj_objective *J, hj_normal_matrix *matrix, hj_pool *pool, double *v,
                      hj_error *err)
{
    double **residuals = hj_residuals_take(J, pool);
    double **jacobians = hj_jacobians_take(J, pool);
    double **factors = hj_residuals_take(J, pool);
    double *gradient = hj_pool_take(pool, J->unknowns, sizeof *gradient);
    if (pool->failed) return hj_no_memory(err);
    HJ_TRY(J->eval(J->state, v, residuals, jacobians, err));
    for (size_t t = 0; t < J->term_count; t++) {
        const hj_term *term = &J->terms[t];
        for (size_t i = 0; i < term->rows; i++) {
            const double r = residuals[t][i];
            const double e = SMOOTHING * term->scales[i];
            const double slope = term->weights[i] * hj_smooth_slope(term, r, e);
            factors[t][i] = term->weights[i] * hj_smooth_curvature(term, r, e, term->scales[i]);
            for (size_t k = i * term->width; k < (i + 1) * term->width; k++)
                if (term->columns[k] != HJ_NONE)
                    gradient[term->columns[k]] += slope * jacobians[t][k];
        }
        hj_normal_matrix_add_rows(matrix, t, jacobians[t], factors[t]);
    }
    HJ_TRY(hj_normal_matrix_solve(matrix, gradient, err));
    for (size_t k = 0; k < J->unknowns; k++) v[k] -= gradient[k];
    return HJ_OK;
}

static hj_status minimize(const void *given, const hj_objective *J, double *v, hj_record *stats,
                          hj_error *err)
{
    hj_normal_matrix *matrix;
    HJ_TRY(hj_normal_matrix_create(J, ((const config *)given)->linear, &matrix, err));
    hj_pool pool = {0};
    const hj_status status = step(J, matrix, &pool, v, err);
    hj_record_put(stats, "converged", HJ_ENTRY_FLAG, true);
    hj_record_put(stats, "iterations", HJ_ENTRY_COUNT, 1);
    hj_normal_matrix_report(matrix, stats);
    hj_normal_matrix_release(matrix);
    hj_pool_release(&pool);
    return status;
}

static const hj_minimizer_ops ops = {sizeof ops, minimize};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("minimizer", "one_step"),
                                   .doc = "one step of Gauss and Newton", .options = options,
                                   .config_size = sizeof(config), .ops = &ops};
