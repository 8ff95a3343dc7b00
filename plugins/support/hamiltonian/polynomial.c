#include "polynomial.h"

enum { COEFFICIENT, REACTION, SOURCE, VELOCITY };

static hj_status eval(const block *b, hj_error *err)
{
    (void)err;
    for (size_t i = 0; i < b->count; i++) {
        b->out.value[i] = b->c[REACTION][i] * b->in.u[i] - b->c[SOURCE][i];
        b->out.du[i] = b->c[REACTION][i];
    }
    for (int d = 0; d < b->dim; d++) {
        const double *p = b->in.p[d], *velocity = b->c[VELOCITY + d];
#pragma omp simd
        for (size_t i = 0; i < b->count; i++) {
            b->out.value[i] += (b->c[COEFFICIENT][i] * p[i] / 2 + velocity[i]) * p[i];
            b->out.dp[d][i] = b->c[COEFFICIENT][i] * p[i] + velocity[i];
        }
    }
    return HJ_OK;
}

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
    coefficients list = {*scope, eval, hessian, .count = 0};
    coefficients_add(&list, self->coefficient, "coefficient");
    coefficients_add(&list, self->reaction, "reaction");
    coefficients_add(&list, self->source, "source");
    HJ_TRY(coefficients_add_vector(&list, self->velocity, self->coefficient ? -1 : 0, "velocity",
                                   err));
    return coefficients_open(&list, out, err);
}

const hj_hamiltonian_ops polynomial_ops = {sizeof polynomial_ops, open_polynomial,
                                           coefficients_close, coefficients_eval};
