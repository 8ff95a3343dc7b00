/* Turns an hj_problem into Lua values. A method gets a copy of that struct and not its object, so
 * the object is looked for among those that the scenario has made. */
#include "problem_view.h"
#include "evaluator.h"

/* The sources tell an extended problem from every other. */
static bool have_same_data(const hj_problem *a, const hj_problem *b)
{
    return a->equation == b->equation && a->hamiltonian == b->hamiltonian &&
           a->boundary == b->boundary && a->sources == b->sources &&
           a->source_count == b->source_count && a->initial == b->initial && a->time == b->time &&
           a->det == b->det && a->exact == b->exact;
}

/* Pushes its handle, or nil. */
static const hj_object *push_original(lua_State *L, const hj_problem *problem)
{
    push_module_function(L, "hjlab.variant", "problems");
    lua_pushnil(L);
    while (lua_next(L, -2)) {
        lua_pop(L, 1);
        const hj_object *object = *(hj_object **)luaL_checkudata(L, -1, object_type.name);
        if (!object || !have_same_data(hj_object_config(object), problem)) continue;
        lua_remove(L, -2);
        return object;
    }
    lua_pop(L, 1);
    lua_pushnil(L);
    return NULL;
}

/* The value of a field, on its way to Lua. */
typedef struct {
    hj_scope scope; /* its role is the name of the field */
    int owner;      /* the index of the problem's handle */
} conversion;

static void push_object(lua_State *L, hj_object *object, const conversion *c)
{
    if (!object) {
        lua_pushboolean(L, false);
    } else if (hj_object_is(object, "function") || hj_object_is(object, "hamiltonian")) {
        evaluator_push(L, object, &c->scope, c->owner);
    } else {
        void **place = handle_push(L, &object_type);
        *place = hj_object_retain(object);
        lua_pushvalue(L, c->owner);
        lua_setiuservalue(L, -2, 1);
    }
}

static void push_value(lua_State *L, const hj_value *value, const conversion *c)
{
    luaL_checkstack(L, 4, NULL);
    switch (value->type) {
    case HJ_VALUE_BOOL: lua_pushboolean(L, value->flag); return;
    case HJ_VALUE_NUMBER: lua_pushnumber(L, value->number); return;
    case HJ_VALUE_STRING: lua_pushstring(L, value->string); return;
    case HJ_VALUE_OBJECT: push_object(L, value->object, c); return;
    case HJ_VALUE_TABLE: break;
    }
    lua_newtable(L);
    for (size_t k = 0; k < value->count; k++) {
        push_value(L, &value->items[k], c);
        if (value->items[k].name) lua_setfield(L, -2, value->items[k].name);
        else lua_rawseti(L, -2, (lua_Integer)lua_rawlen(L, -2) + 1);
    }
}

/* As it is given: one function for the whole boundary, or a table of them by group. */
static void push_boundary(lua_State *L, const hj_value *boundary, const conversion *c)
{
    if (!boundary || boundary->count == 0) lua_pushboolean(L, false);
    else push_value(L, boundary->items[0].name ? boundary : &boundary->items[0], c);
}

static void push_sources(lua_State *L, const hj_problem *problem)
{
    lua_newtable(L);
    for (size_t k = 0; k < problem->source_count; k++) {
        push_numbers(L, problem->sources[k].x, (size_t)problem->sources[k].dim);
        lua_pushnumber(L, problem->sources[k].value);
        lua_setfield(L, -2, "value");
        lua_rawseti(L, -2, (lua_Integer)k + 1);
    }
}

/* Into the table on top of the stack. */
static void set_data(lua_State *L, const char *name, hj_object *object, conversion *c)
{
    c->scope.role = name;
    push_object(L, object, c);
    lua_setfield(L, -2, name);
}

static void set_members(lua_State *L, const hj_problem *problem, conversion *c)
{
    set_data(L, "H", problem->hamiltonian, c);
    set_data(L, "initial", problem->initial, c);
    set_data(L, "det", problem->det, c);
    set_data(L, "exact", problem->exact, c);
    lua_getfield(L, -1, "H");
    if (problem->hamiltonian) evaluator_push_derivatives(L);
    else lua_pushboolean(L, false);
    lua_setfield(L, -3, "dH");
    lua_pop(L, 1);
    c->scope.role = "boundary";
    push_boundary(L, problem->boundary, c);
    lua_setfield(L, -2, "boundary");
    push_sources(L, problem);
    lua_setfield(L, -2, "sources");
    lua_pushnumber(L, problem->time);
    lua_setfield(L, -2, "time");
    lua_pushstring(L, hj_problem_equation(problem));
    lua_setfield(L, -2, "equation");
}

static void set_extra_fields(lua_State *L, const hj_problem *problem, const hj_plugin *plugin,
                             conversion *c)
{
    const int fields = lua_gettop(L);
    const hj_option *options;
    hj_error err;
    raise_unless_ok(L, hj_plugin_options(plugin, pool_push(L), &options, &err), &err);
    for (const hj_option *option = options; option->name; option++) {
        const hj_value *value = hj_problem_get(problem, option->name);
        if (!value) continue;
        c->scope.role = option->name;
        push_value(L, value, c);
        lua_setfield(L, fields, option->name);
    }
    lua_settop(L, fields);
}

void problem_push_fields(lua_State *L, const hj_problem *problem, const hj_mesh *mesh)
{
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    const hj_object *original = push_original(L, problem);
    if (!original && problem->equation == HJ_EXTENDED)
        luaL_error(L, "it cannot read the extra fields of a problem that a plugin has changed");
    conversion c = {.scope = {.size = sizeof c.scope, .mesh = mesh, .end = problem->time},
                    .owner = lua_gettop(L)};
    lua_newtable(L);
    set_members(L, problem, &c);
    if (original) set_extra_fields(L, problem, hj_object_plugin(original), &c);
}

int problem_with_members(lua_State *L)
{
    luaL_checktype(L, 2, LUA_TTABLE);
    void **place = handle_push(L, &object_type);
    *place = hj_object_retain(handle_check(L, 1, &object_type));
    lua_pushvalue(L, 2);
    lua_setiuservalue(L, -2, 1);
    return 1;
}
