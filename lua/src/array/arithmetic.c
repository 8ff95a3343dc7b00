/* What arrays compute: the operators, value by value; `map`, `shift`, `range` and `sum`. */
#include "array.h"
#include "trace/tape.h"

#include <math.h>
#include <string.h>

/* Tracing a function takes about as long as calling it for so many values. */
enum { WORTH_TRACING = 1000 };

typedef enum { ADD, SUB, MUL, DIV, POW } operation;

/* An operand is an array, or else a number that stands for all its values. */
#define EACH(formula)                                                                              \
    for (size_t i = 0; i < count; i++) {                                                           \
        const double x = a ? a[i] : number;                                                        \
        const double y = b ? b[i] : number;                                                        \
        out[i] = (formula);                                                                        \
    }

HJ_SIMD_CLONES static void combine(operation op, size_t count, const double *a, const double *b,
                                   double number, double *restrict out)
{
    switch (op) {
    case ADD: EACH(x + y) break;
    case SUB: EACH(x - y) break;
    case MUL: EACH(x * y) break;
    case DIV: EACH(x / y) break;
    case POW: EACH(y == 2 ? x * x : pow(x, y)) break; /* as Lua has it */
    }
}

static int operate(lua_State *L, operation op)
{
    const bool number_first = lua_type(L, 1) == LUA_TNUMBER;
    const bool number_second = lua_type(L, 2) == LUA_TNUMBER;
    const double number = lua_tonumber(L, number_first ? 1 : 2);
    operands o;
    operands_read(L, number_first ? 2 : 1, number_first || number_second ? 1 : 2, &o);
    const double *a = number_first ? NULL : o.values[0];
    const double *b = number_second ? NULL : o.values[number_first ? 0 : 1];
    combine(op, o.count, a, b, number, operands_add_result(L, &o));
    return operands_return(L, &o);
}

static int add(lua_State *L)
{
    return operate(L, ADD);
}

static int subtract(lua_State *L)
{
    return operate(L, SUB);
}

static int multiply(lua_State *L)
{
    return operate(L, MUL);
}

static int divide(lua_State *L)
{
    return operate(L, DIV);
}

static int power(lua_State *L)
{
    return operate(L, POW);
}

static int negate(lua_State *L)
{
    lua_settop(L, 1);
    lua_pushnumber(L, -1);
    return operate(L, MUL);
}

static const array *check_self(lua_State *L)
{
    const array *a = array_test(L, 1);
    if (!a) raise_error(L, "expected an array as argument 1; methods are called with a colon");
    return a;
}

/* The function is at index 1. */
static void map_by_calls(lua_State *L, const operands *o, int arguments, double *out)
{
    luaL_checkstack(L, arguments + 1, NULL);
    for (size_t i = 0; i < o->count; i++) {
        lua_pushvalue(L, 1);
        for (int k = 0; k < arguments; k++) lua_pushnumber(L, o->values[k][i]);
        lua_call(L, arguments, 1);
        if (lua_type(L, -1) != LUA_TNUMBER)
            raise_error(L, lua_pushfstring(L, "the function of map returned %s, not a number",
                                           luaL_typename(L, -1)));
        out[i] = lua_tonumber(L, -1);
        lua_pop(L, 1);
    }
}

/* With the function at index 1. It leaves the stack as it was. */
static bool map_by_tape(lua_State *L, const operands *o, int arguments, double *out)
{
    const int top = lua_gettop(L);
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    hj_pool *pool = pool_push(L);
    push_module_function(L, "hjlab.trace", "elementwise");
    lua_pushvalue(L, 1);
    lua_pushinteger(L, arguments);
    lua_call(L, 2, 1);
    const bool traced = lua_istable(L, -1);
    if (traced) tape_run(tape_read(L, pool), o->count, o->values, 0, &out);
    hj_pool_release(pool);
    lua_settop(L, top);
    return traced;
}

/* a:map(f, ...) has the values f(a[i], ...), where the further arguments are arrays or numbers. */
static int map(lua_State *L)
{
    check_self(L);
    const int arguments = lua_gettop(L) - 1;
    if (lua_type(L, 2) != LUA_TFUNCTION)
        raise_error(L,
                    lua_pushfstring(L, "map takes a function first, got %s", luaL_typename(L, 2)));
    if (arguments > MOST_OPERANDS)
        raise_error(
            L, lua_pushfstring(L, "map takes at most %d arrays, got %d", MOST_OPERANDS, arguments));
    lua_pushvalue(L, 2);
    lua_remove(L, 2);
    lua_insert(L, 1);
    operands o;
    operands_read(L, 2, arguments, &o);
    double *out = operands_add_result(L, &o);
    if (o.count < WORTH_TRACING || !map_by_tape(L, &o, arguments, out))
        map_by_calls(L, &o, arguments, out);
    return 1;
}

/* The index that is `by` further on along an axis. It wraps round, or else stops at the side. */
static size_t moved(size_t index, lua_Integer by, size_t size, bool periodic)
{
    const lua_Integer last = (lua_Integer)size - 1;
    const lua_Integer to = (lua_Integer)index + by;
    if (periodic) return (size_t)((to % last + last) % last);
    return (size_t)(to < 0 ? 0 : to > last ? last : to);
}

/* The values are blocks of `size` layers, each of `stride` values. The layers that stay within
 * their block are moved at once, and the others one by one. */
static void shift_layers(const array *a, int axis, lua_Integer by, double *out)
{
    const size_t size = a->shape.sizes[axis];
    const bool periodic = a->shape.periodic[axis];
    size_t stride = 1;
    for (int d = 0; d < axis; d++) stride *= a->shape.sizes[d];
    for (size_t block = 0; block < a->count; block += size * stride)
        for (size_t layer = 0, run; layer < size; layer += run) {
            const size_t from = moved(layer, by, size, periodic);
            const bool stays = (lua_Integer)from == (lua_Integer)layer + by;
            const size_t sources_left = size - periodic - from;
            run = !stays ? 1 : sources_left < size - layer ? sources_left : size - layer;
            memcpy(out + block + layer * stride, a->values + block + from * stride,
                   run * stride * sizeof *out);
        }
}

static int shift(lua_State *L)
{
    const array *a = check_self(L);
    const lua_Integer axis = luaL_checkinteger(L, 2);
    const lua_Integer by = luaL_checkinteger(L, 3);
    if (a->shape.dim == 0)
        raise_error(L, "only values on a box can be shifted; make them from mesh:coordinates(), or "
                       "with hj.array(u)");
    if (axis < 1 || axis > a->shape.dim)
        raise_error(L, lua_pushfstring(L, "the axes are numbered from 1 to %d, got %I",
                                       a->shape.dim, axis));
    if (by < -INT32_MAX || by > INT32_MAX)
        raise_error(L, lua_pushfstring(L, "a shift by %I is too long", by));
    shift_layers(a, (int)axis - 1, by, array_push(L, a->count, &a->shape)->values);
    return 1;
}

/* Both ends are NaN if any value is, so that a test of convergence cannot pass over one. */
static int range(lua_State *L)
{
    const array *a = check_self(L);
    double least = INFINITY;
    double greatest = -INFINITY;
    bool has_nan = false;
    for (size_t i = 0; i < a->count; i++) {
        const double value = a->values[i];
        least = value < least ? value : least;
        greatest = value > greatest ? value : greatest;
        has_nan |= isnan(value);
    }
    lua_pushnumber(L, has_nan ? NAN : least);
    lua_pushnumber(L, has_nan ? NAN : greatest);
    return 2;
}

static int sum(lua_State *L)
{
    const array *a = check_self(L);
    double total = 0;
    for (size_t i = 0; i < a->count; i++) total += a->values[i];
    lua_pushnumber(L, total);
    return 1;
}

const luaL_Reg array_arithmetic[] = {{"__add", add},
                                     {"__sub", subtract},
                                     {"__mul", multiply},
                                     {"__div", divide},
                                     {"__pow", power},
                                     {"__unm", negate},
                                     {0}};

const luaL_Reg array_methods[] = {
    {"map", map}, {"shift", shift}, {"range", range}, {"sum", sum}, {0}};
