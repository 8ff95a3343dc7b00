#include "parallel.h"

enum { CHUNKS_WORTH_THREADS = 32 };

static hj_status run_chunk(size_t chunk, size_t count, chunk_body *body, const void *context,
                           hj_error *err)
{
    const size_t first = chunk * CHUNK;
    return body(context, first, count - first < CHUNK ? count - first : CHUNK, err);
}

hj_status parallel_chunks(size_t count, bool serial, chunk_body *body, const void *context,
                          hj_error *err)
{
    const size_t chunks = (count + CHUNK - 1) / CHUNK;
    size_t failed = 0;
    if (!serial && hj_threads() > 1 && chunks >= CHUNKS_WORTH_THREADS) {
        failed = chunks;
#pragma omp parallel for num_threads(hj_threads()) schedule(static) reduction(min : failed)
        for (size_t chunk = 0; chunk < chunks; chunk++) {
            hj_error ignored;
            if (chunk < failed && run_chunk(chunk, count, body, context, &ignored) != HJ_OK)
                failed = chunk;
        }
    }
    /* A chunk that failed on a thread runs again here, to give its error. */
    for (size_t chunk = failed; chunk < chunks; chunk++)
        HJ_TRY(run_chunk(chunk, count, body, context, err));
    return HJ_OK;
}
