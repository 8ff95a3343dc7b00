/* hjb in an adaptive loop. Each level starts from the solution before it. On the way to a
 * tolerance, epsilon is lowered wherever that does more than a finer mesh would. */
#include "options.h"

static const double EPSILON_DIVISOR = 10;

/* Epsilon is lowered only from above this, which keeps it within the range of its option. */
static const double LEAST_EPSILON = 1e-10;

/* A coarse level need not resolve det. Only the last one is warned of, as a shortfall. */
#define QUIET .name = "quiet", .type = HJ_VALUE_BOOL, .flag = true

static hj_status begin(const void *config, const hj_level *level, hj_plan *plan, hj_error *err)
{
    (void)config;
    (void)level;
    (void)err;
    static const hj_value settings[] = {{QUIET}, {0}};
    plan->method_settings = settings;
    plan->takes_hanging_nodes = true;
    return HJ_OK;
}

/* Whether epsilon causes most of the residual, or most of the bound is there because u is not
 * convex. What an estimator does not give is NaN, and so says no. */
static bool epsilon_leads(const hj_record *estimate)
{
    return hj_record_get(estimate, "epsilon_share") > 0.5 ||
           hj_record_get(estimate, "envelope_gap") > hj_record_get(estimate, "bound") / 2;
}

static hj_status next(const void *config, const hj_level *level, hj_plan *plan, hj_error *err)
{
    (void)err;
    const double epsilon = ((const hjb_config *)config)->epsilon;
    plan->keeps_mesh =
        level->tolerance > 0 && epsilon_leads(level->estimate) && epsilon > LEAST_EPSILON;
    const hj_value settings[] = {{QUIET},
                                 {"epsilon", HJ_VALUE_NUMBER,
                                  .number = plan->keeps_mesh ? epsilon / EPSILON_DIVISOR : epsilon},
                                 {0}};
    plan->method_settings = hj_pool_copy(plan->pool, settings, 1, sizeof settings);
    plan->start_option = "start";
    if (hj_record_get(level->stats, "unresolved") > 0)
        plan->shortfall = "on a mesh that does not resolve det";
    return HJ_OK;
}

/* An inner vertex has four unknowns, one on a side two, a corner one, and a hanging vertex none.
 * Those are the cells that meet at each, but for a hanging vertex, which is a corner of two. */
static size_t unknowns(const void *config, const hj_mesh *mesh)
{
    (void)config;
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    const size_t hanging = info->cells ? info->cells->hanging_count : 0;
    return 4 * info->cell_count - 2 * hanging;
}

const hj_adapt_ops hjb_adapt_ops = {
    .size = sizeof hjb_adapt_ops, .begin = begin, .next = next, .unknowns = unknowns};
