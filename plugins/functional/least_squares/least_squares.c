/* J(v) = the integral of H(x, v, Dv)^2. It spreads the error at a kink or a boundary layer over the
 * whole domain, and is here to be compared with l1. */
#include <hjlab/support/elements.h>

typedef struct {
    const hj_value *terms;
} config;

static const hj_option options[] = {HJ_TERMS_OPTION(config, terms), {0}};

static hj_status set_up(const void *given, const hj_space *space, const hj_hamiltonian *h,
                        hj_objective *out, hj_error *err)
{
    const config *self = given;
    hj_residual *residual = hj_pool_take(out->pool, 1, sizeof *residual);
    if (!residual) return hj_no_memory(err);
    HJ_TRY(hj_residual_open(residual, space, h, HJ_PENALTY_SQUARE, out->pool, err));
    hj_residual_objective(residual, out);
    return hj_terms_add(out, residual, self->terms, err);
}

static const hj_functional_ops ops = {sizeof ops, set_up, hj_terms_close};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("functional", "least_squares"),
    .doc = "the integral of the squared residual; it does not select the viscosity solution",
    .options = options, .config_size = sizeof(config), .ops = &ops};
