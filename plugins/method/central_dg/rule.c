/* The formula of central.h on one tile. Here u is the solution of the tile's box, and w the other.
 *
 * The central scheme has no cure and no boundary conditions. So the whole tile first takes the
 * cured local DG scheme, and the cells at a kink, on the flank of a jump or on the boundary keep
 * that. The others are collected in groups, as the lanes of small matrix products. */
#include "central.h"

#include <string.h>

/* A cell is on a flank if u is rough, and changes over the cell by this share of its range. */
static const double FLANK = 0.02;

/* u and w are apart if the nodes of u pass those of w by this share of the range, on top of the
 * change of u over the cell. */
static const double APART = 0.02;

enum {
    MOST_AT_NODES = MOST_POINTS * MOST_POINTS * SIMD_LANES,
    MOST_AT_POINTS = MOST_ALONG * MOST_ALONG * SIMD_LANES
};

/* In place of the axis of a middle line: the whole cell. */
enum { NO_AXIS = -1 };

/* Some cells of one row. All arrays are [node or point][lane]. */
typedef struct {
    const central *both;
    const dg_box *box;
    int which;
    double t;
    size_t row;
    size_t columns[SIMD_LANES];
    double places[2][MOST_ALONG + 1][SIMD_LANES]; /* per axis: the points, and then the middle */

    double own[MOST_AT_NODES];       /* u */
    double block[4 * MOST_AT_NODES]; /* w, less u at the first node */
    double falls[MOST_AT_NODES];     /* minus du/dt */

    /* The arguments of H, and its results: */
    double x[2][MOST_AT_POINTS], u[MOST_AT_POINTS], p[2][MOST_AT_POINTS];
    double value[MOST_AT_POINTS], du[MOST_AT_POINTS], dp[2][MOST_AT_POINTS];

    double spare[MOST_AT_POINTS], result[MOST_AT_POINTS];
} group;

/* Along each axis, cell i of the first box overlaps cells i and i + 1 of the shifted one; and cell
 * i of that overlaps cells i - 1 and i of the first. */
static void gather_values(group *g, size_t lane)
{
    const central *c = g->both;
    const dg_box *other = &c->boxes[!g->which];
    const size_t n = other->basis.n;
    const size_t cell[3] = {g->columns[lane], g->row};
    const double *u = c->values + box_offset(c, g->which) + cell_offset(g->box, cell);
    for (size_t node = 0; node < other->nodes; node++)
        g->own[node * SIMD_LANES + lane] = u[node * g->box->pitch];

    for (size_t corner = 0; corner < 1U << other->dim; corner++) {
        const size_t upper[2] = {corner % 2, corner / 2};
        size_t overlapping[3] = {0};
        for (int d = 0; d < other->dim && d < 2; d++) {
            const size_t cells = other->axes[d].cells;
            overlapping[d] = (cell[d] + upper[d] + cells - (size_t)g->which) % cells;
        }
        const double *w = c->values + box_offset(c, !g->which) + cell_offset(other, overlapping);
        for (size_t j = 0; j < other->lines; j++)
            for (size_t i = 0; i < n; i++) {
                const size_t node = (upper[1] * n + j) * 2 * n + upper[0] * n + i;
                g->block[node * SIMD_LANES + lane] = *w - u[0];
                w += other->pitch;
            }
    }
}

/* Only the first cell of an axis can stick out of a periodic box. */
static void gather_places(group *g, size_t lane)
{
    const central_matrices *m = &g->both->matrices;
    const size_t cell[2] = {g->columns[lane], g->row};
    for (int d = 0; d < g->box->dim && d < 2; d++) {
        const double *edges = g->box->axes[d].edges + cell[d];
        for (size_t q = 0; q <= m->count; q++) {
            const double share = q < m->count ? m->points[q] : 0.5;
            g->places[d][q][lane] = cell[d] ? edges[0] + share * (edges[1] - edges[0])
                                            : dg_box_coordinate(g->box, d, 0, share);
        }
    }
}

/* Apply `special` along one axis, and `usual` along any other. */
static void apply_mixed(group *g, int axis, const matrix *special, const matrix *usual,
                        const double *in, double *out)
{
    const matrix *along[2] = {axis == 0 ? special : usual, axis == 1 ? special : usual};
    tensor_apply(along, g->box->dim, SIMD_LANES, in, g->spare, out);
}

/* 1 / h, which is the same for all cells of a group. */
static double cell_rate(const group *g, int axis)
{
    return g->box->axes[axis].rates[axis ? g->row : g->columns[0]];
}

/* Fill g->x with the quadrature points of the middle lines across an axis; or for NO_AXIS, with
 * those of the whole cells. Returns their number, over all lanes. */
static size_t choose_points(group *g, int axis)
{
    const size_t along = g->both->matrices.count;
    const size_t along_x = axis == 0 ? 1 : along;
    const size_t along_y = axis == 1 || g->box->dim == 1 ? 1 : along;
    size_t count = 0;
    for (size_t j = 0; j < along_y; j++)
        for (size_t i = 0; i < along_x; i++) {
            memcpy(g->x[0] + count, g->places[0][axis == 0 ? along : i], sizeof g->places[0][0]);
            memcpy(g->x[1] + count, g->places[1][axis == 1 ? along : j], sizeof g->places[0][0]);
            count += SIMD_LANES;
        }
    return count;
}

/* Evaluate H at g->x, g->u and g->p, where the slopes are still those for h = 1. */
static hj_status evaluate(group *g, size_t count, bool with_derivatives, hj_error *err)
{
    for (int d = 0; d < g->box->dim && d < 2; d++) {
        const double rate = cell_rate(g, d);
        for (size_t i = 0; i < count; i++) g->p[d][i] *= rate;
    }
    const hj_phase in = {.at = {.count = count, .x = {g->x[0], g->x[1]}, .t = g->t},
                         .u = g->u,
                         .p = {g->p[0], g->p[1]}};
    const hj_slope out = {
        .value = g->value, .du = with_derivatives ? g->du : NULL, .dp = {g->dp[0], g->dp[1]}};
    return hj_hamiltonian_eval(g->box->flux->h, &in, &out, err);
}

/* falls = Proj [ H(w, Dw) - w / tau ] + u / tau. In the terms with tau, both solutions are taken
 * relative to u at the first node, so that a large constant in them costs no digits. */
static hj_status set_volume_terms(group *g, hj_error *err)
{
    const central_matrices *m = &g->both->matrices;
    const double relaxation = g->both->relaxation;
    const size_t count = choose_points(g, NO_AXIS);
    apply_mixed(g, NO_AXIS, NULL, &m->block_values, g->block, g->result);
    for (size_t i = 0; i < count; i++) g->u[i] = g->own[i % SIMD_LANES] + g->result[i];
    for (int d = 0; d < g->box->dim; d++)
        apply_mixed(g, d, &m->block_slopes, &m->block_values, g->block, g->p[d]);
    HJ_TRY(evaluate(g, count, false, err));

    for (size_t i = 0; i < count; i++) g->value[i] -= relaxation * g->result[i];
    apply_mixed(g, NO_AXIS, NULL, &m->project, g->value, g->result);
    for (size_t i = 0; i < g->box->nodes * SIMD_LANES; i++)
        g->falls[i] = g->result[i] + relaxation * (g->own[i] - g->own[i % SIMD_LANES]);
    return HJ_OK;
}

/* falls += the lift of dH/dp(u, Du) (jump of w) / h, from the middle line across an axis. */
static hj_status add_middle_line(group *g, int axis, hj_error *err)
{
    const central_matrices *m = &g->both->matrices;
    const size_t count = choose_points(g, axis);
    apply_mixed(g, axis, &m->middle_value, &m->own_values, g->own, g->u);
    apply_mixed(g, axis, &m->middle_slope, &m->own_values, g->own, g->p[axis]);
    if (g->box->dim == 2)
        apply_mixed(g, axis, &m->middle_value, &m->own_slopes, g->own, g->p[!axis]);
    HJ_TRY(evaluate(g, count, true, err));

    apply_mixed(g, axis, &m->block_jump, &m->block_values, g->block, g->value);
    for (size_t i = 0; i < count; i++) g->value[i] *= g->dp[axis][i] * cell_rate(g, axis);
    apply_mixed(g, axis, &m->lift, &m->project, g->value, g->result);
    for (size_t i = 0; i < g->box->nodes * SIMD_LANES; i++) g->falls[i] += g->result[i];
    return HJ_OK;
}

/* A feature that only the nodes of one box have caught sets the two solutions apart, and their mean
 * would be neither. */
static bool are_apart(const group *g, size_t lane)
{
    interval u = interval_empty();
    interval w = interval_empty();
    for (size_t node = 0; node < g->box->nodes; node++)
        u = interval_with(u, g->own[node * SIMD_LANES + lane] - g->own[lane]);
    for (size_t node = 0; node < g->box->nodes << g->box->dim; node++)
        w = interval_with(w, g->block[node * SIMD_LANES + lane]);
    const double beyond = greater(w.least - u.least, u.greatest - w.greatest);
    return beyond > APART * interval_width(g->box->flux->range) + interval_width(u);
}

/* Give the first `used` cells of the group the central scheme. Spare lanes repeat the first. */
static hj_status run_group(group *g, size_t used, tile *t, hj_error *err)
{
    for (size_t lane = 0; lane < SIMD_LANES; lane++) {
        if (lane >= used) g->columns[lane] = g->columns[0];
        gather_values(g, lane);
        gather_places(g, lane);
    }
    HJ_TRY(set_volume_terms(g, err));
    for (int axis = 0; axis < g->box->dim && axis < 2; axis++)
        HJ_TRY(add_middle_line(g, axis, err));
    for (size_t lane = 0; lane < used; lane++) {
        if (g->box->config->cure && are_apart(g, lane)) continue;
        double *value = t->batch.value + (g->columns[lane] - t->cell[0]);
        for (size_t node = 0; node < g->box->nodes; node++)
            value[node * t->width] = g->falls[node * SIMD_LANES + lane];
    }
    return HJ_OK;
}

/* The flank of a smeared jump may have no kink at its faces, but it needs a slope limiter, and the
 * central scheme has none. */
static bool is_on_flank(const dg_box *box, const tile *t, size_t lane)
{
    if (!box->config->cure || box->flux->seen.roughness < 1) return false;
    interval own = interval_empty();
    for (size_t i = lane; i < t->batch.count; i += t->width)
        own = interval_with(own, t->batch.u[i]);
    return interval_width(own) > FLANK * interval_width(box->flux->range);
}

/* The half cells on the boundary of the shifted box overlap only cells that are on the boundary
 * too. So all the cells that the central scheme sees have the same size. */
static bool is_central(const dg_box *box, const tile *t, size_t lane)
{
    for (int axis = 0; axis < box->dim; axis++)
        if (tile_touches_either(box, t, axis, lane)) return false;
    return tile_cell_theta(box, t, lane) == 0 && !is_on_flank(box, t, lane);
}

hj_status central_rule(const dg_box *box, tile *t, hj_error *err)
{
    const role *own = box->rule_state;
    HJ_TRY(ldg_rule(box, t, err));

    group g; /* too large to clear for every tile */
    g.both = own->both;
    g.box = box;
    g.which = own->which;
    g.t = t->stage->t;
    g.row = t->cell[1];
    size_t used = 0;
    for (size_t lane = 0; lane < t->width; lane++) {
        if (is_central(box, t, lane)) g.columns[used++] = t->cell[0] + lane;
        const bool is_complete = used == SIMD_LANES || (used > 0 && lane + 1 == t->width);
        if (!is_complete) continue;
        HJ_TRY(run_group(&g, used, t, err));
        used = 0;
    }
    return HJ_OK;
}
