/* Pucci's minimal operator:
 *
 *     F(M) = the maximum of (det - A : M) tr A / |A|^2,
 *
 * over the A whose eigenvalues are `lower` or `upper`. The best A has the eigenvectors of M, and
 * gives the lesser of its eigenvalues to the greater of M's. That leaves three to try. */
#include "hjb/pointwise.h"

#include <math.h>

typedef struct {
    double lower, upper;
} config;

static const hj_option options[] = {{.name = "lower",
                                     .type = HJ_OPTION_REAL,
                                     .offset = offsetof(config, lower),
                                     .doc = "the factor of positive eigenvalues",
                                     .preset = "1",
                                     .allows = "(0, inf)"},
                                    {.name = "upper",
                                     .type = HJ_OPTION_REAL,
                                     .offset = offsetof(config, upper),
                                     .doc = "the factor of negative ones",
                                     .preset = "2",
                                     .allows = "(0, inf)"},
                                    {0}};

static hj_status prepare(void *options_given, hj_pool *pool, hj_error *err)
{
    (void)pool;
    const config *self = options_given;
    return self->lower <= self->upper ? HJ_OK
                                      : hj_fail(err, HJ_ERR_ARG, "lower must not exceed upper");
}

static hj_status eval(const void *options_given, const hj_curvatures *in, double *value,
                      double *const *coefficients, hj_error *err)
{
    (void)err;
    const config *self = options_given;
    for (size_t i = 0; i < in->at.count; i++) {
        const spectrum h = spectrum_of(in->hessian[0][i], in->hessian[1][i], in->hessian[2][i]);
        value[i] = -INFINITY;
        for (int uppers = 0; uppers <= 2; uppers++) {
            const double a = uppers == 2 ? self->upper : self->lower; /* for the eigenvalue m + d */
            const double b = uppers >= 1 ? self->upper : self->lower; /* for m - d */
            const double weight = (a + b) / (a * a + b * b);
            const double candidate = weight * (in->data[i] - a * (h.m + h.d) - b * (h.m - h.d));
            if (candidate <= value[i]) continue;
            value[i] = candidate;
            spectrum_compose(&h, weight * (a + b) / 2, weight * (b - a) / 2, coefficients, i);
        }
    }
    return HJ_OK;
}

static const hj_operator_ops ops = {.size = sizeof ops, .eval = eval, .convex = false};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("operator", "pucci"),
    .doc =
        "Pucci's minimal operator\nThe equation is: lower times the positive eigenvalues of D2u, "
        "plus upper times the negative ones, equals the problem's det, which may have either sign.",
    .options = options,
    .config_size = sizeof(config),
    .prepare = prepare,
    .ops = &ops};
