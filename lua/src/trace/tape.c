/* Reads tapes from Lua, and runs them: one instruction at a time, on a block of points. */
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
static const char *const operation_names[] = {ARITHMETIC(AS_NAME) CALLS(AS_NAME) "hook", NULL};

enum {
    LONGEST_BLOCK = 128,              /* enough points to hide the cost of choosing an operation */
    SCRATCH = LANES * MOST_REGISTERS, /* numbers in the registers, if the blocks are shortest */
    MOST_CONSTANTS = 1 << 20,         /* so that the offset of each fits in an operand */
    CACHE_LINE = 64                   /* bytes; blocks begin on one, for the widest loads */
};

/* Blocks are shortened until the registers hold no more numbers than a first-level cache does. */
enum { CACHED_NUMBERS = 4096 };

struct tape {
    size_t inputs;
    size_t outputs;
    size_t registers;
    size_t block;  /* the most points that are done at once */
    size_t length; /* of the code */
    instruction *code;
    double *constants; /* each repeated over a block */
    machine_code *compiled;
};

/* Whether all the values have the same bits. */
__attribute__((always_inline)) static inline bool is_uniform(const double *values, size_t count)
{
    uint64_t first;
    uint64_t differences = 0;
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

HJ_SIMD_CLONES static void run_block(const tape *self, const stretch *compiled, tape_hook *hook,
                                     double *const *areas, size_t points)
{
    for (const instruction *i = self->code; i < self->code + self->length; i++) {
        if (compiled && !is_call(i)) {
            compiled->run(areas, points);
            i += compiled->length - 1;
            compiled++;
            continue;
        }
        const operand *o = i->operands;
        double *out = areas[o[0].area] + o[0].offset;
        const double *a = areas[o[1].area] + o[1].offset;
        const double *b = areas[o[2].area] + o[2].offset;
        const double *c = areas[o[3].area] + o[3].offset;
        /* On a box, sin(z) or exp(t) is the same all over a block. */
        const bool repeats =
            is_call(i) && i->code != OP_hook && is_uniform(a, points) && is_uniform(b, points);
        const size_t count = repeats ? LANES : points;
#define AS_CASE(name, formula)                                                                     \
    case OP_##name:                                                                                \
        _Pragma("GCC unroll 4") for (size_t first = 0; first < count; first += LANES)              \
        {                                                                                          \
            _Pragma("omp simd") for (size_t lane = 0; lane < LANES; lane++)                        \
            {                                                                                      \
                const double x = a[first + lane];                                                  \
                __attribute__((unused)) const double y = b[first + lane];                          \
                __attribute__((unused)) const double z = c[first + lane];                          \
                out[first + lane] = (formula);                                                     \
            }                                                                                      \
        }                                                                                          \
        break;
        switch (i->code) {
            ARITHMETIC(AS_CASE)
            CALLS(AS_CASE)
        default: hook->call(hook, points, areas + INPUTS, areas + OUTPUTS);
        }
        for (size_t first = count; first < points; first += LANES)
            memcpy(out + first, out, LANES * sizeof *out);
    }
}

/* For at least LANES points. The last few are done with some before them, which are done twice. */
static void run_blocks(const tape *self, tape_hook *hook, size_t count, const double *const *inputs,
                       double t, double *const *outputs)
{
    _Alignas(CACHE_LINE) double registers[SCRATCH];
    _Alignas(CACHE_LINE) double times[LONGEST_BLOCK];
    double *areas[AREAS];
    areas[REGISTERS] = registers;
    areas[CONSTANTS] = self->constants;
    for (size_t k = 0; k < self->inputs; k++)
        for (size_t i = 0; !inputs[k] && i < self->block && i < count; i++) times[i] = t;
    const stretch *compiled = machine_code_use(self->compiled, count);
    for (size_t first = 0, used; first < count; first += used) {
        if (count - first < LANES) first = count - LANES;
        used = count - first < self->block ? (count - first) / LANES * LANES : self->block;
        for (size_t k = 0; k < self->inputs; k++)
            areas[INPUTS + k] = inputs[k] ? (double *)inputs[k] + first : times;
        for (size_t k = 0; k < self->outputs; k++) areas[OUTPUTS + k] = outputs[k] + first;
        run_block(self, compiled, hook, areas, used);
    }
}

/* For fewer than LANES points: the first is repeated in the lanes that are left. */
static void run_padded(const tape *self, tape_hook *hook, size_t count, const double *const *inputs,
                       double t, double *const *outputs)
{
    _Alignas(CACHE_LINE) double padded[AREAS][LANES];
    const double *in[MOST_INPUTS] = {0};
    double *out[MOST_OUTPUTS] = {0};
    for (size_t k = 0; k < self->inputs; k++) {
        in[k] = padded[INPUTS + k];
        for (size_t i = 0; i < LANES; i++)
            padded[INPUTS + k][i] = inputs[k] ? inputs[k][i < count ? i : 0] : t;
    }
    for (size_t k = 0; k < self->outputs; k++) out[k] = padded[OUTPUTS + k];
    run_blocks(self, hook, LANES, in, t, out);
    for (size_t k = 0; k < self->outputs; k++)
        /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): a tape writes its results */
        for (size_t i = 0; i < count; i++) outputs[k][i] = padded[OUTPUTS + k][i];
}

void tape_run_with(const tape *self, tape_hook *hook, size_t count, const double *const *inputs,
                   double t, double *const *outputs)
{
    if (count >= LANES) run_blocks(self, hook, count, inputs, t, outputs);
    else if (count > 0) run_padded(self, hook, count, inputs, t, outputs);
}

void tape_run(const tape *self, size_t count, const double *const *inputs, double t,
              double *const *outputs)
{
    tape_run_with(self, NULL, count, inputs, t, outputs);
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
    unsigned of_registers[MOST_REGISTERS] = {0};
    unsigned of_areas[AREAS] = {0};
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

/* An operand is { area, index }, with the index from 1. `sizes` has the size of each area. */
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

static void read_constants(lua_State *L, tape *self, size_t count)
{
    lua_getfield(L, -1, "constants");
    for (size_t k = 0; k < count; k++) {
        lua_rawgeti(L, -1, (lua_Integer)k + 1);
        const double value = lua_tonumber(L, -1);
        lua_pop(L, 1);
        for (size_t i = 0; i < self->block; i++) self->constants[k * self->block + i] = value;
    }
    lua_pop(L, 1);
}

/* An instruction is { operation, result, operand, ... }. */
static void read_code(lua_State *L, tape *self, const size_t *sizes)
{
    lua_getfield(L, -1, "code");
    for (size_t i = 0; i < self->length; i++) {
        instruction *next = &self->code[i];
        lua_rawgeti(L, -1, (lua_Integer)i + 1);
        for (int k = 0; k < 4; k++) {
            const bool given = lua_rawgeti(L, -1, k + 2) == LUA_TTABLE;
            next->operands[k] = given ? read_operand(L, self, sizes) : next->operands[1];
            lua_pop(L, 1);
        }
        lua_rawgeti(L, -1, 1);
        next->code = luaL_checkoption(L, -1, NULL, operation_names);
        lua_pop(L, 2);
    }
    lua_pop(L, 1);
}

const tape *tape_read(lua_State *L, hj_pool *pool)
{
    tape made = {.block = LONGEST_BLOCK};
    made.registers = read_size(L, "registers", MOST_REGISTERS);
    made.inputs = read_size(L, "inputs", MOST_INPUTS);
    made.outputs = read_size(L, "outputs", MOST_OUTPUTS);
    made.length = read_size(L, "code", SIZE_MAX);
    const size_t constants = read_size(L, "constants", MOST_CONSTANTS);
    while (made.block > LANES && made.block * made.registers > CACHED_NUMBERS) made.block /= 2;
    made.code = hj_pool_take(pool, made.length, sizeof *made.code);
    made.constants = hj_pool_take(pool, constants * made.block + LANES, sizeof(double));
    tape *self = hj_pool_copy(pool, &made, 1, sizeof made);
    if (pool->failed) luaL_error(L, "out of memory");
    self->constants += -(uintptr_t)self->constants % CACHE_LINE / sizeof(double);

    read_constants(L, self, constants);
    read_code(L, self, (size_t[]){self->registers, constants, self->inputs, self->outputs});
    self->compiled = machine_code_find(self->code, self->length);
    return self;
}
