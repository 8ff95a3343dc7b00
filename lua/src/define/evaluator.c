/* Evaluates the data and the Hamiltonian of a problem for a method that is written in Lua. An
 * evaluator is a C closure over what is opened, and the handle of the object. */
#include "evaluator.h"
#include "array/array.h"

#include <stdlib.h>
#include <string.h>

enum { OPENED = 1, OBJECT };

typedef struct {
    hj_object *object;
    hj_mesh *mesh;
    double end;
    hj_sampler *f;     /* for data, once it has been called */
    hj_hamiltonian *h; /* likewise for a Hamiltonian */
    char role[];
} opened;

static void release_opened(void *pointer)
{
    opened *self = pointer;
    hj_sampler_close(self->f);
    hj_hamiltonian_close(self->h);
    hj_object_release(self->object);
    hj_mesh_release(self->mesh);
    free(self);
}

static const handle_type opened_type = {"hjlab.evaluator", release_opened};

static hj_status open_once(opened *self, hj_error *err)
{
    if (self->f || self->h) return HJ_OK;
    const hj_scope scope = {
        .size = sizeof scope, .mesh = self->mesh, .end = self->end, .role = self->role};
    return hj_object_is(self->object, "hamiltonian")
               ? hj_hamiltonian_open(self->object, &scope, &self->h, err)
               : hj_sampler_open(self->object, &scope, &self->f, err);
}

/* Read the point, and return the time. That may not be left out if the problem has one, or a method
 * would silently take a function of time at 0; but initial data is at that time. */
static double read_arguments(lua_State *L, const opened *self, operands *out)
{
    const int dim = hj_mesh_describe(self->mesh)->dim;
    const int count = self->h ? 2 * dim + 1 : dim;
    const int given = lua_gettop(L);
    const bool needs_time = self->end > 0 && strcmp(self->role, "initial") != 0;
    const bool has_time = self->end > 0 && given == count + 1;
    if (!has_time && (needs_time || given != count))
        raise_error(L, lua_pushfstring(L, "%s takes %d arguments here (%s%s), got %d", self->role,
                                       count + needs_time, self->h ? "x, u, p" : "x",
                                       needs_time ? ", t" : "", given));
    if (has_time && lua_type(L, given) != LUA_TNUMBER)
        raise_error(L, lua_pushfstring(L, "the time must be one number, got %s",
                                       luaL_tolstring(L, given, NULL)));
    operands_read(L, 1, count, out);
    return has_time ? lua_tonumber(L, given) : 0;
}

static int evaluate_with(lua_State *L, bool derivatives)
{
    opened *self = handle_check(L, lua_upvalueindex(OPENED), &opened_type);
    const int dim = hj_mesh_describe(self->mesh)->dim;
    hj_error err;
    raise_unless_ok(L, hj_poll(NULL, 0, &err), &err);
    raise_unless_ok(L, open_once(self, &err), &err);
    operands o;
    hj_phase in = {.at.t = read_arguments(L, self, &o)};
    in.at.count = o.count;
    in.u = self->h ? o.values[dim] : NULL;
    hj_slope out = {.value = operands_add_result(L, &o)};
    if (derivatives) out.du = operands_add_result(L, &o);
    for (int d = 0; d < dim; d++) {
        in.at.x[d] = o.values[d];
        in.p[d] = self->h ? o.values[dim + 1 + d] : NULL;
        if (derivatives) out.dp[d] = operands_add_result(L, &o);
    }
    const hj_status status =
        self->h ? hj_hamiltonian_eval(self->h, &in, &out, &err)
                : hj_sampler_eval(self->f, &in.at, &(hj_jet){.value = out.value}, &err);
    raise_unless_ok(L, status, &err);
    const int results = operands_return(L, &o);
    return derivatives ? results - 1 : results;
}

static int evaluate(lua_State *L)
{
    return evaluate_with(L, false);
}

static int evaluate_derivatives(lua_State *L)
{
    return evaluate_with(L, true);
}

void evaluator_push(lua_State *L, hj_object *object, const hj_scope *scope, int owner)
{
    luaL_checkstack(L, 4, NULL);
    void **place = handle_push(L, &opened_type);
    const size_t length = strlen(scope->role) + 1;
    opened *self = calloc(1, sizeof *self + length);
    if (!self) raise_error(L, "out of memory");
    self->object = hj_object_retain(object);
    self->mesh = hj_mesh_retain((hj_mesh *)scope->mesh);
    self->end = scope->end;
    memcpy(self->role, scope->role, length);
    *place = self;

    place = handle_push(L, &object_type);
    *place = hj_object_retain(object);
    lua_pushvalue(L, owner);
    lua_setiuservalue(L, -2, 1);
    lua_pushcclosure(L, evaluate, 2);
}

void evaluator_push_derivatives(lua_State *L)
{
    lua_getupvalue(L, -1, OPENED);
    lua_getupvalue(L, -2, OBJECT);
    lua_pushcclosure(L, evaluate_derivatives, 2);
}

bool evaluator_push_object(lua_State *L, int index)
{
    return lua_tocfunction(L, index) == evaluate && lua_getupvalue(L, index, OBJECT);
}

int evaluator_function(lua_State *L)
{
    return evaluator_push_object(L, 1) &&
           callback_push_function(L, handle_check(L, -1, &object_type));
}

void open_evaluators(lua_State *L)
{
    handle_register(L, &opened_type, NULL);
}
