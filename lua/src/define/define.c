/* Minimizers and estimators written in Lua. Each has a Lua thread of its own, with its function at
 * the bottom of the stack, and runs there under lua_pcall. */
#include "random.h"

#include <math.h>

typedef struct {
    lua_State *thread;
} config;

typedef struct {
    const hj_objective *objective;
    double *v;
    const hj_field *u;
    hj_record *record;
} call;

static hj_status run(const config *self, lua_CFunction body, call *arguments, hj_error *err)
{
    lua_State *L = self->thread;
    if (lua_gettop(L) != 1 || !lua_isfunction(L, 1))
        return hj_fail(err, HJ_ERR_ARG, "a function in Lua cannot be used within itself");
    lua_pushcfunction(L, body);
    lua_pushvalue(L, 1);
    lua_pushlightuserdata(L, arguments);
    hj_status status = HJ_OK;
    if (lua_pcall(L, 2, 0, 0) != LUA_OK) status = callback_failure(L, err);
    lua_settop(L, 1);
    return status;
}

static void read_numbers(lua_State *L, int index, double *out, size_t count)
{
    luaL_checktype(L, index, LUA_TTABLE);
    for (size_t i = 0; i < count; i++, lua_pop(L, 1)) {
        if (lua_rawgeti(L, index, (lua_Integer)i + 1) != LUA_TNUMBER ||
            !isfinite(lua_tonumber(L, -1)))
            raise_error(L, lua_pushfstring(L, "v[%I] must be a finite number", (lua_Integer)i + 1));
        out[i] = lua_tonumber(L, -1);
    }
}

/* From the table on top of the stack. */
static void read_figures(lua_State *L, hj_record *record, const char *required)
{
    if (!lua_istable(L, -1) || lua_getfield(L, -1, required) == LUA_TNIL)
        raise_error(L, lua_pushfstring(L, "the function must return a table with '%s'", required));
    lua_pop(L, 1);
    read_record_table(L, record);
}

static double penalty_slope(const hj_term *term, double r)
{
    if (term->penalty == HJ_PENALTY_SQUARE) return 2 * r;
    if (term->penalty == HJ_PENALTY_ABS) return (r > 0) - (r < 0);
    return r > 0 ? term->power * pow(r, term->power - 1) : 0;
}

/* objective.eval(v): J, a subgradient, and per term the residuals and the Jacobians. */
static int evaluate(lua_State *L)
{
    const hj_objective *o = *(const hj_objective **)lua_touserdata(L, lua_upvalueindex(1));
    if (!o) raise_error(L, "an objective cannot be used after its minimizer has returned");
    hj_pool *pool = pool_push(L);
    double *v = hj_pool_take(pool, 2 * o->unknowns, sizeof *v);
    double **arrays = hj_pool_take(pool, 2 * o->term_count, sizeof *arrays);
    for (size_t t = 0; arrays && t < o->term_count; t++) {
        arrays[t] = hj_pool_take(pool, o->terms[t].rows, sizeof(double));
        arrays[o->term_count + t] =
            hj_pool_take(pool, o->terms[t].rows * o->terms[t].width, sizeof(double));
    }
    if (!v || !arrays || pool->failed) raise_error(L, "out of memory");
    read_numbers(L, 1, v, o->unknowns);
    hj_error err;
    raise_unless_ok(L, hj_poll(NULL, 0, &err), &err);
    raise_unless_ok(L, o->eval(o->state, v, arrays, arrays + o->term_count, &err), &err);
    double *gradient = v + o->unknowns;
    for (size_t t = 0; t < o->term_count; t++) {
        const hj_term *term = &o->terms[t];
        for (size_t row = 0, k = 0; row < term->rows; row++)
            for (const double factor = term->weights[row] * penalty_slope(term, arrays[t][row]);
                 k < (row + 1) * term->width; k++)
                if (term->columns[k] != HJ_NONE)
                    gradient[term->columns[k]] += factor * arrays[o->term_count + t][k];
    }
    lua_pushnumber(L, hj_objective_value(o, arrays));
    push_numbers(L, gradient, o->unknowns);
    for (size_t half = 0; half < 2; half++) {
        lua_newtable(L);
        for (size_t t = 0; t < o->term_count; t++) {
            push_numbers(L, arrays[half * o->term_count + t],
                         o->terms[t].rows * (half ? o->terms[t].width : 1));
            lua_rawseti(L, -2, (lua_Integer)t + 1);
        }
    }
    hj_pool_release(pool);
    return 4;
}

static void push_term(lua_State *L, const hj_term *term)
{
    static const char *const penalties[] = {"abs", "positive", "square"};
    lua_newtable(L);
    lua_pushstring(L, term->name), lua_setfield(L, -2, "name");
    lua_pushstring(L, penalties[term->penalty]), lua_setfield(L, -2, "penalty");
    lua_pushnumber(L, term->power), lua_setfield(L, -2, "power");
    lua_pushinteger(L, (lua_Integer)term->width), lua_setfield(L, -2, "width");
    push_numbers(L, term->weights, term->rows), lua_setfield(L, -2, "weights");
    push_numbers(L, term->scales, term->rows), lua_setfield(L, -2, "scales");
    lua_newtable(L);
    for (size_t k = 0; k < term->rows * term->width; k++) {
        lua_pushinteger(L, term->columns[k] == HJ_NONE ? 0 : (lua_Integer)term->columns[k] + 1);
        lua_rawseti(L, -2, (lua_Integer)k + 1);
    }
    lua_setfield(L, -2, "columns");
}

static int call_minimizer(lua_State *L)
{
    enum { FUNCTION = 1, ARGUMENTS, LOAN, V };
    const call *c = lua_touserdata(L, ARGUMENTS);
    const hj_objective **loan = lua_newuserdatauv(L, sizeof(void *), 0);
    *loan = c->objective;
    push_numbers(L, c->v, c->objective->unknowns);
    lua_pushvalue(L, FUNCTION);
    lua_newtable(L);
    lua_pushvalue(L, LOAN), lua_pushcclosure(L, evaluate, 1), lua_setfield(L, -2, "eval");
    lua_newtable(L);
    for (size_t t = 0; t < c->objective->term_count; t++) {
        push_term(L, &c->objective->terms[t]);
        lua_rawseti(L, -2, (lua_Integer)t + 1);
    }
    lua_setfield(L, -2, "terms");
    lua_pushvalue(L, V);
    const int outcome = lua_pcall(L, 2, 1, 0);
    *loan = NULL;
    if (outcome != LUA_OK) return lua_error(L);
    hj_record_put(c->record, "iterations", HJ_ENTRY_COUNT, 0);
    read_figures(L, c->record, "converged");
    read_numbers(L, V, c->v, c->objective->unknowns);
    return 0;
}

static int call_estimator(lua_State *L)
{
    const call *c = lua_touserdata(L, 2);
    lua_pushnil(L);
    lua_pushvalue(L, 1);
    void **place = handle_push(L, &field_type);
    field_adopt(L, place, hj_field_retain((hj_field *)c->u), 3);
    lua_call(L, 1, 1);
    read_figures(L, c->record, "estimate");
    const size_t cells = hj_mesh_describe(hj_field_describe(c->u)->mesh)->cell_count;
    if (lua_getfield(L, -1, "indicators") != LUA_TTABLE || lua_rawlen(L, -1) != cells)
        raise_error(L, lua_pushfstring(
                           L, "the function must return 'indicators', one for each of the %I cells",
                           (lua_Integer)cells));
    return 0;
}

static hj_status minimize(const void *self, const hj_objective *objective, double *v,
                          hj_record *stats, hj_error *err)
{
    /* One rank runs it, so it must leave the scenario's generator as that is on the others. */
    generator *random = generator_of(((const config *)self)->thread);
    const generator_mark before = generator_save(random);
    generator_seed(random, generator_key(random), &(double){(double)random->calls++}, 1);
    const hj_status status = run(self, call_minimizer, &(call){objective, v, .record = stats}, err);
    generator_restore(random, &before);
    return status;
}

static hj_status estimate(const void *self, const hj_problem *problem, const hj_field *u,
                          hj_record *figures, hj_error *err)
{
    (void)problem;
    return run(self, call_estimator, &(call){.u = u, .record = figures}, err);
}

static int native_define(lua_State *L)
{
    static const char *const kinds[] = {"minimizer", "estimator", NULL};
    static const hj_minimizer_ops minimizer = {sizeof minimizer, minimize};
    static const hj_estimator_ops estimator = {sizeof estimator, estimate};
    static const hj_plugin plugins[] = {
        {HJ_PLUGIN("minimizer", "lua"), .config_size = sizeof(config), .ops = &minimizer},
        {HJ_PLUGIN("estimator", "lua"), .config_size = sizeof(config), .ops = &estimator}};
    const hj_plugin *plugin = &plugins[luaL_checkoption(L, 1, NULL, kinds)];
    luaL_checktype(L, 2, LUA_TFUNCTION);
    void **place = handle_push(L, &object_type);
    lua_newtable(L);
    const config self = {lua_newthread(L)};
    lua_rawseti(L, -2, 1);
    lua_pushvalue(L, 2);
    lua_xmove(L, self.thread, 1);
    lua_pushvalue(L, 1), lua_setfield(L, -2, "kind");
    lua_pushliteral(L, "lua"), lua_setfield(L, -2, "name");
    lua_pushliteral(L, "lua"), lua_setfield(L, -2, "label");
    lua_setiuservalue(L, -2, 1);
    hj_error err;
    hj_object *object;
    raise_unless_ok(L, hj_object_wrap(plugin, &self, &object, &err), &err);
    *place = object;
    return 1;
}

const luaL_Reg define_natives[] = {{"define", native_define}, {0}};
