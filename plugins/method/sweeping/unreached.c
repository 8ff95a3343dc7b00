/* The vertices that updates from the data do not reach.
 *
 * If H rises with u, a characteristic may start anywhere, so that is tried first. Then come three
 * remedies, from the cheapest on: for vertices that wait for each other, for a flow that grazes a
 * wall, and for closed streamlines. What is left after that is an error. */
#include "sweeper.h"

#include <math.h>

/* In units of the typical rise of u across the mesh: the value that a vertex on trial starts from,
 * and the value that it must come below to have forgotten that start. */
static const double HUGE_GUESS = 1e9;
static const double FORGOTTEN = 1e3;

/* Keep only the vertices that still have no value. */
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
        values[v] = s->scales->level + HUGE_GUESS * span;
        s->standing[v] = ON_TRIAL;
        heap_push(&s->queue, v, 0);
        for (size_t k = s->around.first[v]; k < s->around.first[v + 1]; k++)
            if (isfinite(values[s->around.items[k].vertex]))
                heap_push(&s->queue, s->around.items[k].vertex, 0);
    }
    s->trial = true;
    HJ_TRY(drain_queue(s, err));
    s->trial = false;
    while (s->queue.count > 0) heap_pop(&s->queue);
    for (size_t i = 0; i < s->fringe_count; i++) {
        const hj_id v = s->fringe[i];
        s->standing[v] = OPEN;
        if (values[v] > s->scales->level + FORGOTTEN * span) values[v] = INFINITY;
        if (isinf(values[v])) continue;
        s->reached++;
        heap_push(&s->queue, v, values[v]);
    }
    return HJ_OK;
}

/* Let the fringe take values along the edges of the boundary, which have a single wing. */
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
    return drain_queue(s, err);
}

/* After a remedy that helps, begin again with the first. */
static hj_status apply_remedies(sweeper *s, hj_error *err)
{
    enum { REMEDIES = 3 };
    static hj_status (*const remedies[REMEDIES])(sweeper *, hj_error *) = {
        break_cycles, graze_walls, break_long_cycles};
    size_t next = 0;
    while (next < REMEDIES && s->reached < s->problem->unknowns && !iterations_are_used_up(s)) {
        const size_t before = s->reached;
        prune_fringe(s);
        HJ_TRY(remedies[next](s, err));
        HJ_TRY(drain_queue(s, err));
        next = s->reached > before ? 0 : next + 1;
    }
    return HJ_OK;
}

static hj_status explain_unreached(sweeper *s, hj_error *err)
{
    const hj_mesh_info *info = s->problem->info;
    const size_t missed = s->problem->unknowns - s->reached;
    if (iterations_are_used_up(s))
        return hj_fail(err, HJ_ERR_NUMERIC,
                       "%zu vertices have no value yet after max_iterations = %d; raise it", missed,
                       s->config->max_iterations);
    probe at = {.u = s->scales->level, .axis = {1, 0}, .step = s->scales->slope};
    for (size_t i = s->fringe_count; i-- > 0;) {
        hj_mesh_vertex(s->problem->mesh, s->fringe[i], at.x);
        at.p[0] = 0;
        at.p[1] = 0;
        HJ_TRY(probe_minimum(&s->updater.prober, info->dim, (probe *[]){&at}, 1, err));
        const bool may_vanish = at.is_negative || at.least.value <= 0 || at.least.du != 0;
        if (may_vanish) continue;
        return hj_fail(err, HJ_ERR_NUMERIC,
                       "H has no zero at %s: its least value is %g, so there is no solution",
                       hj_point_label(info->dim, at.x).text, at.least.value);
    }
    return hj_fail(err, HJ_ERR_NUMERIC,
                   "%zu of the %zu vertices are unreachable from the data, among them %s; give "
                   "data on every piece of the mesh, and wherever characteristics enter it",
                   missed, info->vertex_count, hj_point_label(info->dim, at.x).text);
}

hj_status reach_the_rest(sweeper *s, hj_error *err)
{
    HJ_TRY(start_from_nowhere(s, err));
    HJ_TRY(apply_remedies(s, err));
    return s->reached < s->problem->unknowns ? explain_unreached(s, err) : HJ_OK;
}
