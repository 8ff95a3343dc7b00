/* A method made of another: solve by `inner` on the mesh refined once. A method of its own builds
 * its result with hj_field_from instead. */
#include <hjlab.h>

typedef struct {
    hj_object *inner;
} config;

static const hj_option options[] = {{"inner", HJ_OPTION_OBJECT, offsetof(config, inner),
                                     "the method to run", .preset = "sweeping", .allows = "method"},
                                    {0}};

static hj_status accepts(const void *given, const hj_problem *problem, const hj_mesh *mesh,
                         hj_error *err)
{
    (void)given, (void)mesh;
    return problem->equation == HJ_STATIONARY
               ? HJ_OK
               : hj_fail(err, HJ_ERR_UNSUPPORTED, "it solves stationary problems only");
}

static hj_status solve(const void *given, const hj_problem *problem, hj_mesh *mesh, hj_field **out,
                       hj_record *stats, hj_error *err)
{
    hj_mesh *finer;
    HJ_TRY(hj_mesh_refine(mesh, &finer, err));
    const hj_status status =
        hj_solve(problem, finer, ((const config *)given)->inner, out, stats, err);
    hj_mesh_release(finer);
    return status;
}

static const hj_method_ops ops = {sizeof ops, accepts, solve};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("method", "example"),
                                   .doc = "another method, on a finer mesh", .options = options,
                                   .config_size = sizeof(config), .ops = &ops};
