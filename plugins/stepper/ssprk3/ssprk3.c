/* The third-order method of Shu and Osher. With E(v) = v + dt F(v),
 *
 *     v = 3/4 u + 1/4 E(E(u)),      u(t + dt) = 1/3 u + 2/3 E(v).
 *
 * Schemes state their stable steps for this stepper, so it needs no measured limits. */
#include <hjlab.h>

enum { START, RESULT, MIDDLE };

static const hj_extra into_middle[] = {{START, 0.75}};
static const hj_extra into_result[] = {{START, 1.0 / 3}};

static const hj_stage stages[] = {{.from = START, .to = RESULT, .time = 0, .rate = 1},
                                  {.from = RESULT,
                                   .to = MIDDLE,
                                   .time = 1,
                                   .rate = 0.25,
                                   .extra_count = 1,
                                   .extras = into_middle},
                                  {.from = MIDDLE,
                                   .to = RESULT,
                                   .time = 0.5,
                                   .rate = 2.0 / 3,
                                   .extra_count = 1,
                                   .extras = into_result}};

static hj_status take_step(const void *config, hj_step *step, hj_error *err)
{
    (void)config;
    for (size_t k = 0; k < sizeof stages / sizeof *stages; k++)
        HJ_TRY(step->stage(step, &stages[k], err));
    return HJ_OK;
}

static void describe(const void *config, hj_stepper_info *info)
{
    (void)config;
    info->order = 3;
    info->stability = 1;
    info->decay_limit = 1.5; /* it is stable up to 2.5; the rest is left for the waves */
}

static const hj_stepper_ops ops = {.size = sizeof ops, .step = take_step, .describe = describe};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("stepper", "ssprk3"),
    .doc = "the third-order method of Shu and Osher, which preserves strong stability",
    .ops = &ops};
