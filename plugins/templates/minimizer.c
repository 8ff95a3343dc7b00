/* Compass search: move one unknown at a time, and halve the step when no move helps. */
#include <hjlab.h>

#include <math.h>

typedef struct {
    double step;
} config;

static const hj_option options[] = {{"step", HJ_OPTION_REAL, offsetof(config, step),
                                     "the first step", .preset = "0.1", .allows = "(0, inf)"},
                                    {0}};

static hj_status search(double step, const hj_objective *J, double *v, double *const *residuals,
                        hj_record *stats, hj_error *err)
{
    HJ_TRY(J->eval(J->state, v, residuals, NULL, err));
    double best = hj_objective_value(J, residuals);
    int sweeps = 0, halvings = 0;
    for (; halvings < 20 && sweeps < 1000; sweeps++) {
        hj_record_put(stats, "history", HJ_ENTRY_SERIES, best);
        const double before = best;
        for (size_t k = 0; k < 2 * J->unknowns; k++) {
            const double kept = v[k / 2];
            v[k / 2] += ldexp(k % 2 ? step : -step, -halvings);
            HJ_TRY(J->eval(J->state, v, residuals, NULL, err));
            HJ_TRY(hj_poll(NULL, 0, err)); /* lets Ctrl-C through */
            const double value = hj_objective_value(J, residuals);
            if (value < best) best = value;
            else v[k / 2] = kept;
        }
        halvings += best > before * (1 - 1e-6);
    }
    hj_record_put(stats, "history", HJ_ENTRY_SERIES, best);
    hj_record_put(stats, "converged", HJ_ENTRY_FLAG, halvings == 20);
    hj_record_put(stats, "iterations", HJ_ENTRY_COUNT, sweeps);
    return HJ_OK;
}

static hj_status minimize(const void *given, const hj_objective *J, double *v, hj_record *stats,
                          hj_error *err)
{
    hj_pool pool = {0};
    double **residuals = hj_pool_take(&pool, J->term_count, sizeof *residuals);
    for (size_t t = 0; residuals && t < J->term_count; t++)
        residuals[t] = hj_pool_take(&pool, J->terms[t].rows, sizeof(double));
    const hj_status status =
        pool.failed ? hj_no_memory(err)
                    : search(((const config *)given)->step, J, v, residuals, stats, err);
    hj_pool_release(&pool);
    return status;
}

static const hj_minimizer_ops ops = {sizeof ops, minimize};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("minimizer", "example"),
                                   .doc = "compass search, for small problems", .options = options,
                                   .config_size = sizeof(config), .ops = &ops};
