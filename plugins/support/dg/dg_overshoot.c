/* The limiter of overshoot.h, on a box. */
#include "dg_box.h"
#include "overshoot.h"

#include <hjlab/support/base.h>

enum { MOST_SAMPLES = 2 * MOST_POINTS + 1 };

typedef struct {
    const dg_box *box;
    const double *values;
    double *coefficients;
    matrix to_samples; /* evenly spaced points of an axis, with its ends */
} job;

/* The nodal values of a cell, and of those before and after it on each axis; NULL beyond a side. */
typedef struct {
    const double *own, *beside[3][2];
} stencil;

static stencil stencil_at(const job *j, size_t number)
{
    const dg_box *box = j->box;
    const size_t row = number / box->axes[0].cells;
    const size_t cell[3] = {number % box->axes[0].cells, row % box->axes[1].cells,
                            row / box->axes[1].cells};
    stencil s = {.own = j->values + cell_offset(box, cell)};
    for (int d = 0; d < box->dim && d < 3; d++)
        for (int side = 0; side < 2; side++) {
            const box_axis *a = &box->axes[d];
            if (!a->periodic && cell[d] == (side ? a->cells - 1 : 0)) continue;
            size_t other[3] = {cell[0], cell[1], cell[2]};
            other[d] = side ? cell[d] + 1 : cell[d] - 1;
            const bool in_halo = box->slab.halo && d == box->dim - 1;
            if (!in_halo) other[d] = (other[d] + a->cells) % a->cells;
            s.beside[d][side] = j->values + cell_offset(box, other);
        }
    return s;
}

static double greatest_jump(const dg_box *box, const stencil *s)
{
    double greatest = 0;
    for (int face = 0; face < 2 * box->dim; face++) {
        const int axis = face / 2, side = face % 2;
        const double *other = s->beside[axis][side];
        for (size_t line = 0; other && line < box->lines; line++) {
            double jump = 0;
            size_t at = line_start(box, axis, line) * box->pitch;
            for (size_t m = 0; m < box->basis.n; m++, at += node_stride(box, axis) * box->pitch)
                jump += box->basis.traces[side][m] * (s->own[at] - s->own[0]) -
                        box->basis.traces[!side][m] * (other[at] - s->own[0]);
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

/* At a side, u goes on past the last node, by up to twice what a line would. */
static surroundings survey(const dg_box *box, const stencil *s, double jump)
{
    const double past_nodes = 2 * box->basis.nodes[0] * box->basis.spread;
    interval nodal = interval_empty();
    double inside = 0, outwards = 0;
    for (int axis = 0; axis < box->dim; axis++) {
        double change = 0;
        for (size_t line = 0; line < box->lines; line++) {
            double least_change = INFINITY;
            nodal = interval_hull(nodal, line_range(box, s->own, axis, line));
            for (int side = 0; side < 2; side++) {
                const double *other = s->beside[axis][side];
                const interval range = line_range(box, other ? other : s->own, axis, line);
                nodal = interval_hull(nodal, range);
                least_change = lesser(interval_width(range), least_change);
            }
            change = greater(least_change, change);
        }
        if (s->beside[axis][0] && s->beside[axis][1]) inside = greater(change, inside);
        else outwards += past_nodes * change;
    }
    return (surroundings){.jump = jump, .nodal = nodal, .change = inside, .outwards = outwards};
}

static void limit_cell(const job *j, const surroundings *near, double *coefficients)
{
    const dg_box *box = j->box;
    const matrix *along[3] = {&j->to_samples, &j->to_samples, &j->to_samples};
    double samples[MOST_SAMPLES * MOST_SAMPLES * MOST_SAMPLES];
    double spare[MOST_SAMPLES * MOST_SAMPLES * MOST_SAMPLES];
    tensor_apply(along, box->dim, 1, coefficients, spare, samples);
    size_t count = 1;
    for (int d = 0; d < box->dim; d++) count *= j->to_samples.rows;
    interval taken = interval_empty();
    for (size_t i = 0; i < count; i++) taken = interval_with(taken, samples[i]);
    double mean = 0;
    for (size_t node = 0; node < box->nodes; node++) {
        double weight = 1;
        for (int d = 0; d < box->dim; d++)
            weight *= box->basis.weights[node / node_stride(box, d) % box->basis.n];
        mean += weight * coefficients[node];
    }
    shrink_to_mean(coefficients, box->nodes, mean, taken,
                   allowed_values(box->flux, box->config->degree, near));
}

static hj_status limit_chunk(const void *context, size_t first, size_t count, hj_error *err)
{
    (void)err;
    const job *j = context;
    const dg_box *box = j->box;
    for (size_t cell = first; cell < first + count; cell++) {
        const stencil s = stencil_at(j, box->slab.first * cells_per_layer(box) + cell);
        const double jump = greatest_jump(box, &s) / interval_width(box->flux->range);
        if (!(jump > least_jump(box->flux))) continue;
        const surroundings near = survey(box, &s, jump);
        limit_cell(j, &near, j->coefficients + cell * box->nodes);
    }
    return HJ_OK;
}

hj_status dg_box_remove_overshoots(void *state, const double *values, double *coefficients,
                                   hj_error *err)
{
    const dg_box *box = state;
    const size_t count = 2 * box->basis.n + 1;
    double points[MOST_SAMPLES];
    for (size_t q = 0; q < count; q++) points[q] = (double)q / (double)(count - 1);
    const job j = {.box = box,
                   .values = values,
                   .coefficients = coefficients,
                   .to_samples = basis_sample(&box->basis, points, count, 0)};
    return hj_parallel_chunks(box->slab.count * cells_per_layer(box), box->workers == 1,
                              limit_chunk, &j, err);
}
