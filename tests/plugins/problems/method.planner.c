/* A method that uses all of hj.adapt/1. It has sweeping solve, and reports its own options. Every
 * other level keeps the mesh, and it claims a hundred unknowns per cell. */
#include <hjlab.h>

typedef struct {
    int level;
    hj_object *start;
} config;

static const hj_option options[] = {
    {"level", HJ_OPTION_INT, offsetof(config, level), .doc = "from 1, within hj.adapt"},
    {"start", HJ_OPTION_OBJECT, offsetof(config, start), .doc = "unused", .allows = "function"},
    {0}};

static size_t unknowns(const void *given, const hj_mesh *mesh)
{
    (void)given;
    return 100 * hj_mesh_describe(mesh)->cell_count;
}

static hj_status accepts(const void *given, const hj_problem *problem, const hj_mesh *mesh,
                         hj_error *err)
{
    (void)given;
    (void)mesh;
    if (hj_problem_is(problem, "stationary")) return HJ_OK;
    return hj_fail(err, HJ_ERR_UNSUPPORTED, "it solves stationary problems only");
}

static hj_status solve(const void *given, const hj_problem *problem, hj_mesh *mesh, hj_field **out,
                       hj_record *stats, hj_error *err)
{
    const config *self = given;
    const hj_plugin *plugin;
    hj_object *sweeping;
    HJ_TRY(hj_plugin_find("method", "sweeping", &plugin, err));
    HJ_TRY(hj_object_create(plugin, NULL, 0, &sweeping, err));
    const hj_status status = hj_solve(problem, mesh, sweeping, out, stats, err);
    hj_object_release(sweeping);
    hj_record_put(stats, "dofs", HJ_ENTRY_COUNT, (double)unknowns(given, mesh));
    hj_record_put(stats, "level", HJ_ENTRY_COUNT, self->level);
    hj_record_put(stats, "started", HJ_ENTRY_FLAG, self->start != NULL);
    return status;
}

static void plan_level(double level, hj_plan *plan)
{
    const hj_value settings[] = {{"level", HJ_VALUE_NUMBER, .number = level}, {0}};
    plan->method_settings = hj_pool_copy(plan->pool, settings, 1, sizeof settings);
}

static hj_status begin(const void *given, const hj_level *level, hj_plan *plan, hj_error *err)
{
    (void)level;
    if (((const config *)given)->level < 0) return hj_fail(err, HJ_ERR_ARG, "it has no plan");
    plan->estimator = "variation";
    plan_level(1, plan);
    return HJ_OK;
}

static hj_status next(const void *given, const hj_level *level, hj_plan *plan, hj_error *err)
{
    const size_t cells = hj_mesh_describe(hj_field_describe(level->u)->mesh)->cell_count;
    if (hj_record_find(level->estimate, "indicators")->count != cells)
        return hj_fail(err, HJ_ERR_PLUGIN, "the estimate is not of this level");
    plan_level(hj_record_get(level->stats, "level") + 1, plan);
    plan->keeps_mesh = ((const config *)given)->level % 2 == 1;
    plan->start_option = "start";
    plan->shortfall = "before the planner was content";
    return HJ_OK;
}

static const hj_adapt_ops adapt_ops = {
    .size = sizeof adapt_ops, .begin = begin, .next = next, .unknowns = unknowns};
static const hj_extension extensions[] = {{HJ_ADAPT, &adapt_ops}, {0}};
static const hj_method_ops ops = {sizeof ops, accepts, solve};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("method", "planner"),
                                   .doc = "plans its levels",
                                   .options = options,
                                   .config_size = sizeof(config),
                                   .ops = &ops,
                                   .extensions = extensions};
