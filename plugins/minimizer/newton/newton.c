/* The papers' algorithm: Newton's method on the smoothed functional, with continuation:
 *
 *     outer = phi''(r),   inner = phi'(r).
 *
 * The Hessian is kept positive semidefinite by leaving out the curvature of negative residuals. */
#include <hjlab/support/descent.h>

static const hj_option options[] = {HJ_DESCENT_STAGES("false"), HJ_DESCENT_LIMITS, {0}};

static void model(const hj_descent_rows *rows, double *outer, double *inner)
{
    const hj_term *term = rows->term;
    for (size_t i = 0; i < term->rows; i++) {
        const double r = rows->residuals[i];
        const double e = rows->epsilon * term->scales[i];
        /* Near its corner a one-sided penalty takes the curvature of its stiff side. */
        const bool at_corner = hj_has_corner(term) && fabs(r) < e;
        outer[i] = at_corner && r <= HJ_ACTIVE_SHARE * term->scales[i]
                       ? 2 * e * e / pow(fabs(r) + e, 3)
                       : hj_smooth_curvature(term, r, e, term->scales[i]);
        inner[i] = hj_smooth_slope(term, r, e);
    }
}

static hj_status minimize(const void *config, const hj_objective *objective, double *v,
                          hj_record *stats, hj_error *err)
{
    static const hj_descent_rule rule = {.name = "newton", .model = model};
    return hj_descend(&rule, config, objective, v, stats, err);
}

static const hj_minimizer_ops ops = {sizeof ops, minimize};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("minimizer", "newton"),
    .doc = "Newton's method on the smoothed functional, with continuation: the papers' algorithm",
    .options = options, .config_size = sizeof(hj_descent_config), .ops = &ops};
