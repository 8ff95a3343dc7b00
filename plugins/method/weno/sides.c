/* The nodes on the sides of the box.
 *
 * Boundary data g is not written into those nodes, since it may act only where characteristics
 * enter. It changes the outer slope instead, and the flux does the upwinding. On a lower side,
 *
 *     p- += PULL (u - g) / h,
 *
 * and on an upper side p+ changes by the opposite. On a side without data, a stage notes where
 * characteristics enter, and the next stage continues u accordingly; see slopes.c. */
#include "weno.h"

#include <math.h>

/* How strongly boundary data pulls on the outer slope. */
static const double PULL = 3;

/* After a jump, u is continued beyond data by at most this many times `most_room` per node. A
 * steeper flank is a smeared jump, and would draw the last node past the data. */
static const double STEEPEST_ROOMS = 10;

static size_t flags_per_side(const lattice *g, int axis)
{
    return g->periodic[axis] ? 0 : g->count / g->sizes[axis];
}

void sides_open(weno *s, evolution *job)
{
    const lattice *g = &s->grid;
    for (size_t i = 0; i < MOST_NODES; i++) s->unknown[i] = NAN;
    for (int d = 0; d < g->dim; d++) s->flag_count += 2 * flags_per_side(g, d);
    bool *flags = hj_pool_take(&job->pool, 2 * s->flag_count, sizeof *flags);
    if (!flags) return;
    for (int side = 0; side < 2 * g->dim; side++) {
        s->data[side] = inflow_on_side(&job->inflow, g->mesh, side);
        s->entering[side] = flags;
        flags += flags_per_side(g, side / 2);
    }
}

/* Some evenly spaced points of a batch. */
typedef struct {
    size_t first, count, step;
} span;

/* The nodes of a piece that lie on a side. */
static inline span nodes_on_side(const weno *s, const worker *w, int side)
{
    const int axis = side / 2;
    const bool upper = side % 2;
    if (s->grid.periodic[axis]) return (span){0};
    const size_t extent = axis == 0 ? w->width : axis == 1 ? w->rows : 1;
    const size_t outermost = upper ? extent - 1 : 0;
    if (w->index[axis] + outermost != (upper ? s->grid.sizes[axis] - 1 : 0)) return (span){0};
    if (axis == 0) return (span){outermost, w->rows, w->width};
    if (axis == 1) return (span){outermost * w->width, w->width, 1};
    return (span){0, w->batch.count, 1};
}

/* Leave the boundary data at some nodes in w->data. */
static hj_status sample_side(const weno *s, worker *w, const stage *now, int side, span nodes,
                             observations *seen, hj_error *err)
{
    const flux_batch *b = &w->batch;
    hj_points at = {.count = nodes.count, .t = b->t};
    for (int d = 0; d < s->grid.dim; d++) {
        for (size_t k = 0; k < nodes.count; k++)
            b->spare[0][d][k] = b->x[d][nodes.first + k * nodes.step];
        at.x[d] = b->spare[0][d];
    }
    return stage_sample(now, s->data[side], at, w->data, seen, err);
}

/* The formula above. After a jump, the result gets the slope limiter of the inner faces, with the
 * extremes of u and the data in place of the node beyond. */
static void pull_to_data(const weno *s, const worker *w, int side, span nodes, observations *seen)
{
    const flux_batch *b = &w->batch;
    const int axis = side / 2;
    const bool upper = side % 2;
    const double inwards = upper ? -s->rates[axis] : s->rates[axis];
    const double steepest = fabs(inwards) * STEEPEST_ROOMS * s->most_room;
    double *slopes = upper ? b->plus[axis] : b->minus[axis];
    for (size_t k = 0; k < nodes.count; k++) {
        const size_t i = nodes.first + k * nodes.step;
        const double u = b->u[i];
        const double gap = u - w->data[k];
        seen->jump = greater(fabs(gap), seen->jump);
        slopes[i] = clamp(slopes[i], -steepest, steepest) + PULL * gap * inwards;

        const double fall = slopes[i] / inwards; /* of u, over one step outwards */
        if (fabs(fall) <= s->most_room) continue;
        const interval known = interval_with(s->flux->range, w->data[k]);
        slopes[i] = inwards * clamp(fall, 2 * (u - known.greatest), 2 * (u - known.least));
    }
}

hj_status sides_impose_data(const weno *s, worker *w, const stage *now, observations *seen,
                            hj_error *err)
{
    for (int side = 0; side < 2 * s->grid.dim; side++) {
        if (!s->data[side]) continue;
        const span nodes = nodes_on_side(s, w, side);
        if (nodes.count == 0) continue;
        HJ_TRY(sample_side(s, w, now, side, nodes, seen, err));
        pull_to_data(s, w, side, nodes, seen);
    }
    return HJ_OK;
}

void sides_note_entering(const weno *s, const worker *w, observations *seen)
{
    for (int side = 0; side < 2 * s->grid.dim; side++) {
        if (s->data[side]) continue;
        const span nodes = nodes_on_side(s, w, side);
        if (nodes.count == 0) continue;
        const int axis = side / 2;
        const size_t place = place_on_side(&s->grid, axis, w->node + nodes.first);
        bool *flags = s->entering[side] + s->flag_count + place;
        for (size_t k = 0; k < nodes.count; k++) {
            const size_t i = nodes.first + k * nodes.step;
            flags[k] = flux_enters(s->flux, &w->batch, i, axis, side % 2, s->walls);
            seen->enters |= flags[k];
        }
    }
}
