/* Solutions in Lua: their values at points, their errors, and what plugins make of them. Their
 * nodal values are in array/field_values.c. */
#include "array/array.h"
#include "binding.h"

static void release_field(void *pointer)
{
    hj_field_release(pointer);
}

const handle_type field_type = {"hjlab.solution", release_field};

void field_adopt(lua_State *L, void **place, hj_field *u, int problem)
{
    *place = u;
    const hj_field_info *info = hj_field_describe(u);
    lua_newtable(L);
    lua_pushvalue(L, problem);
    lua_setfield(L, -2, "problem");
    lua_newtable(L);
    lua_setfield(L, -2, "stats");
    lua_pushinteger(L, (lua_Integer)info->node_count);
    lua_setfield(L, -2, "nodes");
    lua_pushnumber(L, info->time);
    lua_setfield(L, -2, "time");
    place = handle_push(L, &mesh_type);
    mesh_adopt(L, place, hj_mesh_retain(info->mesh));
    lua_setfield(L, -2, "mesh");
    lua_setiuservalue(L, -2, 1);
    collector_hint(L, sizeof(double) * (double)info->node_count);
}

/* The value or the gradient, at one point or at arrays of them. */
static int probe(lua_State *L, bool slopes)
{
    const hj_field *u = handle_check(L, 1, &field_type);
    const int dim = hj_mesh_describe(hj_field_describe(u)->mesh)->dim;
    if (lua_gettop(L) != 1 + dim)
        raise_error(L, lua_pushfstring(L, "a point of this mesh has %d coordinates, got %d", dim,
                                       lua_gettop(L) - 1));
    for (int k = 2; k < 2 + dim; k++) {
        if (array_test(L, k)) continue;
        lua_pushnumber(L, luaL_checknumber(L, k));
        lua_replace(L, k);
    }
    operands points;
    operands_read(L, 2, dim, &points);
    double *results[HJ_MAX_DIM];
    const int count = slopes ? dim : 1;
    for (int k = 0; k < count; k++) results[k] = operands_add_result(L, &points);

    for (size_t i = 0; i < points.count; i++) {
        double x[HJ_MAX_DIM];
        double value;
        double gradient[HJ_MAX_DIM];
        hj_error err;
        for (int d = 0; d < dim; d++) x[d] = points.values[d][i];
        raise_unless_ok(L, hj_field_probe(u, x, &value, slopes ? gradient : NULL, &err), &err);
        for (int k = 0; k < count; k++) results[k][i] = slopes ? gradient[k] : value;
    }
    return operands_return(L, &points);
}

static int value_at(lua_State *L)
{
    return probe(L, false);
}

static int gradient_at(lua_State *L)
{
    return probe(L, true);
}

static int range(lua_State *L)
{
    double ends[2];
    hj_field_range(handle_check(L, 1, &field_type), ends);
    lua_pushnumber(L, ends[0]);
    lua_pushnumber(L, ends[1]);
    return 2;
}

/* The problem of the solution at index 1, or NULL. Its handle, or nil, is pushed too. */
static const hj_problem *problem_if_any(lua_State *L)
{
    lua_getiuservalue(L, 1, 1);
    const bool known = lua_getfield(L, -1, "problem") == LUA_TUSERDATA;
    lua_remove(L, -2);
    return known ? hj_object_config(handle_check(L, -1, &object_type)) : NULL;
}

static const hj_problem *problem_of(lua_State *L)
{
    const hj_problem *problem = problem_if_any(L);
    if (!problem)
        raise_error(L, "this solution does not know its problem, as within an estimator; give a "
                       "saved one its problem with hj.load(file, { problem = ... })");
    return problem;
}

static int error_norm(lua_State *L)
{
    hj_field *u = handle_check(L, 1, &field_type);
    const char *norm = luaL_checkstring(L, 2);
    hj_object *exact = lua_isnoneornil(L, 3) ? problem_of(L)->exact : function_push(L, 3, "exact");
    if (!exact)
        raise_error(L,
                    "there is no exact solution to compare with: give the problem one as 'exact', "
                    "or call u:error(norm, exact)");
    double result;
    hj_error err;
    hj_field_retain(u); /* a callback might close it */
    const hj_status status = hj_field_error(u, norm, exact, &result, &err);
    hj_field_release(u);
    raise_unless_ok(L, status, &err);
    lua_pushnumber(L, result);
    return 1;
}

static int estimate(lua_State *L)
{
    hj_field *u = handle_check(L, 1, &field_type);
    const hj_object *estimator =
        object_check(L, 2, "estimator", "u:estimate(hj.estimator.NAME {})");
    const hj_problem *problem = problem_of(L);
    hj_record *results = record_push(L);
    hj_error err;
    hj_field_retain(u);
    const hj_status status = hj_estimate(estimator, problem, u, results, &err);
    hj_field_release(u);
    raise_unless_ok(L, status, &err);
    push_record_table(L, results);
    return 1;
}

/* The length comes through the metatable, so that a path is otherwise a plain list. */
static void push_path(lua_State *L, const hj_record *record, int dim)
{
    const hj_entry *points = hj_record_find(record, "points");
    lua_newtable(L);
    for (size_t i = 0; points && i + (size_t)dim <= points->count; i += (size_t)dim) {
        push_numbers(L, points->values + i, (size_t)dim);
        lua_rawseti(L, -2, (lua_Integer)lua_rawlen(L, -2) + 1);
    }
    lua_newtable(L);
    lua_newtable(L);
    lua_pushnumber(L, hj_record_get(record, "length"));
    lua_setfield(L, -2, "length");
    lua_setfield(L, -2, "__index");
    lua_setmetatable(L, -2);
}

static int path(lua_State *L)
{
    hj_field *u = handle_check(L, 1, &field_type);
    const int dim = hj_mesh_describe(hj_field_describe(u)->mesh)->dim;
    double x[HJ_MAX_DIM];
    for (int d = 0; d < dim; d++) x[d] = luaL_checknumber(L, 2 + d);
    lua_settop(L, 2 + dim);
    const hj_plugin *usual = NULL;
    hj_error err;
    if (lua_isnil(L, -1))
        raise_unless_ok(L, hj_plugin_find("path", "characteristic", &usual, &err), &err);
    const hj_object *follower =
        usual ? object_push(L, usual, 2 + dim)
              : object_check(L, 2 + dim, "path", "u:path(x, y [, hj.path.NAME {}])");
    const hj_problem *problem = problem_of(L);
    hj_record *record = record_push(L);
    hj_field_retain(u);
    const hj_status status = hj_follow(follower, problem, u, x, record, &err);
    hj_field_release(u);
    raise_unless_ok(L, status, &err);
    push_path(L, record, dim);
    return 1;
}

static int transform_with(lua_State *L, const hj_object *object)
{
    const hj_problem *problem = problem_if_any(L);
    const int its_problem = lua_gettop(L);
    void **place = handle_push(L, &field_type);
    hj_field *result;
    hj_error err;
    raise_unless_ok(
        L, hj_transform(object, problem, handle_check(L, 1, &field_type), &result, &err), &err);
    field_adopt(L, place, result, its_problem);
    return 1;
}

static int transform(lua_State *L)
{
    handle_check(L, 1, &field_type);
    return transform_with(L, object_check(L, 2, "transform", "u:transform(hj.transform.NAME {})"));
}

static int transform_by_name(lua_State *L, const char *name)
{
    handle_check(L, 1, &field_type);
    lua_settop(L, 2);
    const hj_plugin *plugin;
    hj_error err;
    raise_unless_ok(L, hj_plugin_find("transform", name, &plugin, &err), &err);
    return transform_with(L, object_push(L, plugin, 2));
}

static int slice(lua_State *L)
{
    return transform_by_name(L, "slice");
}

static int envelope(lua_State *L)
{
    return transform_by_name(L, "envelope");
}

static int write_field(lua_State *L)
{
    const hj_field *u = handle_check(L, 1, &field_type);
    lua_settop(L, 3);
    hj_record *stats = record_push(L);
    lua_getiuservalue(L, 1, 1);
    if (lua_getfield(L, -1, "stats") == LUA_TTABLE) read_record_table(L, stats);
    const hj_subject subject = {.size = sizeof subject, .field = u, .figures = stats};
    return write_subject(L, &subject, NULL);
}

static int plot_field(lua_State *L)
{
    const hj_subject subject = {.size = sizeof subject, .field = handle_check(L, 1, &field_type)};
    return write_subject(L, &subject, "figure");
}

/* The solution in a file, or nil if it has none; and the statistics. */
static int native_load(lua_State *L)
{
    const char *path = luaL_checkstring(L, 1);
    lua_settop(L, 2);
    if (!lua_isnil(L, 2))
        object_check(L, 2, "problem", "hj.load(file, { problem = hj.evolution {...} })");
    hj_record *stats = record_push(L);
    void **place = handle_push(L, &field_type);
    hj_field *u;
    hj_error err;
    raise_unless_ok(L, hj_read(path, &u, stats, &err), &err);
    if (u) field_adopt(L, place, u, 2);
    else lua_pushnil(L);
    push_record_table(L, stats);
    if (!u) return 2;
    lua_getiuservalue(L, -2, 1);
    lua_pushvalue(L, -2);
    lua_setfield(L, -2, "stats");
    lua_pop(L, 1);
    return 2;
}

static int close_field(lua_State *L)
{
    return handle_close(L, &field_type);
}

static int field_text(lua_State *L)
{
    const hj_field_info *info = hj_field_describe(handle_check(L, 1, &field_type));
    lua_pushfstring(L, "a solution of degree %d with %I nodes", info->degree,
                    (lua_Integer)info->node_count);
    return 1;
}

void open_fields(lua_State *L)
{
    static const luaL_Reg methods[] = {{"__call", value_at},
                                       {"gradient", gradient_at},
                                       {"range", range},
                                       {"error", error_norm},
                                       {"estimate", estimate},
                                       {"write", write_field},
                                       {"path", path},
                                       {"transform", transform},
                                       {"slice", slice},
                                       {"envelope", envelope},
                                       {"plot", plot_field},
                                       {"close", close_field},
                                       {"__tostring", field_text},
                                       {0}};
    handle_register(L, &field_type, methods);
    handle_register(L, &record_type, NULL);
}

const luaL_Reg field_natives[] = {{"load", native_load}, {0}};
