/* Ketcheson's SSPRK(10,4), which is of order 4, and is made of Euler steps of a sixth of dt. With
 * E(v) = v + dt F(v) / 6,
 *
 *     v = 3/5 u + 2/5 E^5(u),      u(t + dt) = 3/5 E^5(v) + 9/10 v - 1/2 u. */
#include <hjlab.h>

enum { START, RESULT, OTHER, MIDDLE };

static const hj_extra into_middle[] = {{START, 0.6}};
static const hj_extra into_result[] = {{START, -0.5}, {MIDDLE, 0.9}};

static const hj_stage stages[] = {
    {.from = START, .to = RESULT, .time = 0, .rate = 1.0 / 6},
    {.from = RESULT, .to = OTHER, .time = 1.0 / 6, .rate = 1.0 / 6},
    {.from = OTHER, .to = RESULT, .time = 2.0 / 6, .rate = 1.0 / 6},
    {.from = RESULT, .to = OTHER, .time = 3.0 / 6, .rate = 1.0 / 6},
    {.from = OTHER,
     .to = MIDDLE,
     .time = 4.0 / 6,
     .rate = 1.0 / 15,
     .extra_count = 1,
     .extras = into_middle},
    {.from = MIDDLE, .to = RESULT, .time = 2.0 / 6, .rate = 1.0 / 6},
    {.from = RESULT, .to = OTHER, .time = 3.0 / 6, .rate = 1.0 / 6},
    {.from = OTHER, .to = RESULT, .time = 4.0 / 6, .rate = 1.0 / 6},
    {.from = RESULT, .to = OTHER, .time = 5.0 / 6, .rate = 1.0 / 6},
    {.from = OTHER, .to = RESULT, .time = 1, .rate = 0.1, .extra_count = 2, .extras = into_result}};

static hj_status take_step(const void *config, hj_step *step, hj_error *err)
{
    (void)config;
    for (size_t k = 0; k < sizeof stages / sizeof *stages; k++)
        HJ_TRY(step->stage(step, &stages[k], err));
    return HJ_OK;
}

/* Those of DG are from Fourier analysis, for any dissipation of at least |dH/dp|. */
static const hj_step_limit limits[] = {{"weno5", 3},   {"weno11", 2.4}, {"monotone", 6},
                                       {"dg0", 4},     {"dg1", 1.374},  {"dg2", 0.707},
                                       {"dg3", 0.452}, {"dg4", 0.32},   {"dg5", 0.241},
                                       {"dg6", 0.189}, {"dg7", 0.153},  {0}};

static void describe(const void *config, hj_stepper_info *info)
{
    (void)config;
    info->order = 4;
    info->stability = 2;   /* for other schemes; linear analysis allows a little more */
    info->decay_limit = 6; /* up to here, each of its Euler steps keeps the sign of u */
    info->limits = limits;
}

static const hj_stepper_ops ops = {.size = sizeof ops, .step = take_step, .describe = describe};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("stepper", "ssprk104"),
    .doc = "Ketcheson's fourth-order method in ten stages, which preserves strong stability",
    .ops = &ops};
