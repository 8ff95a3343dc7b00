/* The method ssprk3 of Shu and Osher. */
#include "fault.h"

static hj_status take_step(const void *config, hj_step *step, hj_error *err)
{
    (void)config;
    const hj_extra mixes[] = {{0, 0.75}, {0, 1.0 / 3}};
    const hj_stage stages[] = {{.from = 0, .to = 1, .time = 0, .rate = 1},
                               {.from = 1,
                                .to = 2,
                                .time = fault("time") ? 0 : 1,
                                .rate = 0.25,
                                .extra_count = 1,
                                .extras = mixes},
                               {.from = fault("empty") ? 3 : 2,
                                .to = 1,
                                .time = 0.5,
                                .rate = fault("weights") ? 0.6 : 2.0 / 3,
                                .extra_count = 1,
                                .extras = mixes + 1}};
    for (size_t k = 0; k < 3; k++) HJ_TRY(step->stage(step, &stages[k], err));
    return HJ_OK;
}

static void describe(const void *config, hj_stepper_info *info)
{
    (void)config;
    static const hj_step_limit for_dg[] = {{"dg3", 0.14}, {0}};    /* it is stable up to 0.13 */
    static const hj_step_limit for_weno[] = {{"weno5", 1.7}, {0}}; /* and here up to 1.43 */
    info->order = fault("order") ? 4 : 3;
    info->stability = fault("stability") ? 1.2 : 1;
    info->decay_limit = fault("decay") ? 2.7 : 2.5;
    if (fault("dg limit")) info->limits = for_dg;
    if (fault("weno limit")) info->limits = for_weno;
}

static const hj_stepper_ops ops = {.size = sizeof ops, .step = take_step, .describe = describe};

const hj_plugin hj_plugin_entry = {FAULTY_PLUGIN("stepper")};
