/* The eikonal equation of a taxi, which drives along the axes only:
 *
 *     H = |p_1| + ... + |p_n| - slope. */
#include <hjlab.h>

#include <math.h>

typedef struct {
    double slope;
    int dim;
} config;

static const hj_option options[] = {{.name = "slope",
                                     .type = HJ_OPTION_REAL,
                                     .offset = offsetof(config, slope),
                                     .doc = "how steep u is",
                                     .preset = "1",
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
    for (size_t i = 0; i < in->count; i++) {
        double value = -self->slope;
        for (int d = 0; d < self->dim; d++) {
            value += fabs(in->p[d][i]);
            if (out->dp) out->dp[d][i] = copysign(1, in->p[d][i]);
        }
        if (out->value) out->value[i] = value;
        if (out->du) out->du[i] = 0;
    }
    return HJ_OK;
}

static const hj_hamiltonian_ops ops = {
    .size = sizeof ops, .open = open_on_mesh, .compute = compute};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("hamiltonian", "example"),
                                   .doc = "H = |p_1| + ... + |p_n| - slope",
                                   .options = options,
                                   .config_size = sizeof(config),
                                   .ops = &ops,
                                   .understands = "6d"};
