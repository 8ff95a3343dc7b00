/* Heun's method, of order 2:
 *
 *     v = u + dt F(u, t),      u(t + dt) = (u + v + dt F(v, t + dt)) / 2.
 *
 * A stage is  to = from + rate dt F(from) + the sum of weight (extra - from).  The driver works out
 * the order and the stable step from the stages. */
#include <hjlab.h>

enum { START, RESULT, EULER };

static hj_status take_step(const void *config, hj_step *step, hj_error *err)
{
    (void)config;
    const hj_stage predict = {.from = START, .to = EULER, .time = 0, .rate = 1};
    const hj_stage correct = {.from = EULER,
                              .to = RESULT,
                              .time = 1,
                              .rate = 0.5,
                              .extra_count = 1,
                              .extras = &(hj_extra){.array = START, .weight = 0.5}};
    HJ_TRY(step->stage(step, &predict, err));
    return step->stage(step, &correct, err);
}

static const hj_stepper_ops ops = {.size = sizeof ops, .step = take_step};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("stepper", "example"), .doc = "Heun's method",
                                   .ops = &ops};
