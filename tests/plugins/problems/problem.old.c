/* A problem as it could be written for release 0.1: an evolution with an option of its own. */
#include <hjlab.h>

typedef struct {
    hj_problem problem;
    double floor;
} config;

#define AT(member) .offset = offsetof(config, member), .doc = #member
static const hj_option options[] = {
    {.name = "H", .type = HJ_OPTION_OBJECT, AT(problem.hamiltonian), .allows = "hamiltonian"},
    {.name = "initial", .type = HJ_OPTION_OBJECT, AT(problem.initial), .allows = "function"},
    {.name = "time", .type = HJ_OPTION_REAL, AT(problem.time)},
    {.name = "floor", .type = HJ_OPTION_REAL, AT(floor)},
    {0}};

static hj_status prepare(void *given, hj_pool *pool, hj_error *err)
{
    (void)pool;
    (void)err;
    ((config *)given)->problem.equation = HJ_EVOLUTION;
    return HJ_OK;
}

static const size_t no_ops = sizeof no_ops;

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("problem", "old"), .doc = "has a floor",
                                   .options = options,          .config_size = sizeof(config),
                                   .prepare = prepare,          .ops = &no_ops};
