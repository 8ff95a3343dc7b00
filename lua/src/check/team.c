/* Direct calls of a team. The core leaves a team of one rank alone, so these go to its ops. Each
 * takes the team's object first. */
#include "calls.h"
#include "errors.h"

static hj_team_ops team_check(lua_State *L)
{
    hj_team_ops ops;
    ops_check(L, 1, "team", &ops, sizeof ops);
    const bool complete = ops.join && ops.leave && ops.end && ops.reduce && ops.trade &&
                          ops.await && ops.serve && ops.share && ops.read && ops.unshare &&
                          ops.delegate;
    if (!complete) raise_error(L, "its ops lack a member of hj_team_ops, or their size");
    return ops;
}

/* team_join(team): the rank, and the number of ranks. */
static int team_join(lua_State *L)
{
    team_check(L);
    hj_error err;
    raise_unless_ok(L, hj_team_join(handle_check(L, 1, &object_type), &err), &err);
    lua_pushinteger(L, hj_team_rank());
    lua_pushinteger(L, hj_team_ranks());
    return 2;
}

/* team_reduce(team, "sum" or "max", values, failure): the values afterwards, the name of the
 * status, and the message. With the message `failure`, this rank comes with HJ_ERR_NUMERIC. */
static int team_reduce(lua_State *L)
{
    const hj_team_ops ops = team_check(L);
    const int how = luaL_checkoption(L, 2, NULL, (const char *const[]){"sum", "max", NULL});
    const char *failure = luaL_optstring(L, 4, NULL);
    size_t count;
    double *values = list_read(L, pool_push(L), 3, &count);
    hj_error err = {""};
    const hj_status own = failure ? hj_fail(&err, HJ_ERR_NUMERIC, "%s", failure) : HJ_OK;
    const hj_status status = ops.reduce(own, (hj_reduction)how, values, count, &err);
    push_numbers(L, values, count);
    lua_pushstring(L, status_name(status));
    lua_pushstring(L, err.message);
    return 3;
}

/* team_trade(team, neighbour, rows): send the first column to the rank before and the second to the
 * rank after, both of which are `neighbour`. Returns rows of what came from each, or of NaN. */
static int team_trade(lua_State *L)
{
    const hj_team_ops ops = team_check(L);
    const int neighbour = (int)luaL_checkinteger(L, 2);
    hj_pool *pool = pool_push(L);
    const batch sent = batch_read(L, pool, 3, 2);
    const batch received = batch_blank(L, pool, sent.count, 2);
    hj_halo halos[2];
    for (int side = 0; side < 2; side++)
        halos[side] = (hj_halo){.rank = neighbour,
                                .count = sent.count,
                                .send = sent.columns[side],
                                .receive = received.columns[side]};
    ops.trade(halos);
    ops.serve();
    ops.await();
    batch_push(L, &received);
    return 1;
}

/* team_share(team, values, first): share the values as an array. Returns its length, and what is
 * read from it from the place `first`, which counts from 0, to the end of the values. */
static int team_share(lua_State *L)
{
    const hj_team_ops ops = team_check(L);
    const size_t first = (size_t)luaL_checkinteger(L, 3);
    hj_pool *pool = pool_push(L);
    size_t count;
    const double *values = list_read(L, pool, 2, &count);
    luaL_argcheck(L, first < count, 3, "beyond the values");
    double *found = batch_blank(L, pool, count - first, 1).columns[0];
    hj_array *slab;
    hj_error err;
    raise_unless_ok(L, hj_array_create(values, count, &slab, &err), &err);
    size_t length = 0;
    void *shared = NULL;
    const hj_status status = ops.share(slab, &length, &shared, &err);
    if (status == HJ_OK) {
        ops.read(shared, first, count - first, found);
        ops.unshare(shared);
    }
    hj_array_release(slab);
    raise_unless_ok(L, status, &err);
    lua_pushinteger(L, (lua_Integer)length);
    push_numbers(L, found, count - first);
    return 2;
}

/* team_delegate(team, problem, mesh, method): the solution, and its statistics. */
static int team_delegate(lua_State *L)
{
    const hj_team_ops ops = team_check(L);
    const hj_problem *problem = hj_object_config(handle_check(L, 2, &object_type));
    hj_mesh *mesh = handle_check(L, 3, &mesh_type);
    const hj_object *method = handle_check(L, 4, &object_type);
    hj_record *stats = record_push(L);
    void **place = handle_push(L, &field_type);
    hj_field *u = NULL;
    hj_error err;
    raise_unless_ok(L, ops.delegate(problem, mesh, method, &u, stats, &err), &err);
    if (!u) raise_error(L, "delegate gave no field");
    field_adopt(L, place, u, 2);
    push_record_table(L, stats);
    return 2;
}

/* team_leave(status): whether all ranks came, the status agreed on, and whether this rank speaks.
 */
static int team_leave(lua_State *L)
{
    int status = (int)luaL_checkinteger(L, 1);
    bool speaks;
    const bool together = hj_team_leave(&status, &speaks);
    if (together) hj_team_end(status);
    lua_pushboolean(L, together);
    lua_pushinteger(L, status);
    lua_pushboolean(L, speaks);
    return 3;
}

const luaL_Reg team_calls[] = {{"team_join", team_join},
                               {"team_reduce", team_reduce},
                               {"team_trade", team_trade},
                               {"team_share", team_share},
                               {"team_delegate", team_delegate},
                               {"team_leave", team_leave},
                               {0}};
