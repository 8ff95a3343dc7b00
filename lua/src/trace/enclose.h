/* Enclosures of a traced function: its tape, run on series of intervals instead of numbers. */
#ifndef HJLAB_ENCLOSE_H
#define HJLAB_ENCLOSE_H

#include "tape.h"

/** Serve HJ_ENCLOSURE from the tape of a function's value. Threads may share the tape.
 *  @param hamiltonian  whether u and p come between x and t among its inputs */
hj_status tape_enclose(const tape *self, int dim, bool hamiltonian, const hj_boxes *in,
                       const hj_expansion *out, hj_error *err);

#endif
