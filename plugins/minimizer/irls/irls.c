/* Iteratively reweighted least squares: each penalty is replaced by a parabola that touches it at
 * the current residual and lies above it, and the residuals by their linearization. The parabola is
 * centred on 0, so its curvature is
 *
 *     outer = phi'(r) / r,
 *
 * and half of that for a one-sided corner, whose penalty is (|r| + r) / 2. From the power 2 on no
 * such parabola lies above the penalty, and phi'' is taken instead. */
#include <hjlab/support/descent.h>

static const hj_option options[] = {HJ_DESCENT_STAGES("false"), HJ_DESCENT_LIMITS, {0}};

static void model(const hj_descent_rows *rows, double *outer, double *inner)
{
    const hj_term *term = rows->term;
    for (size_t i = 0; i < term->rows; i++) {
        const double r = rows->residuals[i];
        const double e = rows->epsilon * term->scales[i];
        const double sum = fabs(r) + e;
        const double share = term->penalty == HJ_PENALTY_ABS ? 1 : 0.5;
        if (hj_has_corner(term)) outer[i] = share * (sum + e) / (sum * sum);
        else outer[i] = hj_smooth_curvature(term, r, e, term->scales[i]);
        if (term->penalty == HJ_PENALTY_POSITIVE && term->power > 1 && term->power < 2)
            outer[i] /= term->power - 1;
        inner[i] = 0;
    }
}

static hj_status minimize(const void *config, const hj_objective *objective, double *v,
                          hj_record *stats, hj_error *err)
{
    static const hj_descent_rule rule = {.name = "irls", .model = model};
    return hj_descend(&rule, config, objective, v, stats, err);
}

static const hj_minimizer_ops ops = {sizeof ops, minimize};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("minimizer", "irls"),
    .doc = "iteratively reweighted least squares, with continuation in the smoothing",
    .options = options, .config_size = sizeof(hj_descent_config), .ops = &ops};
