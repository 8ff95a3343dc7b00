/* Problem plugins: extra fields, copies, plugins from before hj_problem_ops, and the gate. */
#include "tap.h"

#define NUMBER(its_name, value) .name = (its_name), .type = HJ_VALUE_NUMBER, .number = (value)
#define COUNT(array) (sizeof(array) / sizeof *(array))

/* A test releases the objects that it has made. The rest stays until it is replaced. */
static hj_object *objects[32];
static size_t object_count;
static hj_mesh *line;
static hj_field *solution;
static hj_record *stats;
static hj_error warnings;

static void listen(void *user, hj_event event, const char *text, double fraction)
{
    (void)user;
    (void)fraction;
    if (event == HJ_EVENT_WARNING) hj_error_append(&warnings, "%s\n", text);
}

static void release_objects(void)
{
    while (object_count > 0) hj_object_release(objects[--object_count]);
}

static hj_status create(const hj_plugin *plugin, const hj_value *settings, size_t count)
{
    HJ_TRY(hj_object_create(plugin, settings, count, &objects[object_count], &err));
    object_count++;
    return HJ_OK;
}

static const hj_problem *latest(void)
{
    return hj_object_config(objects[object_count - 1]);
}

static hj_status solve_by(const hj_plugin *plugin, const hj_problem *problem,
                          const hj_observer *observer)
{
    hj_listen(listen, NULL);
    warnings.message[0] = '\0';
    hj_field_release(solution);
    solution = NULL;
    hj_record_release(stats);
    HJ_TRY(hj_record_create(&stats, &err));
    const hj_grid grid = {.size = sizeof grid, .dim = 1, .cells = {16}, .to = {1}};
    if (!line) HJ_TRY(hj_mesh_from_grid(&grid, &line, &err));
    hj_object *method;
    HJ_TRY(hj_object_create(plugin, NULL, 0, &method, &err));
    const hj_status status =
        observer ? hj_solve_observed(problem, line, method, observer, &solution, stats, &err)
                 : hj_solve(problem, line, method, &solution, stats, &err);
    hj_object_release(method);
    return status;
}

static const hj_plugin *shipped(const char *kind, const char *name)
{
    const hj_plugin *plugin = NULL;
    hj_plugin_find(kind, name, &plugin, &err);
    return plugin;
}

/* A method that shows the problem to `inspect`, and has weno solve what that returns. */
static hj_problem (*inspect)(const hj_problem *problem);
static double seen;

static hj_status accept_all(const void *config, const hj_problem *problem, const hj_mesh *mesh,
                            hj_error *error)
{
    (void)config;
    (void)problem;
    (void)mesh;
    (void)error;
    return HJ_OK;
}

static hj_status solve_by_weno(const void *config, const hj_problem *problem, hj_mesh *mesh,
                               hj_field **out, hj_record *record, hj_error *error)
{
    (void)config;
    hj_object *weno;
    HJ_TRY(make("method", "weno", NULL, 0, &weno));
    const hj_problem changed = inspect ? inspect(problem) : *problem;
    const hj_status status = hj_solve(inspect ? &changed : problem, mesh, weno, out, record, error);
    hj_object_release(weno);
    return status;
}

static const hj_method_ops spy_ops = {sizeof spy_ops, accept_all, solve_by_weno};

static hj_status solve_by_spy(const char *words, hj_problem (*how)(const hj_problem *),
                              const hj_problem *problem, const hj_observer *observer)
{
    const hj_plugin spy = {HJ_PLUGIN("method", "spy"), .ops = &spy_ops, .understands = words};
    inspect = how;
    seen = 0;
    return solve_by(&spy, problem, observer);
}

static hj_problem read_floor(const hj_problem *problem)
{
    const hj_value *floor = hj_problem_get(problem, "floor");
    seen = floor ? floor->number : NAN;
    hj_problem plain = *problem;
    plain.equation = HJ_EVOLUTION;
    return plain;
}

static int received;

static hj_status count_snapshot(void *user, hj_field *u, hj_error *error)
{
    (void)u;
    (void)error;
    ++*(int *)user;
    return HJ_OK;
}

static const double TIMES[] = {0, 0.05, 0.1};
static const hj_observer OBSERVER = {.size = sizeof OBSERVER,
                                     .count = COUNT(TIMES),
                                     .times = TIMES,
                                     .receive = count_snapshot,
                                     .user = &received};

/* The first three make a plain evolution. */
static const hj_value SETTINGS[] = {{"H", HJ_VALUE_STRING, .string = "quadratic"},
                                    {NUMBER("initial", 1)},
                                    {NUMBER("time", 0.1)},
                                    {NUMBER("floor", 0.5)},
                                    {NUMBER("rate", 2)}};

static const hj_option floor_options[] = {{.name = "floor", .type = HJ_OPTION_REAL}, {0}};
static const hj_problem_ops floor_ops = {.size = sizeof floor_ops, .extends = "evolution"};
static const hj_plugin floored = {HJ_PLUGIN("problem", "floored"), .options = floor_options,
                                  .ops = &floor_ops};

static void a_field_is_a_word_only_if_it_is_given(void)
{
    CHECK_OK(create(&floored, SETTINGS, 3));
    CHECK(latest()->equation == HJ_EVOLUTION && !hj_problem_get(latest(), "floor"));
    CHECK_OK(solve_by(shipped("method", "weno"), latest(), NULL));

    CHECK_OK(create(&floored, SETTINGS, 4));
    CHECK(latest()->equation == HJ_EXTENDED && latest()->time == 0.1);
    CHECK(hj_problem_is(latest(), "evolution") && !hj_problem_is(latest(), "stationary"));
    CHECK(!hj_problem_get(latest(), "time"));
    CHECK(solve_by(shipped("method", "weno"), latest(), NULL) == HJ_ERR_UNSUPPORTED);
    CHECK(strstr(err.message, "method.weno does not understand 'floor'; no installed method fits"));
    CHECK_OK(solve_by_spy("floor", read_floor, latest(), NULL));
    CHECK(seen == 0.5);
    CHECK_FAILS(solve_by_spy(HJ_ANY_PROBLEM, NULL, latest(), NULL), "weno does not understand");
    CHECK_FAILS(create(&floored, SETTINGS + 1, 3), "problem.floored: the option 'H' is required");
    release_objects();
}

static void a_copy_keeps_the_fields_or_is_refused(void)
{
    CHECK_OK(create(&floored, SETTINGS, 4));
    hj_problem copy = *latest();
    const hj_value other[] = {SETTINGS[0], SETTINGS[1], SETTINGS[2], {NUMBER("floor", 7)}};
    CHECK_OK(create(&floored, other, 4));
    copy.time = 0.2;
    CHECK_FAILS(solve_by(shipped("method", "weno"), &copy, NULL), "does not understand 'floor'");
    received = 0;
    CHECK_OK(solve_by_spy("floor", read_floor, &copy, &OBSERVER));
    CHECK(seen == 0.5 && received == 3 && hj_field_describe(solution)->time == 0.2);

    copy.sources = NULL;
    CHECK(!hj_problem_is(&copy, "evolution") && !hj_problem_get(&copy, "floor"));
    CHECK_FAILS(solve_by_spy("floor", read_floor, &copy, NULL), "must keep the member `sources`");
    release_objects();
}

static void a_new_equation_is_a_word_too(void)
{
    static const hj_problem_ops ops = {sizeof ops, .extends = "evolution", .equation = "game"};
    const hj_plugin game = {HJ_PLUGIN("problem", "game"), .options = floor_options, .ops = &ops};
    CHECK_OK(create(&game, SETTINGS, 3));
    CHECK(hj_problem_is(latest(), "game") && !hj_problem_is(latest(), "evolution"));
    CHECK_FAILS(solve_by(shipped("method", "weno"), latest(), NULL), "does not understand 'game'");
    CHECK_OK(create(&game, SETTINGS, 4));
    CHECK_FAILS(solve_by_spy("game", read_floor, latest(), NULL), "does not understand 'floor'");
    CHECK_OK(solve_by_spy("floor game", read_floor, latest(), &OBSERVER));
    release_objects();
}

typedef struct {
    hj_problem problem;
    double floor;
    double rate;
} config;

static int destroyed;

static hj_status stretch_time(void *given, hj_pool *pool, hj_error *error)
{
    (void)pool;
    (void)error;
    config *self = given;
    self->problem.equation = HJ_EVOLUTION;
    if (self->rate > 0) self->problem.time *= self->rate;
    return HJ_OK;
}

static void count_destruction(void *given)
{
    (void)given;
    destroyed++;
}

#define AT(member) .offset = offsetof(config, member)
static const hj_option whole_options[] = {
    {.name = "H", .type = HJ_OPTION_OBJECT, AT(problem.hamiltonian), .allows = "hamiltonian"},
    {.name = "initial", .type = HJ_OPTION_OBJECT, AT(problem.initial), .allows = "function"},
    {.name = "time", .type = HJ_OPTION_REAL, AT(problem.time)},
    {.name = "det", .type = HJ_OPTION_OBJECT, AT(problem.det), .allows = "function"},
    {.name = "floor", .type = HJ_OPTION_REAL, AT(floor)},
    {.name = "rate", .type = HJ_OPTION_REAL, AT(rate)},
    {0}};

static hj_plugin with_whole_table(const void *ops)
{
    return (hj_plugin){HJ_PLUGIN("problem", "whole"), .options = whole_options,
                       .config_size = sizeof(config), .prepare = stretch_time,
                       .destroy = count_destruction,  .ops = ops};
}

static void only_what_is_declared_consumed_is_no_word(void)
{
    static const hj_problem_ops ops = {sizeof ops, .equation = "evolution", .consumed = "rate"};
    const hj_plugin plugin = with_whole_table(&ops);
    hj_value settings[] = {SETTINGS[0], SETTINGS[1], SETTINGS[2], {NUMBER("rate", 2)}};
    destroyed = 0;
    CHECK_OK(create(&plugin, settings, 4));
    CHECK_OK(solve_by(shipped("method", "weno"), latest(), NULL));
    CHECK(hj_field_describe(solution)->time == 0.2 && !*warnings.message);
    CHECK_OK(create(&plugin, SETTINGS, 5));
    CHECK_FAILS(solve_by(shipped("method", "weno"), latest(), NULL), "does not understand 'floor'");
    settings[3].name = "det"; /* a member, but not of this equation */
    CHECK_OK(create(&plugin, settings, 4));
    CHECK_FAILS(solve_by(shipped("method", "weno"), latest(), NULL), "does not understand 'det'");
    CHECK_FAILS(create(&plugin, SETTINGS + 1, 2), "needs the member `hamiltonian`");
    release_objects();
    CHECK(destroyed == 4);
}

static void the_base_is_prepared_and_a_default_counts(void)
{
    static const hj_option options[] = {{"drag", HJ_OPTION_REAL, .preset = "3"}, {0}};
    static const hj_problem_ops ops = {.size = sizeof ops, .extends = "stationary"};
    const hj_plugin plugin = {HJ_PLUGIN("problem", "dragged"), .options = options, .ops = &ops};
    const hj_value x = {NUMBER(NULL, 0.25)};
    const hj_value point = {.type = HJ_VALUE_TABLE, .items = &x, .count = 1};
    const hj_value settings[] = {SETTINGS[0],
                                 {"sources", HJ_VALUE_TABLE, .items = &point, .count = 1}};
    CHECK_OK(create(&plugin, settings, 2));
    CHECK(latest()->source_count == 1 && latest()->sources[0].x[0] == 0.25);
    CHECK(latest()->equation == HJ_EXTENDED && hj_problem_get(latest(), "drag")->number == 3);
    CHECK(!hj_problem_get(latest(), "sources"));
    CHECK_FAILS(solve_by_spy("drag", NULL, latest(), &OBSERVER), "only an evolution has snapshots");
    release_objects();
}

static void a_faulty_plugin_is_refused(void)
{
    hj_problem_ops ops = {.size = sizeof ops, .extends = "evolutoin"};
    hj_plugin plugin = {HJ_PLUGIN("problem", "faulty"), .options = floor_options, .ops = &ops};
    CHECK_FAILS(create(&plugin, SETTINGS, 4), "it extends 'evolutoin', but there is no problem");
    ops.extends = NULL;
    CHECK_FAILS(create(&plugin, SETTINGS + 3, 1), "must set `extends` or `equation`");
    ops = (hj_problem_ops){.size = sizeof ops, .extends = "evolution", .consumed = "floor"};
    CHECK_FAILS(create(&plugin, SETTINGS, 4), "has no `prepare` to consume 'floor'");
    ops.consumed = NULL;
    plugin.config_size = sizeof(double);
    CHECK_FAILS(create(&plugin, SETTINGS, 4), "must begin with an hj_problem");
}

static hj_problem read_behind(const hj_problem *problem)
{
    seen = problem->equation == HJ_EVOLUTION && !problem->sources ? ((const config *)problem)->floor
                                                                  : NAN;
    return *problem;
}

/* Such a plugin's `ops` had no meaning, and its source may have been compiled again since. */
static void an_undeclared_option_is_never_passed_over_in_silence(void)
{
    static const char anything[16] = "no size at all";
    for (int recompiled = 0; recompiled < 2; recompiled++) {
        hj_plugin old = with_whole_table(anything);
        if (!recompiled) old.size = offsetof(hj_plugin, understands);
        const hj_plugin *weno = shipped("method", "weno");
        CHECK_OK(create(&old, SETTINGS, 3));
        CHECK(solve_by(weno, latest(), NULL) == HJ_OK && !*warnings.message);

        CHECK_OK(create(&old, SETTINGS, 4));
        CHECK_FAILS(solve_by(weno, latest(), NULL), "method.weno does not understand 'floor'");
        CHECK_FAILS(solve_by(weno, latest(), &OBSERVER), "method.weno does not understand 'floor'");
        CHECK_FAILS(solve_by_spy("6d", NULL, latest(), NULL), "method.spy does not understand");
        CHECK_OK(solve_by_spy(NULL, read_behind, latest(), &OBSERVER));
        CHECK(seen == 0.5 && strstr(warnings.message, "method.spy may ignore 'floor' of problem."));
        CHECK_OK(solve_by_spy(NULL, NULL, latest(), NULL)); /* it hands the same pointer to weno */
        CHECK(strstr(warnings.message, "method.spy") && !strstr(warnings.message, "method.weno"));
        CHECK_OK(solve_by_spy("floor", read_floor, latest(), &OBSERVER));
        CHECK(seen == 0.5 && !*warnings.message);

        const hj_value consumed[] = {SETTINGS[0], SETTINGS[1], SETTINGS[2], SETTINGS[4]};
        CHECK_OK(create(&old, consumed, 4));
        CHECK_OK(solve_by(weno, latest(), NULL));
        CHECK(hj_field_describe(solution)->time == 0.2 && strstr(warnings.message, "'rate'"));
        release_objects();
    }
}

static hj_problem drop_observer(const hj_problem *problem)
{
    hj_problem copy = *problem;
    copy.observer = NULL;
    return copy;
}

static hj_problem drop_last_snapshot(const hj_problem *problem)
{
    static hj_observer fewer;
    fewer = *problem->observer;
    fewer.count--;
    hj_problem copy = *problem;
    copy.observer = &fewer;
    return copy;
}

/* As a method does that goes on from t = 0.05, and has only the last snapshot left. */
static hj_problem resume_late(const hj_problem *problem)
{
    const hj_observer *observer = problem->observer;
    observer->receive(observer->user, NULL, &err);
    observer->receive(observer->user, observer->resume, &err);
    return drop_observer(problem);
}

static void missing_snapshots_are_an_error(void)
{
    CHECK_OK(create(&floored, SETTINGS, 3));
    CHECK_OK(solve_by_spy(NULL, NULL, latest(), &OBSERVER));
    CHECK(solve_by_spy(NULL, drop_observer, latest(), &OBSERVER) == HJ_ERR_PLUGIN && !solution);
    CHECK(strstr(err.message, "method.spy delivered 0 of the 3 snapshots"));
    CHECK_FAILS(solve_by_spy(NULL, drop_last_snapshot, latest(), &OBSERVER), "2 of the 3");
    CHECK_OK(
        solve_by_spy(NULL, drop_observer, latest(), &(hj_observer){.size = sizeof(hj_observer)}));
    hj_interrupt(true);
    const hj_status interrupted = solve_by_spy(NULL, NULL, latest(), &OBSERVER);
    hj_interrupt(false);
    CHECK(interrupted == HJ_ERR_INTERRUPTED);
    release_objects();
}

static void snapshots_from_before_a_checkpoint_count(void)
{
    CHECK_OK(create(&floored, SETTINGS, 3));
    hj_problem half = *latest();
    half.time = 0.05;
    CHECK_OK(solve_by_spy(NULL, NULL, &half, NULL));
    hj_record *state;
    CHECK_OK(hj_record_create(&state, &err));
    hj_observer resuming = OBSERVER;
    resuming.resume = hj_field_retain(solution);
    resuming.state = state;
    CHECK_OK(solve_by_spy(NULL, resume_late, latest(), &resuming)); /* by the checkpoint's time */
    hj_record_put(state, "snapshots", HJ_ENTRY_COUNT, 2);
    CHECK_OK(solve_by_spy(NULL, resume_late, latest(), &resuming));
    hj_record_put(state, "snapshots", HJ_ENTRY_COUNT, 1);
    CHECK_FAILS(solve_by_spy(NULL, resume_late, latest(), &resuming), "2 of the 3");
    hj_field_release(resuming.resume);
    hj_record_release(state);
    release_objects();
}

TAP_MAIN(TEST(a_field_is_a_word_only_if_it_is_given), TEST(a_copy_keeps_the_fields_or_is_refused),
         TEST(a_new_equation_is_a_word_too), TEST(only_what_is_declared_consumed_is_no_word),
         TEST(the_base_is_prepared_and_a_default_counts), TEST(a_faulty_plugin_is_refused),
         TEST(an_undeclared_option_is_never_passed_over_in_silence),
         TEST(missing_snapshots_are_an_error), TEST(snapshots_from_before_a_checkpoint_count))
