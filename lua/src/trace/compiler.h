/* Running the C compiler, and loading what it makes. */
#ifndef HJLAB_COMPILER_H
#define HJLAB_COMPILER_H

#include <stdio.h>

typedef void source_writer(FILE *out, const void *context);

/** Compile a source for this processor, without contracting any operations, and load it for good.
 *  The compiler is HJLAB_CC, or else cc. No file and no child is left behind.
 *  @return the address of `symbol`; NULL after any failure, an interruption or a long wait */
const void *compile_and_load(source_writer *write_source, const void *context, const char *symbol);

#endif
