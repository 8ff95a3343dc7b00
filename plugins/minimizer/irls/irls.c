/* Iteratively reweighted least squares: each penalty is replaced by a parabola that touches it at
 * the current residual and lies above it, and the residuals by their linearization. */
#include "descent/descent.h"
#include "descent/smoothing.h"

static const hj_option options[] = {DESCENT_STAGES("false"), DESCENT_LIMITS, {0}};

static void model(const descent_rows *rows, double *outer, double *inner)
{
    const hj_term *term = rows->term;
    for (size_t i = 0; i < term->rows; i++) {
        const double r = rows->residuals[i], e = rows->epsilon * term->scales[i], sum = fabs(r) + e;
        const double share = term->penalty == HJ_PENALTY_ABS ? 1 : 0.5;
        if (has_corner(term)) outer[i] = share * (sum + e) / (sum * sum);
        else outer[i] = smooth_curvature(term, r, e, term->scales[i]);
        if (term->penalty == HJ_PENALTY_POSITIVE && term->power > 1 && term->power < 2)
            outer[i] /= term->power - 1;
        inner[i] = 0;
    }
}

static hj_status minimize(const void *config, const hj_objective *objective, double *v,
                          hj_record *stats, hj_error *err)
{
    static const descent_rule rule = {"irls", .model = model};
    return descend(&rule, config, objective, v, stats, err);
}

static const hj_minimizer_ops ops = {sizeof ops, minimize};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("minimizer", "irls"),
    .doc = "iteratively reweighted least squares, with continuation in the smoothing",
    .options = options, .config_size = sizeof(descent_config), .ops = &ops};
