/* hj.array: making arrays, and reading and writing their values one by one. */
#include "array.h"

#include <string.h>

static const char NAME[] = "hjlab.array";

/* Asking how much memory is left takes longer than filling an array that is smaller than this. */
static const double LARGE_BYTES = 64e6;

array *array_push(lua_State *L, size_t count, const array_shape *shape)
{
    const double bytes = (double)count * sizeof(double);
    hj_error err;
    if (bytes > LARGE_BYTES) raise_unless_ok(L, hj_memory_require(bytes, "the array", &err), &err);
    luaL_checkstack(L, 2, NULL);
    array *made = lua_newuserdatauv(L, sizeof *made + count * sizeof(double), 0);
    made->count = count;
    made->shape = shape ? *shape : (array_shape){0};
    luaL_setmetatable(L, NAME);
    return made;
}

array *array_test(lua_State *L, int index)
{
    return luaL_testudata(L, index, NAME);
}

static array *push_from_list(lua_State *L, int list, const char *what)
{
    array *made = array_push(L, lua_rawlen(L, list), NULL);
    for (lua_Integer i = 1; (size_t)i <= made->count; i++) {
        if (lua_rawgeti(L, list, i) != LUA_TNUMBER)
            raise_error(L, lua_pushfstring(L, "%s must hold numbers, but item %I is %s", what, i,
                                           luaL_typename(L, -1)));
        made->values[i - 1] = lua_tonumber(L, -1);
        lua_pop(L, 1);
    }
    return made;
}

array *array_check(lua_State *L, int index, const char *what)
{
    index = lua_absindex(L, index);
    if (lua_istable(L, index)) {
        push_from_list(L, index, what);
        lua_replace(L, index);
    }
    array *found = array_test(L, index);
    if (!found)
        raise_error(L, lua_pushfstring(L, "%s must be an array or a list of numbers, got %s", what,
                                       luaL_typename(L, index)));
    return found;
}

void array_push_shape(lua_State *L, const array_shape *shape)
{
    if (shape->dim == 0) lua_pushnil(L);
    else lua_newtable(L);
    for (int d = 0; d < shape->dim; d++) {
        lua_pushinteger(L, (lua_Integer)shape->sizes[d]);
        lua_rawseti(L, -2, d + 1);
    }
}

static array *push_filled(lua_State *L, size_t count, const array_shape *shape, double value)
{
    array *made = array_push(L, count, shape);
    for (size_t i = 0; i < count; i++) made->values[i] = value;
    return made;
}

void operands_read(lua_State *L, int first, int count, operands *out)
{
    out->model = NULL;
    out->result_count = 0;
    for (int k = 0; k < count; k++) {
        if (lua_type(L, first + k) == LUA_TNUMBER) continue;
        const array *given = array_check(L, first + k, "an argument that is not a number");
        if (out->model && given->count != out->model->count)
            raise_error(L,
                        lua_pushfstring(L, "the arrays must have one length, got %I and %I",
                                        (lua_Integer)out->model->count, (lua_Integer)given->count));
        if (!out->model || out->model->shape.dim == 0) out->model = given;
    }
    out->count = out->model ? out->model->count : 1;
    for (int k = 0; k < count; k++) {
        out->numbers[k] = lua_tonumber(L, first + k);
        if (out->model && lua_type(L, first + k) == LUA_TNUMBER) {
            push_filled(L, out->count, NULL, out->numbers[k]);
            lua_replace(L, first + k);
        }
        out->values[k] = out->model ? array_test(L, first + k)->values : &out->numbers[k];
    }
}

double *operands_add_result(lua_State *L, operands *o)
{
    double *number = &o->results[o->result_count++];
    return o->model ? array_push(L, o->count, &o->model->shape)->values : number;
}

int operands_return(lua_State *L, const operands *o)
{
    for (int k = 0; !o->model && k < o->result_count; k++) lua_pushnumber(L, o->results[k]);
    return o->result_count;
}

/* hj.array(count [, value]), or a copy of a list, of an array or of a solution's values. */
static int native_array(lua_State *L)
{
    const array *source = array_test(L, 1);
    if (lua_type(L, 1) == LUA_TNUMBER) {
        int is_whole;
        const lua_Integer count = lua_tointegerx(L, 1, &is_whole);
        if (!is_whole || count < 0)
            raise_error(L, lua_pushfstring(L, "hj.array: the length must be a whole number, got %s",
                                           luaL_tolstring(L, 1, NULL)));
        push_filled(L, (size_t)count, NULL, luaL_optnumber(L, 2, 0));
    } else if (source) {
        array *copy = array_push(L, source->count, &source->shape);
        memcpy(copy->values, source->values, source->count * sizeof(double));
    } else if (lua_istable(L, 1)) {
        push_from_list(L, 1, "hj.array: the list");
    } else if (luaL_testudata(L, 1, field_type.name)) {
        array_push_values(L, handle_check(L, 1, &field_type));
    } else {
        raise_error(
            L, lua_pushfstring(L, "hj.array takes a length, a list, an array or a solution; got %s",
                               luaL_typename(L, 1)));
    }
    return 1;
}

/* The position from 0 that the key at index 2 stands for, or `count` if there is none. */
static size_t position(lua_State *L, const array *a)
{
    const lua_Integer i = lua_type(L, 2) == LUA_TNUMBER ? lua_tointeger(L, 2) : 0;
    return i >= 1 && (size_t)i <= a->count ? (size_t)i - 1 : a->count;
}

/* As in a list, there is nil outside. The methods are the upvalue. */
static int get(lua_State *L)
{
    const array *a = luaL_checkudata(L, 1, NAME);
    if (lua_type(L, 2) != LUA_TSTRING) {
        const size_t i = position(L, a);
        if (i == a->count) return 0;
        lua_pushnumber(L, a->values[i]);
    } else if (strcmp(lua_tostring(L, 2), "shape") == 0) {
        array_push_shape(L, &a->shape);
    } else if (lua_getfield(L, lua_upvalueindex(1), lua_tostring(L, 2)) == LUA_TNIL) {
        push_module_function(L, "hjlab.names", "refuse_member");
        lua_pushstring(L, NAME);
        lua_pushvalue(L, 2);
        lua_pushvalue(L, lua_upvalueindex(1));
        lua_call(L, 3, 0);
    }
    return 1;
}

static int set(lua_State *L)
{
    array *a = luaL_checkudata(L, 1, NAME);
    const size_t i = position(L, a);
    if (i == a->count)
        raise_error(L, lua_pushfstring(L, "this array has the places 1 to %I, and not %s",
                                       (lua_Integer)a->count, luaL_tolstring(L, 2, NULL)));
    if (lua_type(L, 3) != LUA_TNUMBER)
        raise_error(L, lua_pushfstring(L, "an array holds numbers, got %s", luaL_typename(L, 3)));
    a->values[i] = lua_tonumber(L, 3);
    return 0;
}

static int length(lua_State *L)
{
    const array *a = luaL_checkudata(L, 1, NAME);
    lua_pushinteger(L, (lua_Integer)a->count);
    return 1;
}

static int text(lua_State *L)
{
    const array *a = luaL_checkudata(L, 1, NAME);
    lua_pushfstring(L, "an array of %I numbers", (lua_Integer)a->count);
    return 1;
}

void open_arrays(lua_State *L)
{
    static const luaL_Reg events[] = {
        {"__newindex", set}, {"__len", length}, {"__tostring", text}, {0}};
    luaL_newmetatable(L, NAME);
    luaL_setfuncs(L, events, 0);
    luaL_setfuncs(L, array_arithmetic, 0);
    lua_newtable(L);
    luaL_setfuncs(L, array_methods, 0);
    lua_pushcclosure(L, get, 1);
    lua_setfield(L, -2, "__index");
    lua_pop(L, 1);
}

const luaL_Reg array_natives[] = {{"array", native_array}, {0}};
