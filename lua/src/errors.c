/* Errors, on their way from the library to Lua and back.
 *
 * In Lua an error is a plain string, so the status of the latest is kept beside it, in the
 * registry. */
#include "errors.h"

#include <string.h>

/* Their addresses are the keys in the registry. */
static char latest_message;
static char latest_status;

void raise_error(lua_State *L, const char *message)
{
    push_module_function(L, "hjlab.names", "raise");
    lua_pushstring(L, message);
    lua_call(L, 1, 0);
    lua_error(L);
    __builtin_unreachable();
}

void raise_unless_ok(lua_State *L, hj_status status, const hj_error *err)
{
    if (status == HJ_OK) return;
    luaL_checkstack(L, 1, NULL);
    lua_pushstring(L, err->message);
    lua_rawsetp(L, LUA_REGISTRYINDEX, &latest_message);
    lua_pushinteger(L, status);
    lua_rawsetp(L, LUA_REGISTRYINDEX, &latest_status);
    raise_error(L, err->message);
}

hj_status callback_failure(lua_State *L, hj_error *err)
{
    if (lua_type(L, -1) == LUA_TSTRING) hj_error_set(err, "%s", lua_tostring(L, -1));
    else hj_error_set(err, "it raised a %s as an error", luaL_typename(L, -1));
    lua_pop(L, 1);
    return HJ_ERR_CALLBACK;
}

const char *status_name(hj_status status)
{
    switch (status) {
    case HJ_OK: return "HJ_OK";
    case HJ_ERR_ARG: return "HJ_ERR_ARG";
    case HJ_ERR_NOMEM: return "HJ_ERR_NOMEM";
    case HJ_ERR_IO: return "HJ_ERR_IO";
    case HJ_ERR_PLUGIN: return "HJ_ERR_PLUGIN";
    case HJ_ERR_UNSUPPORTED: return "HJ_ERR_UNSUPPORTED";
    case HJ_ERR_NUMERIC: return "HJ_ERR_NUMERIC";
    case HJ_ERR_CALLBACK: return "HJ_ERR_CALLBACK";
    case HJ_ERR_INTERRUPTED: return "HJ_ERR_INTERRUPTED";
    }
    return "an unknown status";
}

static bool ends_with(const char *text, const char *ending)
{
    const size_t whole = strlen(text);
    const size_t length = strlen(ending);
    return length <= whole && strcmp(text + whole - length, ending) == 0;
}

int native_status_of(lua_State *L)
{
    if (lua_type(L, 1) != LUA_TSTRING) return 0;
    if (lua_rawgetp(L, LUA_REGISTRYINDEX, &latest_message) != LUA_TSTRING) return 0;
    /* The user's line has been put in front of the message. */
    if (!ends_with(lua_tostring(L, 1), lua_tostring(L, -1))) return 0;
    lua_rawgetp(L, LUA_REGISTRYINDEX, &latest_status);
    lua_pushstring(L, status_name((hj_status)lua_tointeger(L, -1)));
    return 1;
}
