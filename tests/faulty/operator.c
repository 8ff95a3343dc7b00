/* The greater of det - A : D2u for two diagonal matrices A. */
#include "fault.h"

static hj_status eval(const void *config, const hj_curvatures *in, double *value,
                      double *const *coefficients, hj_error *err)
{
    (void)config;
    (void)err;
    const double scale = fault("unscaled") ? 1 : 0.6; /* tr A / |A|^2, for the entries 1 and 2 */
    for (size_t i = 0; i < in->at.count; i++) {
        const bool x_is_lower = (in->hessian[0][i] < in->hessian[2][i]) != fault("minimum");
        const double a = scale * (x_is_lower ? 2 : 1);
        const double c = scale * (x_is_lower ? 1 : 2);
        value[i] = scale * in->data[i] - a * in->hessian[0][i] - c * in->hessian[2][i];
        coefficients[0][i] = fault("swapped") ? c : a;
        coefficients[1][i] = fault("indefinite") ? 1 : 0;
        coefficients[2][i] = fault("swapped") ? a : c;
    }
    return HJ_OK;
}

static const hj_operator_ops ops = {.size = sizeof ops, .eval = eval};

const hj_plugin hj_plugin_entry = {FAULTY_PLUGIN("operator")};
