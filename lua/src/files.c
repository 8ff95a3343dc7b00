/* Writing files, and looking into folders. */
#include "binding.h"

#include <dirent.h>
#include <string.h>
#include <sys/stat.h>

int write_subject(lua_State *L, const hj_subject *subject, const char *writer)
{
    size_t length;
    const char *name = luaL_checklstring(L, 2, &length);
    luaL_argcheck(L, strlen(name) == length, 2, "a file name cannot hold a zero byte");
    if (lua_gettop(L) < 3) lua_settop(L, 3);
    push_module_function(L, "hjlab.files", "output");
    lua_pushvalue(L, 2);
    lua_call(L, 1, 1);
    const int result = lua_gettop(L);
    const char *path = lua_tostring(L, result);
    const hj_plugin *plugin;
    hj_error err;
    const hj_status found = writer ? hj_plugin_find("writer", writer, &plugin, &err)
                                   : hj_writer_find(path, &plugin, &err);
    raise_unless_ok(L, found, &err);
    const hj_object *object = object_push(L, plugin, 3);
    /* A function among the options might close them. */
    hj_field *field = hj_field_retain((hj_field *)subject->field);
    hj_mesh *mesh = hj_mesh_retain((hj_mesh *)subject->mesh);
    const hj_status status = hj_write(object, subject, path, &err);
    hj_field_release(field);
    hj_mesh_release(mesh);
    raise_unless_ok(L, status, &err);
    lua_settop(L, result);
    return 1;
}

typedef struct {
    const char *bytes;
    size_t length;
} text;

static hj_status put_text(const void *config, const hj_subject *subject, const hj_target *target,
                          hj_error *err)
{
    (void)subject;
    (void)err;
    const text *self = config;
    fwrite(self->bytes, 1, self->length, target->stream);
    return HJ_OK;
}

/* write_text(path, text) goes through a writer, so that the file arrives whole or not at all. */
static int native_write_text(lua_State *L)
{
    static const hj_writer_ops ops = {.size = sizeof ops, .write = put_text};
    static const hj_plugin plugin = {HJ_PLUGIN("writer", "text"), .config_size = sizeof(text),
                                     .ops = &ops};
    const char *path = luaL_checkstring(L, 1);
    text content;
    content.bytes = luaL_checklstring(L, 2, &content.length);
    hj_error err;
    hj_object *writer = NULL;
    hj_status status = hj_object_wrap(&plugin, &content, &writer, &err);
    if (status == HJ_OK)
        status = hj_write(writer, &(hj_subject){.size = sizeof(hj_subject)}, path, &err);
    hj_object_release(writer);
    raise_unless_ok(L, status, &err);
    lua_settop(L, 1);
    return 1;
}

static int native_exists(lua_State *L)
{
    struct stat about;
    lua_pushboolean(L, stat(luaL_checkstring(L, 1), &about) == 0);
    return 1;
}

static int native_file_size(lua_State *L)
{
    struct stat about;
    const bool is_regular = stat(luaL_checkstring(L, 1), &about) == 0 && S_ISREG(about.st_mode);
    if (is_regular) lua_pushinteger(L, about.st_size);
    else lua_pushnil(L);
    return 1;
}

/* The names are first gathered in a pool, since an error of Lua would leave the folder open. */
static int native_list_folder(lua_State *L)
{
    const char *folder = luaL_checkstring(L, 1);
    hj_pool *pool = pool_push(L);
    typedef struct entry {
        struct entry *next;
        const char *name;
    } entry;
    entry *first = NULL;
    DIR *listing = opendir(folder);
    for (const struct dirent *found; listing && (found = readdir(listing));) {
        const entry next = {first, hj_pool_string(pool, found->d_name)};
        const bool is_only_dots = strspn(found->d_name, ".") == strlen(found->d_name);
        if (!is_only_dots) first = hj_pool_copy(pool, &next, 1, sizeof next);
    }
    if (listing) closedir(listing);
    if (pool->failed) raise_error(L, "out of memory");
    lua_newtable(L);
    for (lua_Integer i = 1; first; first = first->next, i++) {
        lua_pushstring(L, first->name);
        lua_rawseti(L, -2, i);
    }
    return 1;
}

const luaL_Reg files_natives[] = {{"write_text", native_write_text},
                                  {"exists", native_exists},
                                  {"file_size", native_file_size},
                                  {"list_folder", native_list_folder},
                                  {0}};
