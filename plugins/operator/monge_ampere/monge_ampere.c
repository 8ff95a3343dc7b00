/* The HJB operator of Gallistl and Tran, for the Monge-Ampere equation det D2u = det:
 *
 *     F(M) = the maximum of -A : M + 2 sqrt(det) sqrt(det A),
 *
 * over the A with trace 1 and no eigenvalue below epsilon. As epsilon tends to 0, its zeros tend to
 * the convex solutions. hjb/pointwise.h finds the best A, which is (I - s N) / 2. */
#include "hjb/pointwise.h"

static hj_status eval(const void *config, const hj_curvatures *in, double *value,
                      double *const *coefficients, hj_error *err)
{
    (void)config;
    for (size_t i = 0; i < in->at.count; i++) {
        const spectrum h = spectrum_of(in->hessian[0][i], in->hessian[1][i], in->hessian[2][i]);
        double f = 0;
        double s;
        HJ_TRY(source_from(in->data, &in->at, i, &f, err));
        value[i] = hjb_weighted(&h, f, in->epsilon, &s);
        /* That A, times tr A / |A|^2 = 2 / (1 + s^2). */
        spectrum_compose(&h, 1 / (1 + s * s), s / (1 + s * s), coefficients, i);
    }
    return HJ_OK;
}

static const hj_operator_ops ops = {.size = sizeof ops, .eval = eval, .convex = true};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("operator", "monge_ampere"),
    .doc = "the regularization of det D2u = det by Gallistl and Tran", .ops = &ops};
