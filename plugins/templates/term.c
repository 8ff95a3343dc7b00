/* An entropy with a dead zone. It penalizes the convex kinks that are sharper than those of a
 * smooth function:  r = (Du beyond - Du) . normal - allowed * slope * diameter / extent. */
#include <hjlab.h>

typedef struct {
    double allowed;
} config;

static const hj_option options[] = {{"allowed", HJ_OPTION_REAL, offsetof(config, allowed),
                                     "the convexity that is free, in units of slope / extent",
                                     .preset = "1", .allows = "[0, inf)"},
                                    {0}};

static hj_status eval(const void *state, const hj_term_batch *at, hj_error *err)
{
    (void)err;
    const config *self = state;
    for (size_t i = 0; i < at->count; i++) {
        at->value[i] = -self->allowed * at->slope * at->diameter[i] / at->extent;
        for (int d = 0; d < at->dim; d++) {
            at->value[i] += (at->beyond[d][i] - at->p[d][i]) * at->normal[d][i];
            at->dbeyond[d][i] = at->normal[d][i];
            at->dp[d][i] = -at->normal[d][i];
        }
    }
    return HJ_OK;
}

static const hj_term_ops ops = {
    .size = sizeof ops, .eval = eval, .place = HJ_ON_INNER_FACES, .penalty = HJ_PENALTY_POSITIVE};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("term", "example"),
                                   .doc = "an entropy that spares smooth convex functions",
                                   .options = options, .config_size = sizeof(config), .ops = &ops};
