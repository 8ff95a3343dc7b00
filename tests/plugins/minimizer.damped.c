/* Reweighted least squares on hj_descend, with the curvature of each row times `damping`. */
#include <hjlab/support/descent.h>

typedef struct {
    hj_descent_config descent;
    double damping;
} config;

static const hj_option options[] = {HJ_DESCENT_STAGES("false"),
                                    HJ_DESCENT_LIMITS,
                                    {"damping", HJ_OPTION_REAL, offsetof(config, damping),
                                     "the factor of each curvature", .preset = "1",
                                     .allows = "(0, inf)"},
                                    {0}};

static void model(const hj_descent_rows *rows, double *outer, double *inner)
{
    const config *self = (const config *)rows->config;
    const hj_term *term = rows->term;
    for (size_t i = 0; i < term->rows; i++) {
        const double r = rows->residuals[i];
        const double e = rows->epsilon * term->scales[i];
        const double curvature = hj_has_corner(term)
                                     ? 1 / (fabs(r) + e)
                                     : hj_smooth_curvature(term, r, e, term->scales[i]);
        outer[i] = self->damping * curvature;
        inner[i] = 0;
    }
}

static hj_status minimize(const void *given, const hj_objective *objective, double *v,
                          hj_record *stats, hj_error *err)
{
    static const hj_descent_rule rule = {.name = "damped", .model = model};
    return hj_descend(&rule, given, objective, v, stats, err);
}

static const hj_minimizer_ops ops = {sizeof ops, minimize};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("minimizer", "damped"),
                                   .doc = "damped reweighted least squares", .options = options,
                                   .config_size = sizeof(config), .ops = &ops};
