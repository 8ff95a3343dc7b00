/* The neighbours of a node in the monotone scheme, and their weights.
 *
 * The neighbours are the ring of nodes next to it; or if those do not surround it, their rings too.
 * In order of their angles, with d_j the offsets and a_j the angle from d_j to the next, the
 * weights are the mean value coordinates
 *
 *     m_j = (tan(a_j / 2) + tan(a_(j-1) / 2)) / |d_j|,
 *
 * for which the sum of m_j d_j is 0. A node that is not surrounded has m_j = 1 / |d_j|^2. */
#include "star.h"

/* Two points are the same if they are closer than this share of an edge. */
static const double SAME_POINT = 1e-6;

/* A node is surrounded if every tan(a_j / 2) lies between these. The first allows for rounding
 * where two offsets have the same direction, and the second is for an angle of 161 degrees. */
static const double LEAST_TANGENT = -1e-9;
static const double GREATEST_TANGENT = 6;

/* A cell is flat if its longest edge is more than this many times its height. */
static const double FLAT = 4;

/* The offsets lie on one line, and give no slope, if the determinant of M is below this share of
 * the product of its diagonal. */
static const double SINGULAR = 1e-9;

/* A node of a cell, with the shift that brings it to a star across periodic sides. */
typedef struct {
    hj_id cell;
    size_t node;
    double shift[2];
} shifted_node;

/* Add a node to the star round x, unless it is there already or is the centre itself. */
static void add_node(const triangles *s, star *to, const double *x, shifted_node other)
{
    link next = {.node = (hj_id)(other.cell * s->reference.node_count + other.node)};
    triangles_point(s, other.cell, s->reference.nodes[other.node], next.offset);
    for (int d = 0; d < 2; d++) next.offset[d] += other.shift[d] - x[d];
    const double near = SAME_POINT * s->edges[other.cell][0].length;
    for (size_t j = 0; j < to->count; j++) {
        const link *l = &to->links[j];
        if (l->node != next.node) continue;
        if (fabs(l->offset[0] - next.offset[0]) + fabs(l->offset[1] - next.offset[1]) < near)
            return;
    }
    if (to->count < MOST_LINKS && fabs(next.offset[0]) + fabs(next.offset[1]) > near)
        to->links[to->count++] = next;
}

/* The point on an edge with data, half way to where a facing node would be. */
static link link_to_data(const triangles *s, const double *x, size_t cell, size_t node, int e)
{
    const hj_element *lattice = &s->reference.element;
    double point[3] = {0};
    for (int m = 1; m < 3; m++) {
        const int corner = (e + m) % 3;
        point[corner] = (lattice->indices[node][corner] + 0.5) / (lattice->degree + 1);
    }
    link data = {.node = HJ_NONE, .edge = e};
    triangles_point(s, cell, point, data.offset);
    for (int d = 0; d < 2; d++) data.offset[d] -= x[d];
    return data;
}

static link link_to_image(const triangles *s, size_t cell, size_t node, int e)
{
    const double *normal = s->edges[cell][e].normal;
    const double distance = distance_to_image(s, cell, node, e);
    return (link){.node = (hj_id)(cell * s->reference.node_count + node),
                  .edge = IMAGE,
                  .offset = {distance * normal[0], distance * normal[1]}};
}

/* Add the ring of a node to the star round x. Towards each edge, the node has two neighbours in its
 * own cell; or if it is next to that edge, the facing node, the data, or its image. */
static void add_ring(const triangles *s, star *to, const double *x, shifted_node centre,
                     bool with_data, bool with_images)
{
    const int degree = s->reference.element.degree;
    const int *index = s->reference.element.indices[centre.node];
    for (int e = 0; e < 3; e++) {
        const cell_edge *edge = &s->edges[centre.cell][e];
        shifted_node other = centre;
        if (index[e] > 0) {
            for (int towards = 0; towards < 3; towards++) {
                if (towards == e) continue;
                int moved[3] = {index[0], index[1], index[2]};
                moved[e]--;
                moved[towards]++;
                other.node = node_number(degree, moved);
                add_node(s, to, x, other);
            }
        } else if (edge->cell != HJ_NONE) {
            other.cell = edge->cell;
            other.node = facing_node(degree, index, e, edge->edge);
            for (int d = 0; d < 2; d++) other.shift[d] += edge->shift[d];
            add_node(s, to, x, other);
        } else if (edge->data && with_data) {
            to->links[to->count++] = link_to_data(s, x, centre.cell, centre.node, e);
        } else if (with_images) {
            to->links[to->count++] = link_to_image(s, centre.cell, centre.node, e);
        }
    }
}

/* Add the rings of the nodes that the star has so far.
 * @param own  the place of its centre in a state */
static void add_second_ring(const triangles *s, star *to, const double *x, size_t own)
{
    const size_t count = s->reference.node_count;
    const size_t first_ring = to->count;
    for (size_t j = 0; j < first_ring; j++) {
        const link *l = &to->links[j];
        if (l->node == HJ_NONE || l->node == own) continue;
        shifted_node centre = {.cell = (hj_id)(l->node / count), .node = l->node % count};
        double unshifted[2];
        triangles_point(s, centre.cell, s->reference.nodes[centre.node], unshifted);
        for (int d = 0; d < 2; d++) centre.shift[d] = x[d] + l->offset[d] - unshifted[d];
        add_ring(s, to, x, centre, false, false);
    }
}

/* A number from 0 to 4 that grows with the angle of an offset, and is cheaper than the angle. */
static double bearing(const link *l)
{
    const double share = l->offset[0] / (fabs(l->offset[0]) + fabs(l->offset[1]));
    return l->offset[1] >= 0 ? 1 - share : 3 + share;
}

/* By insertion, since the links are few. */
static void sort_by_angle(star *around)
{
    double bearings[MOST_LINKS];
    for (size_t j = 0; j < around->count; j++) {
        const link next = around->links[j];
        const double its_bearing = bearing(&next);
        size_t k = j;
        for (; k > 0 && bearings[k - 1] > its_bearing; k--) {
            around->links[k] = around->links[k - 1];
            bearings[k] = bearings[k - 1];
        }
        around->links[k] = next;
        bearings[k] = its_bearing;
    }
}

/* The formula above. Returns whether the node is surrounded. */
static bool weigh(star *around)
{
    const size_t count = around->count;
    sort_by_angle(around);
    double lengths[MOST_LINKS];
    for (size_t j = 0; j < count; j++) {
        const double *a = around->links[j].offset;
        lengths[j] = sqrt(a[0] * a[0] + a[1] * a[1]);
    }

    double tangents[MOST_LINKS];
    bool surrounded = count > 2;
    for (size_t j = 0; j < count; j++) {
        const size_t next = (j + 1) % count;
        const double *a = around->links[j].offset;
        const double *b = around->links[next].offset;
        const double cross = a[0] * b[1] - a[1] * b[0];
        tangents[j] = cross / (lengths[j] * lengths[next] + a[0] * b[0] + a[1] * b[1]);
        surrounded = surrounded && tangents[j] > LEAST_TANGENT && tangents[j] < GREATEST_TANGENT;
    }

    for (size_t j = 0; j < count; j++) {
        const size_t previous = (j + count - 1) % count;
        const double numerator = surrounded ? tangents[j] + tangents[previous] : 1 / lengths[j];
        around->links[j].weight = numerator / lengths[j];
    }
    return surrounded;
}

/* The angles between the neighbours of a node in a flat cell are near 0 or a half turn, and would
 * give weights of no use. But weights that balance the offsets do so under any linear map. So there
 * they are found in coordinates in which the cell is equilateral. */
static bool weigh_in_cell(const triangles *s, size_t cell, star *around)
{
    const hj_simplex *own = &s->cells[cell];
    const cell_edge *edges = s->edges[cell];
    const double longest = fmax(fmax(edges[0].length, edges[1].length), edges[2].length);
    if (longest * longest <= FLAT * 2 * own->measure) return weigh(around);

    /* Weighing sorts the links, so each mapped one has the number of its original as `node`. */
    star mapped = *around;
    for (size_t j = 0; j < around->count; j++) {
        const double *offset = around->links[j].offset;
        double along[2];
        for (int m = 0; m < 2; m++)
            along[m] = own->gradients[1 + m][0] * offset[0] + own->gradients[1 + m][1] * offset[1];
        mapped.links[j] =
            (link){.node = (hj_id)j, .offset = {along[0] + along[1] / 2, sqrt(0.75) * along[1]}};
    }
    const bool surrounded = weigh(&mapped);
    for (size_t j = 0; j < mapped.count; j++)
        around->links[mapped.links[j].node].weight = mapped.links[j].weight;
    return surrounded;
}

/* slope_j = m_j M^-1 d_j, with M the sum of m_j d_j d_j^T: the weighted fit of a plane. */
static void fit_slopes(star *around)
{
    double xx = 0;
    double xy = 0;
    double yy = 0;
    for (size_t j = 0; j < around->count; j++) {
        const link *l = &around->links[j];
        xx += l->weight * l->offset[0] * l->offset[0];
        xy += l->weight * l->offset[0] * l->offset[1];
        yy += l->weight * l->offset[1] * l->offset[1];
    }
    const double determinant = xx * yy - xy * xy;
    const double inverse = determinant > SINGULAR * xx * yy ? 1 / determinant : 0;
    for (size_t j = 0; j < around->count; j++) {
        link *l = &around->links[j];
        l->slope[0] = l->weight * inverse * (yy * l->offset[0] - xy * l->offset[1]);
        l->slope[1] = l->weight * inverse * (xx * l->offset[1] - xy * l->offset[0]);
    }
}

void star_make(const triangles *s, size_t cell, size_t node, bool images, star *out)
{
    double x[2];
    triangles_point(s, cell, s->reference.nodes[node], x);
    out->count = 0;
    add_ring(s, out, x, (shifted_node){.cell = (hj_id)cell, .node = node}, true, images);
    if (!weigh_in_cell(s, cell, out)) {
        add_second_ring(s, out, x, cell * s->reference.node_count + node);
        weigh_in_cell(s, cell, out);
    }
    fit_slopes(out);
    out->total_weight = 0;
    for (size_t j = 0; j < out->count; j++) out->total_weight += out->links[j].weight;
}
