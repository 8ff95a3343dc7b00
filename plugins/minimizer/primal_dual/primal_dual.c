/* Primal-dual Gauss-Newton. Newton's method on the smoothed |r| sees almost no curvature away from
 * r = 0, and overshoots. Here each row keeps a dual variable, its guess at the slope of the penalty
 * at the minimizer, and takes as curvature what would bring its slope there. */
#include "descent/descent.h"
#include "descent/smoothing.h"

static const hj_option options[] = {DESCENT_STAGES("true"), DESCENT_LIMITS, {0}};

/* A power of the positive part is flat below 0, so a step that sees only that runs far into the
 * penalty. Take the secant to where the slope is the dual, or at least that at a trace of e. */
static double secant_to_dual(const hj_term *term, double r, double dual, double e)
{
    const double slope = dual + smooth_slope(term, 0.01 * e, 0), q = term->power;
    const double there = q == 2 ? slope / 2 : pow(slope / q, 1 / (q - 1));
    return slope > 0 ? slope / (there + fabs(r)) : 0;
}

static double row_curvature(const descent_rows *rows, size_t i)
{
    const hj_term *term = rows->term;
    const double r = rows->residuals[i], w = rows->duals[i], scale = term->scales[i];
    const double e = rows->epsilon * scale, primal = smooth_curvature(term, r, e, scale);
    if (term->penalty == HJ_PENALTY_SQUARE) return primal;
    if (!has_corner(term)) return fmax(primal, secant_to_dual(term, r, w, e));
    if (term->penalty == HJ_PENALTY_POSITIVE && r <= ACTIVE_SHARE * scale)
        return 2 * w / (e + fabs(r));
    const double dual = 2 * (r > 0 ? 1 - w : 1 + w) / (fabs(r) + e);
    return dual > primal ? dual : primal;
}

static hj_status minimize(const void *config, const hj_objective *objective, double *v,
                          hj_record *stats, hj_error *err)
{
    static const descent_rule rule = {"primal_dual", .dual_curvature = row_curvature};
    return descend(&rule, config, objective, v, stats, err);
}

static const hj_minimizer_ops ops = {sizeof ops, minimize};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("minimizer", "primal_dual"),
    .doc = "primal-dual Gauss-Newton steps, with continuation in the smoothing", .options = options,
    .config_size = sizeof(descent_config), .ops = &ops};
