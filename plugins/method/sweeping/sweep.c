/* The order of the updates: values fall from infinity until none changes.
 *
 * Every candidate is an upper bound, so the order changes only the work. Vertices whose value fell
 * wait in a queue, lowest first, and leave it in groups large enough to fill batches. To visit a
 * vertex is to propose the routes from it to each of its neighbours. */
#include "medium/hamiltonian.h"
#include "sweeper.h"

#include <float.h>
#include <math.h>

/* A group has this many vertices, and this fraction of the queue besides. */
enum { SMALLEST_GROUP = 8, GROUPS_PER_FRONT = 4 };

/* A fall of under this share of the value is round-off, and is not passed on. */
static const double ROUND_OFF = 4 * DBL_EPSILON;

/* In the queue, a vertex is behind the one that lowered it by this share of their difference. */
static const double LAG = 1e-3;

/* Data is too high if it exceeds what the equation gives by this many times the rise over an edge,
 * and by this share of the range of u. */
static const double EXCESS_IN_EDGES = 3;
static const double EXCESS_IN_RANGE = 0.02;

/* About how much u changes over an edge, at the candidate's gradient. */
static double local_rise(const candidate *c)
{
    return c->edge_length * (fabs(c->probe.p[0]) + fabs(c->probe.p[1]));
}

/* The updater's sink while solving: take the value, and queue the vertex if it fell enough. */
static void lower_value(void *context, const candidate *c)
{
    sweeper *s = context;
    double *value = &s->problem->values[c->vertex];
    const double root = c->base + c->rise;
    const double fall = *value - root;
    if (!(fall > 0)) return;
    s->reached += isinf(*value) != 0;
    s->change = fmax(s->change, isinf(*value) ? fabs(c->rise) : fall);
    *value = root;
    if (fall <= s->config->tolerance * local_rise(c) + ROUND_OFF * fabs(root)) return;
    /* Where u falls along the characteristics, lowest first would run down one path again and
     * again. A vertex therefore never overtakes the one that lowered it. */
    const double after = c->from == HJ_NONE ? root : s->keys[c->from] + LAG * fabs(c->rise);
    heap_push(&s->queue, c->vertex, s->trial ? (double)s->visits : fmax(root, after));
}

/* Propose the routes from `a` to one neighbour. A triangle is left to its other upwind vertex if
 * that is still queued. An edge along a jump belongs to both its cells. */
static hj_status propose_routes(sweeper *s, hj_id a, const neighbour *to, hj_error *err)
{
    const int sides = s->updater.on_jump[to->vertex] && to->cells[1] != HJ_NONE ? 2 : 1;
    for (int k = 0; k < sides; k++)
        HJ_TRY(update_propose(&s->updater, ALONG_EDGE, to->vertex,
                              (approach){a, HJ_NONE, to->cells[k]}, err));
    for (int k = 0; k < 2; k++) {
        const hj_id b = to->wings[k];
        if (b != HJ_NONE && isfinite(s->problem->values[b]) && !heap_holds(&s->queue, b))
            HJ_TRY(update_propose(&s->updater, THROUGH_TRIANGLE, to->vertex,
                                  (approach){a, b, to->cells[k]}, err));
    }
    return HJ_OK;
}

static hj_status visit(sweeper *s, hj_id a, hj_error *err)
{
    for (size_t k = s->around.first[a]; k < s->around.first[a + 1]; k++) {
        const neighbour *to = &s->around.items[k];
        unsigned char *neighbour_standing = &s->standing[to->vertex];
        if (s->trial ? *neighbour_standing != ON_TRIAL : *neighbour_standing == FIXED) continue;
        if (*neighbour_standing == WAITING) {
            s->fringe[s->fringe_count++] = to->vertex;
            *neighbour_standing = OPEN;
        }
        HJ_TRY(propose_routes(s, a, to, err));
    }
    if (++s->visits % s->problem->info->vertex_count == 0) {
        hj_record_put(s->stats, "history", HJ_ENTRY_SERIES, s->change);
        s->change = 0;
    }
    return HJ_OK;
}

hj_status drain_queue(sweeper *s, hj_error *err)
{
    HJ_TRY(update_flush(&s->updater, err));
    while (s->queue.count > 0 && !iterations_are_used_up(s)) {
        const size_t group = SMALLEST_GROUP + s->queue.count / GROUPS_PER_FRONT;
        for (size_t k = 0; k < group && s->queue.count > 0; k++) {
            const heap_entry next = heap_pop(&s->queue);
            if (!s->trial) s->keys[next.item] = next.key;
            HJ_TRY(visit(s, next.item, err));
        }
        HJ_TRY(update_flush(&s->updater, err));
        HJ_TRY(hj_poll("sweeping", (double)s->reached / (double)s->problem->unknowns, err));
    }
    return HJ_OK;
}

/* The updater's sink in check_data: it changes no value. */
static void note_excess(void *context, const candidate *c)
{
    sweeper *s = context;
    const double excess = c->ceiling - c->rise;
    if (excess <= EXCESS_IN_EDGES * local_rise(c) || excess <= s->excess) return;
    s->excess = excess;
    s->excess_at = c->vertex;
}

/* Update the data vertices as if they were free: they should not want to fall by much. */
static hj_status check_data(sweeper *s, hj_error *err)
{
    const stationary *problem = s->problem;
    double low = INFINITY;
    double high = -INFINITY;
    s->updater.sink = note_excess;
    for (size_t v = 0; v < problem->info->vertex_count; v++) {
        low = fmin(low, problem->values[v]);
        high = fmax(high, problem->values[v]);
        for (size_t k = s->around.first[v]; k < s->around.first[v + 1]; k++)
            if (problem->fixed[s->around.items[k].vertex])
                HJ_TRY(propose_routes(s, (hj_id)v, &s->around.items[k], err));
    }
    HJ_TRY(update_flush(&s->updater, err));
    double x[HJ_MAX_DIM];
    hj_mesh_vertex(problem->mesh, s->excess_at, x);
    if (s->excess > EXCESS_IN_RANGE * (high - low))
        warn_of_steep_data(problem->info->dim, x, s->excess);
    return HJ_OK;
}

/* Allocate what is kept per vertex, set up the updater, and queue the data. */
static hj_status prepare(sweeper *s, hj_error *err)
{
    stationary *problem = s->problem;
    const hamiltonian_scales *scales = s->scales;
    hj_pool *pool = &problem->pool;
    const size_t count = problem->info->vertex_count;
    s->queue = heap_create(pool, count);
    s->keys = hj_pool_take(pool, count, sizeof *s->keys);
    s->standing = hj_pool_take(pool, count, sizeof *s->standing);
    s->fringe = hj_pool_take(pool, count, sizeof *s->fringe);
    if (pool->failed) return hj_no_memory(err);
    HJ_TRY(neighbours_find(problem->info, pool, &s->around, err));
    mesh_jumps jumps;
    HJ_TRY(find_jumps_of_hamiltonian(problem, scales, pool, &jumps, err));
    s->updater.on_jump = jumps.on_jump;
    s->updater.problem = problem;
    s->updater.scales = scales;
    s->updater.prober = (prober){problem->h, scales->size, scales->rises_with_u};
    s->updater.sink = lower_value;
    s->updater.context = s;
    for (size_t v = 0; v < count; v++) {
        s->keys[v] = -INFINITY;
        if (!problem->fixed[v]) continue;
        s->standing[v] = FIXED;
        heap_push(&s->queue, (hj_id)v, problem->values[v]);
    }
    return HJ_OK;
}

hj_status sweep(const sweep_config *config, stationary *problem, const hamiltonian_scales *scales,
                hj_record *stats, hj_error *err)
{
    sweeper *s = hj_pool_take(&problem->pool, 1, sizeof *s); /* too large for the stack */
    if (!s) return hj_no_memory(err);
    s->config = config;
    s->problem = problem;
    s->scales = scales;
    s->stats = stats;
    HJ_TRY(prepare(s, err));
    HJ_TRY(drain_queue(s, err));
    HJ_TRY(reach_the_rest(s, err));

    const size_t count = problem->info->vertex_count;
    if (s->grazed)
        hj_note("characteristics graze a wall from outside at %zu vertices, and are taken along it",
                s->grazed);
    if (s->change > 0 || s->visits < count)
        hj_record_put(stats, "history", HJ_ENTRY_SERIES, s->change);
    hj_record_put(stats, "converged", HJ_ENTRY_FLAG, s->queue.count == 0);
    hj_record_put(stats, "iterations", HJ_ENTRY_COUNT,
                  fmin(ceil((double)s->visits / (double)count), config->max_iterations));
    return check_data(s, err);
}
