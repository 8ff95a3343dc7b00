/* Primal-dual Gauss-Newton. Newton's method on the smoothed |r| sees almost no curvature away from
 * r = 0, and overshoots. Here each row keeps a dual variable, its guess at the slope of the penalty
 * at the minimizer, and takes as curvature what would bring its slope there. For a corner that is
 * smoothed by e, the dual y lies in (-1, 1), or in (0, 1) if the corner is one-sided, and
 *
 *     outer = max(phi''(r), 2 (1 - y sign r) / (|r| + e)),
 *     outer = 2 y / (|r| + e)     on the flat side of a one-sided corner.
 *
 * So a row whose dual agrees with the sign of r is soft, and one that should reach r = 0 is stiff.
 * After a step that changes r by dr, y moves towards phi'(r) + outer dr. */
#include <hjlab/support/descent.h>

static const hj_option options[] = {HJ_DESCENT_STAGES("true"), HJ_DESCENT_LIMITS, {0}};

/* The dual of a power gains the slope at this share of e, so that no row loses all curvature. */
static const double LEAST_RESIDUAL = 0.01;

/* A power q of the positive part is flat below 0, so a step that sees only that runs far into the
 * penalty. Take instead the secant of phi' to the point where phi' is the dual y:
 *
 *     outer = y / (there + |r|),   there = (y / q)^(1 / (q - 1)). */
static double secant_to_dual(const hj_term *term, double r, double dual, double e)
{
    const double slope = dual + hj_smooth_slope(term, LEAST_RESIDUAL * e, 0);
    const double q = term->power;
    const double there = q == 2 ? slope / 2 : pow(slope / q, 1 / (q - 1));
    return slope > 0 ? slope / (there + fabs(r)) : 0;
}

static double row_curvature(const hj_descent_rows *rows, size_t i)
{
    const hj_term *term = rows->term;
    const double r = rows->residuals[i];
    const double y = rows->duals[i];
    const double scale = term->scales[i];
    const double e = rows->epsilon * scale;
    const double primal = hj_smooth_curvature(term, r, e, scale);
    if (term->penalty == HJ_PENALTY_SQUARE) return primal;
    if (!hj_has_corner(term)) return fmax(primal, secant_to_dual(term, r, y, e));
    if (term->penalty == HJ_PENALTY_POSITIVE && r <= HJ_ACTIVE_SHARE * scale)
        return 2 * y / (e + fabs(r));
    const double dual = 2 * (r > 0 ? 1 - y : 1 + y) / (fabs(r) + e);
    return dual > primal ? dual : primal;
}

static hj_status minimize(const void *config, const hj_objective *objective, double *v,
                          hj_record *stats, hj_error *err)
{
    static const hj_descent_rule rule = {.name = "primal_dual", .dual_curvature = row_curvature};
    return hj_descend(&rule, config, objective, v, stats, err);
}

static const hj_minimizer_ops ops = {sizeof ops, minimize};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("minimizer", "primal_dual"),
    .doc = "primal-dual Gauss-Newton steps, with continuation in the smoothing", .options = options,
    .config_size = sizeof(hj_descent_config), .ops = &ops};
