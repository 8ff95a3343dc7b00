/* A primal-dual interior-point method. Each |r| is the linear program min t with -t <= r <= t.
 * Under a logarithmic barrier t has a closed form, which leaves one equation for each row. With y
 * the dual of the row, it is
 *
 *     y t(r) = r,   t(r) = e + sqrt(e^2 + r^2).
 *
 * Newton's method is applied to these and to the stationarity in v together, while e falls. For a
 * linear H this follows the central path to the optimum of the linear program. */
#include <hjlab/support/descent.h>

static const hj_option options[] = {
    {"epsilon", HJ_OPTION_REAL, offsetof(hj_descent_config, epsilon),
     "the final barrier parameter, relative to the size of the residual", .preset = "1e-11",
     .allows = "(0, 1]"},
    {"first_epsilon", HJ_OPTION_REAL, offsetof(hj_descent_config, first_epsilon),
     "the first one; each stage divides it by 10", .preset = "1e-2", .allows = "(0, 1]"},
    {"tolerance", HJ_OPTION_REAL, offsetof(hj_descent_config, tolerance),
     "end a stage when several steps in a row gain less than this share of J", .preset = "1e-5",
     .allows = "[0, 1)"},
    HJ_DESCENT_LIMITS,
    {0}};

/* outer = (1 - y t'(r)) / t(r). The positive part is (|r| + r) / 2, so its dual is (y + 1) / 2. */
static double row_curvature(const hj_descent_rows *rows, size_t i)
{
    const hj_term *term = rows->term;
    const double r = rows->residuals[i];
    const double e = rows->epsilon * term->scales[i];
    if (!hj_has_corner(term)) return hj_smooth_curvature(term, r, e, term->scales[i]);
    const bool whole = term->penalty == HJ_PENALTY_ABS;
    const double y = whole ? rows->duals[i] : 2 * rows->duals[i] - 1;
    const double root = sqrt(e * e + r * r);
    return (whole ? 1 : 0.5) * (1 - y * r / root) / (e + root);
}

static hj_status minimize(const void *config, const hj_objective *objective, double *v,
                          hj_record *stats, hj_error *err)
{
    static const hj_descent_rule rule = {
        .name = "interior_point", .dual_curvature = row_curvature, .barrier = true};
    return hj_descend(&rule, config, objective, v, stats, err);
}

static const hj_minimizer_ops ops = {sizeof ops, minimize};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("minimizer", "interior_point"),
                                   .doc = "a primal-dual interior-point method; exact for linear H",
                                   .options = options, .config_size = sizeof(hj_descent_config),
                                   .ops = &ops};
