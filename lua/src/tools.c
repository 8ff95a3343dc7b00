/* Small things that the Lua modules need from C. */
#include "check/calls.h"
#include "errors.h"

static int call_hidden(lua_State *L)
{
    lua_pushvalue(L, lua_upvalueindex(1));
    lua_insert(L, 1);
    lua_call(L, lua_gettop(L) - 1, LUA_MULTRET);
    return lua_gettop(L);
}

/* opaque(f): the same function, but the tracer takes it for one written in C. */
static int native_opaque(lua_State *L)
{
    lua_settop(L, 1);
    lua_pushcclosure(L, call_hidden, 1);
    return 1;
}

const luaL_Reg tools_natives[] = {{"opaque", native_opaque},
                                  {"status_of", native_status_of},
                                  {"trial_calls", native_trial_calls},
                                  {0}};
