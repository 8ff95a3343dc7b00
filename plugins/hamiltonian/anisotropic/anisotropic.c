/* The Hamiltonian of a front whose speed depends on its direction. With the tensor M(x),
 *
 *     H = sqrt(p . M p) - 1,      dH/dp = M p / sqrt(p . M p).
 *
 * At the kink p = 0 the subgradient 0 is given. Entry (d, e) of M is coefficient d * dim + e. */
#include "hamiltonian/coefficients.h"

#include <math.h>

typedef struct {
    const hj_value *tensor;
} config;

static const hj_option options[] = {
    {"tensor", HJ_OPTION_OBJECT, offsetof(config, tensor),
     "the rows of a symmetric positive definite matrix, whose eigenvalues are the squared speeds "
     "along its axes (default: the identity)",
     .allows = "function", .depth = 2},
    {0}};

/* The share of the diagonal by which M may be unsymmetric, for round-off. */
static const double SYMMETRY_TOLERANCE = 1e-9;

/* Whether M is symmetric at point i, with positive pivots in Gaussian elimination. */
static bool is_definite(const block *b, size_t i)
{
    double m[HJ_MAX_DIM][HJ_MAX_DIM];
    for (int d = 0; d < b->dim; d++)
        for (int e = 0; e < b->dim; e++) m[d][e] = b->c[d * b->dim + e][i];
    for (int d = 0; d < b->dim; d++) {
        if (!(m[d][d] > 0)) return false;
        for (int e = d + 1; e < b->dim; e++) {
            if (fabs(m[d][e] - m[e][d]) > SYMMETRY_TOLERANCE * (m[d][d] + fabs(m[e][e])))
                return false;
            for (int f = d + 1; f < b->dim; f++) m[e][f] -= m[e][d] * m[d][f] / m[d][d];
        }
    }
    return true;
}

static hj_status eval(const block *b, hj_error *err)
{
    for (size_t i = 0; i < b->count; i++) {
        if (!is_definite(b, i))
            return hj_fail(err, HJ_ERR_ARG, "tensor is not symmetric positive definite at %s",
                           block_point(b, i).text);
        double product[HJ_MAX_DIM] = {0}; /* M p */
        double square = 0;
        for (int d = 0; d < b->dim; d++) {
            for (int e = 0; e < b->dim; e++) product[d] += b->c[d * b->dim + e][i] * b->in.p[e][i];
            square += product[d] * b->in.p[d][i];
        }
        const double root = square > 0 ? sqrt(square) : 0;
        const double inverse = root > 0 ? 1 / root : 0;
        b->out.value[i] = root - 1;
        b->out.du[i] = 0;
        for (int d = 0; d < b->dim; d++) b->out.dp[d][i] = product[d] * inverse;
    }
    return HJ_OK;
}

static hj_status hessian(const block *b, hj_error *err)
{
    (void)err;
    for (int e = 0; e < b->dim; e++)
        for (int d = 0; d <= e; d++) norm_hessian(b, d, e, b->c[d * b->dim + e]);
    return HJ_OK;
}

static hj_status open_anisotropic(const void *options_given, const hj_scope *scope, hj_binding *out,
                                  hj_error *err)
{
    const hj_value *tensor = ((const config *)options_given)->tensor;
    const int dim = hj_mesh_describe(scope->mesh)->dim;
    if (tensor && tensor->count != (size_t)dim)
        return hj_fail(err, HJ_ERR_ARG, "tensor needs %d rows on a %d-D mesh, got %zu", dim, dim,
                       tensor->count);
    coefficients list = {.scope = *scope, .eval = eval, .hessian = hessian};
    for (int d = 0; d < dim; d++)
        HJ_TRY(coefficients_add_vector(&list, tensor ? &tensor->items[d] : NULL, d,
                                       "a row of tensor", err));
    return coefficients_open(&list, out, err);
}

static const hj_hamiltonian_ops ops = {.size = sizeof ops,
                                       .open = open_anisotropic,
                                       .close = coefficients_close,
                                       .eval = coefficients_eval};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("hamiltonian", "anisotropic"),
    .doc = "H = sqrt(p . tensor p) - 1: travel times when the speed depends on the direction",
    .options = options,
    .config_size = sizeof(config),
    .ops = &ops,
    .extensions = coefficients_extensions};
