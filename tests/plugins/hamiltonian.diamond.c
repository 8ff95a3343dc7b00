/* H = |px| + |py| - slope: a whole Hamiltonian plugin, to copy from. */
#include <hjlab.h>

#include <math.h>

typedef struct {
    double slope;
} config;

static const hj_option options[] = {{"slope", HJ_OPTION_REAL, offsetof(config, slope),
                                     "how steep u is", .preset = "1", .allows = "(0, inf)"},
                                    {0}};

static hj_status check_mesh(const void *self, const hj_scope *scope, hj_binding *out, hj_error *err)
{
    (void)self, (void)out;
    const int dim = hj_mesh_describe(scope->mesh)->dim;
    return dim == 2 ? HJ_OK : hj_fail(err, HJ_ERR_UNSUPPORTED, "diamond is 2-D, not %d-D", dim);
}

static hj_status eval(const void *state, const hj_phase *in, const hj_slope *out, hj_error *err)
{
    (void)err;
    const config *self = state;
    for (size_t i = 0; i < in->at.count; i++) {
        out->value[i] = fabs(in->p[0][i]) + fabs(in->p[1][i]) - self->slope;
        if (!out->du) continue;
        out->du[i] = 0;
        for (int d = 0; d < 2; d++) out->dp[d][i] = copysign(1, in->p[d][i]);
    }
    return HJ_OK;
}

static const hj_hamiltonian_ops ops = {sizeof ops, .open = check_mesh, .eval = eval};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("hamiltonian", "diamond"),
                                   .doc = "H = |px| + |py| - slope", .options = options,
                                   .config_size = sizeof(config), .ops = &ops};
