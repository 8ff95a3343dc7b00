/* A monotone scheme on scattered nodes, for any H.
 *
 * A node has neighbours at the offsets d_j, with weights m_j > 0 such that the sum of m_j d_j is 0:
 * the mean value coordinates. With M the sum of m_j d_j d_j^T, and D_j the differences of u,
 *
 *     p = sum of m_j M^-1 d_j D_j,      du/dt = -H(p) + kappa sum of m_j (D_j - p . d_j).
 *
 * This is exact for linear u, and monotone if kappa is at least every q . M^-1 d_j, for the
 * velocities q = dH/dp. At a boundary without data a node is not surrounded; the same formula then
 * continues u linearly. Where that would pass a barrier, the node gets an image beyond the
 * boundary, which holds the barrier's value. */
#include "monotone.h"
#include "evolution/extrema.h"
#include "star.h"

#include <math.h>

/* A node, and the differences of u from it to its neighbours. */
typedef struct {
    const star *around;
    star storage; /* for a star that is not kept */
    double x[2], u;
    double differences[MOST_LINKS]; /* D_j */
    double p[2];
    interval spread;  /* of the differences, and 0 */
    double viscosity; /* the sum of m_j (D_j - p . d_j) */
} node_view;

/* Find D_j and p. If `continued` is NULL, an image has the node's own value; else u goes on to it
 * with that slope, up to the barriers. */
static hj_status take_differences(const triangles *s, size_t cell, const stage *now,
                                  const double *continued, node_view *v, observations *seen,
                                  hj_error *err)
{
    double p[2] = {0, 0};
    v->spread = (interval){0, 0};
    for (size_t j = 0; j < v->around->count; j++) {
        const link *l = &v->around->links[j];
        double value;
        if (l->node == HJ_NONE) {
            const double there[2] = {v->x[0] + l->offset[0], v->x[1] + l->offset[1]};
            const hj_points at = {.count = 1, .x = {&there[0], &there[1]}, .t = now->t};
            const hj_sampler *data = s->edges[cell][l->edge].data;
            HJ_TRY(hj_sampler_eval(data, &at, &(hj_jet){.value = &value}, err));
            seen->data = interval_with(seen->data, value);
        } else if (l->edge == IMAGE && continued) {
            const double rise = continued[0] * l->offset[0] + continued[1] * l->offset[1];
            value = within_barriers(s->flux->barriers, v->u, v->u + rise);
        } else {
            value = now->from[l->node];
        }
        v->differences[j] = value - v->u;
        v->spread = interval_with(v->spread, v->differences[j]);
        for (int d = 0; d < 2; d++) p[d] += l->slope[d] * v->differences[j];
    }
    v->p[0] = p[0];
    v->p[1] = p[1];
    return HJ_OK;
}

/* Whether u, continued linearly to the node's image in an edge without data, passes a barrier. */
static bool meets_barrier(const triangles *s, size_t cell, size_t node, const node_view *v)
{
    for (int e = 0; e < 3; e++) {
        const cell_edge *edge = &s->edges[cell][e];
        if (!is_open(edge) || s->reference.element.indices[node][e] > 0) continue;
        const double distance = distance_to_image(s, cell, node, e);
        const double continued =
            v->u + distance * (v->p[0] * edge->normal[0] + v->p[1] * edge->normal[1]);
        if (within_barriers(s->flux->barriers, v->u, continued) != continued) return true;
    }
    return false;
}

/* At a wall, the star has its images from the start. Elsewhere it gets them only at a barrier. */
static hj_status view_node(const triangles *s, size_t cell, size_t node, const stage *now,
                           node_view *v, observations *seen, hj_error *err)
{
    const size_t number = cell * s->reference.node_count + node;
    star *around = s->stars ? &s->stars[number] : &v->storage;
    if (!s->stars || around->count == 0)
        star_make(s, cell, node, s->config->evolution.walls, around);
    v->around = around;
    v->u = now->from[number];
    triangles_point(s, cell, s->reference.nodes[node], v->x);
    HJ_TRY(take_differences(s, cell, now, NULL, v, seen, err));
    if (s->config->evolution.walls || !meets_barrier(s, cell, node, v)) return HJ_OK;
    const double slope[2] = {v->p[0], v->p[1]};
    star_make(s, cell, node, true, &v->storage);
    v->around = &v->storage;
    return take_differences(s, cell, now, slope, v, seen, err);
}

/* Fill point i of the batch with the slope, in spare[2], and a box round it as wide as the kink. A
 * lopsided star exaggerates that width, so the box ends at the slopes that u has anywhere. */
static void describe_node(const observations *seen, node_view *v, size_t i, flux_batch *b)
{
    double spread[2] = {0, 0};
    v->viscosity = 0;
    for (size_t j = 0; j < v->around->count; j++) {
        const link *l = &v->around->links[j];
        const double miss = v->differences[j] - v->p[0] * l->offset[0] - v->p[1] * l->offset[1];
        v->viscosity += l->weight * miss;
        for (int d = 0; d < 2; d++) spread[d] += fabs(l->slope[d] * miss);
    }
    b->u[i] = v->u;
    for (int d = 0; d < 2; d++) {
        b->x[d][i] = v->x[d];
        b->spare[2][d][i] = v->p[d];
        b->minus[d][i] = clamp(seen->lowest[d], v->p[d] - spread[d], v->p[d]);
        b->plus[d][i] = clamp(seen->highest[d], v->p[d], v->p[d] + spread[d]);
    }
}

/* The viscosity would wear down a node that is below or above all its neighbours. Such a node takes
 * Godunov's flux, over a box of slopes that is widened to hold 0. */
static hj_status keep_node_extremum(const flux *f, const node_view *v, size_t i,
                                    const flux_batch *b, hj_error *err)
{
    const double steepest = greater(v->spread.greatest, -v->spread.least);
    const double contrary = lesser(v->spread.greatest, -v->spread.least);
    if (f->traits & HJ_AFFINE_IN_P || !(contrary < steepest)) return HJ_OK;
    const double gap = greater(b->plus[0][i] - b->minus[0][i], b->plus[1][i] - b->minus[1][i]);
    const double range = greater(slope_range(&f->seen, 0), slope_range(&f->seen, 1));
    const double share = extremum_share(gap, gap * contrary / steepest, range);
    if (share == 0) return HJ_OK;
    double minus[2];
    double plus[2];
    for (int d = 0; d < 2; d++) {
        minus[d] = lesser(b->minus[d][i], 0);
        plus[d] = greater(b->plus[d][i], 0);
    }
    const hj_flux_batch with_zero = {.dim = 2,
                                     .t = b->t,
                                     .h = f->h,
                                     .x = (const double *[]){&v->x[0], &v->x[1]},
                                     .u = &v->u,
                                     .minus = (const double *[]){minus, minus + 1},
                                     .plus = (const double *[]){plus, plus + 1},
                                     .value = &b->value[i]};
    return keep_extremum(&with_zero, 0, share, err);
}

/* The least kappa for which the scheme is monotone at point i of the batch: the greatest
 * q . M^-1 d_j, over the links and over the velocities q within the bounds of dH/dp. */
static double least_kappa(const star *around, const flux_batch *b, size_t i)
{
    double kappa = 0;
    for (size_t j = 0; j < around->count; j++) {
        const link *l = &around->links[j];
        double reach = 0;
        for (int d = 0; d < 2; d++)
            reach += l->slope[d] * (l->slope[d] > 0 ? b->high[d][i] : b->low[d][i]);
        if (reach > kappa * l->weight) kappa = reach / l->weight;
    }
    return kappa;
}

hj_status monotone_rates(const triangles *s, size_t cell, const stage *now, flux_batch *b,
                         monotone_cell *out, observations *seen, hj_error *err)
{
    node_view views[TRIANGLE_NODES];
    b->count = s->reference.node_count;
    b->t = now->t;
    for (size_t i = 0; i < b->count; i++) {
        HJ_TRY(view_node(s, cell, i, now, &views[i], seen, err));
        describe_node(&s->flux->seen, &views[i], i, b);
    }
    HJ_TRY(flux_bounds(s->flux, b, err));
    const hj_phase at_slopes = flux_phase(b, b->spare[2]);
    HJ_TRY(hj_hamiltonian_eval(s->flux->h, &at_slopes, &(hj_slope){.value = b->value}, err));
    out->frequency = 0;
    for (size_t i = 0; i < b->count; i++) {
        const node_view *v = &views[i];
        const double kappa = least_kappa(v->around, b, i);
        b->value[i] -= kappa * v->viscosity;
        HJ_TRY(keep_node_extremum(s->flux, v, i, b, err));
        const double frequency = kappa * v->around->total_weight;
        out->falls[i] = b->value[i];
        out->allowed[i] = (interval){b->value[i] - frequency * v->spread.greatest,
                                     b->value[i] - frequency * v->spread.least};
        out->frequency = greater(frequency, out->frequency);
    }
    return HJ_OK;
}
