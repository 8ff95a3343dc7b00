/* What the driver works out from the stages of a stepper, against the textbooks. */
#include "evolution/stepper.h"
#include "tap.h"

enum { MOST = 7 };

typedef struct {
    int count;
    double a[MOST][MOST], b[MOST];
    int claimed_order;
} butcher;

static const butcher euler = {1, .b = {1}};
static const butcher heun = {2, {{0}, {1}}, .b = {0.5, 0.5}};
static const butcher classical = {
    4, {{0}, {0.5}, {0, 0.5}, {0, 0, 1}}, .b = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6}};
static const butcher dormand_prince = {
    6,
    {{0},
     {1.0 / 5},
     {3.0 / 40, 9.0 / 40},
     {44.0 / 45, -56.0 / 15, 32.0 / 9},
     {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
     {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656}},
    .b = {35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84}};
static const butcher sixth_order = {
    7,
    {{0},
     {1.0 / 3},
     {0, 2.0 / 3},
     {1.0 / 12, 1.0 / 3, -1.0 / 12},
     {-1.0 / 16, 9.0 / 8, -3.0 / 16, -3.0 / 8},
     {0, 9.0 / 8, -3.0 / 8, -3.0 / 4, 0.5},
     {9.0 / 44, -9.0 / 11, 63.0 / 44, 18.0 / 11, 0, -16.0 / 11}},
    .b = {11.0 / 120, 0, 27.0 / 40, 27.0 / 40, -4.0 / 15, -4.0 / 15, 11.0 / 120}};

/* It has the stability polynomial of a third-order method, and so passes on linear equations. */
static const butcher linear_only = {3, {{0}, {1.0 / 3}, {0, 0.5}}, .b = {0, 0, 1}};

/* Array 2 + j holds u + dt F_j, and array 1 each state in turn. */
static hj_status step_by_table(const void *config, hj_step *step, hj_error *error)
{
    const butcher *table = config;
    for (int i = 0; i <= table->count; i++) {
        hj_extra earlier[MOST];
        double time = 0;
        for (int j = 0; j < i; j++) {
            earlier[j] = (hj_extra){2 + j, i < table->count ? table->a[i][j] : table->b[j]};
            time += earlier[j].weight;
        }
        const hj_stage mix = {.from = 0, .to = 1, .extra_count = (size_t)i, .extras = earlier};
        HJ_TRY(step->stage(step, &mix, error));
        const hj_stage evaluate = {1, 2 + i, time, 1, 1, &(hj_extra){0, 1}};
        if (i < table->count) HJ_TRY(step->stage(step, &evaluate, error));
    }
    return HJ_OK;
}

static void describe_table(const void *config, hj_stepper_info *info)
{
    info->order = ((const butcher *)config)->claimed_order;
}

/* It passes over errors, as a careless plugin would. */
static hj_status step_by_list(const void *config, hj_step *step, hj_error *error)
{
    for (const hj_stage *s = *(const hj_stage *const *)config; s->from || s->to; s++)
        step->stage(step, s, error);
    return HJ_OK;
}

typedef struct {
    int order, stages;
    double decay, multiple;
} findings;

static hj_status examine(hj_object *object, findings *out)
{
    hj_pool pool = {0};
    stepper s;
    const hj_status status = stepper_open(&s, object, &pool, &err);
    if (status == HJ_OK)
        *out = (findings){s.info.order, s.tableau->count, tableau_decay_limit(s.tableau),
                          tableau_stability(s.tableau, 5)};
    hj_pool_release(&pool);
    hj_object_release(object);
    return status;
}

static hj_status examine_table(butcher table, findings *out)
{
    static const hj_stepper_ops ops = {sizeof ops, step_by_table, describe_table};
    static const hj_plugin plugin = {HJ_PLUGIN("stepper", "table"), .config_size = sizeof table,
                                     .ops = &ops};
    hj_object *object;
    HJ_TRY(hj_object_wrap(&plugin, &table, &object, &err));
    return examine(object, out);
}

static hj_status examine_list(const hj_stage *stages, findings *out)
{
    static const hj_stepper_ops ops = {sizeof ops, .step = step_by_list};
    static const hj_plugin plugin = {HJ_PLUGIN("stepper", "list"),
                                     .config_size = sizeof(const hj_stage *), .ops = &ops};
    hj_object *object;
    HJ_TRY(hj_object_wrap(&plugin, &stages, &object, &err));
    return examine(object, out);
}

static void orders_are_those_of_the_textbooks(void)
{
    const butcher *tables[] = {&euler,     &heun,           &linear_only,
                               &classical, &dormand_prince, &sixth_order};
    const int orders[] = {1, 2, 2, 4, 5, 6};
    for (int k = 0; k < 6; k++) {
        findings found;
        CHECK_OK(examine_table(*tables[k], &found));
        CHECK(found.order == orders[k] && found.stages == tables[k]->count);
    }
}

/* On the negative real axis: 2 for Euler and Heun, 2.785 for the classical method, and 3.307 for
 * that of Dormand and Prince. With third-order upwind differences, which is the worst case for it,
 * the classical method is stable to 1.745, and ssprk3 to 1.626. */
static void stable_steps_are_those_of_the_textbooks(void)
{
    findings found;
    CHECK_OK(examine_table(euler, &found));
    CHECK_NEAR(found.decay, 2, 1e-3);
    CHECK(found.multiple < 0.05);
    CHECK_OK(examine_table(heun, &found));
    CHECK_NEAR(found.decay, 2, 1e-3);
    CHECK_OK(examine_table(classical, &found));
    CHECK_NEAR(found.decay, 2.785, 1e-3);
    CHECK_NEAR(found.multiple, 1.745 / 1.626, 2e-3);
    CHECK_OK(examine_table(dormand_prince, &found));
    CHECK_NEAR(found.decay, 3.307, 1e-3);
}

static void the_shipped_steppers_claim_no_more_than_analysis_gives(void)
{
    const char *names[] = {"ssprk3", "rk4", "ssprk104"};
    for (int k = 0; k < 3; k++) {
        hj_object *object;
        CHECK_OK(make("stepper", names[k], NULL, 0, &object));
        hj_stepper_ops ops;
        hj_stepper_info info = {0};
        CHECK_OK(hj_object_ops(object, "stepper", NULL, &ops, sizeof ops, &err));
        ops.describe(hj_object_config(object), &info);
        findings found;
        CHECK_OK(examine(object, &found));
        CHECK(info.stability <= found.multiple + 1e-3 && info.stability > 0.9 * found.multiple);
        CHECK(info.decay_limit < found.decay);
    }
}

/* The classical method, with the rates in arrays 2 to 4, and a last stage that has four extras. */
static void more_extras_than_the_kernel_takes_change_nothing(void)
{
    const hj_extra start = {0, 1};
    const hj_extra all[] = {{0, -1.0 / 6}, {2, 1.0 / 3}, {3, 2.0 / 3}, {0, -1.0 / 6}};
    findings found;
    CHECK_OK(examine_list((hj_stage[]){{0, 2, 0, .rate = 0.5},
                                       {2, 3, 0.5, 0.5, 1, &start},
                                       {3, 4, 0.5, 1, 1, &start},
                                       {4, 1, 1, 1.0 / 6, 4, all},
                                       {0}},
                          &found));
    CHECK(found.order == 4 && found.stages == 4);
}

static void faulty_stages_are_refused_with_the_reason(void)
{
    findings found;
    CHECK_FAILS(examine_list((hj_stage[]){{0}}, &found), "the stepper list: it leaves no result");
    CHECK_FAILS(examine_list((hj_stage[]){{2, 1, .rate = 1}, {0, 1, .rate = 1}, {0}}, &found),
                "stage 1: it reads array 2, which holds nothing yet");
    CHECK_FAILS(examine_list((hj_stage[]){{0, 1, .rate = 0.9}, {0}}, &found), "not consistent");
    CHECK_FAILS(examine_list((hj_stage[]){{0, 1, .rate = NAN}, {0}}, &found), "finite");
    CHECK_FAILS(examine_list((hj_stage[]){{0, 1000, .rate = 1}, {0}}, &found), "writes array 1000");
    CHECK_FAILS(
        examine_list((hj_stage[]){{0, 2, .rate = 0.5}, {2, 0, 0.5, .rate = 0.5}, {0}}, &found),
        "stage 2: it writes array 0");
    CHECK_FAILS(
        examine_list((hj_stage[]){{0, 2, .rate = 0.5}, {2, 1, 1, .rate = 0.5}, {0}}, &found),
        "its time is 1, but array 2 is at the time 0.5");
    butcher boastful = heun;
    boastful.claimed_order = 3;
    CHECK_FAILS(examine_table(boastful, &found), "it claims order 3, but its stages have order 2");
    hj_stage endless[MOST_STAGES + 2] = {{0}};
    for (int k = 0; k <= MOST_STAGES; k++) endless[k] = (hj_stage){0, 1, .rate = 1};
    CHECK_FAILS(examine_list(endless, &found), "at most 40 stages");
}

TAP_MAIN(TEST(orders_are_those_of_the_textbooks), TEST(stable_steps_are_those_of_the_textbooks),
         TEST(the_shipped_steppers_claim_no_more_than_analysis_gives),
         TEST(more_extras_than_the_kernel_takes_change_nothing),
         TEST(faulty_stages_are_refused_with_the_reason))
