/* Estimators written in Lua: from a solution to an estimate, and an indicator per cell. */
#include "piece.h"

typedef struct {
    const hj_field *u;
    hj_record *results;
} call;

static int call_estimator(lua_State *L)
{
    enum { DEFINITION = 1, CALL, NO_PROBLEM, RESULTS };
    const call *c = lua_touserdata(L, CALL);
    lua_pushnil(L);
    lua_getfield(L, DEFINITION, "body");
    void **place = handle_push(L, &field_type);
    field_adopt(L, place, hj_field_retain((hj_field *)c->u), NO_PROBLEM);
    lua_call(L, 1, 1);

    if (!lua_istable(L, RESULTS) || lua_getfield(L, RESULTS, "estimate") == LUA_TNIL)
        luaL_error(L, "it must return a table with 'estimate'");
    const size_t cells = hj_mesh_describe(hj_field_describe(c->u)->mesh)->cell_count;
    if (lua_getfield(L, RESULTS, "indicators") != LUA_TTABLE || lua_rawlen(L, -1) != cells)
        luaL_error(L, "it must return 'indicators', one for each of the %I cells",
                   (lua_Integer)cells);
    lua_settop(L, RESULTS);
    read_record_table(L, c->results);
    return 0;
}

static hj_status estimate(const void *config, const hj_problem *problem, const hj_field *u,
                          hj_record *results, hj_error *err)
{
    (void)problem;
    return piece_call(config, call_estimator, &(call){u, results}, err);
}

int define_estimator(lua_State *L)
{
    static const hj_estimator_ops ops = {sizeof ops, estimate};
    piece_push(L, "estimator", &ops, sizeof(piece));
    return 1;
}
