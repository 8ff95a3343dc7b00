/* Sharing the pieces of a stage out among threads. */
#ifndef EVOLUTION_WORKERS_H
#define EVOLUTION_WORKERS_H

#include "scheme.h"

/** How many threads are worth using for so many unknowns. */
int useful_workers(bool serial, size_t dofs);

/** The same for a stage, which is serial if any function of the problem or the flux is. */
int worker_count(const evolution *job, size_t dofs);

/** Do one piece, with the scratch memory of the given worker. */
typedef hj_status piece_body(void *state, int worker, size_t piece, const stage *s,
                             observations *seen, hj_error *err);

/** @return the error of the first piece to fail */
hj_status run_pieces(int workers, size_t count, piece_body *body, void *state, const stage *s,
                     observations *seen, hj_error *err);

#endif
