/* Primal-dual Gauss-Newton. Newton's method on the smoothed |r| sees almost no curvature away from
 * r = 0, and overshoots. Here each row keeps a dual variable, its guess at the slope of the penalty
 * at the minimizer, and takes as curvature what would bring its slope there. */
#include "descent.h"
#include "smoothing.h"

static double row_curvature(const descent_rows *rows, size_t i)
{
    const hj_term *term = rows->term;
    const double r = rows->residuals[i], w = rows->duals[i], scale = term->scales[i];
    const double e = rows->epsilon * scale, primal = smooth_curvature(term, r, e, scale);
    if (!has_corner(term)) return primal;
    if (term->penalty == HJ_PENALTY_POSITIVE && r <= ACTIVE_SHARE * scale)
        return 2 * w / (e + fabs(r));
    const double dual = 2 * (r > 0 ? 1 - w : 1 + w) / (fabs(r) + e);
    return dual > primal ? dual : primal;
}

static void model(const descent_rows *rows, double *outer, double *inner)
{
    for (size_t i = 0; i < rows->term->rows; i++) {
        outer[i] = row_curvature(rows, i);
        inner[i] = has_corner(rows->term) ? rows->duals[i]
                                          : smooth_slope(rows->term, rows->residuals[i], 0);
    }
}

static void update(const descent_rows *rows, const double *changes)
{
    const hj_term *term = rows->term;
    for (size_t i = 0; i < term->rows && has_corner(term); i++) {
        const double slope =
            smooth_slope(term, rows->residuals[i], rows->epsilon * term->scales[i]);
        rows->duals[i] =
            damped_dual(term, rows->duals[i], slope + row_curvature(rows, i) * changes[i]);
    }
}

static hj_status minimize(const void *config, const hj_objective *objective, double *v,
                          hj_record *stats, hj_error *err)
{
    static const descent_rule rule = {"primal_dual", model, .update = update};
    return descend(&rule, config, objective, v, stats, err);
}

static const hj_minimizer_ops ops = {sizeof ops, minimize};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("minimizer", "primal_dual"),
    .doc = "primal-dual Gauss-Newton steps, with continuation in the smoothing",
    .options = descent_options, .config_size = sizeof(descent_config), .ops = &ops};
