#include "tape.h"

#include <lauxlib.h>
#include <math.h>
#include <string.h>

/* glibc's libmvec has vector forms of these, but math.h declares them only under -ffast-math,
 * which would also compile away the tests for NaN. */
#if defined(__x86_64__) && !defined(__clang__) && defined(__GLIBC__) && __GLIBC_PREREQ(2, 35)
#define VECTOR(name, parameters)                                                                   \
    __attribute__((const, nothrow, simd("notinbranch"))) double vector_##name parameters __asm__(  \
        #name)
#else
#define VECTOR(name, parameters) double vector_##name parameters __asm__(#name)
#endif
VECTOR(sin, (double));
VECTOR(cos, (double));
VECTOR(tan, (double));
VECTOR(asin, (double));
VECTOR(acos, (double));
VECTOR(sinh, (double));
VECTOR(cosh, (double));
VECTOR(tanh, (double));
VECTOR(exp, (double));
VECTOR(log, (double));
VECTOR(log2, (double));
VECTOR(log10, (double));
VECTOR(pow, (double, double));
VECTOR(atan2, (double, double));

/* The operations of hjlab.trace.graph, on the operands x, y and z. A name like mul_add is two
 * of them in one pass over memory, still with two roundings. */
#define OPERATIONS(X)                                                                              \
    X(copy, x)                                                                                     \
    X(add, x + y)                                                                                  \
    X(sub, x - y)                                                                                  \
    X(mul, (x) * (y))                                                                              \
    X(div, x / y)                                                                                  \
    X(neg, -x)                                                                                     \
    X(abs, fabs(x))                                                                                \
    X(sqrt, sqrt(x))                                                                               \
    X(floor, floor(x))                                                                             \
    X(ceil, ceil(x))                                                                               \
    X(fmod, fmod(x, y))                                                                            \
    X(min, y < x ? y : x)                                                                          \
    X(max, x < y ? y : x)                                                                          \
    X(lt, x < y ? 1.0 : 0.0)                                                                       \
    X(le, x <= y ? 1.0 : 0.0)                                                                      \
    X(eq, x == y ? 1.0 : 0.0)                                                                      \
    X(select, x != 0 ? y : z)                                                                      \
    X(sign, (x > 0 ? 1.0 : 0.0) - (x < 0 ? 1.0 : 0.0))                                             \
    X(inverse, x == 0 ? 0.0 : 1 / x)                                                               \
    X(chain, (x == 0 ? 0.0 : y) * (y == 0 ? 0.0 : x))                                              \
    X(mul_add, (x) * (y) + z)                                                                      \
    X(mul_sub, (x) * (y)-z)                                                                        \
    X(mul_mul, (x) * (y) * (z))                                                                    \
    X(add_add, x + y + z)                                                                          \
    X(add_mul, (x + y) * z)                                                                        \
    X(chain_add, (x == 0 ? 0.0 : y) * (y == 0 ? 0.0 : x) + z)                                      \
    X(sin, vector_sin(x))                                                                          \
    X(cos, vector_cos(x))                                                                          \
    X(tan, vector_tan(x))                                                                          \
    X(asin, vector_asin(x))                                                                        \
    X(acos, vector_acos(x))                                                                        \
    X(sinh, vector_sinh(x))                                                                        \
    X(cosh, vector_cosh(x))                                                                        \
    X(tanh, vector_tanh(x))                                                                        \
    X(exp, vector_exp(x))                                                                          \
    X(log, vector_log(x))                                                                          \
    X(log2, vector_log2(x))                                                                        \
    X(log10, vector_log10(x))                                                                      \
    X(pow, vector_pow(x, y))                                                                       \
    X(atan2, vector_atan2(x, y))

#define AS_CODE(name, formula) OP_##name,
#define AS_NAME(name, formula) #name,
enum { OPERATIONS(AS_CODE) };
static const char *const operation_names[] = {OPERATIONS(AS_NAME) NULL};

enum { LANES = 8, LONGEST_BLOCK = 128, SCRATCH = LANES * MOST_REGISTERS };

/* Operands live in one of these arrays. */
enum {
    REGISTERS,
    CONSTANTS,
    INPUTS,
    OUTPUTS = INPUTS + MOST_INPUTS,
    AREAS = OUTPUTS + MOST_OUTPUTS
};

typedef struct {
    uint32_t area, offset;
} operand;

typedef struct {
    int code;
    operand operands[4]; /* the result first */
} instruction;

struct tape {
    size_t inputs, outputs, block, length;
    instruction *code;
    double *constants; /* each repeated over a block */
};

HJ_SIMD_CLONES static void run_block(const tape *self, double *const *areas, size_t count)
{
    for (const instruction *i = self->code; i < self->code + self->length; i++) {
        const operand *o = i->operands;
        double *out = areas[o[0].area] + o[0].offset;
        const double *a = areas[o[1].area] + o[1].offset, *b = areas[o[2].area] + o[2].offset;
        const double *c = areas[o[3].area] + o[3].offset;
#define AS_CASE(name, formula)                                                                     \
    case OP_##name:                                                                                \
        _Pragma("GCC unroll 4") for (size_t first = 0; first < count; first += LANES)              \
        {                                                                                          \
            _Pragma("omp simd") for (size_t lane = 0; lane < LANES; lane++)                        \
            {                                                                                      \
                const double x = a[first + lane], y = b[first + lane], z = c[first + lane];        \
                (void)y, (void)z;                                                                  \
                out[first + lane] = (formula);                                                     \
            }                                                                                      \
        }                                                                                          \
        break;
        switch (i->code) {
            OPERATIONS(AS_CASE)
        default: break;
        }
    }
}

void tape_run(const tape *self, size_t count, const double *const *inputs, double t,
              double *const *outputs)
{
    _Alignas(64) double registers[SCRATCH], padded[AREAS][LONGEST_BLOCK];
    double *areas[AREAS] = {registers, self->constants};
    for (size_t first = 0; first < count; first += self->block) {
        const size_t used = count - first < self->block ? count - first : self->block;
        const size_t whole = (used + LANES - 1) / LANES * LANES;
        for (size_t k = 0; k < self->inputs; k++) {
            const bool direct = inputs[k] && used == whole;
            double *area = areas[INPUTS + k] =
                direct ? (double *)inputs[k] + first : padded[INPUTS + k];
            if (direct) continue;
            if (inputs[k]) memcpy(area, inputs[k] + first, used * sizeof *area);
            for (size_t i = inputs[k] ? used : 0; i < whole; i++) area[i] = inputs[k] ? area[0] : t;
        }
        for (size_t k = 0; k < self->outputs; k++)
            areas[OUTPUTS + k] = used == whole ? outputs[k] + first : padded[OUTPUTS + k];
        run_block(self, areas, whole);
        for (size_t k = 0; k < self->outputs && used < whole; k++)
            memcpy(outputs[k] + first, areas[OUTPUTS + k], used * sizeof(double));
    }
}

static size_t read_size(lua_State *L, const char *key, size_t most)
{
    const bool list = lua_getfield(L, -1, key) == LUA_TTABLE;
    const size_t size = list ? lua_rawlen(L, -1) : (size_t)lua_tointeger(L, -1);
    if (size > most) luaL_error(L, "a tape has too many %s", key);
    lua_pop(L, 1);
    return size;
}

/* An operand is { area, index }, with the index from 1. */
static operand read_operand(lua_State *L, const tape *self, const size_t *sizes)
{
    static const char *const names[] = {"register", "constant", "input", "output", NULL};
    lua_rawgeti(L, -1, 1);
    lua_rawgeti(L, -2, 2);
    const int area = luaL_checkoption(L, -2, NULL, names);
    const size_t index = (size_t)lua_tointeger(L, -1) - 1;
    lua_pop(L, 2);
    if (index >= sizes[area]) luaL_error(L, "a tape uses a missing %s", names[area]);
    if (area < INPUTS) return (operand){(uint32_t)area, (uint32_t)(index * self->block)};
    return (operand){(uint32_t)((area == INPUTS ? INPUTS : OUTPUTS) + index), 0};
}

const tape *tape_read(lua_State *L, hj_pool *pool)
{
    const size_t sizes[] = {read_size(L, "registers", MOST_REGISTERS),
                            read_size(L, "constants", 1 << 20), read_size(L, "inputs", MOST_INPUTS),
                            read_size(L, "outputs", MOST_OUTPUTS)};
    tape made = {sizes[2], sizes[3], LONGEST_BLOCK, .length = read_size(L, "code", SIZE_MAX)};
    while (made.block * sizes[REGISTERS] > SCRATCH) made.block /= 2;
    made.code = hj_pool_take(pool, made.length, sizeof *made.code);
    made.constants = hj_pool_take(pool, sizes[CONSTANTS] * made.block + LANES, sizeof(double));
    tape *self = hj_pool_copy(pool, &made, 1, sizeof made);
    if (pool->failed) luaL_error(L, "out of memory");
    self->constants += -(uintptr_t)self->constants % 64 / sizeof(double);

    lua_getfield(L, -1, "constants");
    for (size_t k = 0; k < sizes[CONSTANTS]; k++, lua_pop(L, 1)) {
        lua_rawgeti(L, -1, (lua_Integer)k + 1);
        const double value = lua_tonumber(L, -1);
        for (size_t i = 0; i < self->block; i++) self->constants[k * self->block + i] = value;
    }
    lua_getfield(L, -2, "code");
    for (size_t i = 0; i < self->length; i++, lua_pop(L, 2)) {
        instruction *next = &self->code[i];
        lua_rawgeti(L, -1, (lua_Integer)i + 1);
        for (int k = 0; k < 4; k++, lua_pop(L, 1)) {
            const bool given = lua_rawgeti(L, -1, k + 2) == LUA_TTABLE;
            next->operands[k] = given ? read_operand(L, self, sizes) : next->operands[1];
        }
        lua_rawgeti(L, -1, 1);
        next->code = luaL_checkoption(L, -1, NULL, operation_names);
    }
    lua_pop(L, 2);
    return self;
}
