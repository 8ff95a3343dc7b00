/* A shipped functional, whose first term is tampered with. */
#include "fault.h"

static hj_status eval(void *state, const double *v, double *const *residuals,
                      double *const *jacobians, hj_error *err)
{
    const hj_objective *inner = state;
    HJ_TRY(inner->eval(inner->state, v, residuals, jacobians, err));
    const hj_term *term = inner->terms;
    if (fault("hidden column")) residuals[0][term->rows - 1] += v[0] / 100;
    if (fault("nan")) residuals[0][0] = NAN;
    for (size_t row = 0; row < term->rows && fault("shifted"); row++) residuals[0][row] += 2;
    for (size_t k = 0; k < term->width && jacobians && fault("jacobian"); k++) jacobians[0][k] *= 2;
    return HJ_OK;
}

static hj_status open_objective(const void *config, const hj_space *space, const hj_hamiltonian *h,
                                hj_objective *out, hj_error *err)
{
    (void)config;
    hj_object *functional;
    HJ_TRY(shipped("functional", "least_squares", &functional, err));
    hj_objective *inner;
    const hj_status status = hj_objective_open(functional, space, h, &inner, err);
    hj_object_release(functional);
    HJ_TRY(status);
    out->unknowns = inner->unknowns;
    out->term_count = 1;
    out->terms = inner->terms;
    out->state = inner;
    out->eval = eval;
    if (fault("weight")) *(double *)inner->terms->weights = -1;
    return HJ_OK;
}

static void close_objective(hj_objective *objective)
{
    hj_objective_close(objective->state);
}

static const hj_functional_ops ops = {
    .size = sizeof ops, .open = open_objective, .close = close_objective};

const hj_plugin hj_plugin_entry = {FAULTY_PLUGIN("functional")};
