/* Every candidate is an upper bound, so the order of updates changes only the work. Vertices whose
 * value fell wait in a queue, lowest first, and leave it in groups large enough to fill batches. */
#include "sweep.h"
#include "base/heap.h"
#include "elements/neighbours.h"
#include "medium/hamiltonian.h"
#include "update.h"

#include <float.h>
#include <math.h>

enum { SMALLEST_GROUP = 8, GROUPS_PER_FRONT = 4 };

typedef enum {
    WAITING, /* no neighbour has a value yet */
    OPEN,
    ON_TRIAL, /* holds a guessed value, to break a cycle */
    FIXED
} standing;

typedef struct {
    const sweep_config *config;
    stationary *problem;
    const survey *scales;
    hj_record *stats;
    neighbours around;
    heap queue;
    double *keys;            /* per vertex: its key when it last left the queue */
    unsigned char *standing; /* per vertex */
    hj_id *fringe;           /* vertices that were next to a value while they had none */
    size_t fringe_count;
    bool trial; /* update only vertices on trial, in turn */
    size_t visits, reached, grazed;
    double change; /* the largest in this iteration, which is one visit per vertex */
    double excess; /* by how much the data lies above the solution, at worst */
    hj_id excess_at;
    updater updater;
} sweeper;

static bool out_of_work(const sweeper *s)
{
    return s->visits / s->problem->info->vertex_count >= (size_t)s->config->max_iterations;
}

static double local_rise(const candidate *c)
{
    return c->reach * (fabs(c->probe.p[0]) + fabs(c->probe.p[1]));
}

static void lower(void *context, const candidate *c)
{
    sweeper *s = context;
    double *value = &s->problem->values[c->vertex];
    const double root = c->base + c->rise, fall = *value - root;
    if (!(fall > 0)) return;
    s->reached += isinf(*value) != 0;
    s->change = fmax(s->change, isinf(*value) ? fabs(c->rise) : fall);
    *value = root;
    if (fall <= s->config->tolerance * local_rise(c) + 4 * DBL_EPSILON * fabs(root)) return;
    /* Where u falls along the characteristics, lowest first would run down one path again and
     * again. A vertex therefore never overtakes the one that lowered it. */
    const double after = c->from == HJ_NONE ? root : s->keys[c->from] + 1e-3 * fabs(c->rise);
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
        unsigned char *its = &s->standing[to->vertex];
        if (s->trial ? *its != ON_TRIAL : *its == FIXED) continue;
        if (*its == WAITING) {
            s->fringe[s->fringe_count++] = to->vertex;
            *its = OPEN;
        }
        HJ_TRY(propose_routes(s, a, to, err));
    }
    if (++s->visits % s->problem->info->vertex_count == 0) {
        hj_record_put(s->stats, "history", HJ_ENTRY_SERIES, s->change);
        s->change = 0;
    }
    return HJ_OK;
}

static hj_status drain(sweeper *s, hj_error *err)
{
    HJ_TRY(update_flush(&s->updater, err));
    while (s->queue.count > 0 && !out_of_work(s)) {
        for (size_t group = SMALLEST_GROUP + s->queue.count / GROUPS_PER_FRONT;
             group > 0 && s->queue.count > 0; group--) {
            const heap_entry next = heap_pop(&s->queue);
            if (!s->trial) s->keys[next.item] = next.key;
            HJ_TRY(visit(s, next.item, err));
        }
        HJ_TRY(update_flush(&s->updater, err));
        HJ_TRY(hj_poll("sweeping", (double)s->reached / (double)s->problem->unknowns, err));
    }
    return HJ_OK;
}

static void prune_fringe(sweeper *s)
{
    size_t kept = 0;
    for (size_t i = 0; i < s->fringe_count; i++)
        if (isinf(s->problem->values[s->fringe[i]])) s->fringe[kept++] = s->fringe[i];
    s->fringe_count = kept;
}

/* If H is not coercive, as in transport, a vertex needs both ends of its upwind edge, and vertices
 * can wait for each other. Give the fringe a huge value and iterate: those in such a cycle forget
 * it, and those that depend on something still unknown do not, and are reset. */
static hj_status break_cycles(sweeper *s, hj_error *err)
{
    double *values = s->problem->values;
    const double span = s->scales->slope * s->problem->info->extent;
    for (size_t i = 0; i < s->fringe_count; i++) {
        const hj_id v = s->fringe[i];
        values[v] = s->scales->level + 1e9 * span;
        s->standing[v] = ON_TRIAL;
        heap_push(&s->queue, v, 0);
        for (size_t k = s->around.first[v]; k < s->around.first[v + 1]; k++)
            if (isfinite(values[s->around.items[k].vertex]))
                heap_push(&s->queue, s->around.items[k].vertex, 0);
    }
    s->trial = true;
    HJ_TRY(drain(s, err));
    s->trial = false;
    while (s->queue.count > 0) heap_pop(&s->queue);
    for (size_t i = 0; i < s->fringe_count; i++) {
        const hj_id v = s->fringe[i];
        s->standing[v] = OPEN;
        if (values[v] > s->scales->level + 1e3 * span) values[v] = INFINITY;
        if (isinf(values[v])) continue;
        s->reached++;
        heap_push(&s->queue, v, values[v]);
    }
    return HJ_OK;
}

static hj_status graze_walls(sweeper *s, hj_error *err)
{
    const size_t before = s->reached;
    for (size_t i = 0; i < s->fringe_count && s->problem->info->dim == 2; i++) {
        const hj_id v = s->fringe[i];
        for (size_t k = s->around.first[v]; k < s->around.first[v + 1]; k++) {
            const neighbour *from = &s->around.items[k];
            if (from->wings[1] == HJ_NONE && isfinite(s->problem->values[from->vertex]))
                HJ_TRY(update_propose(&s->updater, ALONG_WALL, v,
                                      (approach){from->vertex, HJ_NONE, from->cells[0]}, err));
        }
    }
    HJ_TRY(update_flush(&s->updater, err));
    s->grazed += s->reached - before;
    return HJ_OK;
}

/* For cycles that leave the fringe, such as closed streamlines. */
static hj_status break_long_cycles(sweeper *s, hj_error *err)
{
    s->fringe_count = 0;
    for (size_t v = 0; v < s->problem->info->vertex_count; v++)
        if (isinf(s->problem->values[v])) s->fringe[s->fringe_count++] = (hj_id)v;
    return break_cycles(s, err);
}

static hj_status start_from_nowhere(sweeper *s, hj_error *err)
{
    for (size_t v = 0; v < s->problem->info->vertex_count && s->updater.prober.rises_with_u; v++) {
        if (s->standing[v] == FIXED) continue;
        HJ_TRY(update_propose(&s->updater, FROM_NOWHERE, (hj_id)v,
                              (approach){HJ_NONE, HJ_NONE, HJ_NONE}, err));
        HJ_TRY(hj_poll(NULL, 0, err));
    }
    return drain(s, err);
}

static hj_status reach_all(sweeper *s, hj_error *err)
{
    static hj_status (*const remedies[])(sweeper *, hj_error *) = {break_cycles, graze_walls,
                                                                   break_long_cycles};
    HJ_TRY(drain(s, err));
    HJ_TRY(start_from_nowhere(s, err));
    for (size_t k = 0; k < 3 && s->reached < s->problem->unknowns && !out_of_work(s);) {
        const size_t before = s->reached;
        prune_fringe(s);
        HJ_TRY(remedies[k](s, err));
        HJ_TRY(drain(s, err));
        k = s->reached > before ? 0 : k + 1;
    }
    return HJ_OK;
}

static hj_status explain_unreached(sweeper *s, hj_error *err)
{
    const hj_mesh_info *info = s->problem->info;
    const size_t missed = s->problem->unknowns - s->reached;
    if (out_of_work(s))
        return hj_fail(err, HJ_ERR_NUMERIC,
                       "%zu vertices have no value yet after max_iterations = %d; raise it", missed,
                       s->config->max_iterations);
    probe at = {.u = s->scales->level, .axis = {1, 0}, .step = s->scales->slope};
    for (size_t i = s->fringe_count; i-- > 0;) {
        hj_mesh_vertex(s->problem->mesh, s->fringe[i], at.x);
        at.p[0] = at.p[1] = 0;
        HJ_TRY(probe_minimum(&s->updater.prober, info->dim, (probe *[]){&at}, 1, err));
        if (at.sunk || at.least.value <= 0 || at.least.du != 0) continue;
        return hj_fail(err, HJ_ERR_NUMERIC,
                       "H has no zero at %s: its least value is %g, so there is no solution",
                       hj_point_label(info->dim, at.x).text, at.least.value);
    }
    return hj_fail(err, HJ_ERR_NUMERIC,
                   "%zu of the %zu vertices are unreachable from the data, among them %s; give "
                   "data on every piece of the mesh, and wherever characteristics enter it",
                   missed, info->vertex_count, hj_point_label(info->dim, at.x).text);
}

static void note_excess(void *context, const candidate *c)
{
    sweeper *s = context;
    const double excess = c->ceiling - c->rise;
    if (excess <= 3 * local_rise(c) || excess <= s->excess) return;
    s->excess = excess;
    s->excess_at = c->vertex;
}

/* Update the data vertices as if they were free: they should not want to fall by much. */
static hj_status check_data(sweeper *s, hj_error *err)
{
    const stationary *problem = s->problem;
    double low = INFINITY, high = -INFINITY;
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
    if (s->excess > 0.02 * (high - low)) warn_of_steep_data(problem->info->dim, x, s->excess);
    return HJ_OK;
}

hj_status sweep(const sweep_config *config, stationary *problem, const survey *scales,
                hj_record *stats, hj_error *err)
{
    hj_pool *pool = &problem->pool;
    const size_t count = problem->info->vertex_count;
    sweeper *s = hj_pool_take(pool, 1, sizeof *s);
    if (!s) return hj_no_memory(err);
    s->config = config, s->problem = problem, s->scales = scales, s->stats = stats;
    s->queue = heap_create(pool, count);
    s->keys = hj_pool_take(pool, count, sizeof *s->keys);
    s->standing = hj_pool_take(pool, count, sizeof *s->standing);
    s->fringe = hj_pool_take(pool, count, sizeof *s->fringe);
    if (pool->failed) return hj_no_memory(err);
    HJ_TRY(neighbours_find(problem->info, pool, &s->around, err));
    mesh_jumps jumps;
    HJ_TRY(find_jumps_of_hamiltonian(problem, scales, pool, &jumps, err));
    s->updater.on_jump = jumps.on_jump;
    s->updater.problem = problem, s->updater.survey = scales;
    s->updater.prober = (prober){problem->h, scales->size, scales->rises_with_u};
    s->updater.sink = lower, s->updater.context = s;
    for (size_t v = 0; v < count; v++) {
        s->keys[v] = -INFINITY;
        if (!problem->fixed[v]) continue;
        s->standing[v] = FIXED;
        heap_push(&s->queue, (hj_id)v, problem->values[v]);
    }

    HJ_TRY(reach_all(s, err));
    if (s->reached < problem->unknowns) return explain_unreached(s, err);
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
