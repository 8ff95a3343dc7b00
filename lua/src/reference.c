/* References from C objects to Lua values: a weak table in the registry, by address. */
#include "reference.h"

static const char TABLE_KEY = 0; /* its address is the key in the registry */

reference reference_make(lua_State *L, int index)
{
    index = lua_absindex(L, index);
    if (lua_rawgetp(L, LUA_REGISTRYINDEX, &TABLE_KEY) == LUA_TNIL) {
        lua_pop(L, 1);
        lua_newtable(L);
        lua_newtable(L);
        lua_pushliteral(L, "v");
        lua_setfield(L, -2, "__mode");
        lua_setmetatable(L, -2);
        lua_pushvalue(L, -1);
        lua_rawsetp(L, LUA_REGISTRYINDEX, &TABLE_KEY);
    }
    lua_rawgeti(L, LUA_REGISTRYINDEX, LUA_RIDX_MAINTHREAD);
    const reference made = {lua_tothread(L, -1), lua_topointer(L, index)};
    lua_pushvalue(L, index);
    lua_rawsetp(L, -3, made.key);
    lua_pop(L, 2);
    return made;
}

void reference_push(lua_State *L, const reference *value)
{
    lua_rawgetp(L, LUA_REGISTRYINDEX, &TABLE_KEY);
    lua_rawgetp(L, -1, value->key);
    lua_remove(L, -2);
}

hj_status reference_call(const reference *value, lua_CFunction body, void *data, hj_error *err)
{
    lua_State *L = value->L;
    if (!lua_checkstack(L, 3)) return hj_no_memory(err);
    lua_pushcfunction(L, body);
    reference_push(L, value);
    lua_pushlightuserdata(L, data);
    return lua_pcall(L, 2, 0, 0) == LUA_OK ? HJ_OK : callback_failure(L, err);
}
