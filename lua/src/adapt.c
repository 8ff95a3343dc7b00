/* Asking the problem and the method of hj.adapt how to go on. */
#include "adapt.h"

#include <string.h>

/* The arguments of native.plan. The last four are nil before the first level. */
enum { PROBLEM = 1, METHOD, TOLERANCE, SOLUTION, STATS, ESTIMATOR, ESTIMATE };

static const char USAGE[] = "hj.adapt(problem, mesh, hj.method.NAME {})";

/* All zeros if the plugin lacks the extension, as are members that its version lacks. */
static hj_adapt_ops adapt_ops_of(const hj_plugin *plugin)
{
    hj_adapt_ops ops = {0};
    const hj_adapt_ops *given = hj_extension_find(plugin->extensions, HJ_ADAPT);
    if (given) memcpy(&ops, given, given->size < sizeof ops ? given->size : sizeof ops);
    return ops;
}

static hj_adapt_ops problem_ops_of(lua_State *L, const hj_object *problem)
{
    const hj_adapt_ops own = adapt_ops_of(hj_object_plugin(problem));
    if (own.size > 0) return own;
    const char *equation = hj_problem_equation(hj_object_config(problem));
    const hj_plugin *plugin;
    hj_error err;
    const hj_status status = hj_plugin_find("problem", equation, &plugin, &err);
    if (status == HJ_ERR_NOMEM) raise_error(L, err.message);
    return status == HJ_OK ? adapt_ops_of(plugin) : own;
}

static void push_value(lua_State *L, const hj_value *value)
{
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    switch (value->type) {
    case HJ_VALUE_BOOL: lua_pushboolean(L, value->flag); return;
    case HJ_VALUE_NUMBER: lua_pushnumber(L, value->number); return;
    case HJ_VALUE_STRING: lua_pushstring(L, value->string); return;
    case HJ_VALUE_OBJECT: {
        void **place = handle_push(L, &object_type);
        *place = hj_object_retain(value->object);
        return;
    }
    case HJ_VALUE_TABLE: break;
    }
    lua_newtable(L);
    for (size_t i = 0; i < value->count; i++) {
        const hj_value *item = &value->items[i];
        push_value(L, item);
        if (item->name) lua_setfield(L, -2, item->name);
        else lua_rawseti(L, -2, (lua_Integer)lua_rawlen(L, -2) + 1);
    }
}

static void set_settings(lua_State *L, const char *key, const hj_value *settings)
{
    if (!settings) return;
    hj_value table = {.type = HJ_VALUE_TABLE, .items = settings};
    while (settings[table.count].name) table.count++;
    push_value(L, &table);
    lua_setfield(L, -2, key);
}

static void push_plan(lua_State *L, const hj_plan *plan)
{
    const hj_value items[] = {
        {"estimator", HJ_VALUE_STRING, .string = plan->estimator},
        {"start_option", HJ_VALUE_STRING, .string = plan->start_option},
        {"shortfall", HJ_VALUE_STRING, .string = plan->shortfall},
        {"needs_bound", HJ_VALUE_BOOL, .flag = plan->needs_bound},
        {"takes_hanging_nodes", HJ_VALUE_BOOL, .flag = plan->takes_hanging_nodes},
        {"keeps_mesh", HJ_VALUE_BOOL, .flag = plan->keeps_mesh}};
    const size_t count = sizeof items / sizeof *items;
    push_value(L, &(hj_value){.type = HJ_VALUE_TABLE, .items = items, .count = count});
    set_settings(L, "estimator_settings", plan->estimator_settings);
    set_settings(L, "method_settings", plan->method_settings);
}

/* The record stays on the stack. */
static const hj_record *record_from(lua_State *L, int index)
{
    luaL_checktype(L, index, LUA_TTABLE);
    hj_record *record = record_push(L);
    lua_pushvalue(L, index);
    read_record_table(L, record);
    hj_error err;
    raise_unless_ok(L, hj_record_check(record, &err), &err);
    return record;
}

typedef hj_status planner(const void *config, const hj_level *level, hj_plan *plan, hj_error *err);

static void ask(lua_State *L, planner *call, const hj_object *object, const hj_level *level,
                hj_plan *plan)
{
    if (!call) return;
    hj_error err;
    const hj_status status = call(hj_object_config(object), level, plan, &err);
    raise_unless_ok(L, status == HJ_OK && plan->pool->failed ? hj_no_memory(&err) : status, &err);
}

int native_plan(lua_State *L)
{
    lua_settop(L, ESTIMATE);
    const hj_object *problem = object_check(L, PROBLEM, "problem", USAGE);
    const hj_object *method = object_check(L, METHOD, "method", USAGE);
    const hj_adapt_ops of_problem = problem_ops_of(L, problem);
    const hj_adapt_ops of_method = adapt_ops_of(hj_object_plugin(method));
    const bool begins = lua_isnil(L, SOLUTION);
    hj_level level = {.size = sizeof level, .tolerance = lua_tonumber(L, TOLERANCE)};
    if (!begins && (of_problem.next || of_method.next)) {
        level.estimator = object_check(L, ESTIMATOR, "estimator", "hj.estimator.NAME {}");
        level.stats = record_from(L, STATS);
        level.estimate = record_from(L, ESTIMATE);
    }
    hj_plan plan = {.size = sizeof plan, .pool = pool_push(L)};
    ask(L, begins ? of_problem.begin : of_problem.next, problem, &level, &plan);

    const hj_plan general = plan;
    if (!begins) level.u = handle_check(L, SOLUTION, &field_type);
    ask(L, begins ? of_method.begin : of_method.next, method, &level, &plan);
    if (plan.estimator != general.estimator &&
        plan.estimator_settings == general.estimator_settings)
        plan.estimator_settings = NULL;
    push_plan(L, &plan);
    return 1;
}

int native_unknowns(lua_State *L)
{
    const hj_object *method = object_check(L, 1, "method", USAGE);
    const hj_mesh *mesh = handle_check(L, 2, &mesh_type);
    const hj_adapt_ops ops = adapt_ops_of(hj_object_plugin(method));
    if (!ops.unknowns) return 0;
    hj_method_ops unused;
    hj_error err;
    const char *words = hj_mesh_describe(mesh)->words;
    raise_unless_ok(L, hj_object_ops(method, "method", words, &unused, sizeof unused, &err), &err);
    lua_pushinteger(L, (lua_Integer)ops.unknowns(hj_object_config(method), mesh));
    return 1;
}
