/* hj.solve, with its snapshots and checkpoints. */
#include "adapt.h"
#include "checkpoint_writer.h"
#include "random.h"

/* A key of the registry, which is set once a solve has failed to converge. */
static const char UNCONVERGED[] = "hjlab.unconverged";

/* Places on the stack: the arguments of hj.solve, and then two that are read from its options. */
enum { PROBLEM = 1, MESH, METHOD, OPTIONS, TIMES, SNAPSHOT };

enum { DEEPEST = 8 }; /* of solves within solves; each may take half a megabyte of the stack */

/* The solves that are running. Only the outermost has checkpoints. */
static _Thread_local int depth;

/* The `user` of the observer. */
typedef struct {
    lua_State *L;
    checkpoint_writer files;
    int replay; /* the index of the function that gives the earlier snapshots again; 0 once done */
} audience;

/* Give a resumed scenario its earlier snapshots. As in the first run, they come after the method
 * has traced the problem's functions, and before its next step. A method that knows the flag
 * "announce" calls for them then. For any other they come with its first result. */
static hj_status replay(audience *self, hj_error *err)
{
    if (!self->replay) return HJ_OK;
    lua_pushvalue(self->L, self->replay);
    self->replay = 0;
    return lua_pcall(self->L, 0, 0, 0) == LUA_OK ? HJ_OK : callback_failure(self->L, err);
}

/* Under lua_pcall, with three arguments: the field, the problem and the user's function. */
static int deliver(lua_State *L)
{
    void **place = handle_push(L, &field_type);
    field_adopt(L, place, hj_field_retain(lua_touserdata(L, 1)), 2);
    lua_call(L, 1, 0);
    return 0;
}

static hj_status receive(void *user, hj_field *u, hj_error *err)
{
    audience *self = user;
    lua_State *L = self->L;
    HJ_TRY(replay(self, err));
    if (!u) return HJ_OK;
    lua_pushcfunction(L, deliver);
    lua_pushlightuserdata(L, u);
    lua_pushvalue(L, PROBLEM);
    lua_pushvalue(L, SNAPSHOT);
    if (lua_pcall(L, 3, 0, 0) == LUA_OK) return checkpoint_writer_hold(&self->files, u, err);
    const hj_status status = callback_failure(L, err);
    hj_error_prepend(err, "the snapshot at t = %g failed: ", hj_field_describe(u)->time);
    return status;
}

static hj_status keep(void *user, hj_field *u, hj_record *state, hj_error *err)
{
    return checkpoint_writer_keep(&((audience *)user)->files, u, state, err);
}

static hj_record *record_from_field(lua_State *L, int table, const char *key)
{
    hj_record *record = record_push(L);
    if (lua_getfield(L, table, key) == LUA_TTABLE) read_record_table(L, record);
    hj_error err;
    raise_unless_ok(L, hj_record_check(record, &err), &err);
    return record;
}

/* By hjlab.checkpoints.plan. All that is pointed at stays on the stack. */
static void plan_checkpoints(lua_State *L, hj_observer *observer, audience *user)
{
    checkpoint_writer *files = &user->files;
    push_module_function(L, "hjlab.checkpoints", "plan");
    for (int k = PROBLEM; k <= SNAPSHOT; k++)
        if (k != OPTIONS) lua_pushvalue(L, k);
    lua_call(L, 5, 1);
    const int plan = lua_gettop(L);
    if (lua_isnil(L, plan)) return;
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    observer->state = record_from_field(L, plan, "state");
    files->signature = record_from_field(L, plan, "signature");
    if (lua_getfield(L, plan, "resume") != LUA_TNIL)
        observer->resume = handle_check(L, -1, &field_type);
    if (lua_getfield(L, plan, "replay") == LUA_TFUNCTION) user->replay = lua_gettop(L);
    lua_getfield(L, plan, "snapshots");
    files->written = (size_t)lua_tointeger(L, -1);
    lua_getfield(L, plan, "required");
    files->required = lua_toboolean(L, -1);
    lua_getfield(L, plan, "interval");
    observer->interval = lua_tonumber(L, -1);
    lua_getfield(L, plan, "stem");
    files->stem = lua_tostring(L, -1);
    observer->keep = files->stem ? keep : NULL;
}

static hj_observer read_observer(lua_State *L, const hj_problem *problem, audience *user)
{
    push_module_function(L, "hjlab.snapshots", "read");
    lua_pushvalue(L, OPTIONS);
    lua_pushnumber(L, problem->time);
    lua_call(L, 2, 2);
    const size_t count = lua_rawlen(L, TIMES);
    double *times = lua_newuserdatauv(L, count * sizeof *times, 0);
    for (size_t i = 0; i < count; i++) {
        lua_rawgeti(L, TIMES, (lua_Integer)i + 1);
        times[i] = lua_tonumber(L, -1);
        lua_pop(L, 1);
    }
    return (hj_observer){.size = sizeof(hj_observer),
                         .count = count,
                         .times = times,
                         .receive = receive,
                         .user = user};
}

static bool has_time(const hj_problem *problem)
{
    return problem->equation == HJ_EVOLUTION ||
           (problem->equation == HJ_EXTENDED && problem->time > 0);
}

/* This raises no Lua error. */
static hj_status run(const hj_problem *problem, hj_mesh *mesh, const hj_object *method,
                     const hj_observer *observer, hj_field **u, hj_record *stats, hj_error *err)
{
    audience *user = observer->user;
    const bool keeps = observer->keep != NULL;
    hj_mesh_retain(mesh); /* a callback might close it */
    depth++;
    checkpoints_in_use += keeps;
    generator_count_solve(generator_of(user->L));
    hj_status status = observer->count || keeps || observer->resume
                           ? hj_solve_observed(problem, mesh, method, observer, u, stats, err)
                           : hj_solve(problem, mesh, method, u, stats, err);
    if (status == HJ_OK) status = replay(user, err);
    if (status != HJ_OK) hj_field_release(*u);
    depth--;
    checkpoints_in_use -= keeps;
    checkpoint_writer_release(&user->files);
    /* After a signal no error is shown, and this one says that there is no checkpoint. */
    if (status == HJ_ERR_IO && hj_poll(NULL, 0, &(hj_error){0}) != HJ_OK)
        hj_warn("%s", err->message);
    hj_mesh_release(mesh);
    return status;
}

static int native_solve(lua_State *L)
{
    static const char usage[] = "hj.solve(problem, mesh, hj.method.NAME {})";
    lua_settop(L, OPTIONS);
    const hj_problem *problem = hj_object_config(object_check(L, PROBLEM, "problem", usage));
    if (!luaL_testudata(L, MESH, mesh_type.name)) object_check(L, MESH, "mesh", usage);
    const hj_object *method = object_check(L, METHOD, "method", usage);
    handle_check(L, MESH, &mesh_type);
    if (depth == DEEPEST) raise_error(L, "too many solves are running within each other");
    audience user = {.L = L};
    hj_observer observer = read_observer(L, problem, &user);
    if (has_time(problem) && depth == 0) plan_checkpoints(L, &observer, &user);
    hj_record *stats = record_push(L);
    void **place = handle_push(L, &field_type);

    hj_mesh *mesh = handle_check(L, MESH, &mesh_type); /* again, since Lua code has run */
    hj_field *u;
    hj_error err;
    raise_unless_ok(L, run(problem, mesh, method, &observer, &u, stats, &err), &err);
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

static int native_fail_to_converge(lua_State *L)
{
    hj_warn("%s", luaL_checkstring(L, 1));
    lua_setfield(L, LUA_REGISTRYINDEX, UNCONVERGED);
    return 0;
}

static int native_unconverged(lua_State *L)
{
    lua_pushboolean(L, lua_getfield(L, LUA_REGISTRYINDEX, UNCONVERGED) != LUA_TNIL);
    return 1;
}

const luaL_Reg solve_natives[] = {{"solve", native_solve},
                                  {"fail_to_converge", native_fail_to_converge},
                                  {"unconverged", native_unconverged},
                                  {"plan", native_plan},
                                  {"unknowns", native_unknowns},
                                  {0}};
