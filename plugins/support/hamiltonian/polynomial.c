/* The kernels that the Hamiltonians `quadratic` and `advection` share:
 *
 *     H = coefficient |p|^2 / 2 + velocity . p + reaction u - source,
 *     dH/dp = coefficient p + velocity,      dH/du = reaction. */
#include "polynomial.h"

/* The places of the coefficients in a block. The velocity takes one per axis. */
enum { COEFFICIENT, REACTION, SOURCE, VELOCITY };

static hj_status eval(const block *b, hj_error *err)
{
    (void)err;
    for (size_t i = 0; i < b->count; i++) {
        b->out.value[i] = b->c[REACTION][i] * b->in.u[i] - b->c[SOURCE][i];
        b->out.du[i] = b->c[REACTION][i];
    }
    for (int d = 0; d < b->dim; d++) {
        const double *p = b->in.p[d];
        const double *velocity = b->c[VELOCITY + d];
#pragma omp simd
        for (size_t i = 0; i < b->count; i++) {
            b->out.value[i] += (b->c[COEFFICIENT][i] * p[i] / 2 + velocity[i]) * p[i];
            b->out.dp[d][i] = b->c[COEFFICIENT][i] * p[i] + velocity[i];
        }
    }
    return HJ_OK;
}

/* The coefficient times the identity. */
static hj_status hessian(const block *b, hj_error *err)
{
    (void)err;
    for (int e = 0; e < b->dim; e++)
        for (int d = 0; d <= e; d++)
            for (size_t i = 0; i < b->count; i++)
                b->hessian[HJ_PAIR(d, e)][i] = d == e ? b->c[COEFFICIENT][i] : 0;
    return HJ_OK;
}

static hj_status open_polynomial(const void *config, const hj_scope *scope, hj_binding *out,
                                 hj_error *err)
{
    const polynomial_config *self = config;
    coefficients list = {.scope = *scope, .eval = eval, .hessian = hessian};
    coefficients_add(&list, self->coefficient, "coefficient");
    coefficients_add(&list, self->reaction, "reaction");
    coefficients_add(&list, self->source, "source");
    const int unit_axis = self->coefficient ? -1 : 0; /* of the default velocity; -1 makes it 0 */
    HJ_TRY(coefficients_add_vector(&list, self->velocity, unit_axis, "velocity", err));
    return coefficients_open(&list, out, err);
}

const hj_hamiltonian_ops polynomial_ops = {.size = sizeof polynomial_ops,
                                           .open = open_polynomial,
                                           .close = coefficients_close,
                                           .eval = coefficients_eval};
