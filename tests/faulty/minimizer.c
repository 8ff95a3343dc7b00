/* A shipped minimizer, whose result is tampered with. */
#include "fault.h"

static hj_status minimize(const void *config, const hj_objective *objective, double *v,
                          hj_record *stats, hj_error *err)
{
    (void)config;
    const bool is_l1 = objective->terms->penalty == HJ_PENALTY_ABS;
    if (fault("errs on l1") && is_l1) return hj_fail(err, HJ_ERR_NUMERIC, "it broke down");
    if (fault("idle") || (fault("idle on l1") && is_l1)) {
        hj_record_put(stats, "converged", HJ_ENTRY_FLAG, !fault("idle"));
        hj_record_put(stats, "iterations", HJ_ENTRY_COUNT, 0);
        return HJ_OK;
    }
    hj_object *inner;
    HJ_TRY(shipped("minimizer", "primal_dual", &inner, err));
    const hj_status status = hj_minimize(inner, objective, v, stats, err);
    hj_object_release(inner);
    if (fault("climbs")) v[0] += 100;
    if (fault("nan")) v[0] = NAN;
    return status;
}

static const hj_minimizer_ops ops = {.size = sizeof ops, .minimize = minimize};

const hj_plugin hj_plugin_entry = {FAULTY_PLUGIN("minimizer")};
