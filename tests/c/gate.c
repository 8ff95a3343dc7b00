/* The gate, and options that name a plugin. */
#include "tap.h"

#include <stdlib.h>

static const hj_transform_ops ops = {.size = sizeof ops};

static hj_status offer(const hj_plugin *plugin, const char *words)
{
    hj_object *object;
    HJ_TRY(hj_object_create(plugin, NULL, 0, &object, &err));
    hj_transform_ops copy;
    const hj_status status = hj_object_ops(object, "transform", words, &copy, sizeof copy, &err);
    hj_object_release(object);
    return status;
}

static void a_plugin_gets_only_the_words_that_it_lists(void)
{
    const hj_plugin plugin = {HJ_PLUGIN("transform", "mine"), .ops = &ops,
                              .understands = "6d  obstacles surface"};
    CHECK_OK(offer(&plugin, NULL));
    CHECK_OK(offer(&plugin, ""));
    CHECK_OK(offer(&plugin, "surface 6d"));
    CHECK(offer(&plugin, "6d obstacle") == HJ_ERR_UNSUPPORTED);
    CHECK(strcmp(err.message, "transform.mine does not understand 'obstacle'") == 0);
}

static void what_lies_beyond_an_old_descriptor_is_not_read(void)
{
    hj_plugin plugin = {HJ_PLUGIN("transform", "old"), .ops = &ops, .understands = "6d"};
    plugin.size = offsetof(hj_plugin, understands);
    CHECK_OK(offer(&plugin, NULL));
    CHECK_FAILS(offer(&plugin, "6d"), "transform.old does not understand '6d'");
}

static void options_have_room_though_the_size_was_forgotten(void)
{
    enum { FAR = 100000 };
    static const hj_option options[] = {
        {.name = "far", .type = HJ_OPTION_REAL, .offset = FAR * sizeof(double), .preset = "2"},
        {0}};
    const hj_plugin plugin = {HJ_PLUGIN("transform", "forgetful"), .options = options, .ops = &ops};
    hj_object *object;
    CHECK_OK(hj_object_create(&plugin, NULL, 0, &object, &err));
    CHECK(((const double *)hj_object_config(object))[FAR] == 2);
    hj_object_release(object);
}

static void a_name_remains_the_setting_of_an_option_for_a_plugin(void)
{
    static const hj_option options[] = {
        {.name = "solver", .type = HJ_OPTION_PLUGIN, .allows = "minimizer", .preset = "newton"},
        {0}};
    const hj_plugin plugin = {HJ_PLUGIN("transform", "mine"), .options = options,
                              .config_size = sizeof(hj_object *), .ops = &ops};
    hj_object *by_name;
    hj_object *by_object;
    CHECK_OK(hj_object_create(&plugin, NULL, 0, &by_name, &err));
    hj_object *solver = *(hj_object *const *)hj_object_config(by_name);
    CHECK(hj_object_is(solver, "minimizer"));
    CHECK(hj_object_setting(by_name, 0)->type == HJ_VALUE_STRING);
    CHECK(strcmp(hj_object_setting(by_name, 0)->string, "newton") == 0);
    const hj_value given = {"solver", HJ_VALUE_OBJECT, .object = solver};
    CHECK_OK(hj_object_create(&plugin, &given, 1, &by_object, &err));
    CHECK(hj_object_setting(by_object, 0)->object == solver);
    hj_object_release(by_name);
    hj_object_release(by_object);
}

static hj_field *wide; /* on a box of five axes */

static void a_program_reads_only_what_it_has_allowed(void)
{
    char folder[4096];
    snprintf(folder, sizeof folder, "%s/tests/plugins", getenv("HJLAB_BUILD"));
    CHECK_OK(hj_plugin_add_folder(folder, &err));
    hj_record *entries;
    CHECK_OK(hj_record_create(&entries, &err));
    CHECK(hj_read("any.wide", &wide, entries, &err) == HJ_ERR_UNSUPPORTED && !wide);
    CHECK(strstr(err.message, "this program does not understand '6d'"));
    hj_allow("6d");
    CHECK_OK(hj_read("any.wide", &wide, entries, &err));
    hj_record_release(entries);
}

static hj_status examine(const void *config, const hj_problem *problem, const hj_field *u,
                         hj_record *record, hj_error *error)
{
    (void)config;
    (void)problem;
    (void)u;
    (void)record;
    return hj_fail(error, HJ_ERR_NUMERIC, "it was let through");
}

static hj_status follow(const void *config, const hj_problem *problem, const hj_field *u,
                        const double *x, hj_record *record, hj_error *error)
{
    (void)x;
    return examine(config, problem, u, record, error);
}

static hj_status accepts(const void *config, const hj_problem *problem, const hj_mesh *mesh,
                         hj_error *error)
{
    (void)config;
    (void)problem;
    (void)mesh;
    (void)error;
    return HJ_OK;
}

static hj_status solve(const void *config, const hj_problem *problem, hj_mesh *mesh, hj_field **out,
                       hj_record *stats, hj_error *error)
{
    (void)mesh;
    return examine(config, problem, *out, stats, error);
}

static hj_status write_subject(const void *config, const hj_subject *subject,
                               const hj_target *target, hj_error *error)
{
    (void)target;
    return examine(config, NULL, subject->field, NULL, error);
}

/* Hand the wide field, or its mesh, to a plugin of that kind. */
static hj_status hand_to(const char *kind, const char *understands)
{
    static const hj_method_ops method = {sizeof method, accepts, solve};
    static const hj_estimator_ops estimator = {sizeof estimator, examine};
    static const hj_path_ops path = {sizeof path, follow};
    static const hj_writer_ops writer = {sizeof writer, .extensions = "wide",
                                         .write = write_subject};
    hj_plugin plugin = {HJ_PLUGIN(kind, "mine"), .understands = understands};
    hj_object *object;
    hj_record *record;
    HJ_TRY(hj_object_create(&plugin, NULL, 0, &object, &err));
    HJ_TRY(hj_record_create(&record, &err));
    const hj_problem problem = {0};
    hj_status status;
    if (strcmp(kind, "method") == 0) {
        plugin.ops = &method;
        hj_field *u;
        status = hj_solve(&problem, hj_field_describe(wide)->mesh, object, &u, record, &err);
    } else if (strcmp(kind, "estimator") == 0) {
        plugin.ops = &estimator;
        status = hj_estimate(object, &problem, wide, record, &err);
    } else if (strcmp(kind, "path") == 0) {
        plugin.ops = &path;
        status = hj_follow(object, &problem, wide, (double[5]){0}, record, &err);
    } else {
        plugin.ops = &writer;
        status = hj_write(object, &(hj_subject){sizeof(hj_subject), .field = wide}, "u.wide", &err);
    }
    hj_record_release(record);
    hj_object_release(object);
    return status;
}

static void each_call_tests_the_words_of_the_mesh(void)
{
    CHECK(wide);
    static const char *const kinds[] = {"method", "estimator", "path", "writer"};
    for (size_t k = 0; k < sizeof kinds / sizeof *kinds; k++) {
        CHECK_FAILS(hand_to(kinds[k], NULL), ".mine does not understand '6d'");
        CHECK_FAILS(hand_to(kinds[k], HJ_ANY_PROBLEM), ".mine does not understand '6d'");
        CHECK_FAILS(hand_to(kinds[k], "6d"), "it was let through");
    }
}

static hj_status join(const void *config, int *rank, int *ranks, hj_error *error)
{
    (void)config;
    (void)error;
    *rank = 0;
    *ranks = 2;
    return HJ_OK;
}

static hj_status delegate(const hj_problem *problem, hj_mesh *mesh, const hj_object *method,
                          hj_field **out, hj_record *stats, hj_error *error)
{
    return solve(method, problem, mesh, out, stats, error);
}

/* This comes last, since a team cannot be left again. */
static void so_does_the_delegation_to_a_team(void)
{
    static const hj_team_ops team_ops = {sizeof team_ops, .join = join, .delegate = delegate};
    static const hj_plugin plugin = {HJ_PLUGIN("team", "pair"), .ops = &team_ops};
    hj_object *team;
    CHECK(wide);
    CHECK_OK(hj_object_create(&plugin, NULL, 0, &team, &err));
    CHECK_OK(hj_team_join(team, &err));
    hj_object_release(team);
    CHECK_FAILS(hand_to("method", "6d"), "team.pair does not understand '6d'");
    hj_field_release(wide);
}

TAP_MAIN(TEST(a_plugin_gets_only_the_words_that_it_lists),
         TEST(what_lies_beyond_an_old_descriptor_is_not_read),
         TEST(options_have_room_though_the_size_was_forgotten),
         TEST(a_name_remains_the_setting_of_an_option_for_a_plugin),
         TEST(a_program_reads_only_what_it_has_allowed),
         TEST(each_call_tests_the_words_of_the_mesh), TEST(so_does_the_delegation_to_a_team))
