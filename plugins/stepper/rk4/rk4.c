/* The classical Runge-Kutta method of order 4, written on states instead of their rates:
 *
 *     a = u + dt F(u) / 2,      b = u + dt F(a) / 2,      c = u + dt F(b),
 *     u(t + dt) = (-u + a + 2 b + c) / 3 + dt F(c) / 6. */
#include <hjlab.h>

enum { START, A, B, C, RESULT = A };

static const hj_extra from_start[] = {{START, 1}};
static const hj_extra into_result[] = {{START, -1.0 / 3}, {A, 1.0 / 3}, {B, 2.0 / 3}};

static const hj_stage stages[] = {
    {.from = START, .to = A, .time = 0, .rate = 0.5},
    {.from = A, .to = B, .time = 0.5, .rate = 0.5, .extra_count = 1, .extras = from_start},
    {.from = B, .to = C, .time = 0.5, .rate = 1, .extra_count = 1, .extras = from_start},
    {.from = C, .to = RESULT, .time = 1, .rate = 1.0 / 6, .extra_count = 3, .extras = into_result}};

static hj_status take_step(const void *config, hj_step *step, hj_error *err)
{
    (void)config;
    for (size_t k = 0; k < sizeof stages / sizeof *stages; k++)
        HJ_TRY(step->stage(step, &stages[k], err));
    return HJ_OK;
}

/* Those of DG are from Fourier analysis, for any dissipation of at least |dH/dp|. */
static const hj_step_limit limits[] = {{"weno5", 1},   {"weno11", 1},  {"monotone", 1.1},
                                       {"dg0", 1},     {"dg1", 0.464}, {"dg2", 0.232},
                                       {"dg3", 0.139}, {"dg4", 0.093}, {"dg5", 0.066},
                                       {"dg6", 0.05},  {"dg7", 0.039}, {0}};

static void describe(const void *config, hj_stepper_info *info)
{
    (void)config;
    info->order = 4;
    info->stability = 1.07;  /* for other schemes, by linear analysis */
    info->decay_limit = 1.5; /* it is stable up to 2.8; the rest is left for the waves */
    info->limits = limits;
}

static const hj_stepper_ops ops = {.size = sizeof ops, .step = take_step, .describe = describe};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("stepper", "rk4"), .doc = "the classical Runge-Kutta method of order 4", .ops = &ops};
