/* The square of the L2 norm of the residual. It spreads the error at a kink or a boundary layer
 * over the whole domain, and is here to be compared with l1. */
#include "elements/residual_term.h"

typedef struct {
    const hj_value *terms;
} squares_config;

static const hj_option options[] = {HJ_TERMS_OPTION(squares_config, terms), {0}};

static hj_status eval(void *state, const double *v, double *const *residuals,
                      double *const *jacobians, hj_error *err)
{
    residual_load(state, v);
    return residual_eval(state, residuals[0], jacobians ? jacobians[0] : NULL, err);
}

static hj_status curvature(void *state, const double *v, size_t term, const double *factors,
                           double *blocks, bool *filled, hj_error *err)
{
    (void)term;
    *filled = true;
    residual_load(state, v);
    return residual_curvature(state, factors, blocks, err);
}

static hj_status open_squares(const void *config, const hj_space *space, const hj_hamiltonian *h,
                              hj_objective *out, hj_error *err)
{
    static const hj_curvature_ops curvature_ops = {curvature};
    static const hj_extension extensions[] = {{HJ_CURVATURE, &curvature_ops}, {0}};
    residual_term *r = hj_pool_take(out->pool, 1, sizeof *r);
    if (!r) return hj_no_memory(err);
    *out = (hj_objective){space->unknown_count, 1, &r->term, r, out->pool, eval, extensions};
    HJ_TRY(residual_open(r, space, h, HJ_PENALTY_SQUARE, out->pool, err));
    return hj_terms_add(out, r, ((const squares_config *)config)->terms, err);
}

static const hj_functional_ops ops = {sizeof ops, open_squares, hj_terms_close};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("functional", "least_squares"),
    .doc = "the integral of the squared residual; it does not select the viscosity solution",
    .options = options, .config_size = sizeof(squares_config), .ops = &ops};
