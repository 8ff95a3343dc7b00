/* The gate, and options that name a plugin. */
#include "tap.h"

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

static void a_name_remains_the_setting_of_an_option_for_a_plugin(void)
{
    static const hj_option options[] = {
        {.name = "solver", .type = HJ_OPTION_PLUGIN, .allows = "minimizer", .preset = "newton"},
        {0}};
    const hj_plugin plugin = {HJ_PLUGIN("transform", "mine"), .options = options,
                              .config_size = sizeof(hj_object *), .ops = &ops};
    hj_object *by_name, *by_object;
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

TAP_MAIN(TEST(a_plugin_gets_only_the_words_that_it_lists),
         TEST(what_lies_beyond_an_old_descriptor_is_not_read),
         TEST(a_name_remains_the_setting_of_an_option_for_a_plugin))
