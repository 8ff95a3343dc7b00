/* The table of calls, and the passing of their arguments and results. */
#include "calls.h"

#include <math.h>
#include <string.h>

int native_trial_calls(lua_State *L)
{
    static const luaL_Reg *const lists[] = {evolution_calls, field_calls,   function_calls,
                                            mesh_calls,      process_calls, solver_calls,
                                            team_calls,      NULL};
    handle_register(L, &opened_function_type, NULL);
    lua_newtable(L);
    for (size_t k = 0; lists[k]; k++) luaL_setfuncs(L, lists[k], 0);
    return 1;
}

void *take_or_raise(lua_State *L, hj_pool *pool, size_t count, size_t size)
{
    void *memory = hj_pool_take(pool, count, size);
    if (!memory) raise_error(L, "out of memory");
    return memory;
}

batch batch_blank(lua_State *L, hj_pool *pool, size_t count, size_t width)
{
    double **columns = take_or_raise(L, pool, width, sizeof *columns);
    for (size_t k = 0; k < width; k++) {
        columns[k] = take_or_raise(L, pool, count, sizeof(double));
        for (size_t i = 0; i < count; i++) columns[k][i] = NAN;
    }
    return (batch){count, width, columns};
}

static double item_check(lua_State *L, int list, size_t place)
{
    if (lua_rawgeti(L, list, (lua_Integer)place + 1) != LUA_TNUMBER)
        raise_error(L, lua_pushfstring(L, "item %d of a list must be a number", (int)place + 1));
    const double number = lua_tonumber(L, -1);
    lua_pop(L, 1);
    return number;
}

batch batch_read(lua_State *L, hj_pool *pool, int index, size_t width)
{
    luaL_checktype(L, index, LUA_TTABLE);
    const batch numbers = batch_blank(L, pool, lua_rawlen(L, index), width);
    for (size_t i = 0; i < numbers.count; i++) {
        if (lua_rawgeti(L, index, (lua_Integer)i + 1) != LUA_TTABLE)
            luaL_typeerror(L, index, "list of lists");
        for (size_t k = 0; k < width; k++) numbers.columns[k][i] = item_check(L, -1, k);
        lua_pop(L, 1);
    }
    return numbers;
}

void batch_push(lua_State *L, const batch *numbers)
{
    lua_newtable(L);
    for (size_t i = 0; i < numbers->count; i++) {
        lua_createtable(L, (int)numbers->width, 0);
        for (size_t k = 0; k < numbers->width; k++) {
            lua_pushnumber(L, numbers->columns[k][i]);
            lua_rawseti(L, -2, (lua_Integer)k + 1);
        }
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
}

const double *const *batch_inputs(const batch *numbers, size_t first)
{
    return (const double *const *)numbers->columns + first;
}

hj_points batch_points(const batch *numbers, int dim, double t)
{
    hj_points at = {.count = numbers->count, .t = t};
    for (int d = 0; d < dim && d < HJ_MAX_DIM; d++) at.x[d] = numbers->columns[d];
    return at;
}

batch batch_for_outputs(lua_State *L, hj_pool *pool, int index, size_t count, int dim,
                        hj_outputs *out)
{
    enum { VALUE, DU, DP, DX, DXX, OUTPUTS };
    static const char *const names[OUTPUTS] = {" value ", " du ", " dp ", " dx ", " dxx "};
    const size_t axes = (size_t)dim;
    const size_t widths[OUTPUTS] = {1, 1, axes, axes, HJ_PAIR(0, axes)};
    const char *wanted = lua_pushfstring(L, " %s ", luaL_checkstring(L, index));
    size_t width = 0;
    for (int k = 0; k < OUTPUTS; k++) width += strstr(wanted, names[k]) ? widths[k] : 0;
    const batch results = batch_blank(L, pool, count, width);

    double **next = results.columns;
    double **lists[OUTPUTS] = {0};
    for (int k = 0; k < OUTPUTS; k++) {
        if (!strstr(wanted, names[k])) continue;
        lists[k] = next;
        next += widths[k];
    }
    *out = (hj_outputs){.size = sizeof *out,
                        .value = lists[VALUE] ? *lists[VALUE] : NULL,
                        .du = lists[DU] ? *lists[DU] : NULL,
                        .dp = lists[DP],
                        .dx = lists[DX],
                        .dxx = lists[DXX]};
    return results;
}

double *list_read(lua_State *L, hj_pool *pool, int index, size_t *count)
{
    luaL_checktype(L, index, LUA_TTABLE);
    *count = lua_rawlen(L, index);
    double *list = take_or_raise(L, pool, *count, sizeof *list);
    for (size_t i = 0; i < *count; i++) list[i] = item_check(L, index, i);
    return list;
}

void member_set_integer(lua_State *L, const char *key, lua_Integer value)
{
    lua_pushinteger(L, value);
    lua_setfield(L, -2, key);
}

void member_set_number(lua_State *L, const char *key, double value)
{
    lua_pushnumber(L, value);
    lua_setfield(L, -2, key);
}

void member_set_flag(lua_State *L, const char *key, bool value)
{
    lua_pushboolean(L, value);
    lua_setfield(L, -2, key);
}

void member_set_string(lua_State *L, const char *key, const char *value)
{
    lua_pushstring(L, value);
    lua_setfield(L, -2, key);
}

const void *ops_check(lua_State *L, int index, const char *kind, void *ops, size_t size)
{
    const hj_object *object = handle_check(L, index, &object_type);
    hj_error err;
    raise_unless_ok(L, hj_object_ops(object, kind, NULL, ops, size, &err), &err);
    return hj_object_config(object);
}
