/* Machine code for the tapes that run longest, if there is a C compiler.
 *
 * Each stretch of arithmetic between two calls becomes one loop, with its values in registers. It
 * has the roundings of the interpreter, so no result depends on whether or when that happens. */
#ifndef HJLAB_MACHINE_CODE_H
#define HJLAB_MACHINE_CODE_H

#include "instruction.h"

typedef struct {
    void (*run)(double *const *areas, size_t points);
    size_t length; /**< in instructions */
} stretch;

typedef struct machine_code machine_code;

/** Kept for good, and shared by tapes that differ in their constants alone.
 *  @return NULL if this tape is not to be compiled */
machine_code *machine_code_find(const instruction *code, size_t length);

/** Count some points towards compiling, and compile once that pays. For any thread.
 *  @param self  may be NULL
 *  @return the stretches in order, or NULL to interpret */
const stretch *machine_code_use(machine_code *self, size_t points);

#endif
