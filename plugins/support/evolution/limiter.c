/* Running a limiter over a state. A first pass takes the mean of every cell, and a second limits
 * the cells in batches. So no cell sees what was done to another, and the result depends on neither
 * the threads nor the ranks. */
#include "limiter.h"
#include "workers.h"

#include <hjlab/support/base.h>

/* A batch has about this many nodes, or else one cell. */
enum { NODES_PER_BATCH = 256 };

struct limiter_worker {
    double *u, *means, *neighbours[2 * HJ_MAX_DIM];
};

hj_status limiter_open(limiter *l, const hj_object *object, const hj_problem *problem,
                       const hj_mesh *mesh, hj_pool *pool, hj_error *err)
{
    if (!object) return HJ_OK;
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    hj_limiter_ops ops;
    HJ_TRY(hj_object_ops(object, "limiter", info->words, &ops, sizeof ops, err));
    if (!ops.limit)
        return hj_fail(err, HJ_ERR_PLUGIN, "the limiter %s: its ops lack 'limit', or their size",
                       hj_object_label(object));
    l->object = object;
    l->dim = info->dim;
    l->binding = (hj_binding){.state = hj_object_config(object), .pool = pool};
    const hj_scope scope = {
        .size = sizeof scope, .mesh = mesh, .end = problem->time, .role = "limiter"};
    if (ops.open) HJ_TRY(ops.open(hj_object_config(object), &scope, &l->binding, err));
    l->ops = ops;
    return HJ_OK;
}

void limiter_close(const limiter *l)
{
    if (l->ops.close) l->ops.close(l->binding.state);
}

static hj_status allocate(limiter *l, hj_error *err)
{
    const cell_layout *layout = &l->layout;
    const size_t node_count = layout->count * layout->nodes;
    const double words = (double)layout->count * (2 + (double)layout->face_count) +
                         (double)node_count * l->dim + (double)slab_size(l->slab);
    HJ_TRY(hj_memory_require(words * (double)sizeof(double), "a limiter on this mesh", err));

    hj_pool *pool = l->binding.pool;
    l->firsts = hj_pool_take(pool, layout->count, sizeof *l->firsts);
    l->strides = hj_pool_take(pool, layout->count, sizeof *l->strides);
    l->beyond = hj_pool_take(pool, layout->count * layout->face_count, sizeof *l->beyond);
    l->means = hj_pool_take(pool, slab_size(l->slab), sizeof *l->means);
    for (int d = 0; d < l->dim; d++) l->x[d] = hj_pool_take(pool, node_count, sizeof(double));

    l->cells_per_batch = (NODES_PER_BATCH + layout->nodes - 1) / layout->nodes;
    l->worker_count = useful_workers(l->binding.serial, node_count);
    l->workers = hj_pool_take(pool, (size_t)l->worker_count, sizeof *l->workers);
    for (int k = 0; l->workers && k < l->worker_count; k++) {
        limiter_worker *w = &l->workers[k];
        w->u = hj_pool_take(pool, l->cells_per_batch * layout->nodes, sizeof(double));
        w->means = hj_pool_take(pool, l->cells_per_batch, sizeof(double));
        for (size_t face = 0; face < layout->face_count; face++)
            w->neighbours[face] = hj_pool_take(pool, l->cells_per_batch, sizeof(double));
    }
    return pool->failed ? hj_no_memory(err) : HJ_OK;
}

hj_status limiter_prepare(limiter *l, const cell_layout *layout, const slab *stored,
                          void *scheme_state, void (*position)(void *, size_t, double *),
                          hj_error *err)
{
    l->layout = *layout;
    l->slab = stored;
    l->scheme_state = scheme_state;
    HJ_TRY(allocate(l, err));
    for (size_t cell = 0; cell < layout->count; cell++) {
        cell_place place;
        layout->locate(scheme_state, cell, &place);
        l->firsts[cell] = place.first;
        l->strides[cell] = place.stride;
        for (size_t face = 0; face < layout->face_count; face++)
            l->beyond[cell * layout->face_count + face] = place.beyond[face];
        for (size_t node = 0; node < layout->nodes; node++) {
            double x[HJ_MAX_DIM];
            position(scheme_state, stored->origin + place.first + node * place.stride, x);
            for (int d = 0; d < l->dim; d++) l->x[d][cell * layout->nodes + node] = x[d];
        }
    }
    return HJ_OK;
}

typedef struct {
    const limiter *limiter;
    double t;
    double *values;
} limiting;

/* In differences from the first node, so that the mean of a constant is that constant. */
static hj_status take_means(const void *context, size_t first, size_t count, hj_error *err)
{
    (void)err;
    const limiting *job = context;
    const limiter *l = job->limiter;
    for (size_t cell = first; cell < first + count; cell++) {
        const double *own = job->values + l->firsts[cell];
        double offset = 0;
        for (size_t node = 1; node < l->layout.nodes; node++)
            offset += l->layout.weights[node] * (own[node * l->strides[cell]] - own[0]);
        l->means[l->firsts[cell]] = own[0] + offset;
    }
    return HJ_OK;
}

static void gather(const limiting *job, const limiter_worker *w, size_t first, size_t count)
{
    const limiter *l = job->limiter;
    const size_t nodes = l->layout.nodes;
    const size_t faces = l->layout.face_count;
    for (size_t k = 0; k < count; k++) {
        const size_t cell = first + k;
        const double *own = job->values + l->firsts[cell];
        for (size_t node = 0; node < nodes; node++)
            w->u[k * nodes + node] = own[node * l->strides[cell]];
        w->means[k] = l->means[l->firsts[cell]];
        for (size_t face = 0; face < faces; face++)
            w->neighbours[face][k] = l->means[l->beyond[cell * faces + face]];
    }
}

static hj_status refuse_value(const limiter *l, const hj_limiter_batch *b, size_t i, double before,
                              hj_error *err)
{
    double x[HJ_MAX_DIM];
    for (int d = 0; d < b->dim; d++) x[d] = b->x[d][i];
    return hj_fail(err, HJ_ERR_NUMERIC, "the limiter %s makes u = %g into %g at x = %s, t = %g",
                   hj_object_label(l->object), before, b->u[i], hj_point_label(b->dim, x).text,
                   b->t);
}

/* A value that had run away before is left alone, so that no limiter hides a blow-up. */
static hj_status put_back(const limiting *job, const hj_limiter_batch *b, size_t first,
                          interval *changed, hj_error *err)
{
    const limiter *l = job->limiter;
    for (size_t k = 0; k < b->count; k++)
        for (size_t node = 0; node < b->nodes; node++) {
            double *value = job->values + l->firsts[first + k] + node * l->strides[first + k];
            const size_t i = k * b->nodes + node;
            if (b->u[i] == *value || !isfinite(*value)) continue;
            if (!isfinite(b->u[i])) return refuse_value(l, b, i, *value, err);
            *value = b->u[i];
            *changed = interval_with(*changed, *value);
        }
    return HJ_OK;
}

static hj_status limit_batch(void *state, int worker, size_t piece, const stage *unused,
                             observations *seen, hj_error *err)
{
    (void)unused;
    const limiting *job = state;
    const limiter *l = job->limiter;
    const limiter_worker *w = &l->workers[worker];
    const size_t first = piece * l->cells_per_batch;
    const size_t left = l->layout.count - first;
    const double *x[HJ_MAX_DIM];
    for (int d = 0; d < l->dim; d++) x[d] = l->x[d] + first * l->layout.nodes;
    const hj_limiter_batch batch = {.size = sizeof batch,
                                    .count = left < l->cells_per_batch ? left : l->cells_per_batch,
                                    .nodes = l->layout.nodes,
                                    .dim = l->dim,
                                    .t = job->t,
                                    .x = x,
                                    .u = w->u,
                                    .weights = l->layout.weights,
                                    .means = w->means,
                                    .face_count = l->layout.face_count,
                                    .neighbours = (const double *const *)w->neighbours};
    gather(job, w, first, batch.count);
    HJ_TRY(l->ops.limit(l->binding.state, &batch, err));
    return put_back(job, &batch, first, &seen->data, err);
}

hj_status limiter_apply(const limiter *l, double t, double *values, interval *changed,
                        hj_error *err)
{
    limiting job = {.limiter = l, .t = t, .values = values};
    const size_t count = l->layout.count;
    hj_status status = hj_parallel_chunks(count, false, take_means, &job, err);
    slab_trade(l->slab, l->means);
    hj_team_await();

    const size_t batches = (count + l->cells_per_batch - 1) / l->cells_per_batch;
    observations seen = observations_empty();
    if (status == HJ_OK)
        status = run_pieces(l->worker_count, batches, limit_batch, &job, NULL, &seen, err);
    if (l->layout.renew_copies) l->layout.renew_copies(l->scheme_state, values);
    *changed = seen.data;
    return range_over_ranks(status, changed, err);
}
