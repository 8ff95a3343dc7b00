/* Evolutions in one dimension, by a shipped method. */
#include "fault.h"

static hj_status accepts(const void *config, const hj_problem *problem, const hj_mesh *mesh,
                         hj_error *err)
{
    (void)config;
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    if (!hj_problem_is(problem, "evolution") || info->dim > 1 || fault("refuses"))
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "not this one");
    if (fault("errs") && !info->periodic[0]) return hj_fail(err, HJ_ERR_NUMERIC, "it broke down");
    return HJ_OK;
}

/* Pass a snapshot on as if it were at the time that was asked for. */
static hj_status receive_early(void *user, hj_field *u, hj_error *err)
{
    const hj_observer *observer = user;
    hj_field_info info = *hj_field_describe(u);
    info.time *= 2;
    hj_field *relabelled;
    HJ_TRY(hj_field_from(&info, &relabelled, err));
    const hj_status status = observer->receive(observer->user, relabelled, err);
    hj_field_release(relabelled);
    return status;
}

static hj_status solve(const void *config, const hj_problem *problem, hj_mesh *mesh, hj_field **out,
                       hj_record *stats, hj_error *err)
{
    (void)config;
    hj_problem own = *problem;
    hj_observer early;
    double times[16];
    if (fault("no snapshots")) own.observer = NULL;
    if (fault("early snapshots") && own.observer) {
        early = *own.observer;
        for (size_t k = 0; k < early.count; k++) times[k] = early.times[k] / 2;
        early.times = times;
        early.receive = receive_early;
        early.user = (void *)problem->observer;
        own.observer = &early;
    }
    if (fault("threads")) own.time *= 1 + 1e-9 * (hj_threads() - 1);
    hj_object *inner;
    HJ_TRY(shipped("method", "weno", &inner, err));
    const hj_status status = hj_solve(&own, mesh, inner, out, stats, err);
    hj_object_release(inner);
    if (fault("unconverged")) hj_record_put(stats, "converged", HJ_ENTRY_FLAG, false);
    return status;
}

static const hj_method_ops ops = {.size = sizeof ops, .accepts = accepts, .solve = solve};

const hj_plugin hj_plugin_entry = {FAULTY_PLUGIN("method")};
