/* Opens and runs the kernels of fluxes, limiters and terms, and gives them H. */
#include "kernel.h"
#include "random.h"

typedef struct {
    kernel *self;
    const hj_scope *scope;
    int detail;
    hj_pool *pool;
} opening;

static int compile(lua_State *L)
{
    enum { DEFINITION = 1, OPENING, FUNCTION, PARAMETERS, TAPES };
    const opening *o = lua_touserdata(L, OPENING);
    const hj_mesh_info *info = hj_mesh_describe(o->scope->mesh);
    callable *f = &o->self->f;
    f->random_key = generator_key(generator_of(L));
    lua_getfield(L, DEFINITION, "compile");
    push_numbers(L, info->lower, (size_t)info->dim);
    push_numbers(L, info->upper, (size_t)info->dim);
    lua_pushnumber(L, o->scope->end);
    lua_pushinteger(L, o->detail);
    lua_call(L, 4, 3);
    f->function = reference_make(L, FUNCTION); /* the definition keeps it */
    f->parameters = (int)lua_tointeger(L, PARAMETERS);
    for (int k = VALUE; k <= SLOPES && lua_istable(L, TAPES); k++) {
        if (lua_rawgeti(L, TAPES, k + 1) == LUA_TTABLE) o->self->tapes[k] = tape_read(L, o->pool);
        lua_pop(L, 1);
    }
    return 0;
}

hj_status kernel_open(const piece *self, const hj_scope *scope, int detail, hj_binding *out,
                      hj_error *err)
{
    kernel *made = hj_pool_take(out->pool, 1, sizeof *made);
    if (!made) return hj_no_memory(err);
    made->f.role = self->title;
    made->f.dim = hj_mesh_describe(scope->mesh)->dim;
    made->f.extent = hj_mesh_describe(scope->mesh)->extent;
    opening job = {.self = made, .scope = scope, .detail = detail, .pool = out->pool};
    HJ_TRY(piece_call(self, compile, &job, err));
    out->state = made;
    out->serial = !made->tapes[VALUE];
    return HJ_OK;
}

/* A kernel at work on a batch. */
typedef struct {
    tape_hook hook;
    int dim;
    const kernel_batch *batch;
    hj_status status; /* of the first call of H that has failed */
    hj_error *err;
} running;

/* The outputs after the kernel's own hold the slopes, and then receive H and its derivatives. */
static void call_hamiltonian(tape_hook *hook, size_t count, double *const *inputs,
                             double *const *outputs)
{
    running *r = (running *)hook;
    if (r->status != HJ_OK) return;
    double *const *slopes = outputs + r->batch->output_count;
    double *const *results = slopes + r->dim;
    const bool derivatives = r->batch->wanted == SLOPES;
    hj_phase in = {.at = {.count = count, .t = r->batch->t}, .u = inputs[r->dim]};
    hj_slope out = {.value = results[0], .du = derivatives ? results[1] : NULL};
    for (int d = 0; d < r->dim; d++) {
        in.at.x[d] = inputs[d];
        in.p[d] = slopes[d];
        out.dp[d] = derivatives ? results[2 + d] : NULL;
    }
    r->status = hj_hamiltonian_eval(r->batch->h, &in, &out, r->err);
}

static _Thread_local const running *called_pointwise;

int kernel_hamiltonian_here(lua_State *L)
{
    enum { ARGUMENTS = 1, GIVEN_SLOPES };
    const running *r = called_pointwise;
    if (!r || !r->batch->h) raise_error(L, "H cannot be used after the function has returned");
    double x[HJ_MAX_DIM];
    double p[HJ_MAX_DIM];
    double u;
    hj_phase in = {.at = {.count = 1, .t = r->batch->t}, .u = &u};
    bool fits = lua_geti(L, GIVEN_SLOPES, r->dim + 1) == LUA_TNIL;
    for (int d = 0; d < r->dim; d++) {
        lua_rawgeti(L, ARGUMENTS, d + 1);
        x[d] = lua_tonumber(L, -1);
        fits = lua_geti(L, GIVEN_SLOPES, d + 1) == LUA_TNUMBER && fits;
        p[d] = lua_tonumber(L, -1);
        in.at.x[d] = &x[d];
        in.p[d] = &p[d];
    }
    if (!fits)
        raise_error(L, lua_pushfstring(L,
                                       "H takes the slopes alone, as a list or one by one; on this "
                                       "mesh there must be %d",
                                       r->dim));
    lua_rawgeti(L, ARGUMENTS, r->dim + 1);
    u = lua_tonumber(L, -1);
    double value;
    hj_error err;
    raise_unless_ok(L, hj_hamiltonian_eval(r->batch->h, &in, &(hj_slope){.value = &value}, &err),
                    &err);
    lua_pushnumber(L, value);
    return 1;
}

hj_status kernel_run(const kernel *self, kernel_batch *batch, hj_error *err)
{
    const int dim = self->f.dim;
    running r = {.hook = {call_hamiltonian}, .dim = dim, .batch = batch, .err = err};
    if (!self->tapes[batch->wanted]) {
        const running *outer = called_pointwise;
        called_pointwise = &r;
        r.status = pointwise_run(&self->f, VALUE, batch->count, batch->inputs, batch->t,
                                 batch->outputs, err);
        called_pointwise = outer;
        return r.status;
    }
    const int work = !batch->h ? 0 : batch->wanted == SLOPES ? 2 * dim + 2 : dim + 1;
    for (int k = 0; k < work; k++) batch->outputs[batch->output_count + k] = batch->work[k];
    tape_run_with(self->tapes[batch->wanted], &r.hook, batch->count, batch->inputs, batch->t,
                  batch->outputs);
    return r.status;
}
