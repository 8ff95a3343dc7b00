/* The limiter of evolution/overshoot.h, on triangles. The nodes nearby are those of the cells that
 * share a corner, which hold a linear u between them. */
#include "dg/overshoot.h"
#include "triangles.h"

/* What the cells round a vertex have in common. */
typedef struct {
    interval values;     /* at all their nodes */
    double least_change; /* over the nodes of one of them */
    bool on_boundary;
} patch;

static interval nodal_range(const triangles *s, const double *values, size_t cell)
{
    interval range = interval_empty();
    for (size_t i = 0; i < s->reference.width; i++)
        range = interval_with(range, values[cell * s->reference.width + i]);
    return range;
}

static void find_patches(const triangles *s, const double *values, patch *patches)
{
    for (size_t vertex = 0; vertex < s->info->vertex_count; vertex++)
        patches[vertex] = (patch){interval_empty(), INFINITY, false};
    for (size_t cell = 0; cell < s->info->cell_count; cell++) {
        const interval range = nodal_range(s, values, cell);
        for (int corner = 0; corner < 3; corner++) {
            patch *p = &patches[s->cells[cell].corners[corner]];
            p->values = interval_hull(p->values, range);
            p->least_change = lesser(interval_width(range), p->least_change);
            for (int e = 0; e < 3; e++) {
                const beyond *edge = &s->edges[cell][e];
                const bool ends =
                    edge->cell == HJ_NONE || edge->shift[0] != 0 || edge->shift[1] != 0;
                p->on_boundary = p->on_boundary || (e != corner && ends);
            }
        }
    }
}

static double greatest_jump(const triangles *s, const double *values, size_t cell)
{
    double greatest = 0;
    const reference *r = &s->reference;
    const double *own = values + cell * r->width;
    for (int e = 0; e < 3; e++) {
        const beyond *edge = &s->edges[cell][e];
        for (size_t q = 0; edge->cell != HJ_NONE && q < r->edge_points; q++) {
            const double *other = values + edge->cell * r->width;
            const double *theirs = r->traces[edge->edge].at[r->edge_points - 1 - q];
            double jump = 0;
            for (size_t i = 0; i < r->width; i++)
                jump += theirs[i] * (other[i] - own[0]) - r->traces[e].at[q][i] * (own[i] - own[0]);
            greatest = greater(fabs(jump), greatest);
        }
    }
    return greatest;
}

/* At the boundary, u goes on past the last node, by up to twice what a plane would. */
static surroundings survey(const triangles *s, const patch *patches, size_t cell, double jump)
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
    const double past_nodes = on_boundary ? 2 * (2.0 / 3) / degree : 0;
    return (surroundings){
        .jump = jump, .nodal = nodal, .change = change, .outwards = past_nodes * change};
}

/* On a lattice with 2k + 3 points along an edge. */
static interval sampled_range(const reference *r, const double *values)
{
    const int parts = 2 * r->element.degree + 2;
    interval taken = interval_empty();
    for (int a = 0; a <= parts; a++)
        for (int b = 0; a + b <= parts; b++) {
            const double point[3] = {(double)a / parts, (double)b / parts,
                                     (double)(parts - a - b) / parts};
            shape shapes[MOST_NODES];
            centroid_shapes(&r->element, point, shapes);
            double value = 0;
            for (size_t i = 0; i < r->width; i++) value += shapes[i].value * values[i];
            taken = interval_with(taken, value);
        }
    return taken;
}

hj_status triangles_remove_overshoots(void *state, const double *values, double *coefficients,
                                      hj_error *err)
{
    const triangles *s = state;
    const size_t width = s->reference.width;
    hj_pool pool = {0};
    patch *patches = hj_pool_take(&pool, s->info->vertex_count, sizeof *patches);
    if (!patches) return hj_no_memory(err);
    find_patches(s, values, patches);
    for (size_t cell = 0; cell < s->info->cell_count; cell++) {
        const double jump = greatest_jump(s, values, cell) / interval_width(s->flux->range);
        if (!(jump > least_jump(s->flux))) continue;
        const surroundings near = survey(s, patches, cell, jump);
        double *own = coefficients + cell * width;
        double mean = 0; /* of the nodes, which are spread evenly */
        for (size_t i = 0; i < width; i++) mean += own[i] / (double)width;
        shrink_to_mean(own, width, mean, sampled_range(&s->reference, own),
                       allowed_values(s->flux, s->config->degree, &near));
    }
    hj_pool_release(&pool);
    return HJ_OK;
}
