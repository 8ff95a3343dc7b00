/* The three kinds of problem, as option tables. */
#include "internal.h"

#include <math.h>
#include <string.h>

typedef struct {
    hj_problem problem; /* first, so that the configuration reads as an hj_problem */
    const hj_value *sources;
} problem_config;

#define AT(member) .offset = offsetof(hj_problem, member)
#define DATA .type = HJ_OPTION_OBJECT, .allows = "function"
#define HAMILTONIAN                                                                                \
    {                                                                                              \
        .name = "H", .type = HJ_OPTION_OBJECT, .allows = "hamiltonian", AT(hamiltonian),           \
        .required = true, .doc = "a function H(x, y, u, px, py), or a Hamiltonian plugin"          \
    }
#define EXACT                                                                                      \
    {                                                                                              \
        .name = "exact", DATA, AT(exact), .doc = "the solution, for measuring errors"              \
    }

static const hj_option stationary_options[] = {
    HAMILTONIAN,
    {"boundary", DATA, AT(boundary), .depth = HJ_BY_NAME,
     .doc = "u on the whole boundary, or by group; the parts left out are walls"},
    {"sources", HJ_OPTION_ANY, offsetof(problem_config, sources),
     .doc = "points where u is given: { {x, y}, {x, y, value = 1} }"},
    EXACT,
    {0}};

static const hj_option evolution_options[] = {
    HAMILTONIAN,
    {"initial", DATA, AT(initial), .required = true, .doc = "u at time 0"},
    {"time", HJ_OPTION_REAL, AT(time), .allows = "(0, inf)", .required = true, .doc = "the end"},
    {"boundary", DATA, AT(boundary), .depth = HJ_BY_NAME,
     .doc = "inflow data, on the whole boundary or by group; none means outflow"},
    EXACT,
    {0}};

static const hj_option monge_ampere_options[] = {
    {"det", DATA, AT(det), .required = true, .doc = "the determinant of the Hessian"},
    {"boundary", DATA, AT(boundary), .depth = HJ_BY_NAME, .required = true,
     .doc = "u on the whole boundary, or by group"},
    EXACT,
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

static hj_status prepare_stationary(void *config, hj_pool *pool, hj_error *err)
{
    problem_config *self = config;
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

static hj_status prepare_evolution(void *config, hj_pool *pool, hj_error *err)
{
    (void)pool, (void)err;
    ((hj_problem *)config)->equation = HJ_EVOLUTION;
    return HJ_OK;
}

static hj_status prepare_monge_ampere(void *config, hj_pool *pool, hj_error *err)
{
    (void)pool, (void)err;
    ((hj_problem *)config)->equation = HJ_MONGE_AMPERE;
    return HJ_OK;
}

static const size_t no_ops = sizeof no_ops;
#define PROBLEM(name)                                                                              \
    HJ_PLUGIN("problem", #name), .options = name##_options, .prepare = prepare_##name,             \
                                 .config_size = sizeof(problem_config), .ops = &no_ops

const hj_plugin hj_problem_types[] = {
    {PROBLEM(stationary), .doc = "H(x, u, Du) = 0"},
    {PROBLEM(evolution), .doc = "u_t + H(x, u, Du, t) = 0"},
    {PROBLEM(monge_ampere), .doc = "det D2u = det, with u convex"},
    {0}};
