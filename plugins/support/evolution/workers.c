/* Sharing the pieces of a stage out among threads. */
#include "workers.h"

#include <omp.h>

/* With fewer unknowns, a thread costs more to wake than it saves. */
enum { DOFS_PER_THREAD = 4000 };

/* A piece takes some microseconds, and a poll may call MPI. */
enum { PIECES_PER_POLL = 32 };

int useful_workers(bool serial, size_t dofs)
{
    const size_t useful = dofs / DOFS_PER_THREAD;
    if (serial || useful < 2) return 1;
    return useful < (size_t)hj_threads() ? (int)useful : hj_threads();
}

int worker_count(const evolution *job, size_t dofs)
{
    const inflow *data = &job->inflow;
    bool serial = flux_is_serial(&job->flux);
    for (size_t i = 0; data->boundary && i < data->boundary->count; i++)
        serial = serial || hj_sampler_binding(data->samplers[i])->serial;
    return useful_workers(serial, dofs);
}

typedef struct {
    size_t piece;
    hj_status status;
} failure;

/* Polling also moves the halos on. */
static hj_status run_piece(piece_body *body, void *state, int worker, size_t piece, const stage *s,
                           observations *seen, hj_error *err)
{
    if (piece % PIECES_PER_POLL == PIECES_PER_POLL - 1) HJ_TRY(hj_poll(NULL, 0, err));
    return body(state, worker, piece, s, seen, err);
}

hj_status run_pieces(int workers, size_t count, piece_body *body, void *state, const stage *s,
                     observations *seen, hj_error *err)
{
    for (size_t piece = 0; piece < count && workers == 1; piece++)
        HJ_TRY(run_piece(body, state, 0, piece, s, seen, err));
    if (workers == 1) return HJ_OK;

    /* The error is that of the first piece to fail, whatever the number of threads. */
    failure first = {count, HJ_OK};
#pragma omp parallel num_threads(workers)
    {
        observations own = observations_empty();
        failure failed = {count, HJ_OK};
        hj_error own_error;
#pragma omp for schedule(monotonic : guided) nowait
        for (size_t piece = 0; piece < count; piece++) {
            if (failed.status != HJ_OK) continue;
            failed.status =
                run_piece(body, state, omp_get_thread_num(), piece, s, &own, &own_error);
            if (failed.status != HJ_OK) failed.piece = piece;
        }
#pragma omp critical
        {
            observations_merge(seen, &own);
            if (failed.piece < first.piece) {
                first = failed;
                *err = own_error;
            }
        }
    }
    return first.status;
}
