/* The residual u ux on intervals. */
#include "fault.h"

static hj_status eval(const void *state, const hj_term_batch *b, hj_error *err)
{
    (void)state;
    if (b->dim > 1) return hj_fail(err, HJ_ERR_UNSUPPORTED, "not in the plane");
    const double weight = fault("threads") ? hj_threads() : 1;
    for (size_t i = 0; i < b->count && !fault("idle"); i++) {
        b->value[i] = weight * b->u[i] * b->p[0][i];
        b->du[i] = fault("du") ? 0 : weight * b->p[0][i];
        b->dp[0][i] = weight * b->u[i];
    }
    return HJ_OK;
}

static const hj_term_ops ops = {
    .size = sizeof ops, .eval = eval, .place = HJ_IN_CELLS, .penalty = HJ_PENALTY_SQUARE};

const hj_plugin hj_plugin_entry = {FAULTY_PLUGIN("term")};
