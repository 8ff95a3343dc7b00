/* Direct calls of sparse solvers and of HJB operators. */
#include "calls.h"

#include <string.h>

static void release_factor(void *pointer)
{
    hj_factor_release(pointer);
}

static const handle_type factor_type = {"hjlab.factor", release_factor};

static const size_t *read_indices(lua_State *L, hj_pool *pool, int index, size_t *count)
{
    const double *numbers = list_read(L, pool, index, count);
    size_t *indices = take_or_raise(L, pool, *count, sizeof *indices);
    for (size_t i = 0; i < *count; i++) indices[i] = (size_t)numbers[i];
    return indices;
}

/* analyse(linear, starts, rows, symmetric), as in hj_pattern and from 0: a factor. */
static int analyse(lua_State *L)
{
    const hj_object *linear = handle_check(L, 1, &object_type);
    const bool symmetric = lua_toboolean(L, 4);
    handle_register(L, &factor_type, NULL);
    hj_pool *pool = pool_push(L);
    const int memory = lua_gettop(L);
    hj_pattern *pattern = take_or_raise(L, pool, 1, sizeof *pattern);
    size_t count;
    pattern->starts = read_indices(L, pool, 2, &count);
    pattern->order = count - 1;
    pattern->rows = read_indices(L, pool, 3, &count);
    pattern->symmetric = symmetric;

    void **place = handle_push(L, &factor_type);
    lua_pushvalue(L, memory);
    lua_setiuservalue(L, -2, 1); /* the pattern must outlive the factor */
    hj_factor *factor;
    hj_error err;
    raise_unless_ok(L, hj_factor_create(linear, pattern, &factor, &err), &err);
    *place = factor;
    return 1;
}

/* Read a list into the memory that lives as long as the factor. */
static double *read_for_factor(lua_State *L, size_t *count)
{
    lua_getiuservalue(L, 1, 1);
    return list_read(L, lua_touserdata(L, -1), 2, count);
}

/* factor(factor, values), with a value for each entry of the pattern. */
static int factor_values(lua_State *L)
{
    hj_factor *factor = handle_check(L, 1, &factor_type);
    size_t count;
    const double *values = read_for_factor(L, &count);
    hj_error err;
    raise_unless_ok(L, hj_factor_update(factor, values, &err), &err);
    return 0;
}

/* factor_solve(factor, right), with a number for each row: the solution. */
static int factor_solve(lua_State *L)
{
    hj_factor *factor = handle_check(L, 1, &factor_type);
    size_t count;
    double *x = read_for_factor(L, &count);
    hj_error err;
    raise_unless_ok(L, hj_factor_solve(factor, x, &err), &err);
    push_numbers(L, x, count);
    return 1;
}

/* operator_eval(operator, epsilon, rows), for rows x, y, data, uxx, uxy, uyy. Returns rows F, Axx,
 * Axy, Ayy. */
static int operator_eval(lua_State *L)
{
    enum { DATA = 2, HESSIAN, ARGUMENTS = HESSIAN + 3, RESULTS = 4 };
    const hj_object *object = handle_check(L, 1, &object_type);
    const double epsilon = luaL_checknumber(L, 2);
    hj_pool *pool = pool_push(L);
    const batch rows = batch_read(L, pool, 3, ARGUMENTS);
    hj_curvatures in = {
        .at = batch_points(&rows, 2, 0), .data = rows.columns[DATA], .epsilon = epsilon};
    memcpy(in.hessian, batch_inputs(&rows, HESSIAN), sizeof in.hessian);
    const batch results = batch_blank(L, pool, rows.count, RESULTS);
    hj_error err;
    raise_unless_ok(L, hj_operator_eval(object, &in, results.columns[0], results.columns + 1, &err),
                    &err);
    batch_push(L, &results);
    return 1;
}

const luaL_Reg solver_calls[] = {{"analyse", analyse},
                                 {"factor", factor_values},
                                 {"factor_solve", factor_solve},
                                 {"operator_eval", operator_eval},
                                 {0}};
