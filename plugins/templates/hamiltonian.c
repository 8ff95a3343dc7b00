/* H = |p_1| + ... + |p_n| - slope. */
#include <hjlab.h>

#include <math.h>

typedef struct {
    double slope;
    int dim;
} config;

static const hj_option options[] = {{"slope", HJ_OPTION_REAL, offsetof(config, slope),
                                     "how steep u is", .preset = "1", .allows = "(0, inf)"},
                                    {0}};

/* Once per solve. What is left in out->state is what eval receives. */
static hj_status bind(const void *given, const hj_scope *scope, hj_binding *out, hj_error *err)
{
    config *self = hj_pool_copy(out->pool, given, 1, sizeof *self);
    if (!self) return hj_no_memory(err);
    self->dim = hj_mesh_describe(scope->mesh)->dim;
    out->state = self;
    return HJ_OK;
}

/* On several threads at once. The slopes are wanted unless out->du is NULL. */
static hj_status eval(const void *state, const hj_phase *in, const hj_slope *out, hj_error *err)
{
    (void)err;
    const config *self = state;
    for (size_t i = 0; i < in->at.count; i++) {
        out->value[i] = -self->slope;
        for (int d = 0; d < self->dim; d++) out->value[i] += fabs(in->p[d][i]);
        if (!out->du) continue;
        out->du[i] = 0;
        for (int d = 0; d < self->dim; d++) out->dp[d][i] = copysign(1, in->p[d][i]);
    }
    return HJ_OK;
}

static const hj_hamiltonian_ops ops = {sizeof ops, .open = bind, .eval = eval};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("hamiltonian", "example"),
                                   .doc = "H = |p_1| + ... + |p_n| - slope", .options = options,
                                   .config_size = sizeof(config), .ops = &ops};
