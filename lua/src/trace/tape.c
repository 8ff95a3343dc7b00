#include "tape.h"
#include "machine_code.h"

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

#define AS_NAME(name, formula) #name,
static const char *const operation_names[] = {ARITHMETIC(AS_NAME) CALLS(AS_NAME) NULL};

enum { LONGEST_BLOCK = 128, SCRATCH = LANES * MOST_REGISTERS };

/* Blocks are shortened until the registers hold no more numbers than a first-level cache does. */
enum { CACHED_NUMBERS = 4096 };

struct tape {
    size_t inputs, outputs, block, length, registers;
    instruction *code;
    double *constants; /* each repeated over a block */
    machine_code *compiled;
};

__attribute__((always_inline)) static inline bool is_uniform(const double *values, size_t count)
{
    uint64_t first, differences = 0;
    if (values[0] != values[count - 1]) return false;
    memcpy(&first, values, sizeof first);
#pragma omp simd reduction(| : differences)
    for (size_t i = 0; i < count; i++) {
        uint64_t bits;
        memcpy(&bits, values + i, sizeof bits);
        differences |= bits ^ first;
    }
    return differences == 0;
}

HJ_SIMD_CLONES static void run_block(const tape *self, const stretch *compiled,
                                     double *const *areas, size_t points)
{
    for (const instruction *i = self->code; i < self->code + self->length; i++) {
        if (compiled && !is_call(i)) {
            compiled->run(areas, points);
            i += compiled++->length - 1;
            continue;
        }
        const operand *o = i->operands;
        double *out = areas[o[0].area] + o[0].offset;
        const double *a = areas[o[1].area] + o[1].offset, *b = areas[o[2].area] + o[2].offset;
        const double *c = areas[o[3].area] + o[3].offset;
        /* On a box, sin(z) or exp(t) is the same all over a block. */
        const size_t count =
            is_call(i) && is_uniform(a, points) && is_uniform(b, points) ? LANES : points;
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
            ARITHMETIC(AS_CASE)
            CALLS(AS_CASE)
        default: break;
        }
        for (size_t first = count; first < points; first += LANES)
            memcpy(out + first, out, LANES * sizeof *out);
    }
}

/* For at least LANES points. The last few are done with some before them, which are done twice. */
static void run_blocks(const tape *self, size_t count, const double *const *inputs, double t,
                       double *const *outputs)
{
    _Alignas(64) double registers[SCRATCH], times[LONGEST_BLOCK];
    double *areas[AREAS];
    areas[REGISTERS] = registers, areas[CONSTANTS] = self->constants;
    for (size_t k = 0; k < self->inputs; k++)
        for (size_t i = 0; !inputs[k] && i < self->block && i < count; i++) times[i] = t;
    const stretch *compiled = machine_code_use(self->compiled, count);
    for (size_t first = 0, used; first < count; first += used) {
        if (count - first < LANES) first = count - LANES;
        used = count - first < self->block ? (count - first) / LANES * LANES : self->block;
        for (size_t k = 0; k < self->inputs; k++)
            areas[INPUTS + k] = inputs[k] ? (double *)inputs[k] + first : times;
        for (size_t k = 0; k < self->outputs; k++) areas[OUTPUTS + k] = outputs[k] + first;
        run_block(self, compiled, areas, used);
    }
}

void tape_run(const tape *self, size_t count, const double *const *inputs, double t,
              double *const *outputs)
{
    if (count >= LANES || count == 0) {
        run_blocks(self, count, inputs, t, outputs);
        return;
    }
    _Alignas(64) double padded[AREAS][LANES];
    const double *in[MOST_INPUTS] = {0};
    double *out[MOST_OUTPUTS] = {0};
    for (size_t k = 0; k < self->inputs; k++) {
        in[k] = padded[INPUTS + k];
        for (size_t i = 0; i < LANES; i++)
            padded[INPUTS + k][i] = inputs[k] ? inputs[k][i < count ? i : 0] : t;
    }
    for (size_t k = 0; k < self->outputs; k++) out[k] = padded[OUTPUTS + k];
    run_blocks(self, LANES, in, t, out);
    for (size_t k = 0; k < self->outputs; k++)
        /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): a tape writes every output */
        for (size_t i = 0; i < count; i++) outputs[k][i] = padded[OUTPUTS + k][i];
}

tape_listing tape_list(const tape *self)
{
    return (tape_listing){.code = self->code,
                          .length = self->length,
                          .registers = self->registers,
                          .constants = self->constants,
                          .block = self->block};
}

unsigned tape_inputs_used(const tape *self, size_t first_output, size_t output_count)
{
    unsigned of_registers[MOST_REGISTERS] = {0}, of_areas[AREAS] = {0};
    for (size_t k = 0; k < self->inputs; k++) of_areas[INPUTS + k] = 1U << k;
    for (const instruction *i = self->code; i < self->code + self->length; i++) {
        unsigned *places[4];
        for (int k = 0; k < 4; k++) {
            const operand o = i->operands[k];
            places[k] =
                o.area == REGISTERS ? &of_registers[o.offset / self->block] : &of_areas[o.area];
        }
        *places[0] = *places[1] | *places[2] | *places[3];
    }
    unsigned used = 0;
    for (size_t k = 0; k < output_count; k++) used |= of_areas[OUTPUTS + first_output + k];
    return used;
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
    while (made.block > LANES && made.block * sizes[REGISTERS] > CACHED_NUMBERS) made.block /= 2;
    made.registers = sizes[REGISTERS];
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
    self->compiled = machine_code_find(self->code, self->length);
    return self;
}
