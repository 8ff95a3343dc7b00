/* Lua tables as options, and option tables as Lua data. Nothing here knows any plugin. */
#include "binding.h"

#include <stdlib.h>
#include <string.h>

enum { DEEPEST = 16 }; /* of tables within tables; it stops one that holds itself */

static void release_object(void *pointer)
{
    hj_object_release(pointer);
}

const handle_type object_type = {"hjlab.object", release_object};

/* One option on its way to C. All that it points at is kept in a Lua table, which becomes the user
 * value of the object: that is how the collector sees the callbacks that the object uses. */
typedef struct {
    lua_State *L;
    int kept;
    hj_pool *pool;
    const char *name;
    const hj_option *option; /* its row, or {0}; at the top, the whole table */
} conversion;

static void keep_top(const conversion *c)
{
    lua_rawseti(c->L, c->kept, (lua_Integer)lua_rawlen(c->L, c->kept) + 1);
}

static const char *copy_string(const conversion *c, int index)
{
    size_t length;
    const char *text = lua_tolstring(c->L, index, &length);
    if (strlen(text) != length) raise_error(c->L, "an option cannot hold a zero byte");
    const char *copy = hj_pool_string(c->pool, text);
    if (!copy) raise_error(c->L, "out of memory");
    return copy;
}

static void convert_table(conversion c, int index, int depth, hj_value *out);

static void convert(conversion c, int index, int depth, hj_value *out)
{
    lua_State *L = c.L;
    const int type = lua_type(L, index);
    if (type == LUA_TBOOLEAN) {
        out->flag = lua_toboolean(L, index);
    } else if (type == LUA_TNUMBER) {
        out->type = HJ_VALUE_NUMBER;
        out->number = lua_tonumber(L, index);
    } else if (type == LUA_TSTRING) {
        const bool path = c.option->type == HJ_OPTION_PATH;
        if (path) push_module_function(L, "hjlab.files", "input");
        lua_pushvalue(L, index);
        if (path) lua_call(L, 1, 1);
        out->type = HJ_VALUE_STRING;
        out->string = copy_string(&c, -1);
        lua_pop(L, 1);
    } else if (type == LUA_TTABLE) {
        convert_table(c, index, depth, out);
    } else {
        const bool hamiltonian =
            c.option->type == HJ_OPTION_OBJECT && strstr(c.option->allows, "hamiltonian");
        out->type = HJ_VALUE_OBJECT;
        out->object = type == LUA_TFUNCTION && hamiltonian ? callback_push(L, index, true)
                                                           : function_push(L, index, c.name);
        keep_top(&c);
    }
}

static int by_name(const void *a, const void *b)
{
    return strcmp(((const hj_value *)a)->name, ((const hj_value *)b)->name);
}

/* The row of that name, or the end of the table. */
static const hj_option *option_named(const hj_option *options, const char *name)
{
    while (options->name && strcmp(options->name, name) != 0) options++;
    return options;
}

/* The list comes first, then the named items in alphabetical order, so that nothing depends on
 * the order of Lua's hashing. At depth 0 the names are those of options. */
static void convert_table(conversion c, int index, int depth, hj_value *out)
{
    lua_State *L = c.L;
    if (depth == DEEPEST) raise_error(L, lua_pushfstring(L, "%s is nested too deeply", c.name));
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    size_t count = 0;
    size_t listed = 0;
    for (lua_pushnil(L); lua_next(L, index); lua_pop(L, 1)) {
        count++;
        listed += lua_type(L, -2) != LUA_TSTRING;
    }
    hj_value *items = hj_pool_take(c.pool, count, sizeof *items);
    if (!items) raise_error(L, "out of memory");
    hj_value *named = items + listed;
    for (lua_pushnil(L); lua_next(L, index); lua_pop(L, 1)) {
        const lua_Integer place = lua_isinteger(L, -2) ? lua_tointeger(L, -2) : 0;
        const bool has_name = lua_type(L, -2) == LUA_TSTRING;
        if (has_name ? named == items + count : place < 1 || (size_t)place > listed)
            raise_error(L, lua_pushfstring(L,
                                           "%s has the key [%s], but a list must count from 1 "
                                           "without gaps, and a name must be a string",
                                           c.name, luaL_tolstring(L, -2, NULL)));
        hj_value *item = has_name ? named++ : &items[place - 1];
        if (has_name) item->name = copy_string(&c, -2);
        conversion inner = c;
        if (depth == 0) {
            inner.name = item->name ? item->name : c.name;
            inner.option = option_named(c.option, inner.name);
        }
        convert(inner, lua_gettop(L), depth + 1, item);
    }
    qsort(items + listed, (size_t)(named - items) - listed, sizeof *items, by_name);
    *out = (hj_value){.name = out->name,
                      .type = HJ_VALUE_TABLE,
                      .items = items,
                      .count = (size_t)(named - items)};
}

static void set_string(lua_State *L, const char *key, const char *value)
{
    lua_pushstring(L, value);
    lua_setfield(L, -2, key);
}

/* Pushes the pool that holds the table. */
static const hj_option *options_push(lua_State *L, const hj_plugin *plugin)
{
    const hj_option *options;
    hj_error err;
    const hj_status status = hj_plugin_options(plugin, pool_push(L), &options, &err);
    if (status != HJ_OK) hj_error_prepend(&err, "%s.%s: ", plugin->kind, plugin->name);
    raise_unless_ok(L, status, &err);
    return options;
}

hj_object *object_push(lua_State *L, const hj_plugin *plugin, int index)
{
    const int type = lua_type(L, index);
    const int result = lua_gettop(L) + 1;
    void **place = handle_push(L, &object_type);
    lua_newtable(L);
    const char *name = lua_pushfstring(L, "%s.%s", plugin->kind, plugin->name);
    if (type > LUA_TNIL && type != LUA_TTABLE)
        raise_error(L, lua_pushfstring(L, "%s takes its options in braces, as a table; got a %s",
                                       name, lua_typename(L, type)));
    const hj_option *options = options_push(L, plugin);
    const conversion c = {
        .L = L, .kept = result + 1, .pool = pool_push(L), .name = name, .option = options};
    hj_value settings = {0};
    if (type == LUA_TTABLE) convert_table(c, index, 0, &settings);
    hj_error err;
    hj_object *object;
    const hj_status status =
        hj_object_create(plugin, settings.items, settings.count, &object, &err);
    *place = object;
    hj_pool_release(c.pool);
    raise_unless_ok(L, status, &err);

    lua_settop(L, c.kept);
    set_string(L, "kind", plugin->kind);
    set_string(L, "name", plugin->name);
    set_string(L, "label", hj_object_label(object));
    if (hj_object_is(object, "problem")) {
        lua_pushboolean(L, ((const hj_problem *)hj_object_config(object))->exact != NULL);
        lua_setfield(L, c.kept, "has_exact");
    }
    lua_setiuservalue(L, result, 1);
    return object;
}

hj_object *object_check(lua_State *L, int index, const char *kind, const char *example)
{
    void **place = luaL_testudata(L, index, object_type.name);
    if (place && *place && hj_object_is(*place, kind)) return *place;
    const char *got =
        lua_isuserdata(L, index) ? luaL_tolstring(L, index, NULL) : luaL_typename(L, index);
    raise_error(L, lua_pushfstring(L, "expected a %s, as in %s; got %s", kind, example, got));
}

hj_object *function_push(lua_State *L, int index, const char *role)
{
    if (lua_type(L, index) == LUA_TFUNCTION) return callback_push(L, index, false);
    if (luaL_testudata(L, index, object_type.name)) {
        lua_pushvalue(L, index);
        return handle_check(L, index, &object_type);
    }
    const bool number = lua_type(L, index) == LUA_TNUMBER;
    if (!number && !luaL_testudata(L, index, field_type.name))
        raise_error(L, lua_pushfstring(L, "%s cannot be %s", role, luaL_tolstring(L, index, NULL)));
    hj_field *field = number ? NULL : handle_check(L, index, &field_type);
    void **place = handle_push(L, &object_type);
    hj_error err;
    hj_object *object;
    raise_unless_ok(L,
                    number ? hj_function_constant(lua_tonumber(L, index), &object, &err)
                           : hj_field_function(field, &object, &err),
                    &err);
    return *place = object;
}

static const hj_plugin *plugin_check(lua_State *L)
{
    const char *kind = luaL_checkstring(L, 1);
    const char *name = luaL_checkstring(L, 2);
    const hj_plugin *plugin;
    hj_error err;
    raise_unless_ok(L, hj_plugin_find(kind, name, &plugin, &err), &err);
    return plugin;
}

/* A mesh is built at once; every other object waits to be used. */
static int construct(lua_State *L)
{
    lua_settop(L, 1);
    const hj_object *object = object_push(L, lua_touserdata(L, lua_upvalueindex(1)), 1);
    if (!hj_object_is(object, "mesh")) return 1;
    void **place = handle_push(L, &mesh_type);
    hj_mesh *mesh;
    hj_error err;
    raise_unless_ok(L, hj_mesh_build(object, &mesh, &err), &err);
    mesh_adopt(L, place, mesh);
    return 1;
}

static int native_constructor(lua_State *L)
{
    lua_pushlightuserdata(L, (void *)plugin_check(L));
    lua_pushcclosure(L, construct, 1);
    return 1;
}

static int native_describe(lua_State *L)
{
    static const char *const types[] = {"boolean", "integer", "number", "choice", "string",
                                        "file",    "object",  "table",  "plugin"};
    const hj_plugin *plugin = plugin_check(L);
    const hj_option *options = options_push(L, plugin);
    lua_pushstring(L, plugin->doc);
    lua_newtable(L);
    for (const hj_option *option = options; option->name; option++) {
        lua_newtable(L);
        set_string(L, "name", option->name);
        set_string(L, "type", option->type <= HJ_OPTION_PLUGIN ? types[option->type] : "?");
        set_string(L, "doc", option->doc ? option->doc : "");
        set_string(L, "preset", option->preset);
        set_string(L, "allows", option->allows);
        lua_pushinteger(L, option->depth);
        lua_setfield(L, -2, "depth");
        lua_pushboolean(L, option->required);
        lua_setfield(L, -2, "required");
        lua_rawseti(L, -2, option - options + 1);
    }
    return 2;
}

static int native_list(lua_State *L)
{
    const char *kind = luaL_optstring(L, 1, NULL);
    const char **names;
    size_t count;
    hj_error err;
    raise_unless_ok(L, hj_plugin_list(kind, pool_push(L), &names, &count, &err), &err);
    lua_newtable(L);
    for (size_t i = 0; i < count; i++) {
        lua_pushstring(L, names[i]);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    return 1;
}

static int object_text(lua_State *L)
{
    const hj_plugin *plugin = hj_object_plugin(handle_check(L, 1, &object_type));
    lua_pushfstring(L, "%s.%s", plugin->kind, plugin->name);
    return 1;
}

/* f(x, y), for a plugin of kind "function". A box of one cell tells it the dimension. */
static int call_function(lua_State *L)
{
    hj_object *function = object_check(L, 1, "function", "hj.grid {...}(x, y)");
    const int dim = lua_gettop(L) - 1;
    luaL_argcheck(L, dim >= 1 && dim <= HJ_MAX_DIM, 2, "a point has 1 to 4 coordinates");
    double x[HJ_MAX_DIM] = {0};
    double value = 0;
    for (int d = 0; d < dim; d++) x[d] = luaL_checknumber(L, 2 + d);
    hj_mesh *mesh;
    hj_sampler *f = NULL;
    hj_error err;
    hj_status status = hj_mesh_from_grid(
        &(hj_grid){.size = sizeof(hj_grid), .dim = dim, .cells = {1, 1, 1, 1}, .to = {1, 1, 1, 1}},
        &mesh, &err);
    if (status == HJ_OK)
        status = hj_sampler_open(function, &(hj_scope){sizeof(hj_scope), .mesh = mesh}, &f, &err);
    if (status == HJ_OK)
        status = hj_sampler_eval(f, &(hj_points){1, .x = {x, x + 1, x + 2, x + 3}},
                                 &(hj_jet){.value = &value}, &err);
    hj_sampler_close(f);
    hj_mesh_release(mesh);
    raise_unless_ok(L, status, &err);
    lua_pushnumber(L, value);
    return 1;
}

void open_objects(lua_State *L)
{
    handle_register(L, &object_type,
                    (luaL_Reg[]){{"__tostring", object_text}, {"__call", call_function}, {0}});
}

const luaL_Reg object_natives[] = {
    {"constructor", native_constructor}, {"describe", native_describe}, {"list", native_list}, {0}};
