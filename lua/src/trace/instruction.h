/* The instructions of a tape. Each is an operation on up to three blocks of numbers, whose result
 * is a block too. */
#ifndef HJLAB_INSTRUCTION_H
#define HJLAB_INSTRUCTION_H

#include <hjlab.h>

/* The operations of hjlab.trace.graph, on the operands x, y and z. A name like mul_add is two
 * of them in one pass over memory, still with two roundings. */
#define ARITHMETIC(X)                                                                              \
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
    X(chain_add, (x == 0 ? 0.0 : y) * (y == 0 ? 0.0 : x) + z)

/* Those that call the C library. */
#define CALLS(X)                                                                                   \
    X(fmod, fmod(x, y))                                                                            \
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

/* The last, OP_hook, calls the tape_hook, which reads and writes outputs of the tape. */
#define AS_CODE(name, formula) OP_##name,
enum { ARITHMETIC(AS_CODE) CALLS(AS_CODE) OP_hook };

enum {
    MOST_INPUTS = 5 * HJ_MAX_DIM + 2,             /**< those of a flux */
    MOST_OUTPUTS = 1 + HJ_MAX_DIM + HJ_MAX_PAIRS, /**< those of data with two derivatives */
    MOST_REGISTERS = 2048,                        /**< they live on the stack */
    LANES = 8                                     /**< blocks of points are multiples of this */
};

/** Operands live in one of these arrays. */
enum {
    REGISTERS,
    CONSTANTS,
    INPUTS,
    OUTPUTS = INPUTS + MOST_INPUTS,
    AREAS = OUTPUTS + MOST_OUTPUTS
};

typedef struct {
    uint32_t area;
    uint32_t offset; /**< in numbers; 0 in an input or an output */
} operand;

typedef struct {
    int code;
    operand operands[4]; /**< the result first; those not needed repeat the second */
} instruction;

/** Whether it leaves the tape, for the C library or the hook. */
static inline bool is_call(const instruction *i)
{
    return i->code >= OP_fmod;
}

#endif
