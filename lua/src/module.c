/* The entry point of `require "hjlab"`. It registers the types of handles, gathers the module
 * hjlab.native, and loads the Lua half of the package. */
#include "binding.h"
#include "random.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

static int note(lua_State *L)
{
    hj_note("%s", luaL_checkstring(L, 1));
    return 0;
}

static int warn(lua_State *L)
{
    hj_warn("%s", luaL_checkstring(L, 1));
    return 0;
}

static int interrupted(lua_State *L)
{
    hj_error ignored;
    lua_pushboolean(L, hj_poll(NULL, 0, &ignored) != HJ_OK);
    return 1;
}

static int seconds(lua_State *L)
{
    lua_pushnumber(L, hj_seconds());
    return 1;
}

static int suggest(lua_State *L)
{
    const char *word = luaL_checkstring(L, 1);
    luaL_checktype(L, 2, LUA_TTABLE);
    const size_t count = lua_rawlen(L, 2);
    const char **names = lua_newuserdatauv(L, count * sizeof *names, 0);
    for (size_t i = 0; i < count; i++) {
        lua_rawgeti(L, 2, (lua_Integer)i + 1);
        luaL_checktype(L, -1, LUA_TSTRING);
        names[i] = lua_tostring(L, -1);
        lua_pop(L, 1);
    }
    hj_error text = {""};
    hj_error_suggest(&text, word, names, count);
    lua_pushstring(L, text.message);
    return 1;
}

static int add_plugin_folder(lua_State *L)
{
    hj_error err;
    raise_unless_ok(L, hj_plugin_add_folder(luaL_checkstring(L, 1), &err), &err);
    return 0;
}

static int set_threads(lua_State *L)
{
    const lua_Integer count = luaL_checkinteger(L, 1);
    hj_threads_set(count < INT_MAX ? (int)count : INT_MAX);
    return 0;
}

static int open_native(lua_State *L)
{
    static const luaL_Reg own[] = {{"note", note},
                                   {"warn", warn},
                                   {"seconds", seconds},
                                   {"interrupted", interrupted},
                                   {"suggest", suggest},
                                   {"add_plugin_folder", add_plugin_folder},
                                   {"set_threads", set_threads},
                                   {0}};
    static const luaL_Reg *const others[] = {array_natives,        checkpoint_writer_natives,
                                             define_natives,       field_natives,
                                             field_values_natives, files_natives,
                                             object_natives,       random_natives,
                                             signature_natives,    solve_natives,
                                             team_natives,         tools_natives};
    luaL_newlib(L, own);
    for (size_t k = 0; k < sizeof others / sizeof(const luaL_Reg *); k++)
        luaL_setfuncs(L, others[k], 0);
    lua_pushstring(L, hj_version());
    lua_setfield(L, -2, "version");
    return 1;
}

/* The modules hjlab.* come from the folder installed with this library, never from the user's
 * package.path: one setting, package.cpath, is then enough, and versions cannot be mixed. */
static int search_own_modules(lua_State *L)
{
    const char *name = luaL_checkstring(L, 1);
    if (strncmp(name, "hjlab.", strlen("hjlab.")) != 0) return 0;
    const char *path = lua_pushfstring(L, "%s/%s.lua", lua_tostring(L, lua_upvalueindex(1)),
                                       luaL_gsub(L, name, ".", "/"));
    if (luaL_loadfilex(L, path, "t") != LUA_OK) return 1;
    lua_insert(L, -2);
    return 2;
}

static void add_searcher(lua_State *L)
{
    Dl_info library;
    char path[PATH_MAX];
    if (!dladdr(hj_version(), &library) || !realpath(library.dli_fname, path))
        luaL_error(L, "cannot find the folder of libhjlab");
    *strrchr(path, '/') = '\0';
    lua_getglobal(L, "package");
    lua_getfield(L, -1, "searchers");
    for (lua_Integer i = luaL_len(L, -1); i >= 1; i--) {
        lua_rawgeti(L, -1, i);
        lua_rawseti(L, -2, i + 1);
    }
    lua_pushfstring(L, "%s/" LUA_MODULES_FROM_LIBRARY, path);
    lua_pushcclosure(L, search_own_modules, 1);
    lua_rawseti(L, -2, 1);
    lua_pop(L, 2);
}

int luaopen_hjlab(lua_State *L)
{
    /* In generational mode, the stock interpreter's, hints of large allocations free little. */
    lua_gc(L, LUA_GCINC, 0, 0, 0);
    open_random(L);
    open_objects(L);
    open_meshes(L);
    open_fields(L);
    open_arrays(L);
    open_field_values(L);
    open_mesh_values(L);
    open_evaluators(L);
    luaL_requiref(L, "hjlab.native", open_native, false);
    add_searcher(L);
    lua_getglobal(L, "require");
    lua_pushvalue(L, -1);
    lua_setfield(L, LUA_REGISTRYINDEX, "hjlab.require");
    lua_pushliteral(L, "hjlab.api");
    lua_call(L, 1, 1);
    return 1;
}
