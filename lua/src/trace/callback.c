/* Lua functions as data functions and Hamiltonians: traced on opening, or else called pointwise. */
#include "binding.h"
#include "define/evaluator.h"
#include "enclose.h"
#include "pointwise.h"
#include "random.h"

/* The most inputs of a tape here: x, u, p and t, and for bounds the other corner of the box. */
enum { PHASE_INPUTS = 3 * HJ_MAX_DIM + 2 };

typedef struct {
    callable f;
    const tape *tapes[REQUESTS]; /* NULL if the function is not traced */
    hj_bounds_quality quality;
} callback;

typedef struct {
    callback *self;
    const hj_scope *scope;
    hj_pool *pool;
} opening;

static int trace(lua_State *L)
{
    enum { FUNCTION = 1, OPENING, PARAMETERS, TAPES };
    static const char *const qualities[] = {"none", "sharp", "singular", "stepwise", NULL};
    const opening *o = lua_touserdata(L, OPENING);
    callable *f = &o->self->f;
    const hj_mesh_info *info = hj_mesh_describe(o->scope->mesh);
    f->random_key = generator_key(generator_of(L));
    push_module_function(L, "hjlab.trace", "compile");
    lua_pushvalue(L, FUNCTION);
    lua_pushstring(L, f->role);
    lua_pushboolean(L, f->hamiltonian);
    push_numbers(L, info->lower, (size_t)f->dim);
    push_numbers(L, info->upper, (size_t)f->dim);
    lua_pushnumber(L, o->scope->end);
    lua_call(L, 6, 2);
    f->parameters = (int)lua_tointeger(L, PARAMETERS);
    for (int k = 0; k < REQUESTS && lua_istable(L, TAPES); k++) {
        if (lua_rawgeti(L, TAPES, k + 1) == LUA_TTABLE) o->self->tapes[k] = tape_read(L, o->pool);
        lua_pop(L, 1);
    }
    if (o->self->tapes[BOUNDS]) {
        lua_rawgeti(L, TAPES, BOUNDS + 1);
        lua_getfield(L, -1, "quality");
        o->self->quality = (hj_bounds_quality)luaL_checkoption(L, -1, NULL, qualities);
    }
    return 0;
}

static hj_status open_callback(const void *config, const hj_scope *scope, hj_binding *out,
                               hj_error *err)
{
    callback *self = hj_pool_take(out->pool, 1, sizeof *self);
    if (!self) return hj_no_memory(err);
    self->f = *(const callable *)config;
    self->f.role = scope->role;
    self->f.dim = hj_mesh_describe(scope->mesh)->dim;
    self->f.extent = hj_mesh_describe(scope->mesh)->extent;
    HJ_TRY(reference_call(&self->f.function, trace, &(opening){self, scope, out->pool}, err));
    out->state = self;
    out->serial = !self->tapes[VALUE];
    return HJ_OK;
}

static void list_inputs(int dim, const hj_phase *in, const double **inputs)
{
    for (int d = 0; d < dim; d++) {
        inputs[d] = in->at.x[d];
        inputs[dim + 1 + d] = in->p[d];
    }
    inputs[dim] = in->u;
}

static hj_bounds_quality bounds_quality(const void *state)
{
    return ((const callback *)state)->quality;
}

static void eval_bounds(const void *state, const hj_phase *in, const double *const *other,
                        double *value, double *const *low, double *const *high)
{
    const callback *self = state;
    const int dim = self->f.dim;
    const double *inputs[PHASE_INPUTS] = {0};
    double *outputs[1 + 2 * HJ_MAX_DIM] = {value};
    list_inputs(dim, in, inputs);
    for (int d = 0; d < dim; d++) {
        inputs[self->f.parameters + d] = other[d];
        outputs[1 + d] = low[d];
        outputs[1 + dim + d] = high[d];
    }
    tape_run(self->tapes[BOUNDS], in->at.count, inputs, in->at.t, outputs);
}

static hj_status run(const callback *self, request wanted, const hj_phase *in,
                     double *const *outputs, hj_error *err)
{
    const double *inputs[PHASE_INPUTS] = {0};
    list_inputs(self->f.dim, in, inputs);
    if (!self->tapes[wanted])
        return pointwise_run(&self->f, wanted, in->at.count, inputs, in->at.t, outputs, err);
    tape_run(self->tapes[wanted], in->at.count, inputs, in->at.t, outputs);
    return HJ_OK;
}

static hj_status eval_function(const void *state, const hj_points *at, const hj_jet *out,
                               hj_error *err)
{
    const int dim = ((const callback *)state)->f.dim;
    double *outputs[MOST_OUTPUTS] = {out->value};
    for (int d = 0; d < dim; d++) outputs[1 + d] = out->gradient[d];
    for (int k = 0; k < HJ_PAIR(0, dim); k++) outputs[1 + dim + k] = out->hessian[k];
    return run(state, (request)out->order, &(hj_phase){.at = *at}, outputs, err);
}

static hj_status eval_hamiltonian(const void *state, const hj_phase *in, const hj_slope *out,
                                  hj_error *err)
{
    double *outputs[2 + HJ_MAX_DIM] = {out->value, out->du};
    for (int d = 0; d < HJ_MAX_DIM; d++) outputs[2 + d] = out->dp[d];
    return run(state, out->du ? SLOPES : VALUE, in, outputs, err);
}

static hj_status eval_hessian(const void *state, const hj_phase *in, double *const *out,
                              hj_error *err)
{
    return run(state, CURVATURE, in, out, err);
}

static bool is_traced(const void *state)
{
    return ((const callback *)state)->tapes[VALUE] != NULL;
}

static hj_status enclose(const void *state, const hj_boxes *in, const hj_expansion *out,
                         hj_error *err)
{
    const callback *self = state;
    return tape_enclose(self->tapes[VALUE], self->f.dim, self->f.hamiltonian, in, out, err);
}

/* The parameters are x, u, p and perhaps t, with a bit for each. The tape of slopes gives H, dH/du
 * and then dH/dp. */
static unsigned traits_of(const void *state)
{
    const callback *self = state;
    const int dim = self->f.dim;
    const unsigned x = (1U << dim) - 1;
    const unsigned u = 1U << dim;
    const unsigned p = x << (dim + 1);
    const unsigned t = u << (dim + 1);
    const unsigned all = (1U << self->f.parameters) - 1;
    const tape *slopes = self->tapes[SLOPES];
    const unsigned in_value = slopes ? tape_inputs_used(slopes, 0, 1) : all;
    const unsigned in_speeds = slopes ? tape_inputs_used(slopes, 2, (size_t)dim) : all;
    return (in_value & x ? 0U : HJ_FREE_OF_X) | (in_value & u ? 0U : HJ_FREE_OF_U) |
           (in_value & t ? 0U : HJ_FREE_OF_T) | (in_speeds & (u | p) ? 0U : HJ_AFFINE_IN_P);
}

static const hj_function_ops function_ops = {
    .size = sizeof function_ops, .open = open_callback, .eval = eval_function};
static const hj_hamiltonian_ops hamiltonian_ops = {
    .size = sizeof hamiltonian_ops, .open = open_callback, .eval = eval_hamiltonian};
static const hj_hessian_ops hessian_ops = {eval_hessian};
static const hj_bounds_ops bounds_ops = {bounds_quality, eval_bounds};
static const hj_traits_ops traits_ops = {traits_of};
static const hj_enclosure_ops enclosure_ops = {is_traced, enclose};
static const hj_extension function_extensions[] = {{HJ_ENCLOSURE, &enclosure_ops}, {0}};
static const hj_extension hamiltonian_extensions[] = {{HJ_HESSIAN, &hessian_ops},
                                                      {HJ_BOUNDS, &bounds_ops},
                                                      {HJ_ENCLOSURE, &enclosure_ops},
                                                      {HJ_TRAITS, &traits_ops},
                                                      {0}};

static const hj_plugin function_plugin = {HJ_PLUGIN("function", "lua"),
                                          .config_size = sizeof(callable), .ops = &function_ops,
                                          .extensions = function_extensions};
static const hj_plugin hamiltonian_plugin = {
    HJ_PLUGIN("hamiltonian", "lua"), .config_size = sizeof(callable), .ops = &hamiltonian_ops,
    .extensions = hamiltonian_extensions};

hj_object *callback_push(lua_State *L, int index, bool hamiltonian)
{
    if (evaluator_push_object(L, index)) return handle_check(L, -1, &object_type);
    const callable f = {.function = reference_make(L, index), .hamiltonian = hamiltonian};
    void **place = handle_push(L, &object_type);
    lua_pushvalue(L, index);
    lua_setiuservalue(L, -2, 1);
    const hj_plugin *plugin = hamiltonian ? &hamiltonian_plugin : &function_plugin;
    hj_object *object;
    hj_error err;
    raise_unless_ok(L, hj_object_wrap(plugin, &f, &object, &err), &err);
    *place = object;
    return object;
}

bool callback_push_function(lua_State *L, const hj_object *object)
{
    const hj_plugin *plugin = hj_object_plugin(object);
    if (plugin != &function_plugin && plugin != &hamiltonian_plugin) return false;
    reference_push(L, &((const callable *)hj_object_config(object))->function);
    return true;
}
