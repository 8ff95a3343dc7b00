/* hj.solve, with its snapshots. */
#include "binding.h"

static const char UNCONVERGED[] = "hjlab.unconverged";

enum { PROBLEM = 1, MESH, METHOD, OPTIONS, TIMES, SNAPSHOT };

/* With the field, the problem and the user's function. */
static int deliver(lua_State *L)
{
    void **place = handle_push(L, &field_type);
    field_adopt(L, place, hj_field_retain(lua_touserdata(L, 1)), 2);
    lua_call(L, 1, 0);
    return 0;
}

static hj_status receive(void *user, hj_field *u, hj_error *err)
{
    lua_State *L = user;
    lua_pushcfunction(L, deliver);
    lua_pushlightuserdata(L, u);
    lua_pushvalue(L, PROBLEM);
    lua_pushvalue(L, SNAPSHOT);
    if (lua_pcall(L, 3, 0, 0) == LUA_OK) return HJ_OK;
    hj_error_set(err, "the snapshot at t = %g failed: %s", hj_field_describe(u)->time,
                 lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : luaL_typename(L, -1));
    lua_pop(L, 1);
    return HJ_ERR_CALLBACK;
}

static hj_observer read_observer(lua_State *L, const hj_problem *problem)
{
    push_module_function(L, "hjlab.snapshots", "read");
    lua_pushvalue(L, OPTIONS);
    lua_pushnumber(L, problem->time);
    lua_call(L, 2, 2);
    const size_t count = lua_rawlen(L, TIMES);
    double *times = lua_newuserdatauv(L, count * sizeof *times, 0);
    for (size_t i = 0; i < count; i++, lua_pop(L, 1)) {
        lua_rawgeti(L, TIMES, (lua_Integer)i + 1);
        times[i] = lua_tonumber(L, -1);
    }
    return (hj_observer){sizeof(hj_observer), count, times, receive, L};
}

int native_solve(lua_State *L)
{
    static const char usage[] = "hj.solve(problem, mesh, hj.method.NAME {})";
    lua_settop(L, OPTIONS);
    const hj_problem *problem = hj_object_config(object_check(L, PROBLEM, "problem", usage));
    if (!luaL_testudata(L, MESH, mesh_type.name)) object_check(L, MESH, "mesh", usage);
    const hj_object *method = object_check(L, METHOD, "method", usage);
    const hj_observer observer =
        lua_isnil(L, OPTIONS) ? (hj_observer){0} : read_observer(L, problem);
    hj_record *stats = record_push(L);
    void **place = handle_push(L, &field_type);

    hj_field *u;
    hj_error err;
    hj_mesh *mesh =
        hj_mesh_retain(handle_check(L, MESH, &mesh_type)); /* a callback might close it */
    const hj_status status =
        observer.count ? hj_solve_observed(problem, mesh, method, &observer, &u, stats, &err)
                       : hj_solve(problem, mesh, method, &u, stats, &err);
    hj_mesh_release(mesh);
    raise_unless_ok(L, status, &err);
    field_adopt(L, place, u, PROBLEM);
    lua_getiuservalue(L, -1, 1);
    push_record_table(L, stats);
    lua_setfield(L, -2, "stats");
    lua_pop(L, 1);
    if (hj_record_get(stats, "converged") == 0) {
        lua_pushboolean(L, true);
        lua_setfield(L, LUA_REGISTRYINDEX, UNCONVERGED);
    }
    return 1;
}

int native_fail_to_converge(lua_State *L)
{
    hj_warn("%s", luaL_checkstring(L, 1));
    lua_setfield(L, LUA_REGISTRYINDEX, UNCONVERGED);
    return 0;
}

int native_unconverged(lua_State *L)
{
    lua_pushboolean(L, lua_getfield(L, LUA_REGISTRYINDEX, UNCONVERGED) != LUA_TNIL);
    return 1;
}
