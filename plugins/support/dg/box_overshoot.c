/* The removal of overshoots, as overshoot.h describes it, on a box. The nodes nearby are those of
 * the cell and of the cells that share a face with it. */
#include "box.h"
#include "overshoot.h"

#include <hjlab/support/base.h>

/* The range of a polynomial is taken at 2k + 3 evenly spaced points along each axis. */
enum { MOST_ALONG = 2 * MOST_POINTS + 1, MOST_SAMPLES = MOST_ALONG * MOST_ALONG * MOST_ALONG };

/* What all threads share. */
typedef struct {
    const dg_box *box;
    const double *values;
    double *coefficients;
    matrix to_samples;
} removal;

/* The first values of a cell and of its neighbours, in a state. */
typedef struct {
    const double *own;
    const double *beside[3][2]; /* per axis and side; NULL beyond the boundary */
} stencil;

static stencil stencil_at(const dg_box *box, const double *values, size_t number)
{
    size_t cell[3];
    cell_indices(box, number, cell);
    stencil s = {.own = values + cell_offset(box, cell)};
    for (int d = 0; d < box->dim && d < 3; d++)
        for (int side = 0; side < 2; side++)
            if (!is_on_side(&box->axes[d], cell[d], side))
                s.beside[d][side] = values + dg_box_neighbour(box, cell, d, side);
    return s;
}

/* The greatest |jump| of u at the ends of the lines of a cell. */
static double greatest_jump(const dg_box *box, const stencil *s)
{
    const basis *b = &box->basis;
    double greatest = 0;
    for (int face = 0; face < 2 * box->dim; face++) {
        const int axis = face / 2;
        const int side = face % 2;
        const double *other = s->beside[axis][side];
        if (!other) continue;
        for (size_t line = 0; line < box->lines; line++) {
            double jump = 0;
            size_t at = line_start(box, axis, line) * box->pitch;
            for (size_t m = 0; m < b->n; m++) {
                jump += b->traces[side][m] * (s->own[at] - s->own[0]) -
                        b->traces[!side][m] * (other[at] - s->own[0]);
                at += node_stride(box, axis) * box->pitch;
            }
            greatest = greater(fabs(jump), greatest);
        }
    }
    return greatest;
}

static interval line_range(const dg_box *box, const double *cell, int axis, size_t line)
{
    interval range = interval_empty();
    for (size_t m = 0; m < box->basis.n; m++) {
        const size_t node = line_start(box, axis, line) + m * node_stride(box, axis);
        range = interval_with(range, cell[node * box->pitch]);
    }
    return range;
}

/* Of the changes of u along a line in the two neighbours, the lesser counts, so that a jump in one
 * of them gives no room; and of those, the greatest over all lines and axes. On the boundary, the
 * cell stands in for its missing neighbour. */
static surroundings surroundings_of(const dg_box *box, const stencil *s, double jump)
{
    const double past_nodes = ROOM_AT_BOUNDARY * box->basis.nodes[0] * box->basis.inverse_span;
    surroundings near = {.jump = jump, .nodal = interval_empty()};
    for (int axis = 0; axis < box->dim; axis++) {
        double change = 0;
        for (size_t line = 0; line < box->lines; line++) {
            double least_change = INFINITY;
            near.nodal = interval_hull(near.nodal, line_range(box, s->own, axis, line));
            for (int side = 0; side < 2; side++) {
                const double *other = s->beside[axis][side];
                const interval range = line_range(box, other ? other : s->own, axis, line);
                near.nodal = interval_hull(near.nodal, range);
                least_change = lesser(interval_width(range), least_change);
            }
            change = greater(least_change, change);
        }
        if (s->beside[axis][0] && s->beside[axis][1]) near.change = greater(change, near.change);
        else near.outwards += past_nodes * change;
    }
    return near;
}

static interval sampled_range(const removal *all, const double *coefficients)
{
    const matrix *along[3] = {&all->to_samples, &all->to_samples, &all->to_samples};
    double samples[MOST_SAMPLES];
    double spare[MOST_SAMPLES];
    tensor_apply(along, all->box->dim, 1, coefficients, spare, samples);
    size_t count = 1;
    for (int d = 0; d < all->box->dim; d++) count *= all->to_samples.rows;
    interval taken = interval_empty();
    for (size_t i = 0; i < count; i++) taken = interval_with(taken, samples[i]);
    return taken;
}

static hj_status shrink_chunk(const void *context, size_t first, size_t count, hj_error *err)
{
    (void)err;
    const removal *all = context;
    const dg_box *box = all->box;
    for (size_t cell = first; cell < first + count; cell++) {
        const stencil s = stencil_at(box, all->values, first_own_cell(box) + cell);
        const double jump = greatest_jump(box, &s) / interval_width(box->flux->range);
        if (!may_overshoot(box->flux, jump)) continue;

        const surroundings near = surroundings_of(box, &s, jump);
        double *own = all->coefficients + cell * box->nodes;
        double mean = 0;
        for (size_t node = 0; node < box->nodes; node++)
            mean += box->mean_weights[node] * own[node];
        shrink_to_mean(own, box->nodes, mean, sampled_range(all, own),
                       allowed_values(box->flux, box->config->degree, &near));
    }
    return HJ_OK;
}

hj_status dg_box_remove_overshoots(void *state, const double *values, double *coefficients,
                                   hj_error *err)
{
    const dg_box *box = state;
    const size_t count = 2 * box->basis.n + 1;
    double points[MOST_ALONG];
    for (size_t q = 0; q < count; q++) points[q] = (double)q / (double)(count - 1);
    const removal all = {.box = box,
                         .values = values,
                         .coefficients = coefficients,
                         .to_samples = basis_values(&box->basis, points, count)};
    return hj_parallel_chunks(own_cell_count(box), box->workers == 1, shrink_chunk, &all, err);
}
