/* The method of problem.old, for release 0.1. It reports the floor, and leaves the rest to weno.
 * With `deaf` it gives no snapshots. */
#include <hjlab.h>

typedef struct {
    hj_problem problem;
    double floor;
} old_problem;

static const hj_option options[] = {{.name = "deaf", .type = HJ_OPTION_BOOL, .doc = "deaf"}, {0}};

static hj_status accepts(const void *config, const hj_problem *problem, const hj_mesh *mesh,
                         hj_error *err)
{
    (void)config;
    (void)mesh;
    if (problem->equation == HJ_EVOLUTION) return HJ_OK;
    return hj_fail(err, HJ_ERR_UNSUPPORTED, "it solves evolutions only");
}

static hj_status solve(const void *config, const hj_problem *problem, hj_mesh *mesh, hj_field **out,
                       hj_record *stats, hj_error *err)
{
    hj_record_put(stats, "floor", HJ_ENTRY_REAL, ((const old_problem *)problem)->floor);
    hj_problem unobserved = *problem;
    unobserved.observer = NULL;
    const hj_plugin *plugin;
    hj_object *weno;
    HJ_TRY(hj_plugin_find("method", "weno", &plugin, err));
    HJ_TRY(hj_object_create(plugin, NULL, 0, &weno, err));
    const bool deaf = *(const bool *)config;
    const hj_status status = hj_solve(deaf ? &unobserved : problem, mesh, weno, out, stats, err);
    hj_object_release(weno);
    return status;
}

static const hj_method_ops ops = {sizeof ops, accepts, solve};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("method", "old"), .doc = "reads the floor",
                                   .options = options, .config_size = sizeof(bool), .ops = &ops};
