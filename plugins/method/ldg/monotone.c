/* A monotone scheme on scattered nodes, for any H.
 *
 * A node has neighbours at the offsets d_j, with weights m_j > 0 such that the sum of m_j d_j is 0:
 * the mean value coordinates. With M the sum of m_j d_j d_j^T, and D_j the differences of u,
 *
 *     p = sum of m_j M^-1 d_j D_j,      du/dt = -H(p) + kappa sum of m_j (D_j - p . d_j).
 *
 * This is exact for linear u, and monotone if kappa is at least every q . M^-1 d_j, for the
 * velocities q = dH/dp. At a boundary without data a node is not surrounded; the same formula then
 * continues u linearly. */
#include "triangles.h"

#include <math.h>

static size_t node_number(int degree, const int index[3])
{
    const int number = index[2] * (2 * degree + 3 - index[2]) / 2 + index[1];
    return (size_t)number;
}

static void add_link(const triangles *s, star *to, const double *x, hj_id cell, size_t node,
                     const double *shift)
{
    link next = {(hj_id)(cell * s->reference.width + node), .edge = 0};
    triangles_point(s, cell, s->reference.nodes[node], next.offset);
    for (int d = 0; d < 2; d++) next.offset[d] += shift[d] - x[d];
    const double scale = s->edges[cell][0].length;
    for (size_t j = 0; j < to->count; j++)
        if (to->links[j].node == next.node &&
            fabs(to->links[j].offset[0] - next.offset[0]) +
                    fabs(to->links[j].offset[1] - next.offset[1]) <
                1e-6 * scale)
            return;
    if (to->count < MOST_LINKS && fabs(next.offset[0]) + fabs(next.offset[1]) > 1e-6 * scale)
        to->links[to->count++] = next;
}

/* The lattice's neighbours of a node; beyond an edge, the node that faces it, or the data half way.
 */
static void add_ring(const triangles *s, star *to, const double *x, hj_id cell, size_t node,
                     const double *shift, bool with_data)
{
    const int degree = s->reference.element.degree, *index = s->reference.element.indices[node];
    for (int a = 0; a < 3; a++) {
        for (int b = 0; b < 3 && index[a] > 0; b++) {
            int other[3] = {index[0], index[1], index[2]};
            other[a]--, other[b]++;
            if (a != b) add_link(s, to, x, cell, node_number(degree, other), shift);
        }
        const beyond *edge = &s->edges[cell][a];
        if (index[a] > 0) continue;
        int facing[3] = {0};
        if (edge->cell != HJ_NONE) {
            facing[(edge->edge + 1) % 3] = index[(a + 2) % 3],
                                      facing[(edge->edge + 2) % 3] = index[(a + 1) % 3];
            add_link(s, to, x, edge->cell, node_number(degree, facing),
                     (double[]){shift[0] + edge->shift[0], shift[1] + edge->shift[1]});
        } else if (edge->data && with_data) {
            double point[3] = {0};
            for (int m = 1; m < 3; m++)
                point[(a + m) % 3] = (index[(a + m) % 3] + 0.5) / (degree + 1);
            link *next = &to->links[to->count++];
            *next = (link){HJ_NONE, .edge = a};
            triangles_point(s, cell, point, next->offset);
            next->offset[0] -= x[0], next->offset[1] -= x[1];
        } else if (s->config->walls && with_data) { /* the node's own image in a mirror */
            const double distance =
                4 * s->cells[cell].measure / edge->length * s->reference.nodes[node][a];
            to->links[to->count++] =
                (link){(hj_id)(cell * s->reference.width + node),
                       .offset = {distance * edge->normal[0], distance * edge->normal[1]}};
        }
    }
}

/* A number that grows with the angle of an offset. */
static double bearing(const link *l)
{
    const double share = l->offset[0] / (fabs(l->offset[0]) + fabs(l->offset[1]));
    return l->offset[1] >= 0 ? 1 - share : 3 + share;
}

/* False, with weights of 1 / distance^2, if the neighbours are all to one side. */
static bool weigh(star *s)
{
    double bearings[MOST_LINKS], lengths[MOST_LINKS], halves[MOST_LINKS];
    for (size_t j = 0; j < s->count; j++) {
        const link next = s->links[j];
        const double its = bearing(&next);
        size_t k = j;
        for (; k > 0 && bearings[k - 1] > its; k--)
            s->links[k] = s->links[k - 1], bearings[k] = bearings[k - 1];
        s->links[k] = next, bearings[k] = its;
    }
    for (size_t j = 0; j < s->count; j++)
        lengths[j] = sqrt(s->links[j].offset[0] * s->links[j].offset[0] +
                          s->links[j].offset[1] * s->links[j].offset[1]);
    bool surrounded = s->count > 2;
    for (size_t j = 0; j < s->count; j++) { /* the tangent of half the angle to the next */
        const double *a = s->links[j].offset, *b = s->links[(j + 1) % s->count].offset,
                     product = lengths[j] * lengths[(j + 1) % s->count];
        halves[j] = (a[0] * b[1] - a[1] * b[0]) / (product + a[0] * b[0] + a[1] * b[1]);
        surrounded = surrounded && halves[j] > -1e-9 && halves[j] < 6;
    }
    for (size_t j = 0; j < s->count; j++)
        s->links[j].weight =
            (surrounded ? halves[j] + halves[(j + s->count - 1) % s->count] : 1 / lengths[j]) /
            lengths[j];
    return surrounded;
}

void star_make(const triangles *s, size_t cell, size_t node, star *out)
{
    static const double unshifted[2] = {0, 0};
    const size_t width = s->reference.width;
    double x[2], m[3] = {0};
    triangles_point(s, cell, s->reference.nodes[node], x);
    out->count = 0;
    add_ring(s, out, x, (hj_id)cell, node, unshifted, true);
    if (!weigh(out)) {
        for (size_t j = 0, first_ring = out->count; j < first_ring; j++) {
            const link *l = &out->links[j];
            if (l->node == HJ_NONE || l->node == cell * width + node) continue;
            double there[2];
            triangles_point(s, l->node / width, s->reference.nodes[l->node % width], there);
            add_ring(s, out, x, (hj_id)(l->node / width), l->node % width,
                     (double[]){x[0] + l->offset[0] - there[0], x[1] + l->offset[1] - there[1]},
                     false);
        }
        weigh(out);
    }
    for (const link *l = out->links; l < out->links + out->count; l++)
        m[0] += l->weight * l->offset[0] * l->offset[0],
            m[1] += l->weight * l->offset[0] * l->offset[1],
            m[2] += l->weight * l->offset[1] * l->offset[1];
    const double determinant = m[0] * m[2] - m[1] * m[1],
                 inverse = determinant > 1e-9 * m[0] * m[2] ? 1 / determinant : 0;
    for (link *l = out->links; l < out->links + out->count; l++) {
        l->slope[0] = l->weight * inverse * (m[2] * l->offset[0] - m[1] * l->offset[1]);
        l->slope[1] = l->weight * inverse * (m[0] * l->offset[1] - m[1] * l->offset[0]);
    }
}

/* Fill point i of the batch with the slope, and a box round it as wide as the kink. Returns the
 * viscous sum. */
static hj_status describe_node(const triangles *s, size_t cell, size_t i, const star *around,
                               const stage *now, flux_batch *b, double *viscosity, hj_error *err)
{
    double x[2], differences[MOST_LINKS], p[2] = {0, 0}, spread[2] = {0, 0};
    triangles_point(s, cell, s->reference.nodes[i], x);
    b->u[i] = now->from[cell * s->reference.width + i];
    for (size_t j = 0; j < around->count; j++) {
        const link *l = &around->links[j];
        const double there[2] = {x[0] + l->offset[0], x[1] + l->offset[1]};
        if (l->node != HJ_NONE) differences[j] = now->from[l->node];
        else
            HJ_TRY(hj_sampler_eval(s->edges[cell][l->edge].data,
                                   &(hj_points){1, {there, there + 1}, now->t},
                                   &(hj_jet){.value = &differences[j]}, err));
        differences[j] -= b->u[i];
        p[0] += l->slope[0] * differences[j], p[1] += l->slope[1] * differences[j];
    }
    *viscosity = 0;
    for (size_t j = 0; j < around->count; j++) {
        const link *l = &around->links[j];
        const double miss = differences[j] - p[0] * l->offset[0] - p[1] * l->offset[1];
        *viscosity += l->weight * miss;
        for (int d = 0; d < 2; d++) spread[d] += fabs(l->slope[d] * miss);
    }
    for (int d = 0; d < 2; d++)
        b->x[d][i] = x[d], b->minus[d][i] = p[d] - spread[d], b->plus[d][i] = p[d] + spread[d];
    return HJ_OK;
}

hj_status monotone_rates(const triangles *s, size_t cell, const stage *now, flux_batch *b,
                         double *falls, double *frequency, hj_error *err)
{
    star stars[TRIANGLE_NODES];
    b->count = s->reference.width, b->t = now->t;
    for (size_t i = 0; i < b->count; i++) {
        star_make(s, cell, i, &stars[i]);
        HJ_TRY(describe_node(s, cell, i, &stars[i], now, b, &falls[i], err));
    }
    HJ_TRY(flux_bounds(s->flux, b, err));
    for (size_t i = 0; i < b->count; i++) {
        double kappa = 0, total = 0;
        for (const link *l = stars[i].links; l < stars[i].links + stars[i].count; l++) {
            double reach = 0;
            for (int d = 0; d < 2; d++)
                reach += l->slope[d] * (l->slope[d] > 0 ? b->high[d][i] : b->low[d][i]);
            if (reach > kappa * l->weight) kappa = reach / l->weight;
            total += l->weight;
        }
        falls[i] = b->value[i] - kappa * falls[i];
        if (kappa * total > *frequency) *frequency = kappa * total;
    }
    return HJ_OK;
}
