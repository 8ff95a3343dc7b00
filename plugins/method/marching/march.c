/* The start of a march, and its progress. */
#include "march.h"

#include <float.h>

/* The buckets of the queue in the shortest time from one node to the next. Since a bucket is
 * narrower than any step, the order within it hardly matters. */
static const double BUCKETS_PER_STEP = 2;

enum { BUCKETS_PER_REPORT = 16 }; /* of the progress */

hj_status march_open(march *m, const hj_hamiltonian *h, bool factored, hj_error *err)
{
    const size_t sources = m->problem->source_count;
    const hj_value *boundary = m->problem->boundary;
    speeds_open(&m->speeds, h, m->mesh);
    m->slowness = hj_pool_take(m->pool, m->count, sizeof *m->slowness);
    m->source_slowness = hj_pool_take(m->pool, sources, sizeof *m->source_slowness);
    m->tip_tau = hj_pool_take(m->pool, sources, sizeof *m->tip_tau);
    const bool has_one_front = sources == 1 && !(boundary && boundary->count);
    m->origin_mask = has_one_front ? 0 : SIZE_MAX;
    const size_t origins = m->origin_mask ? m->count : 1;
    if (factored && sources) m->origins = hj_pool_take(m->pool, origins, sizeof *m->origins);
    if (m->pool->failed) return hj_no_memory(err);
    for (size_t k = 0; m->origins && k < origins; k++) m->origins[k] = HJ_NONE;
    return find_slowness(h, m->mesh, m->count, 1, m->slowness, err);
}

hj_status march_wall_in(march *m, size_t cell, hj_error *err)
{
    if (!m->walled)
        m->walled = hj_pool_take(m->pool, hj_mesh_describe(m->mesh)->cell_count, sizeof(bool));
    if (!m->walled) return hj_no_memory(err);
    m->walled[cell] = true;
    return HJ_OK;
}

/* In one pass: make the values in obstacles infinite, find the lowest value, and return the least
 * slowness that is not 0. */
HJ_SIMD_CLONES static double find_least(const march *m, double *lowest)
{
    const double *slowness = m->slowness;
    double *values = m->values;
    double least = INFINITY;
    double low = INFINITY;
    const size_t count = m->count;
#pragma omp simd reduction(min : least, low)
    for (size_t node = 0; node < count; node++) {
        const double s = slowness[node] > 0 ? slowness[node] : INFINITY;
        if (slowness[node] == INFINITY) values[node] = INFINITY;
        least = s < least ? s : least;
        low = values[node] < low ? values[node] : low;
    }
    *lowest = low;
    return least;
}

hj_status march_begin(march *m, double spacing, hj_error *err)
{
    for (hj_id index = 0; index < m->problem->source_count; index++)
        HJ_TRY(march_seed(m, index, err));

    double lowest;
    const double least = find_least(m, &lowest);
    if (lowest >= DBL_MAX) /* where a reduction may start, in place of infinity */
        return hj_fail(err, HJ_ERR_ARG,
                       "the speed is 0 wherever there is data, so no front starts");
    m->queue.origin = lowest;
    m->queue.rate = least >= DBL_MAX ? 1 : BUCKETS_PER_STEP / (spacing * least);
    for (size_t node = 0; node < m->count; node++) {
        if (isinf(m->values[node])) continue;
        m->flags[node] |= QUEUED;
        queue_push(&m->queue, (hj_id)node, m->values[node]);
    }
    return m->queue.failed ? hj_no_memory(err) : HJ_OK;
}

bool march_goes_on(march *m, hj_status *status, hj_error *err)
{
    const bool more = queue_advance(&m->queue);
    const char *task = m->queue.current % BUCKETS_PER_REPORT == 0 ? "marching" : NULL;
    *status = m->queue.failed ? hj_no_memory(err)
                              : hj_poll(task, (double)m->finished / (double)m->count, err);
    return more && *status == HJ_OK;
}
