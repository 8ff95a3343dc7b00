/* A bell round the origin, for use as data or as a coefficient:
 *
 *     f = exp(-k |x|^2 / 2),      f_a = -k x_a f,      f_ab = (k^2 x_a x_b - k delta_ab) f,
 *
 * with k = 1 / width^2. */
#include <hjlab.h>

#include <math.h>

typedef struct {
    double width;
    int dim;
} config;

static const hj_option options[] = {{.name = "width",
                                     .type = HJ_OPTION_REAL,
                                     .offset = offsetof(config, width),
                                     .doc = "the standard deviation",
                                     .preset = "0.5",
                                     .allows = "(0, inf)"},
                                    {0}};

/* Once per solve. What is left in out->state is what `compute` receives. */
static hj_status open_on_mesh(const void *given, const hj_scope *scope, hj_binding *out,
                              hj_error *err)
{
    config *self = hj_pool_copy(out->pool, given, 1, sizeof *self);
    if (!self) return hj_no_memory(err);
    self->dim = hj_mesh_describe(scope->mesh)->dim;
    out->state = self;
    return HJ_OK;
}

/* On several threads at once. An output that is NULL is not wanted. */
static hj_status compute(const void *state, const hj_inputs *in, const hj_outputs *out,
                         hj_error *err)
{
    (void)err;
    const config *self = state;
    const double *const *x = in->x;
    const double k = 1 / (self->width * self->width);
    for (size_t i = 0; i < in->count; i++) {
        double squares = 0;
        for (int a = 0; a < self->dim; a++) squares += x[a][i] * x[a][i];
        const double f = exp(-k * squares / 2);
        if (out->value) out->value[i] = f;
        for (int a = 0; a < self->dim && out->dx; a++) out->dx[a][i] = -k * x[a][i] * f;
        for (int b = 0; b < self->dim && out->dxx; b++)
            for (int a = 0; a <= b; a++)
                out->dxx[HJ_PAIR(a, b)][i] = (k * x[a][i] * x[b][i] - (a == b)) * k * f;
    }
    return HJ_OK;
}

static const hj_function_ops ops = {.size = sizeof ops, .open = open_on_mesh, .compute = compute};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("function", "example"),
                                   .doc = "a Gaussian bell round the origin",
                                   .options = options,
                                   .config_size = sizeof(config),
                                   .ops = &ops,
                                   .understands = "6d"};
