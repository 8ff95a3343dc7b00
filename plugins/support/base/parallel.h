/* Loops over threads, with errors. */
#ifndef SUPPORT_PARALLEL_H
#define SUPPORT_PARALLEL_H

#include <hjlab.h>

enum { CHUNK = 256 };

typedef hj_status chunk_body(const void *context, size_t first, size_t count, hj_error *err);

/** Run `body` on [0, count) in chunks of at most CHUNK. Neither the chunks nor the error reported,
 *  which is that of the first chunk to fail, depend on the number of threads. */
hj_status parallel_chunks(size_t count, bool serial, chunk_body *body, const void *context,
                          hj_error *err);

#endif
