/* Direct calls of functions and Hamiltonians, and of their extensions.
 *
 * Each takes what `open` has returned, a time, and rows of arguments: x... for a function, and
 * x..., u, p... for a Hamiltonian. It returns a row of results for each. A call of an extension
 * returns nothing if the plugin lacks it. */
#include "calls.h"

#include <math.h>
#include <stdlib.h>

enum { OPENED = 1, TIME, ROWS, FIRST_EXTRA };

static void release_opened(void *pointer)
{
    opened_function *self = pointer;
    hj_sampler_close(self->f);
    hj_hamiltonian_close(self->h);
    hj_mesh_release(self->mesh);
    free(self);
}

const handle_type opened_function_type = {"hjlab.opened function", release_opened};

static hj_status make_unit_box(lua_State *L, int dim, hj_mesh **out, hj_error *err)
{
    enum { CELLS = 4 };
    hj_axis *axes = take_or_raise(L, pool_push(L), (size_t)dim, sizeof *axes);
    for (int d = 0; d < dim; d++) axes[d] = (hj_axis){.cells = CELLS, .to = 1};
    const hj_status status = hj_mesh_from_axes(dim, axes, out, err);
    lua_pop(L, 1);
    return status;
}

/* open(object, dim, end): on the unit box, for times from 0 to `end`. A Lua function is taken as a
 * Hamiltonian. */
static int open_function(lua_State *L)
{
    const int dim = (int)luaL_checkinteger(L, 2);
    const double end = luaL_checknumber(L, 3);
    if (lua_isfunction(L, 1)) callback_push(L, 1, true);
    else lua_pushvalue(L, 1);
    hj_object *object = handle_check(L, -1, &object_type);
    const bool is_hamiltonian = hj_object_is(object, "hamiltonian");

    void **place = handle_push(L, &opened_function_type);
    lua_pushvalue(L, -2);
    lua_setiuservalue(L, -2, 1); /* the object keeps its callbacks alive */
    opened_function *self = calloc(1, sizeof *self);
    if (!self) raise_error(L, "out of memory");
    *place = self;
    self->dim = dim;
    hj_error err;
    raise_unless_ok(L, make_unit_box(L, dim, &self->mesh, &err), &err);
    self->scope = (hj_scope){.size = sizeof(hj_scope),
                             .mesh = self->mesh,
                             .end = end,
                             .role = is_hamiltonian ? "H" : "f"};
    const hj_status status = is_hamiltonian
                                 ? hj_hamiltonian_open(object, &self->scope, &self->h, &err)
                                 : hj_sampler_open(object, &self->scope, &self->f, &err);
    raise_unless_ok(L, status, &err);
    return 1;
}

static const void *extension_of(const opened_function *self, const char *name)
{
    if (self->dim > HJ_MAX_DIM) return NULL; /* the calls below have no room for more axes */
    return self->h ? hj_hamiltonian_extension(self->h, name) : hj_sampler_extension(self->f, name);
}

static const void *state_of(const opened_function *self)
{
    return (self->h ? hj_hamiltonian_binding(self->h) : hj_sampler_binding(self->f))->state;
}

static size_t argument_count(const opened_function *self)
{
    return self->h ? 2 * (size_t)self->dim + 1 : (size_t)self->dim;
}

/* The arguments of a call. They are there in both forms. */
typedef struct {
    const opened_function *self;
    hj_pool *pool;
    size_t dim;
    size_t count;
    hj_inputs inputs;
    hj_phase phase;
} arguments;

static arguments read_arguments(lua_State *L)
{
    const opened_function *self = handle_check(L, OPENED, &opened_function_type);
    const double t = luaL_checknumber(L, TIME);
    hj_pool *pool = pool_push(L);
    const batch rows = batch_read(L, pool, ROWS, argument_count(self));
    arguments in = {.self = self, .pool = pool, .dim = (size_t)self->dim, .count = rows.count};
    in.phase.at = batch_points(&rows, self->dim, t);
    in.inputs = (hj_inputs){
        .size = sizeof(hj_inputs), .count = rows.count, .t = t, .x = batch_inputs(&rows, 0)};
    if (!self->h) return in;
    in.inputs.u = rows.columns[in.dim];
    in.inputs.p = batch_inputs(&rows, in.dim + 1);
    in.phase.u = in.inputs.u;
    for (size_t d = 0; d < in.dim && d < HJ_MAX_DIM; d++) in.phase.p[d] = in.inputs.p[d];
    return in;
}

static int return_rows(lua_State *L, hj_status status, const hj_error *err, const batch *results)
{
    raise_unless_ok(L, status, err);
    batch_push(L, results);
    return 1;
}

/* compute(opened, t, rows, outputs), for outputs such as "value du dp". */
static int compute(lua_State *L)
{
    luaL_checkstring(L, FIRST_EXTRA);
    const arguments in = read_arguments(L);
    hj_outputs out;
    const batch results = batch_for_outputs(L, in.pool, FIRST_EXTRA, in.count, in.self->dim, &out);
    hj_error err;
    const hj_status status = in.self->h ? hj_hamiltonian_compute(in.self->h, &in.inputs, &out, &err)
                                        : hj_sampler_compute(in.self->f, &in.inputs, &out, &err);
    return return_rows(L, status, &err, &results);
}

/* eval(opened, t, rows, outputs): the same by the older call. The outputs must be such as that can
 * give: the value, and all derivatives up to some order. */
static int eval(lua_State *L)
{
    luaL_checkstring(L, FIRST_EXTRA);
    const arguments in = read_arguments(L);
    luaL_argcheck(L, in.dim <= HJ_MAX_DIM, OPENED, "too many axes");
    hj_outputs out;
    const batch results = batch_for_outputs(L, in.pool, FIRST_EXTRA, in.count, in.self->dim, &out);
    hj_slope slope = {.value = out.value, .du = out.du};
    hj_jet jet = {.order = (out.dx != NULL) + (out.dxx != NULL), .value = out.value};
    for (size_t d = 0; d < in.dim && out.dp; d++) slope.dp[d] = out.dp[d];
    for (size_t d = 0; d < in.dim && out.dx; d++) jet.gradient[d] = out.dx[d];
    for (size_t k = 0; k < HJ_PAIR(0, in.dim) && out.dxx; k++) jet.hessian[k] = out.dxx[k];
    hj_error err;
    const hj_status status = in.self->h ? hj_hamiltonian_eval(in.self->h, &in.phase, &slope, &err)
                                        : hj_sampler_eval(in.self->f, &in.phase.at, &jet, &err);
    return return_rows(L, status, &err, &results);
}

/* hessian(opened, t, rows): the second derivatives in p, placed by HJ_PAIR. */
static int hessian(lua_State *L)
{
    const arguments in = read_arguments(L);
    const hj_hessian_ops *ops = extension_of(in.self, HJ_HESSIAN);
    if (!ops) return 0;
    const batch results = batch_blank(L, in.pool, in.count, HJ_PAIR(0, in.dim));
    hj_error err;
    const hj_status status = ops->eval(state_of(in.self), &in.phase, results.columns, &err);
    return return_rows(L, status, &err, &results);
}

/* speed(opened, t, rows) */
static int speed(lua_State *L)
{
    const arguments in = read_arguments(L);
    const hj_eikonal_ops *ops = extension_of(in.self, HJ_EIKONAL);
    if (!ops) return 0;
    const batch results = batch_blank(L, in.pool, in.count, 1);
    hj_error err;
    const hj_status status = ops->speed(state_of(in.self), &in.phase.at, results.columns[0], &err);
    return return_rows(L, status, &err, &results);
}

/* bounds(opened, t, rows, corners), with a row p... for the opposite corner of each box. Returns
 * the rows H, low..., high..., and whether the bounds claim to be sharp. */
static int bounds(lua_State *L)
{
    luaL_checktype(L, FIRST_EXTRA, LUA_TTABLE);
    const arguments in = read_arguments(L);
    const hj_bounds_ops *ops = extension_of(in.self, HJ_BOUNDS);
    const hj_bounds_quality quality = ops ? ops->quality(state_of(in.self)) : HJ_BOUNDS_NONE;
    if (quality == HJ_BOUNDS_NONE) return 0;
    const batch corners = batch_read(L, in.pool, FIRST_EXTRA, in.dim);
    luaL_argcheck(L, corners.count == in.count, FIRST_EXTRA, "each box needs a corner");
    const batch results = batch_blank(L, in.pool, in.count, 1 + 2 * in.dim);
    double *const *low = results.columns + 1;
    ops->eval(state_of(in.self), &in.phase, batch_inputs(&corners, 0), results.columns[0], low,
              low + in.dim);
    batch_push(L, &results);
    lua_pushboolean(L, quality == HJ_BOUNDS_SHARP);
    return 2;
}

/* traits(opened): a table with a flag for each. */
static int traits(lua_State *L)
{
    const opened_function *self = handle_check(L, OPENED, &opened_function_type);
    const hj_traits_ops *ops = extension_of(self, HJ_TRAITS);
    if (!ops) return 0;
    const unsigned claimed = ops->of(state_of(self));
    lua_newtable(L);
    member_set_flag(L, "HJ_FREE_OF_X", claimed & HJ_FREE_OF_X);
    member_set_flag(L, "HJ_FREE_OF_U", claimed & HJ_FREE_OF_U);
    member_set_flag(L, "HJ_FREE_OF_T", claimed & HJ_FREE_OF_T);
    member_set_flag(L, "HJ_AFFINE_IN_P", claimed & HJ_AFFINE_IN_P);
    return 1;
}

/* enclose(opened, from, to, order), for the box between two rows of arguments that end with t.
 * Returns a row low, high for each Taylor coefficient in the direction to - from. */
static int enclose(lua_State *L)
{
    enum { FROM = 2, TO, ORDER, MOST_ARGUMENTS = 2 * HJ_MAX_DIM + 2 };
    const opened_function *self = handle_check(L, OPENED, &opened_function_type);
    const size_t terms = (size_t)luaL_checkinteger(L, ORDER) + 1;
    const hj_enclosure_ops *ops = extension_of(self, HJ_ENCLOSURE);
    if (!ops || !ops->available(state_of(self))) return 0;

    hj_pool *pool = pool_push(L);
    const size_t last = argument_count(self); /* the place of t */
    size_t lengths[2];
    const double *from = list_read(L, pool, FROM, &lengths[0]);
    const double *to = list_read(L, pool, TO, &lengths[1]);
    luaL_argcheck(L, lengths[0] == last + 1 && lengths[1] == last + 1, FROM, "wrong length");
    hj_interval box[MOST_ARGUMENTS];
    const hj_interval *sides[MOST_ARGUMENTS] = {0};
    double direction[MOST_ARGUMENTS] = {0};
    for (size_t k = 0; k <= last; k++) {
        box[k] = (hj_interval){fmin(from[k], to[k]), fmax(from[k], to[k])};
        sides[k] = &box[k];
        direction[k] = to[k] - from[k];
    }
    hj_interval *found = take_or_raise(L, pool, terms, sizeof *found);
    hj_interval **coefficients = take_or_raise(L, pool, terms, sizeof(hj_interval *));
    for (size_t k = 0; k < terms; k++) {
        found[k] = (hj_interval){NAN, NAN};
        coefficients[k] = &found[k];
    }
    hj_boxes in = {.size = sizeof in, .count = 1, .x = sides, .t = sides[last]};
    hj_expansion out = {.size = sizeof out,
                        .order = terms - 1,
                        .coefficients = coefficients,
                        .dx = direction,
                        .dt = direction[last]};
    if (self->h) {
        in.u = sides[self->dim];
        in.p = sides + self->dim + 1;
        out.du = direction[self->dim];
        out.dp = direction + self->dim + 1;
    }
    const batch results = batch_blank(L, pool, terms, 2);
    hj_error err;
    const hj_status status = ops->eval(state_of(self), &in, &out, &err);
    for (size_t k = 0; k < terms; k++) {
        results.columns[0][k] = found[k].low;
        results.columns[1][k] = found[k].high;
    }
    return return_rows(L, status, &err, &results);
}

const luaL_Reg function_calls[] = {
    {"open", open_function}, {"compute", compute}, {"eval", eval},
    {"hessian", hessian},    {"speed", speed},     {"bounds", bounds},
    {"traits", traits},      {"enclose", enclose}, {0}};
