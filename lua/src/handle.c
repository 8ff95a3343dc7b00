/* Handles: the userdata by which Lua owns C objects and memory. */
#include "binding.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* An allocation smaller than this is not worth a step of the collector. */
static const double LEAST_HINTED_BYTES = 1e5;

void **handle_push(lua_State *L, const handle_type *type)
{
    void **place = lua_newuserdatauv(L, sizeof *place, 1);
    *place = NULL;
    luaL_setmetatable(L, type->name);
    return place;
}

void *handle_check(lua_State *L, int index, const handle_type *type)
{
    void **place = luaL_testudata(L, index, type->name);
    const char *noun = strchr(type->name, '.') + 1;
    if (!place)
        raise_error(L, lua_pushfstring(L,
                                       "expected a %s as argument %d, got %s; methods are called "
                                       "with a colon",
                                       noun, index, luaL_typename(L, index)));
    if (!*place) raise_error(L, lua_pushfstring(L, "this %s has been closed", noun));
    return *place;
}

void handle_extend(lua_State *L, const handle_type *type, const luaL_Reg *methods)
{
    luaL_getmetatable(L, type->name);
    lua_getfield(L, -1, "__index");
    lua_getupvalue(L, -1, 1);
    luaL_setfuncs(L, methods, 0);
    lua_pop(L, 3);
}

int handle_close(lua_State *L, const handle_type *type)
{
    void **place = luaL_checkudata(L, 1, type->name);
    if (*place) type->release(*place);
    *place = NULL;
    return 0;
}

/* __gc, with the type as its upvalue. */
static int collect(lua_State *L)
{
    return handle_close(L, lua_touserdata(L, lua_upvalueindex(1)));
}

/* __index, with the methods as its upvalue: a method, or else a member of the user value. Any other
 * name is an error, which suggests the nearest. */
static int look_up(lua_State *L)
{
    lua_pushvalue(L, 2);
    if (lua_rawget(L, lua_upvalueindex(1)) != LUA_TNIL) return 1;
    if (lua_type(L, 2) != LUA_TSTRING || lua_getiuservalue(L, 1, 1) != LUA_TTABLE) return 0;
    lua_pushvalue(L, 2);
    if (lua_rawget(L, -2) != LUA_TNIL) return 1;
    push_module_function(L, "hjlab.names", "refuse_member");
    luaL_getmetafield(L, 1, "__name");
    lua_pushvalue(L, 2);
    lua_pushvalue(L, lua_upvalueindex(1));
    lua_getiuservalue(L, 1, 1);
    lua_call(L, 4, 0);
    return 0;
}

void handle_register(lua_State *L, const handle_type *type, const luaL_Reg *methods)
{
    luaL_newmetatable(L, type->name);
    const int metatable = lua_gettop(L);
    lua_pushlightuserdata(L, (void *)type);
    lua_pushcclosure(L, collect, 1);
    lua_setfield(L, metatable, "__gc");
    lua_newtable(L);
    const int named_methods = lua_gettop(L);
    for (const luaL_Reg *method = methods; method && method->name; method++) {
        const bool is_metamethod = method->name[0] == '_';
        lua_pushcfunction(L, method->func);
        lua_setfield(L, is_metamethod ? metatable : named_methods, method->name);
    }
    lua_getfield(L, named_methods, "close");
    lua_setfield(L, metatable, "__close");
    lua_pushcclosure(L, look_up, 1);
    lua_setfield(L, metatable, "__index");
    lua_pop(L, 1);
}

static int collect_pool(lua_State *L)
{
    hj_pool_release(lua_touserdata(L, 1));
    return 0;
}

hj_pool *pool_push(lua_State *L)
{
    hj_pool *pool = lua_newuserdatauv(L, sizeof *pool, 0);
    *pool = (hj_pool){0};
    if (luaL_newmetatable(L, "hjlab.pool")) {
        lua_pushcfunction(L, collect_pool);
        lua_setfield(L, -2, "__gc");
    }
    lua_setmetatable(L, -2);
    return pool;
}

void collector_hint(lua_State *L, double bytes)
{
    const double kilobytes = bytes / 1024;
    if (bytes > LEAST_HINTED_BYTES && lua_gc(L, LUA_GCISRUNNING) == 1)
        lua_gc(L, LUA_GCSTEP, kilobytes < INT_MAX ? (int)kilobytes : INT_MAX);
}

void push_module_function(lua_State *L, const char *module, const char *name)
{
    luaL_checkstack(L, 8, NULL);
    lua_getfield(L, LUA_REGISTRYINDEX, "hjlab.require");
    lua_pushstring(L, module);
    lua_call(L, 1, 1);
    lua_getfield(L, -1, name);
    lua_remove(L, -2);
}

void push_numbers(lua_State *L, const double *values, size_t count)
{
    lua_newtable(L);
    for (size_t i = 0; i < count; i++) {
        lua_pushnumber(L, values[i]);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
}
