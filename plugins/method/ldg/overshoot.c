/* The removal of overshoots, as dg/overshoot.h describes it, on triangles. The nodes nearby are
 * those of the cells that share a corner, since they hold a linear u between them. */
#include "dg/overshoot.h"
#include "triangles.h"

/* What the cells round a vertex have in common. */
typedef struct {
    interval values;     /* at all their nodes */
    double least_change; /* over the nodes of one of them */
    bool on_boundary;    /* or on a periodic side, across which vertices are not shared */
} patch;

static interval nodal_range(const triangles *s, const double *values, size_t cell)
{
    interval range = interval_empty();
    for (size_t i = 0; i < s->reference.node_count; i++)
        range = interval_with(range, values[cell * s->reference.node_count + i]);
    return range;
}

static void find_patches(const triangles *s, const double *values, patch *patches)
{
    for (size_t vertex = 0; vertex < s->info->vertex_count; vertex++)
        patches[vertex] = (patch){.values = interval_empty(), .least_change = INFINITY};
    for (size_t cell = 0; cell < s->info->cell_count; cell++) {
        const interval range = nodal_range(s, values, cell);
        for (int corner = 0; corner < 3; corner++) {
            patch *p = &patches[s->cells[cell].corners[corner]];
            p->values = interval_hull(p->values, range);
            p->least_change = lesser(interval_width(range), p->least_change);
            for (int e = 0; e < 3; e++) {
                const cell_edge *edge = &s->edges[cell][e];
                if (e == corner) continue; /* the edge opposite */
                if (edge->cell == HJ_NONE || is_periodic(edge)) p->on_boundary = true;
            }
        }
    }
}

/* The greatest |jump| of u at the Gauss points of the inner edges of a cell. */
static double greatest_jump(const triangles *s, const double *values, size_t cell)
{
    double greatest = 0;
    const reference *r = &s->reference;
    const double *own = values + cell * r->node_count;
    for (int e = 0; e < 3; e++) {
        const cell_edge *edge = &s->edges[cell][e];
        if (edge->cell == HJ_NONE) continue;
        const double *other = values + edge->cell * r->node_count;
        for (size_t q = 0; q < r->edge_points; q++) {
            const double *ours = r->traces[e].at[q];
            const double *theirs = r->traces[edge->edge].at[r->edge_points - 1 - q];
            double jump = 0;
            for (size_t i = 0; i < r->node_count; i++)
                jump += theirs[i] * (other[i] - own[0]) - ours[i] * (own[i] - own[0]);
            greatest = greater(fabs(jump), greatest);
        }
    }
    return greatest;
}

/* A plane goes on from the outermost node to the corner by 2 / 3k of its change over the nodes. */
static surroundings surroundings_of(const triangles *s, const patch *patches, size_t cell,
                                    double jump)
{
    const int degree = s->config->degree;
    interval nodal = interval_empty();
    double change = INFINITY;
    bool on_boundary = false;
    for (int corner = 0; corner < 3; corner++) {
        const patch *p = &patches[s->cells[cell].corners[corner]];
        nodal = interval_hull(nodal, p->values);
        change = lesser(p->least_change, change);
        on_boundary = on_boundary || p->on_boundary;
    }
    const double past_nodes = on_boundary ? ROOM_AT_BOUNDARY * (2.0 / 3) / degree : 0;
    return (surroundings){
        .jump = jump, .nodal = nodal, .change = change, .outwards = past_nodes * change};
}

/* The range of a polynomial, on a lattice with 2k + 3 points along an edge. */
static interval sampled_range(const reference *r, const double *values)
{
    const int steps = 2 * r->element.degree + 2;
    interval taken = interval_empty();
    for (int a = 0; a <= steps; a++)
        for (int b = 0; a + b <= steps; b++) {
            const double point[3] = {(double)a / steps, (double)b / steps,
                                     (double)(steps - a - b) / steps};
            hj_shape shapes[HJ_ELEMENT_MAX_NODES];
            centroid_shapes(&r->element, point, shapes);
            double value = 0;
            for (size_t i = 0; i < r->node_count; i++) value += shapes[i].value * values[i];
            taken = interval_with(taken, value);
        }
    return taken;
}

hj_status triangles_remove_overshoots(void *state, const double *values, double *coefficients,
                                      hj_error *err)
{
    const triangles *s = state;
    const size_t count = s->reference.node_count;
    hj_pool pool = {0};
    patch *patches = hj_pool_take(&pool, s->info->vertex_count, sizeof *patches);
    if (!patches) return hj_no_memory(err);
    find_patches(s, values, patches);
    for (size_t cell = 0; cell < s->info->cell_count; cell++) {
        const double jump = greatest_jump(s, values, cell) / interval_width(s->flux->range);
        if (!may_overshoot(s->flux, jump)) continue;
        const surroundings near = surroundings_of(s, patches, cell, jump);
        double *own = coefficients + cell * count;
        double mean = 0; /* of the nodes, which are spread evenly */
        for (size_t i = 0; i < count; i++) mean += own[i] / (double)count;
        shrink_to_mean(own, count, mean, sampled_range(&s->reference, own),
                       allowed_values(s->flux, s->config->degree, &near));
    }
    hj_pool_release(&pool);
    return HJ_OK;
}
