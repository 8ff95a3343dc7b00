/* The Hamiltonian of a front that moves at a given speed:
 *
 *     H = speed |p| - 1,      dH/dp = speed p / |p|.
 *
 * At the kink p = 0 the subgradient 0 is given. */
#include "hamiltonian/coefficients.h"

#include <math.h>

typedef struct {
    hj_object *speed;
} config;

static const hj_option options[] = {
    {"speed", HJ_OPTION_OBJECT, offsetof(config, speed),
     "the speed of the front: positive, or 0 in an obstacle for marching", .preset = "1",
     .allows = "function"},
    {0}};

/* The extension HJ_EIKONAL. Unlike `eval`, it allows the speed 0, for an obstacle. */
static hj_status speeds(const void *state, const hj_points *at, double *out, hj_error *err)
{
    const coefficients *list = state;
    HJ_TRY(hj_sampler_eval(list->samplers[0], at, &(hj_jet){.value = out}, err));
    const block all = {.dim = hj_mesh_describe(list->scope.mesh)->dim, .in.at = *at};
    for (size_t i = 0; i < at->count; i++)
        if (out[i] < 0)
            return hj_fail(err, HJ_ERR_ARG,
                           "speed must be positive, but is %g at %s; 0 marks an obstacle", out[i],
                           block_point(&all, i).text);
    return HJ_OK;
}

static hj_status eval(const block *b, hj_error *err)
{
    const double *speed = b->c[0];
    for (size_t i = 0; i < b->count; i++)
        if (!(speed[i] > 0))
            return hj_fail(err, HJ_ERR_ARG,
                           "speed must be positive, but is %g at %s; for an obstacle, make a hole "
                           "in the mesh, or give speed 0 to marching",
                           speed[i], block_point(b, i).text);
    double squares[BLOCK] = {0}; /* |p|^2 */
    for (int d = 0; d < b->dim; d++)
        for (size_t i = 0; i < b->count; i++) squares[i] += b->in.p[d][i] * b->in.p[d][i];
    double factors[BLOCK]; /* speed / |p| */
#pragma omp simd
    for (size_t i = 0; i < b->count; i++) {
        const double length = sqrt(squares[i]);
        b->out.value[i] = speed[i] * length - 1;
        b->out.du[i] = 0;
        factors[i] = length > 0 ? speed[i] / length : 0;
    }
    for (int d = 0; d < b->dim; d++)
        for (size_t i = 0; i < b->count; i++) b->out.dp[d][i] = factors[i] * b->in.p[d][i];
    return HJ_OK;
}

/* H is sqrt(p . M p) - 1, where M is speed^2 times the identity. */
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
    coefficients list = {.scope = *scope, .eval = eval, .hessian = hessian};
    coefficients_add(&list, self->speed, "speed");
    return coefficients_open(&list, out, err);
}

static const hj_hamiltonian_ops ops = {.size = sizeof ops,
                                       .open = open_eikonal,
                                       .close = coefficients_close,
                                       .eval = coefficients_eval};

static const hj_eikonal_ops eikonal_ops = {speeds};
static const hj_extension extensions[] = {
    {HJ_HESSIAN, &coefficients_hessian}, {HJ_EIKONAL, &eikonal_ops}, {0}};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("hamiltonian", "eikonal"),
                                   .doc = "H = speed |p| - 1: distances and travel times",
                                   .options = options,
                                   .config_size = sizeof(config),
                                   .ops = &ops,
                                   .extensions = extensions};
