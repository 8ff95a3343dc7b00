/* An entropy with a dead zone: only convex kinks sharper than those of a smooth function cost.
 *     r = weight ((Du beyond - Du) . normal - allowed * slope * diameter / extent) */
#include <hjlab.h>

typedef struct {
    double weight, allowed;
} config;

static const hj_option options[] = {
    {"weight", HJ_OPTION_REAL, offsetof(config, weight), "the factor of the entropy",
     .preset = "0.5", .allows = "[0, inf)"},
    {"allowed", HJ_OPTION_REAL, offsetof(config, allowed),
     "the convexity that is free, in units of slope / extent", .preset = "1", .allows = "[0, inf)"},
    {0}};

static hj_status eval(const void *state, const hj_term_batch *at, hj_error *err)
{
    (void)err;
    const config *self = state;
    for (size_t i = 0; i < at->count; i++) {
        at->value[i] = -self->weight * self->allowed * at->slope * at->diameter[i] / at->extent;
        for (int d = 0; d < at->dim; d++) {
            const double factor = self->weight * at->normal[d][i];
            at->value[i] += factor * (at->beyond[d][i] - at->p[d][i]);
            at->dbeyond[d][i] = factor;
            at->dp[d][i] = -factor;
        }
    }
    return HJ_OK;
}

static const hj_term_ops ops = {
    .size = sizeof ops, .eval = eval, .place = HJ_ON_INNER_FACES, .penalty = HJ_PENALTY_POSITIVE};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("term", "example"),
                                   .doc = "an entropy that spares smooth convex functions",
                                   .options = options, .config_size = sizeof(config), .ops = &ops};
