/* The one-sided slopes of the local DG scheme on triangles. Let J be the jump of u outwards across
 * an edge, and n the outward normal. Along each axis, with n_d the component of n,
 *
 *     p+ = the slope of u + the sum of lift(J) n_d length / area, over the edges with n_d > 0,
 *     p- = the slope of u + the same sum over the other edges.
 *
 * On an edge with data, J is the data minus u. On the rest of the boundary it is 0. */
#include "group.h"

/* Fill the batch with x and u, and with the slope of u as both p- and p+. Values are taken relative
 * to the first node, so that a large constant in u costs no digits. */
static void gather(const triangles *s, group *g, const stage *now)
{
    const reference *r = &s->reference;
    flux_batch *b = &g->batch;
    b->count = r->point_count * g->width;
    b->cells = g->width;
    b->t = now->t;
    for (size_t lane = 0; lane < g->width; lane++) {
        const size_t cell = g->first + lane;
        const double *values = now->from + cell * r->node_count;
        for (size_t i = 0; i < r->node_count; i++)
            g->own[i * g->width + lane] = values[i] - values[0];
        for (int m = 0; m < 2; m++)
            for (int d = 0; d < 2; d++)
                g->gradients[m][d][lane] = s->cells[cell].gradients[1 + m][d];
        g->kinks[lane] = 0;
        g->jumps[lane] = 0;
    }

    matrix_apply(&r->values, 1, g->width, g->own, b->u);
    for (int m = 0; m < 2; m++) matrix_apply(&r->slopes[m], 1, g->width, g->own, g->spare[m]);
    for (size_t q = 0; q < r->point_count; q++)
        for (size_t lane = 0; lane < g->width; lane++) {
            const size_t i = q * g->width + lane;
            double x[2];
            triangles_point(s, g->first + lane, r->points[q], x);
            b->u[i] += now->from[(g->first + lane) * r->node_count];
            for (int d = 0; d < 2; d++) {
                const double slope = g->spare[0][i] * g->gradients[0][d][lane] +
                                     g->spare[1][i] * g->gradients[1][d][lane];
                b->x[d][i] = x[d];
                b->minus[d][i] = slope;
                b->plus[d][i] = slope;
            }
        }
}

/* Record the jumps of u and of its slope at point q of an edge. For the sensor, a jump of u counts
 * as a kink of twice its slope over the height of the cell.
 * @param per_jump  2 / that height */
static inline void record_jump(group *g, size_t lane, size_t q, double jump, double kink,
                               double per_jump)
{
    g->edge_jumps[q * g->width + lane] = jump;
    g->kinks[lane] = greater(greater(fabs(kink), fabs(jump) * per_jump), g->kinks[lane]);
    g->jumps[lane] = greater(fabs(jump), g->jumps[lane]);
}

/* The slope of the barycentric coordinate of a corner, along a normal. */
static double along_normal(const hj_simplex *cell, int corner, const double *normal)
{
    return cell->gradients[corner][0] * normal[0] + cell->gradients[corner][1] * normal[1];
}

/* The kink across an inner edge is the jump of the slope along its normal. */
static void jumps_to_cell(const triangles *s, group *g, const stage *now, int e, size_t lane)
{
    const reference *r = &s->reference;
    const size_t cell = g->first + lane;
    const cell_edge *edge = &s->edges[cell][e];
    const double origin = now->from[cell * r->node_count];
    const double *other = now->from + edge->cell * r->node_count;
    const double per_jump = edge->length / s->cells[cell].measure;
    double ours[2];
    double theirs[2];
    for (int m = 0; m < 2; m++) {
        ours[m] = along_normal(&s->cells[cell], 1 + m, edge->normal);
        theirs[m] = along_normal(&s->cells[edge->cell], 1 + m, edge->normal);
    }
    for (size_t q = 0; q < r->edge_points; q++) {
        const size_t their_point = r->edge_points - 1 - q;
        const double *to_value = r->traces[edge->edge].at[their_point];
        const double *to_first = r->trace_slopes[edge->edge][0].at[their_point];
        const double *to_second = r->trace_slopes[edge->edge][1].at[their_point];
        double value = 0;
        double slopes[2] = {0, 0};
        for (size_t i = 0; i < r->node_count; i++) {
            const double rise = other[i] - origin;
            value += to_value[i] * rise;
            slopes[0] += to_first[i] * rise;
            slopes[1] += to_second[i] * rise;
        }
        const size_t k = q * g->width + lane;
        const double kink = slopes[0] * theirs[0] + slopes[1] * theirs[1] -
                            g->trace_slopes[0][k] * ours[0] - g->trace_slopes[1][k] * ours[1];
        record_jump(g, lane, q, value - g->traces[k], kink, per_jump);
    }
}

/* Data that u does not meet is a kink too, of its slope over the length of the edge. */
static hj_status jumps_to_data(const triangles *s, group *g, const stage *now, int e, size_t lane,
                               hj_error *err)
{
    const reference *r = &s->reference;
    const size_t cell = g->first + lane;
    const cell_edge *edge = &s->edges[cell][e];
    double x[2][MOST_POINTS];
    for (size_t q = 0; q < r->edge_points; q++) {
        double point[3];
        double place[2];
        point_on_edge(e, r->edge_shares[q], point);
        triangles_point(s, cell, point, place);
        for (int d = 0; d < 2; d++) x[d][q] = place[d];
    }
    const hj_points at = {.count = r->edge_points, .x = {x[0], x[1]}};
    double data[MOST_POINTS];
    HJ_TRY(stage_sample(now, edge->data, at, data, g->seen, err));

    const double origin = now->from[cell * r->node_count];
    const double per_jump = edge->length / s->cells[cell].measure;
    for (size_t q = 0; q < at.count; q++) {
        const double jump = data[q] - origin - g->traces[q * g->width + lane];
        record_jump(g, lane, q, jump, jump / edge->length, per_jump);
    }
    return HJ_OK;
}

/* J at the points of edge e of every cell. */
static hj_status find_jumps(const triangles *s, group *g, const stage *now, int e, hj_error *err)
{
    const reference *r = &s->reference;
    matrix_apply(&r->traces[e], 1, g->width, g->own, g->traces);
    for (int m = 0; m < 2; m++)
        matrix_apply(&r->trace_slopes[e][m], 1, g->width, g->own, g->trace_slopes[m]);
    for (size_t lane = 0; lane < g->width; lane++) {
        const cell_edge *edge = &s->edges[g->first + lane][e];
        if (edge->data) {
            HJ_TRY(jumps_to_data(s, g, now, e, lane, err));
        } else if (edge->cell != HJ_NONE) {
            jumps_to_cell(s, g, now, e, lane);
        } else {
            for (size_t q = 0; q < r->edge_points; q++) g->edge_jumps[q * g->width + lane] = 0;
        }
    }
    return HJ_OK;
}

/* Add the term of edge e to p- or p+. */
static void lift_jumps(const triangles *s, group *g, int e)
{
    double *lifted = g->spare[0];
    matrix_apply(&s->reference.lifts[e], 1, g->width, g->edge_jumps, lifted);
    for (size_t lane = 0; lane < g->width; lane++) {
        const size_t cell = g->first + lane;
        const cell_edge *edge = &s->edges[cell][e];
        for (int d = 0; d < 2; d++) {
            const double factor = edge->normal[d] * edge->length / s->cells[cell].measure;
            double *slope = factor > 0 ? g->batch.plus[d] : g->batch.minus[d];
            for (size_t i = lane; i < g->batch.count; i += g->width) slope[i] += factor * lifted[i];
        }
    }
}

hj_status group_slopes(const triangles *s, group *g, const stage *now, hj_error *err)
{
    gather(s, g, now);
    for (int e = 0; e < 3; e++) {
        HJ_TRY(find_jumps(s, g, now, e, err));
        lift_jumps(s, g, e);
    }
    return HJ_OK;
}
