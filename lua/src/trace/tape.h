/* Tapes: straight-line programs, made by the tracer and run on blocks of points with SIMD. */
#ifndef HJLAB_TAPE_H
#define HJLAB_TAPE_H

#include "instruction.h"

#include <lua.h>

typedef struct tape tape;

/** Read the table on top of the stack, as hjlab.trace.tape makes it. May raise. */
const tape *tape_read(lua_State *L, hj_pool *pool);

/** Threads may share a tape. A point's results do not depend on its place in the arrays.
 *  @param inputs   an array per parameter; NULL for the one that is `t` at every point
 *  @param outputs  none may be an input, since the last points may be done twice */
void tape_run(const tape *self, size_t count, const double *const *inputs, double t,
              double *const *outputs);

/** What a tape calls on its way: H, for a flux or a term. Embed it first in a struct of yours. */
typedef struct tape_hook tape_hook;
struct tape_hook {
    /** For one block of points: read the arguments from some outputs, and write the results to
     *  others. The tape goes on whatever happens, so a hook must remember its own failure. */
    void (*call)(tape_hook *hook, size_t count, double *const *inputs, double *const *outputs);
};

/** As tape_run, for a tape that may call a hook. */
void tape_run_with(const tape *self, tape_hook *hook, size_t count, const double *const *inputs,
                   double t, double *const *outputs);

/** The program of a tape, to run it on something other than numbers. */
typedef struct {
    const instruction *code;
    size_t length;
    size_t registers;
    const double *constants; /**< by the offset of an operand */
    size_t block;            /**< the offset of a register is its number times this */
} tape_listing;

tape_listing tape_list(const tape *self);

/** The inputs that some outputs are computed from, with bit k for input k. */
unsigned tape_inputs_used(const tape *self, size_t first_output, size_t output_count);

#endif
