/* Compass search: move one unknown at a time, and halve the step when no move helps. For a
 * Newton-like method, hj_descend in the same header needs only the curvature of each row. */
#include <hjlab/support/descent.h>

enum { HALVINGS = 20, MOST_SWEEPS = 1000 };
static const double LEAST_GAIN = 1e-6; /* of J: a sweep that gains less has not helped */

typedef struct {
    double step;
} config;

static const hj_option options[] = {{"step", HJ_OPTION_REAL, offsetof(config, step),
                                     "the first step", .preset = "0.1", .allows = "(0, inf)"},
                                    {0}};

/* At a kink of J, no single unknown may help although several together do. So only where J has no
 * kinks does the end of the search show that it has found a minimum. */
static bool is_smooth(const hj_objective *J)
{
    for (size_t t = 0; t < J->term_count; t++)
        if (J->terms[t].penalty != HJ_PENALTY_SQUARE) return false;
    return true;
}

static hj_status search(double step, const hj_objective *J, double *v, double *const *residuals,
                        hj_record *stats, hj_error *err)
{
    HJ_TRY(J->eval(J->state, v, residuals, NULL, err));
    double best = hj_objective_value(J, residuals);
    int sweeps = 0;
    int halvings = 0;
    for (; halvings < HALVINGS && sweeps < MOST_SWEEPS; sweeps++) {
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
        halvings += best > before * (1 - LEAST_GAIN);
    }
    hj_record_put(stats, "history", HJ_ENTRY_SERIES, best);
    hj_record_put(stats, "converged", HJ_ENTRY_FLAG, halvings == HALVINGS && is_smooth(J));
    hj_record_put(stats, "iterations", HJ_ENTRY_COUNT, sweeps);
    return HJ_OK;
}

static hj_status minimize(const void *given, const hj_objective *J, double *v, hj_record *stats,
                          hj_error *err)
{
    const config *self = given;
    hj_pool pool = {0};
    double **residuals = hj_residuals_take(J, &pool);
    const hj_status status =
        residuals ? search(self->step, J, v, residuals, stats, err) : hj_no_memory(err);
    hj_pool_release(&pool);
    return status;
}

static const hj_minimizer_ops ops = {sizeof ops, minimize};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("minimizer", "example"),
                                   .doc = "compass search, for small problems", .options = options,
                                   .config_size = sizeof(config), .ops = &ops};
