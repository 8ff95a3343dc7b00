/* Methods written in Lua. The checks of what they return are in hjlab.define.method. */
#include "piece.h"
#include "problem_view.h"

typedef struct {
    const hj_problem *problem;
    hj_mesh *mesh;
    hj_field **out;
    hj_record *stats;
    hj_error *reason; /* for not accepting the problem */
    bool refused;
} call;

enum { DEFINITION = 1, CALL };

/* Three values: those of problem_push_fields, and the mesh. */
static void push_task(lua_State *L, const call *c)
{
    problem_push_fields(L, c->problem, c->mesh);
    void **place = handle_push(L, &mesh_type);
    mesh_adopt(L, place, hj_mesh_retain(c->mesh));
}

static int call_accepts(lua_State *L)
{
    call *c = lua_touserdata(L, CALL);
    if (lua_getfield(L, DEFINITION, "refusal") == LUA_TNIL) return 0;
    push_task(L, c);
    lua_call(L, 3, 1);
    c->refused = lua_isstring(L, -1);
    if (c->refused) hj_error_set(c->reason, "%s", lua_tostring(L, -1));
    return 0;
}

static hj_status accepts(const void *config, const hj_problem *problem, const hj_mesh *mesh,
                         hj_error *err)
{
    call c = {.problem = problem, .mesh = (hj_mesh *)mesh, .reason = err};
    HJ_TRY(piece_call_alone(config, call_accepts, &c, err));
    return c.refused ? HJ_ERR_UNSUPPORTED : HJ_OK;
}

/* Give a field to the observer, which the upvalue points at for as long as the method runs. */
static int deliver(lua_State *L)
{
    const hj_observer *observer = *(const hj_observer **)lua_touserdata(L, lua_upvalueindex(1));
    if (!observer) raise_error(L, "a snapshot cannot be delivered after its method has returned");
    hj_field *u = hj_field_retain(handle_check(L, 1, &field_type));
    hj_error err;
    const hj_status status = observer->receive(observer->user, u, &err);
    hj_field_release(u);
    if (status == HJ_OK) return 0;
    lua_pushstring(L, err.message);
    return lua_error(L);
}

static int call_method(lua_State *L)
{
    enum { LOAN = CALL + 1, FIELD, STATS };
    const call *c = lua_touserdata(L, CALL);
    const hj_observer *observer = c->problem->observer;
    const hj_observer **loan = lua_newuserdatauv(L, sizeof(void *), 0);
    *loan = observer;
    lua_getfield(L, DEFINITION, "solve");
    push_task(L, c);
    push_numbers(L, observer ? observer->times : NULL, observer ? observer->count : 0);
    lua_pushvalue(L, LOAN);
    lua_pushcclosure(L, deliver, 1);
    const int outcome = lua_pcall(L, 5, 2, 0);
    *loan = NULL;
    if (outcome != LUA_OK) return lua_error(L);
    read_record_table(L, c->stats);
    *c->out = hj_field_retain(handle_check(L, FIELD, &field_type));
    return 0;
}

static int push_thread(lua_State *L)
{
    lua_newthread(L);
    return 1;
}

/* The observer of hj.solve works in the frame of that call, which must therefore stay the innermost
 * of its Lua thread. So a method with snapshots to deliver runs on a thread of its own. */
static hj_status call_apart(const piece *self, call *c, hj_error *err)
{
    lua_State *L = self->definition.L;
    if (!lua_checkstack(L, 2)) return hj_no_memory(err);
    lua_pushcfunction(L, push_thread);
    if (lua_pcall(L, 0, 1, 0) != LUA_OK) return callback_failure(L, err);
    piece apart = *self;
    apart.definition.L = lua_tothread(L, -1);
    const hj_status status = piece_call_alone(&apart, call_method, c, err);
    lua_pop(L, 1);
    return status;
}

static hj_status solve(const void *config, const hj_problem *problem, hj_mesh *mesh, hj_field **out,
                       hj_record *stats, hj_error *err)
{
    call c = {.problem = problem, .mesh = mesh, .out = out, .stats = stats};
    if (problem->observer && problem->observer->count > 0) return call_apart(config, &c, err);
    return piece_call_alone(config, call_method, &c, err);
}

int define_method(lua_State *L)
{
    static const hj_method_ops ops = {sizeof ops, accepts, solve};
    piece_push(L, "method", &ops, sizeof(piece));
    return 1;
}
