/* The stationary problem H(x, u, Du) = 0, with u given on the boundary or at points. */
#include "problem/options.h"

#include <math.h>
#include <string.h>

typedef struct {
    hj_problem problem;
    const hj_value *sources;
} config;

static const hj_option options[] = {
    {HAMILTONIAN_OPTION},
    {DATA_OPTION(boundary), .depth = HJ_BY_NAME,
     .doc = "u on the whole boundary, or by group; the parts left out are walls"},
    {.name = "sources",
     .type = HJ_OPTION_ANY,
     .offset = offsetof(config, sources),
     .doc = "points where u is given: { {x, y}, {x, y, value = 1} }"},
    {EXACT_OPTION},
    {0}};

static bool read_source(const hj_value *given, hj_source *source)
{
    if (given->type != HJ_VALUE_TABLE || given->name) return false;
    for (const hj_value *item = given->items; item < given->items + given->count; item++) {
        if (item->type != HJ_VALUE_NUMBER || !isfinite(item->number)) return false;
        if (item->name && strcmp(item->name, "value") == 0) source->value = item->number;
        else if (item->name || source->dim == HJ_MAX_DIM) return false;
        else source->x[source->dim++] = item->number;
    }
    return source->dim > 0;
}

static hj_status prepare(void *configuration, hj_pool *pool, hj_error *err)
{
    config *self = configuration;
    const hj_value *given = self->sources;
    if (!given) return HJ_OK;
    if (given->type != HJ_VALUE_TABLE)
        return hj_fail(err, HJ_ERR_ARG, "sources must be a list of points: { {x, y}, ... }");
    hj_source *sources = hj_pool_take(pool, given->count, sizeof *sources);
    if (!sources) return hj_no_memory(err);
    for (size_t i = 0; i < given->count; i++)
        if (!read_source(&given->items[i], &sources[i]))
            return hj_fail(err, HJ_ERR_ARG,
                           "sources[%zu] must be a point of finite numbers, as in "
                           "sources = { {x, y}, {x, y, value = 1} }",
                           i + 1);
    self->problem.sources = sources;
    self->problem.source_count = given->count;
    return HJ_OK;
}

static hj_status begin(const void *problem, const hj_level *level, hj_plan *plan, hj_error *err)
{
    (void)problem;
    (void)level;
    (void)err;
    plan->estimator = "residual";
    return HJ_OK;
}

static const hj_adapt_ops adapt_ops = {.size = sizeof adapt_ops, .begin = begin};
static const hj_extension extensions[] = {{HJ_ADAPT, &adapt_ops}, {0}};

static const hj_problem_ops ops = {
    .size = sizeof ops, .equation = "stationary", .consumed = "sources"};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("problem", "stationary"),
                                   .doc = "H(x, u, Du) = 0",
                                   .options = options,
                                   .config_size = sizeof(config),
                                   .prepare = prepare,
                                   .ops = &ops,
                                   .extensions = extensions};
