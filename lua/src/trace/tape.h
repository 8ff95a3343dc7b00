/* Tapes: straight-line programs, made by the tracer and run on blocks of points with SIMD. */
#ifndef HJLAB_TAPE_H
#define HJLAB_TAPE_H

#include "instruction.h"

#include <lua.h>

typedef struct tape tape;

/** Read the table on top of the stack, as hjlab.trace.tape makes it. May raise. */
const tape *tape_read(lua_State *L, hj_pool *pool);

/** Threads may share a tape. A point's results do not depend on its place in the arrays.
 *  @param inputs  an array per parameter; NULL for the one that is `t` at every point */
void tape_run(const tape *self, size_t count, const double *const *inputs, double t,
              double *const *outputs);

/** The program of a tape, to run it on something other than numbers. */
typedef struct {
    const instruction *code;
    size_t length, registers;
    const double *constants; /**< by the offset of an operand */
    size_t block;            /**< the offset of a register is its number times this */
} tape_listing;

tape_listing tape_list(const tape *self);

/** The inputs that some outputs are computed from, with bit k for input k. */
unsigned tape_inputs_used(const tape *self, size_t first_output, size_t output_count);

#endif
