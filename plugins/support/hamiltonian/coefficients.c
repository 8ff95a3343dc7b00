/* Sampling the coefficients of a Hamiltonian, and running its kernels, block by block. */
#include "coefficients.h"

void coefficients_add(coefficients *list, hj_object *function, const char *role)
{
    list->functions[list->count] = function;
    list->roles[list->count++] = role;
}

hj_status coefficients_add_vector(coefficients *list, const hj_value *vector, int unit_axis,
                                  const char *role, hj_error *err)
{
    const int dim = hj_mesh_describe(list->scope.mesh)->dim;
    if (vector && vector->count != (size_t)dim)
        return hj_fail(err, HJ_ERR_ARG, "%s needs %d components on a %d-D mesh, got %zu", role, dim,
                       dim, vector->count);
    for (int d = 0; d < dim; d++) {
        list->unit[list->count] = d == unit_axis;
        coefficients_add(list, vector ? vector->items[d].object : NULL, role);
    }
    return HJ_OK;
}

hj_status coefficients_open(const coefficients *list, hj_binding *out, hj_error *err)
{
    coefficients *self = hj_pool_copy(out->pool, list, 1, sizeof *list);
    if (!self) return hj_no_memory(err);
    for (int k = 0; k < self->count; k++) {
        if (!self->functions[k]) continue;
        self->scope.role = self->roles[k];
        const hj_status status =
            hj_sampler_open(self->functions[k], &self->scope, &self->samplers[k], err);
        if (status != HJ_OK) {
            coefficients_close(self);
            return status;
        }
        out->serial |= hj_sampler_binding(self->samplers[k])->serial;
    }
    out->state = self;
    return HJ_OK;
}

void coefficients_close(const void *state)
{
    const coefficients *self = state;
    for (int k = 0; k < self->count; k++) hj_sampler_close(self->samplers[k]);
}

/* A block's arrays are windows on the caller's. Results that the caller does not want go to
 * `unwanted`, so that the kernels need no tests. `hessian` may be NULL. */
static hj_status run_kernels(const coefficients *self, const hj_phase *in, const hj_slope *out,
                             double *const *hessian, hj_error *err)
{
    double sampled[MOST_COEFFICIENTS][BLOCK], unwanted[2 + HJ_MAX_DIM][BLOCK];
    block b = {.dim = hj_mesh_describe(self->scope.mesh)->dim, .in.at.t = in->at.t};
    for (size_t first = 0; first < in->at.count; first += BLOCK) {
        b.count = in->at.count - first < BLOCK ? in->at.count - first : BLOCK;
        b.in.at.count = b.count;
        b.in.u = in->u + first;
        b.out.value = out->value ? out->value + first : unwanted[0];
        b.out.du = out->du ? out->du + first : unwanted[1];
        for (int d = 0; d < b.dim; d++) {
            b.in.at.x[d] = in->at.x[d] + first;
            b.in.p[d] = in->p[d] + first;
            b.out.dp[d] = out->du ? out->dp[d] + first : unwanted[2 + d];
        }
        for (int k = 0; hessian && k < HJ_PAIR(0, b.dim); k++) b.hessian[k] = hessian[k] + first;
        for (int k = 0; k < self->count; k++) {
            const hj_sampler *f = self->samplers[k];
            if (f) HJ_TRY(hj_sampler_eval(f, &b.in.at, &(hj_jet){.value = sampled[k]}, err));
            else
                for (size_t i = 0; i < b.count; i++) sampled[k][i] = self->unit[k];
            b.c[k] = sampled[k];
        }
        HJ_TRY(self->eval(&b, err));
        if (hessian) HJ_TRY(self->hessian(&b, err));
    }
    return HJ_OK;
}

hj_status coefficients_eval(const void *state, const hj_phase *in, const hj_slope *out,
                            hj_error *err)
{
    return run_kernels(state, in, out, NULL, err);
}

static hj_status eval_hessian(const void *state, const hj_phase *in, double *const *out,
                              hj_error *err)
{
    return run_kernels(state, in, &(hj_slope){0}, out, err);
}

const hj_hessian_ops coefficients_hessian = {eval_hessian};
const hj_extension coefficients_extensions[] = {{HJ_HESSIAN, &coefficients_hessian}, {0}};

/* With r = sqrt(p . M p) = H + 1 and q = dH/dp, the Hessian is (M - q q^T) / r. At the kink p = 0
 * it is taken as 0. */
void norm_hessian(const block *b, int d, int e, const double *entry)
{
    for (size_t i = 0; i < b->count; i++) {
        const double root = b->out.value[i] + 1;
        const double m = entry ? entry[i] : 0;
        b->hessian[HJ_PAIR(d, e)][i] =
            root > 0 ? (m - b->out.dp[d][i] * b->out.dp[e][i]) / root : 0;
    }
}

hj_label block_point(const block *b, size_t i)
{
    double x[HJ_MAX_DIM];
    for (int d = 0; d < b->dim; d++) x[d] = b->in.at.x[d][i];
    return hj_point_label(b->dim, x);
}
