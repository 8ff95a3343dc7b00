/* The transform of Kruzhkov, which maps travel times from [0, infinity] to [0, 1]:
 *
 *     v = 1 - exp(-u),      Dv = exp(-u) Du,      D2v = exp(-u) (D2u - Du Du^T).
 *
 * The result keeps its source, and works its own values out from it on demand. */
#include <hjlab.h>

#include <math.h>

/* On several threads at once. An output that is NULL is not wanted. */
static hj_status compute(const void *state, size_t cell, const hj_inputs *in, const hj_outputs *out,
                         hj_error *err)
{
    const hj_field *source = state;
    const int dim = hj_mesh_describe(hj_field_describe(source)->mesh)->dim;
    double u, du[HJ_MAX_DIM], ddu[HJ_MAX_PAIRS];
    double *first[HJ_MAX_DIM], *second[HJ_MAX_PAIRS];
    for (int a = 0; a < HJ_MAX_DIM; a++) first[a] = &du[a];
    for (int k = 0; k < HJ_MAX_PAIRS; k++) second[k] = &ddu[k];
    const hj_outputs of_source = {.size = sizeof of_source,
                                  .value = &u,
                                  .dx = out->dx || out->dxx ? first : NULL,
                                  .dxx = out->dxx ? second : NULL};
    for (size_t i = 0; i < in->count; i++) {
        const double *x[HJ_MAX_DIM];
        for (int a = 0; a < dim; a++) x[a] = &in->x[a][i];
        const hj_inputs point = {.size = sizeof point, .count = 1, .x = x};
        HJ_TRY(hj_field_compute(source, cell, &point, &of_source, err));
        const double factor = exp(-u); /* 0 where no data reaches, and u has no derivatives */
        if (out->value) out->value[i] = -expm1(-u);
        for (int a = 0; a < dim && out->dx; a++) out->dx[a][i] = factor > 0 ? factor * du[a] : 0;
        for (int b = 0; b < dim && out->dxx; b++)
            for (int a = 0; a <= b; a++) {
                const int pair = HJ_PAIR(a, b);
                out->dxx[pair][i] = factor > 0 ? factor * (ddu[pair] - du[a] * du[b]) : 0;
            }
    }
    return HJ_OK;
}

static double node(const void *state, size_t index, double *x)
{
    return -expm1(-hj_field_node(state, index, x));
}

static void destroy(void *state)
{
    hj_field_release(state);
}

static hj_status apply(const void *config, const hj_problem *problem, hj_field *u, hj_field **out,
                       hj_error *err)
{
    (void)config;
    (void)problem;
    static const hj_field_ops field_ops = {
        .size = sizeof field_ops, .compute = compute, .node = node, .destroy = destroy};
    hj_field_info info = *hj_field_describe(u);
    info.epsilon = 0; /* if u solves Monge-Ampere, v does not */
    return hj_field_create(&info, &field_ops, hj_field_retain(u), out, err);
}

static const hj_transform_ops ops = {.size = sizeof ops, .apply = apply};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("transform", "example"),
                                   .doc = "the transform of Kruzhkov, 1 - exp(-u)", .ops = &ops,
                                   .understands = HJ_ANY_PROBLEM};
