/* A method that fits nothing. */
#include <hjlab.h>

static hj_status accepts(const void *config, const hj_problem *problem, const hj_mesh *mesh,
                         hj_error *err)
{
    (void)config, (void)problem, (void)mesh;
    return hj_fail(err, HJ_ERR_UNSUPPORTED, "it likes no mesh");
}

static hj_status solve(const void *config, const hj_problem *problem, hj_mesh *mesh, hj_field **out,
                       hj_record *stats, hj_error *err)
{
    (void)config, (void)problem, (void)mesh, (void)out, (void)stats;
    return hj_fail(err, HJ_ERR_PLUGIN, "it was asked to solve after refusing");
}

static const hj_method_ops ops = {sizeof ops, accepts, solve};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("method", "picky"), .doc = "fits nothing",
                                   .ops = &ops};
