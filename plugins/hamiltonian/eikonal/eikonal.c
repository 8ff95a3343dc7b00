/* H = speed |p| - 1. */
#include "coefficients.h"

#include <math.h>

typedef struct {
    hj_object *speed;
} config;

static const hj_option options[] = {{"speed", HJ_OPTION_OBJECT, offsetof(config, speed),
                                     "the speed of the front, positive", .preset = "1",
                                     .allows = "function"},
                                    {0}};

static hj_status eval(const block *b, hj_error *err)
{
    const double *speed = b->c[0];
    for (size_t i = 0; i < b->count; i++)
        if (!(speed[i] > 0))
            return hj_fail(err, HJ_ERR_ARG,
                           "speed must be positive, but is %g at %s; make an obstacle a hole in "
                           "the mesh",
                           speed[i], block_point(b, i).text);
    double length[BLOCK] = {0};
    for (int d = 0; d < b->dim; d++)
        for (size_t i = 0; i < b->count; i++) length[i] += b->in.p[d][i] * b->in.p[d][i];
#pragma omp simd
    for (size_t i = 0; i < b->count; i++) {
        const double root = sqrt(length[i]);
        b->out.value[i] = speed[i] * root - 1;
        b->out.du[i] = 0;
        length[i] = root > 0 ? speed[i] / root : 0;
    }
    for (int d = 0; d < b->dim; d++)
        for (size_t i = 0; i < b->count; i++) b->out.dp[d][i] = length[i] * b->in.p[d][i];
    return HJ_OK;
}

static hj_status hessian(const block *b, hj_error *err)
{
    (void)err;
    double squares[BLOCK];
    for (size_t i = 0; i < b->count; i++) squares[i] = b->c[0][i] * b->c[0][i];
    for (int e = 0; e < b->dim; e++)
        for (int d = 0; d <= e; d++) norm_hessian(b, d, e, d == e ? squares : NULL);
    return HJ_OK;
}

static hj_status open_eikonal(const void *options_given, const hj_scope *scope, hj_binding *out,
                              hj_error *err)
{
    const config *self = options_given;
    coefficients list = {*scope, eval, hessian, .count = 0};
    coefficients_add(&list, self->speed, "speed");
    return coefficients_open(&list, out, err);
}

static const hj_hamiltonian_ops ops = {sizeof ops, open_eikonal, coefficients_close,
                                       coefficients_eval};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("hamiltonian", "eikonal"),
                                   .doc = "H = speed |p| - 1: distances and travel times",
                                   .options = options,
                                   .config_size = sizeof(config),
                                   .ops = &ops,
                                   .extensions = coefficients_extensions};
