/* Minimizers written in Lua. They get the objective J(v) = sum of w_i phi(r_i(v)) as a table, whose
 * `eval` also gives the subgradient, the sum of w_i phi'(r_i) Dr_i. */
#include "piece.h"

#include <math.h>

typedef struct {
    const hj_objective *objective;
    double *v;
    hj_record *stats;
} call;

static void read_unknowns(lua_State *L, int index, double *out, size_t count)
{
    luaL_checktype(L, index, LUA_TTABLE);
    for (lua_Integer i = 1; (size_t)i <= count; i++) {
        if (lua_rawgeti(L, index, i) != LUA_TNUMBER || !isfinite(lua_tonumber(L, -1)))
            luaL_error(L, "v[%I] must be a finite number", i);
        out[i - 1] = lua_tonumber(L, -1);
        lua_pop(L, 1);
    }
}

static double penalty_slope(const hj_term *term, double r)
{
    if (term->penalty == HJ_PENALTY_SQUARE) return 2 * r;
    if (term->penalty == HJ_PENALTY_ABS) return (r > 0) - (r < 0);
    return r > 0 ? term->power * pow(r, term->power - 1) : 0;
}

static void add_gradient(const hj_term *term, const double *residuals, const double *jacobian,
                         double *gradient)
{
    for (size_t row = 0; row < term->rows; row++) {
        const double factor = term->weights[row] * penalty_slope(term, residuals[row]);
        for (size_t k = row * term->width; k < (row + 1) * term->width; k++)
            if (term->columns[k] != HJ_NONE) gradient[term->columns[k]] += factor * jacobian[k];
    }
}

/* A list with a list per term: of one number per row, or of `width` of them. */
static void push_per_term(lua_State *L, const hj_objective *o, double *const *arrays, bool wide)
{
    lua_newtable(L);
    for (size_t t = 0; t < o->term_count; t++) {
        push_numbers(L, arrays[t], o->terms[t].rows * (wide ? o->terms[t].width : 1));
        lua_rawseti(L, -2, (lua_Integer)t + 1);
    }
}

/* objective.eval(v): J, a subgradient, and per term the residuals and the Jacobians. */
static int evaluate(lua_State *L)
{
    const hj_objective *o = *(const hj_objective **)lua_touserdata(L, lua_upvalueindex(1));
    if (!o) raise_error(L, "an objective cannot be used after its minimizer has returned");
    hj_pool *pool = pool_push(L);
    double *v = hj_pool_take(pool, o->unknowns, sizeof *v);
    double *gradient = hj_pool_take(pool, o->unknowns, sizeof *gradient);
    double **residuals = hj_pool_take(pool, o->term_count, sizeof *residuals);
    double **jacobians = hj_pool_take(pool, o->term_count, sizeof *jacobians);
    for (size_t t = 0; residuals && jacobians && t < o->term_count; t++) {
        residuals[t] = hj_pool_take(pool, o->terms[t].rows, sizeof(double));
        jacobians[t] = hj_pool_take(pool, o->terms[t].rows * o->terms[t].width, sizeof(double));
    }
    if (!v || !gradient || !residuals || !jacobians || pool->failed)
        raise_error(L, "out of memory");
    read_unknowns(L, 1, v, o->unknowns);

    hj_error err;
    raise_unless_ok(L, hj_poll(NULL, 0, &err), &err);
    raise_unless_ok(L, o->eval(o->state, v, residuals, jacobians, &err), &err);
    for (size_t t = 0; t < o->term_count; t++)
        add_gradient(&o->terms[t], residuals[t], jacobians[t], gradient);

    lua_pushnumber(L, hj_objective_value(o, residuals));
    push_numbers(L, gradient, o->unknowns);
    push_per_term(L, o, residuals, false);
    push_per_term(L, o, jacobians, true);
    hj_pool_release(pool);
    return 4;
}

static void push_term(lua_State *L, const hj_term *term)
{
    static const char *const penalties[] = {"abs", "positive", "square"};
    lua_newtable(L);
    lua_pushstring(L, term->name);
    lua_setfield(L, -2, "name");
    lua_pushstring(L, penalties[term->penalty]);
    lua_setfield(L, -2, "penalty");
    lua_pushnumber(L, term->power);
    lua_setfield(L, -2, "power");
    lua_pushinteger(L, (lua_Integer)term->width);
    lua_setfield(L, -2, "width");
    push_numbers(L, term->weights, term->rows);
    lua_setfield(L, -2, "weights");
    push_numbers(L, term->scales, term->rows);
    lua_setfield(L, -2, "scales");
    lua_newtable(L);
    for (size_t k = 0; k < term->rows * term->width; k++) {
        lua_pushinteger(L, term->columns[k] == HJ_NONE ? 0 : (lua_Integer)term->columns[k] + 1);
        lua_rawseti(L, -2, (lua_Integer)k + 1);
    }
    lua_setfield(L, -2, "columns");
}

/* `loan` is the index of a userdata that points at the objective for as long as it may be used. */
static void push_objective(lua_State *L, const hj_objective *objective, int loan)
{
    lua_newtable(L);
    lua_pushvalue(L, loan);
    lua_pushcclosure(L, evaluate, 1);
    lua_setfield(L, -2, "eval");
    lua_newtable(L);
    for (size_t t = 0; t < objective->term_count; t++) {
        push_term(L, &objective->terms[t]);
        lua_rawseti(L, -2, (lua_Integer)t + 1);
    }
    lua_setfield(L, -2, "terms");
}

static int call_minimizer(lua_State *L)
{
    enum { DEFINITION = 1, CALL, LOAN, V, STATS };
    const call *c = lua_touserdata(L, CALL);
    const hj_objective **loan = lua_newuserdatauv(L, sizeof(void *), 0);
    *loan = c->objective;
    push_numbers(L, c->v, c->objective->unknowns);
    lua_getfield(L, DEFINITION, "body");
    push_objective(L, c->objective, LOAN);
    lua_pushvalue(L, V);
    const int outcome = lua_pcall(L, 2, 1, 0);
    *loan = NULL;
    if (outcome != LUA_OK) return lua_error(L);

    if (!lua_istable(L, STATS) || lua_getfield(L, STATS, "converged") == LUA_TNIL)
        luaL_error(L, "it must return a table with 'converged'");
    lua_settop(L, STATS);
    hj_record_put(c->stats, "iterations", HJ_ENTRY_COUNT, 0);
    read_record_table(L, c->stats);
    read_unknowns(L, V, c->v, c->objective->unknowns);
    return 0;
}

static hj_status minimize(const void *config, const hj_objective *objective, double *v,
                          hj_record *stats, hj_error *err)
{
    return piece_call_alone(config, call_minimizer, &(call){objective, v, stats}, err);
}

int define_minimizer(lua_State *L)
{
    static const hj_minimizer_ops ops = {sizeof ops, minimize};
    piece_push(L, "minimizer", &ops, sizeof(piece));
    return 1;
}
