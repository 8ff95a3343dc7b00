/* Loops over threads, with errors. */
#include <hjlab/support/base.h>

/* With fewer, the threads cost more to wake than they save. */
enum { CHUNKS_WORTH_THREADS = 32 };

static hj_status run_chunk(size_t chunk, size_t count, hj_chunk_body *body, const void *context,
                           hj_error *err)
{
    const size_t first = chunk * HJ_CHUNK;
    return body(context, first, count - first < HJ_CHUNK ? count - first : HJ_CHUNK, err);
}

hj_status hj_parallel_chunks(size_t count, bool serial, hj_chunk_body *body, const void *context,
                             hj_error *err)
{
    const size_t chunks = (count + HJ_CHUNK - 1) / HJ_CHUNK;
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
