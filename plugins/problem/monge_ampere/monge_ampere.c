/* The Monge-Ampere problem det D2u = det, for a convex u that is given on the boundary. */
#include "problem/options.h"

#include <string.h>

static const hj_option options[] = {
    {DATA_OPTION(det), .required = true, .doc = "the determinant of the Hessian"},
    {DATA_OPTION(boundary), .depth = HJ_BY_NAME, .required = true,
     .doc = "u on the whole boundary, or by group"},
    {EXACT_OPTION},
    {0}};

static const char ESTIMATOR[] = "alexandrov";

/* The error has a bound, so a tolerance is for that, and the cells are marked by what lowers it. */
static hj_status begin(const void *problem, const hj_level *level, hj_plan *plan, hj_error *err)
{
    (void)problem;
    (void)err;
    static const hj_value by_bound[] = {{"indicator", HJ_VALUE_STRING, .string = "bound"}, {0}};
    static const hj_value by_distance[] = {{"indicator", HJ_VALUE_STRING, .string = "distance"},
                                           {0}};
    plan->estimator = ESTIMATOR;
    plan->estimator_settings = level->tolerance > 0 ? by_bound : by_distance;
    plan->needs_bound = true;
    return HJ_OK;
}

/* One note that the bound rests on samples of the data is enough. */
static hj_status next(const void *problem, const hj_level *level, hj_plan *plan, hj_error *err)
{
    (void)problem;
    (void)err;
    static const hj_value quiet[] = {{"quiet", HJ_VALUE_BOOL, .flag = true}, {0}};
    const bool is_usual = strcmp(hj_object_plugin(level->estimator)->name, ESTIMATOR) == 0;
    if (is_usual && hj_record_get(level->estimate, "sampled") == 1)
        plan->estimator_settings = quiet;
    return HJ_OK;
}

static const hj_adapt_ops adapt_ops = {.size = sizeof adapt_ops, .begin = begin, .next = next};
static const hj_extension extensions[] = {{HJ_ADAPT, &adapt_ops}, {0}};

static const hj_problem_ops ops = {.size = sizeof ops, .equation = "monge_ampere"};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("problem", "monge_ampere"),
                                   .doc = "det D2u = det, with u convex",
                                   .options = options,
                                   .config_size = sizeof(hj_problem),
                                   .ops = &ops,
                                   .extensions = extensions};
