/* An evolution whose end is given as a number of periods, and which may have a floor. */
#include "fault.h"

typedef struct {
    hj_problem problem;
    double periods;
} config;

static const hj_option options[] = {
    {.name = "periods",
     .type = HJ_OPTION_REAL,
     .offset = offsetof(config, periods),
     .doc = "the factor of the time",
     .preset = "1",
     .allows = "(0, inf)"},
    {.name = "floor", .type = HJ_OPTION_OBJECT, .doc = "an extra field", .allows = "function"},
    {0}};

static hj_status prepare(void *given, hj_pool *pool, hj_error *err)
{
    (void)pool;
    (void)err;
    config *self = given;
    if (!fault("ignores")) self->problem.time *= self->periods;
    if (fault("mixes up")) self->problem.initial = self->problem.boundary->items[0].object;
    return HJ_OK;
}

static const hj_problem_ops ops = {
    .size = sizeof ops, .extends = "evolution", .consumed = "periods"};

const hj_plugin hj_plugin_entry = {FAULTY_PLUGIN("problem"), .options = options,
                                   .config_size = sizeof(config), .prepare = prepare};
