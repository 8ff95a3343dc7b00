/* The test of contact.h. The field v touches its envelope at x if, at all the samples z,
 *
 *     v(z) >= v(x) + grad v(x) . (z - x).
 *
 * The tree is walked depth first. Where a node's own plane passes that test on its whole box, so do
 * all the samples under it, and they are skipped. */
#include "contact.h"

#include <math.h>

const double CONTACT_SHARES[ALONG] = {0, 0.25, 0.5, 0.75, 1};

/* The round-off that the test allows, as a share of the greatest |v|. With none, a field that is
 * flat along some direction would lose many of its points of contact. */
static const double ROUND_OFF = 1e-13;

static bool is_leaf(const contact *c, size_t node)
{
    return c->nodes[node].end == node + 1;
}

/* The least of a leaf's samples, less the plane with this slope that is 0 at x. */
static double least_in_leaf(const contact *c, const box_node *leaf, const double *x,
                            const double *slope)
{
    const region *r = &leaf->bounds;
    const double *samples = c->samples[leaf->item];
    const double first = slope[0] * (r->low[0] - x[0]) + slope[1] * (r->low[1] - x[1]);
    const double a = slope[0] * (r->high[0] - r->low[0]);
    const double b = slope[1] * (r->high[1] - r->low[1]);
    double least = INFINITY;
    for (size_t j = 0; j < ALONG; j++)
        for (size_t i = 0; i < ALONG; i++) {
            const double gap =
                samples[ALONG * j + i] - (first + a * CONTACT_SHARES[i] + b * CONTACT_SHARES[j]);
            least = gap < least ? gap : least;
        }
    return least;
}

/* Sample the cell of a leaf. Its plane takes the slope of the field at its centre. */
static void sample_leaf(contact *c, const hj_field *u, size_t k)
{
    const box_node *leaf = &c->nodes[k];
    double x[SAMPLES], y[SAMPLES], slopes[2][SAMPLES];
    const hj_points at = rectangle_lattice(&leaf->bounds, CONTACT_SHARES, ALONG, x, y);
    hj_field_eval(u, leaf->item, &at,
                  &(hj_jet){1, c->samples[leaf->item], .gradient = {slopes[0], slopes[1]}});
    for (int d = 0; d < 2; d++) c->planes[k][1 + d] = slopes[d][SAMPLES / 2];
}

/* Any other plane takes the mean slope of its two children. */
static void average_children(contact *c, size_t k)
{
    const double *first = c->planes[k + 1];
    const double *second = c->planes[c->nodes[k + 1].end];
    for (int d = 0; d < 2; d++) c->planes[k][1 + d] = (first[1 + d] + second[1 + d]) / 2;
}

/* Make a node's plane as high as it can be, below all the samples under it. */
static void fit_below_samples(contact *c, size_t k)
{
    const box_node *node = &c->nodes[k];
    double *plane = c->planes[k];
    plane[0] = INFINITY;
    for (size_t m = k; m < node->end; m++)
        if (is_leaf(c, m))
            plane[0] = fmin(plane[0], least_in_leaf(c, &c->nodes[m], node->bounds.low, plane + 1));
}

hj_status contact_open(contact *c, const hj_field *u, const region *cells, hj_pool *pool,
                       hj_error *err)
{
    *c = (contact){0};
    if (rectangle_is_convex(u)) return HJ_OK;
    const size_t count = hj_mesh_describe(hj_field_describe(u)->mesh)->cell_count;
    double range[2];
    hj_field_range(u, range);
    c->node_count = 2 * count - 1;
    c->nodes = box_tree_make(cells, count, pool);
    c->planes = hj_pool_take(pool, 2 * count, sizeof *c->planes);
    c->samples = hj_pool_take(pool, count, sizeof *c->samples);
    c->noise = ROUND_OFF * fmax(range[1], -range[0]);
    if (!c->nodes || pool->failed) return hj_no_memory(err);
    for (size_t k = c->node_count; k-- > 0;) { /* children before their parents */
        if (is_leaf(c, k)) sample_leaf(c, u, k);
        else average_children(c, k);
        fit_below_samples(c, k);
    }
    return HJ_OK;
}

/* The same as contact_least, from the node's plane alone. */
static double least_of_plane(const contact *c, size_t k, const double *x, const double *slope)
{
    const region *bounds = &c->nodes[k].bounds;
    double least = c->planes[k][0];
    for (int d = 0; d < 2; d++) {
        const double tilt = (c->planes[k][1 + d] - slope[d]) * (bounds->high[d] - bounds->low[d]);
        least += (tilt < 0 ? tilt : 0) - slope[d] * (bounds->low[d] - x[d]);
    }
    return least;
}

double contact_least(const contact *c, size_t node, const double *x, const double *slope)
{
    return is_leaf(c, node) ? least_in_leaf(c, &c->nodes[node], x, slope)
                            : least_of_plane(c, node, x, slope);
}

bool contact_test(const contact *c, const double *x, double value, const double *slope,
                  size_t *witness)
{
    const double lowest_allowed = value - c->noise;
    if (*witness && least_in_leaf(c, &c->nodes[*witness], x, slope) < lowest_allowed) return false;
    for (size_t k = 0; k < c->node_count;) {
        const box_node *node = &c->nodes[k];
        const double least = least_of_plane(c, k, x, slope);
        if (least < lowest_allowed && is_leaf(c, k) &&
            least_in_leaf(c, node, x, slope) < lowest_allowed) {
            *witness = k;
            return false;
        }
        k = least < lowest_allowed ? k + 1 : node->end;
    }
    return true;
}
