/* The papers' algorithm: Newton's method on the smoothed functional, with continuation. The Hessian
 * is kept positive semidefinite by leaving out the curvature of negative residuals. */
#include "descent/descent.h"
#include "descent/smoothing.h"

static const hj_option options[] = {DESCENT_STAGES("false"), DESCENT_LIMITS, {0}};

static void model(const descent_rows *rows, double *outer, double *inner)
{
    const hj_term *term = rows->term;
    for (size_t i = 0; i < term->rows; i++) {
        const double r = rows->residuals[i], e = rows->epsilon * term->scales[i];
        /* At its corner a one-sided penalty is flat one way and stiff the other: expect the worse.
         */
        const bool at_corner = has_corner(term) && fabs(r) < e;
        outer[i] = at_corner && r <= ACTIVE_SHARE * term->scales[i]
                       ? 2 * e * e / pow(fabs(r) + e, 3)
                       : smooth_curvature(term, r, e, term->scales[i]);
        inner[i] = smooth_slope(term, r, e);
    }
}

static hj_status minimize(const void *config, const hj_objective *objective, double *v,
                          hj_record *stats, hj_error *err)
{
    static const descent_rule rule = {"newton", .model = model};
    return descend(&rule, config, objective, v, stats, err);
}

static const hj_minimizer_ops ops = {sizeof ops, minimize};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("minimizer", "newton"),
    .doc = "Newton's method on the smoothed functional, with continuation: the papers' algorithm",
    .options = options, .config_size = sizeof(descent_config), .ops = &ops};
