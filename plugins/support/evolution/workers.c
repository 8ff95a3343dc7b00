#include "workers.h"
#include "base/sampling.h"
#include "boundary/box_data.h"

#include <omp.h>

enum { DOFS_PER_THREAD = 4000, PIECES_PER_POLL = 32 };

static hj_status may_change(const hj_sampler *f, const boundary_part *part, double end, bool *out,
                            hj_error *err)
{
    *out = part->count > 0;
    if (!enclosures_of(f) || !*out) return HJ_OK;
    hj_interval value;
    hj_interval rate;
    const hj_expansion in_time = {.size = sizeof in_time,
                                  .order = 1,
                                  .coefficients = (hj_interval *[]){&value, &rate},
                                  .dt = 1};
    HJ_TRY(expand_over_box(f, part->box, &(hj_interval){0, end}, &in_time, err));
    *out = rate.low != 0 || rate.high != 0;
    return HJ_OK;
}

hj_status inflow_open(inflow *data, const hj_problem *problem, const hj_mesh *mesh, hj_pool *pool,
                      hj_error *err)
{
    *data = (inflow){0};
    if (!problem->boundary) return HJ_OK;
    data->samplers = hj_pool_take(pool, problem->boundary->count, sizeof(hj_sampler *));
    data->changes = hj_pool_take(pool, problem->boundary->count, sizeof *data->changes);
    data->parts = boundary_parts(mesh, problem->boundary, pool);
    if (pool->failed) return hj_no_memory(err);
    data->boundary = problem->boundary;
    const hj_scope scope = {sizeof scope, mesh, problem->time, "boundary"};
    for (size_t i = 0; i < data->boundary->count; i++) {
        HJ_TRY(hj_sampler_open(data->boundary->items[i].object, &scope, &data->samplers[i], err));
        HJ_TRY(
            may_change(data->samplers[i], &data->parts[i], problem->time, &data->changes[i], err));
        data->any_changes = data->any_changes || data->changes[i];
    }
    return HJ_OK;
}

void inflow_close(const inflow *data)
{
    for (size_t i = 0; data->boundary && i < data->boundary->count; i++)
        hj_sampler_close(data->samplers[i]);
}

const hj_sampler *inflow_on_side(const inflow *data, const hj_mesh *mesh, int side)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    for (const hj_group *g = info->groups; g < info->groups + info->group_count; g++) {
        const hj_value *entry = g->side == side ? data_on_side(data->boundary, g) : NULL;
        if (entry) return data->samplers[entry - data->boundary->items];
    }
    return NULL;
}

int worker_count(const flux *f, const inflow *data, size_t dofs)
{
    bool serial = hj_hamiltonian_binding(f->h)->serial;
    for (size_t i = 0; data->boundary && i < data->boundary->count; i++)
        serial = serial || hj_sampler_binding(data->samplers[i])->serial;
    const size_t useful = dofs / DOFS_PER_THREAD;
    return serial || useful < 2 ? 1 : useful < (size_t)hj_threads() ? (int)useful : hj_threads();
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
            if (failed.piece < first.piece) first = failed, *err = own_error;
        }
    }
    return first.status;
}
