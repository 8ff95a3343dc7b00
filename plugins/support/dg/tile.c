/* The local DG scheme on one tile, (20) to (23) and (69) to (73) in Xiong, Shu and Zhang,
 * collocated at the Gauss nodes. Along each line of nodes, with J the jump of u at a face of the
 * cell, and D and the lifts as in basis.h,
 *
 *     p- = (D u + J_before lift_before) / h,    p+ = (D u + J_after lift_after) / h,
 *
 * and du/dt at a node is minus the flux of p- and p+ there. tile_sense.c finds the kinks, and
 * tile_cure.c corrects the slopes at them.
 *
 * The compiler may fuse products and sums in this file, so to regroup an expression, or to move one
 * in or out, can change the last digit of a result. */
#include "tile.h"

#include <math.h>
#include <string.h>

#define INLINED __attribute__((always_inline)) static inline

/* A value for each of several cells, anywhere in an array. */
typedef double lanes
    __attribute__((vector_size(SIMD_LANES * sizeof(double)), aligned(8), may_alias));

#define LANES_AT(place) (*(const lanes *)(place))

/* Write the first `count` lanes. */
INLINED void store(double *place, const lanes *values, size_t count)
{
    if (count == SIMD_LANES) *(lanes *)place = *values;
    for (size_t k = 0; count < SIMD_LANES && k < count; k++) place[k] = (*values)[k];
}

/* A polynomial at a face: its value, and h times its slope. */
typedef struct {
    lanes value, slope;
} trace;

/* The formula above, for one line in each of `count` cells from `lane` on; and for the sensor, the
 * jumps of the slope and the mean slope. With n a constant, the loops over nodes unroll. Values are
 * taken relative to the first node, so that a large constant in u costs no digits. */
INLINED void differentiate_line(size_t n, const dg_box *box, const tile *t, int axis, size_t line,
                                size_t lane, size_t count)
{
    const basis *b = &box->basis;
    const size_t start = line_start(box, axis, line);
    const size_t in = start * box->pitch + lane;
    const size_t step = node_stride(box, axis) * box->pitch;
    const size_t out_step = node_stride(box, axis) * t->width;
    const double *own = t->own + in;
    const double *before = t->neighbours[axis][0] + in;
    const double *after = t->neighbours[axis][1] + in;
    double *minus = t->batch.minus[axis] + start * t->width + lane;
    double *plus = t->batch.plus[axis] + start * t->width + lane;
    const lanes origin = LANES_AT(own);
    const lanes rate = LANES_AT(t->rates[axis] + lane);

    lanes u[MOST_POINTS];
    trace inner[2] = {0}; /* per face: from this cell, */
    trace outer[2] = {0}; /* and from the cell beyond */
#pragma GCC unroll 8
    for (size_t m = 0; m < n; m++) {
        u[m] = LANES_AT(own + m * step) - origin;
        const lanes beyond[2] = {LANES_AT(before + m * step) - origin,
                                 LANES_AT(after + m * step) - origin};
#pragma GCC unroll 2
        for (int side = 0; side < 2; side++) {
            if (m > 0) { /* u[0] is 0 */
                inner[side].value += b->traces[side][m] * u[m];
                inner[side].slope += b->trace_slopes[side][m] * u[m];
            }
            outer[side].value += b->traces[!side][m] * beyond[side];
            outer[side].slope += b->trace_slopes[!side][m] * beyond[side];
        }
    }

    const lanes jumps[2] = {inner[0].value - outer[0].value, outer[1].value - inner[1].value};
    const lanes kinks[2] = {
        inner[0].slope * rate - outer[0].slope * LANES_AT(t->neighbour_rates[axis][0] + lane),
        outer[1].slope * LANES_AT(t->neighbour_rates[axis][1] + lane) - inner[1].slope * rate};
    lanes mean_slope = jumps[0] * rate; /* a constant has only that to its neighbour */
    if (n > 1) mean_slope = u[n - 1] * b->inverse_span * rate;
    const size_t k = line * t->width + lane;
    store(t->mean_slopes + k, &mean_slope, count);
#pragma GCC unroll 2
    for (int side = 0; side < 2; side++) {
        store(t->jumps[axis][side] + k, &jumps[side], count);
        store(t->kinks[side] + k, &kinks[side], count);
    }

#pragma GCC unroll 8
    for (size_t i = 0; i < n; i++) {
        lanes slope = {0};
#pragma GCC unroll 8
        for (size_t m = 1; m < n; m++) slope += b->slopes[i][m] * u[m];
        const lanes one_sided[2] = {(slope + jumps[0] * b->lifts[0][i]) * rate,
                                    (slope + jumps[1] * b->lifts[1][i]) * rate};
        store(minus + i * out_step, &one_sided[0], count);
        store(plus + i * out_step, &one_sided[1], count);
    }
}

/* The last vector of a tile is moved back until it is full, so some cells are done twice. */
INLINED void differentiate_lines(size_t n, const dg_box *box, tile *t, int axis)
{
    const size_t width = t->width;
    for (size_t line = 0; line < box->lines; line++) {
        if (width < SIMD_LANES) differentiate_line(n, box, t, axis, line, 0, width);
        for (size_t lane = 0; width >= SIMD_LANES && lane < width; lane += SIMD_LANES) {
            const size_t first = lane + SIMD_LANES < width ? lane : width - SIMD_LANES;
            differentiate_line(n, box, t, axis, line, first, SIMD_LANES);
        }
    }
}

/* Each degree has its own copy of the kernel. */
HJ_SIMD_CLONES static void differentiate(const dg_box *box, tile *t, int axis)
{
    switch (box->basis.n) {
    case 1: differentiate_lines(1, box, t, axis); break;
    case 2: differentiate_lines(2, box, t, axis); break;
    case 3: differentiate_lines(3, box, t, axis); break;
    case 4: differentiate_lines(4, box, t, axis); break;
    case 5: differentiate_lines(5, box, t, axis); break;
    case 6: differentiate_lines(6, box, t, axis); break;
    case 7: differentiate_lines(7, box, t, axis); break;
    default: differentiate_lines(MOST_POINTS, box, t, axis); break;
    }
}

/* Copy x and u into the batch, by whole vectors. What runs over the end of one node is overwritten
 * by the next. */
HJ_SIMD_CLONES static void gather(const dg_box *box, tile *t)
{
    const size_t n = box->basis.n;
    const size_t width = t->width;
    size_t index[3] = {0}; /* of the node, along each axis */
    for (size_t node = 0; node < box->nodes; node++) {
        const double *own = t->own + node * box->pitch;
        const double *along = box->axes[0].positions + index[0] * box->axes[0].cells + t->cell[0];
        double *u = t->batch.u + node * width;
        double *x = t->batch.x[0] + node * width;
        for (size_t lane = 0; lane < width; lane += SLACK) {
            memcpy(u + lane, own + lane, SLACK * sizeof *u);
            memcpy(x + lane, along + lane, SLACK * sizeof *x);
        }
        for (int d = 1; d < box->dim && d < 3; d++) {
            const box_axis *a = &box->axes[d];
            const double position = a->positions[index[d] * a->cells + t->cell[d]];
            double *y = t->batch.x[d] + node * width;
            for (const double *end = y + width; y < end; y += SLACK)
#pragma omp simd
                for (size_t lane = 0; lane < SLACK; lane++) y[lane] = position;
        }
        next_point(index, n);
    }
    t->batch.count = box->nodes * width;
    t->batch.cells = width;
    t->batch.t = t->stage->t;
}

/* Take the boundary data where the lines of some cells end on a side. */
static hj_status sample_side(const dg_box *box, tile *t, int axis, int side, lane_range cells,
                             hj_error *err)
{
    const box_axis *a = &box->axes[axis];
    double *const *x = t->batch.spare[0];
    double *values = t->batch.spare_values[0];
    hj_points at = {.x = {x[0], x[1], x[2]}};
    for (size_t line = 0; line < box->lines; line++)
        for (size_t lane = cells.first; lane < cells.end; lane++) {
            const size_t node = line_start(box, axis, line) * t->width + lane;
            for (int d = 0; d < box->dim; d++)
                x[d][at.count] = d == axis ? a->edges[side ? a->cells : 0] : t->batch.x[d][node];
            at.count++;
        }
    HJ_TRY(stage_sample(t->stage, a->data[side], at, values, t->seen, err));
    for (size_t line = 0; line < box->lines; line++)
        for (size_t lane = cells.first; lane < cells.end; lane++)
            t->boundary[axis][side][line * t->width + lane] = *values++;
    return HJ_OK;
}

/* Do a line again where it ends on a side of the box. There the outer trace is the boundary data,
 * and without data u has no jump. The slope has none in either case. */
static void close_line(const dg_box *box, tile *t, int axis, int side, size_t line, size_t lane)
{
    const basis *b = &box->basis;
    const size_t k = line * t->width + lane;
    const size_t step = node_stride(box, axis) * t->width;
    const size_t first = line_start(box, axis, line) * t->width + lane;
    const double *u = t->batch.u + first;
    const double rate = t->rates[axis][lane];

    double inner = 0;
    for (size_t m = 0; m < b->n; m++) inner += b->traces[side][m] * (u[m * step] - u[0]);
    double jump = 0;
    if (box->axes[axis].data[side])
        jump = (side ? -1 : 1) * (inner - (t->boundary[axis][side][k] - u[0]));

    double *one_sided = (side ? t->batch.plus : t->batch.minus)[axis] + first;
    for (size_t i = 0; i < b->n; i++) {
        double slope = 0;
        for (size_t m = 1; m < b->n; m++) slope += b->slopes[i][m] * (u[m * step] - u[0]);
        one_sided[i * step] = (slope + jump * b->lifts[side][i]) * rate;
    }
    t->jumps[axis][side][k] = jump;
    t->kinks[side][k] = 0;
    /* For degree 1 the sensor compares the kinks at both faces, so one alone says nothing. */
    if (b->n == 2) t->kinks[!side][k] = 0;
    /* For degree 0 the mean slope is that to the other neighbour, if there is one. */
    if (b->n == 1)
        t->mean_slopes[k] = t->jumps[axis][!side][k] * rate * (box->axes[axis].cells > 1);
}

static hj_status slopes_along(const dg_box *box, tile *t, int axis, hj_error *err)
{
    differentiate(box, t, axis);
    for (int side = 0; side < 2; side++) {
        const lane_range cells = lanes_on_side(box, t, axis, side);
        if (cells.first < cells.end && box->axes[axis].data[side])
            HJ_TRY(sample_side(box, t, axis, side, cells, err));
        for (size_t lane = cells.first; lane < cells.end; lane++)
            for (size_t line = 0; line < box->lines; line++)
                close_line(box, t, axis, side, line, lane);
    }
    tile_sense(box, t, axis);
    return HJ_OK;
}

/* The jumps of u measure the error in space, unless there is a kink inside the box. */
static void estimate_error(const dg_box *box, tile *t, int axis)
{
    for (size_t k = 0; k < box->lines * t->width; k++) {
        const bool at_kink =
            t->theta[axis][k] > 0 && !tile_touches_either(box, t, axis, k % t->width);
        const double error = at_kink ? INFINITY : ERROR_PER_JUMP * fabs(t->jumps[axis][0][k]);
        t->seen->error = fmax(t->seen->error, error);
    }
}

hj_status tile_slopes(const dg_box *box, tile *t, hj_error *err)
{
    gather(box, t);
    t->rough = false;
    for (int axis = 0; axis < box->dim; axis++) HJ_TRY(slopes_along(box, t, axis, err));
    if (t->stage->measure)
        for (int axis = 0; axis < box->dim; axis++) estimate_error(box, t, axis);
    return HJ_OK;
}

/* Note for the next stage where characteristics enter through a side without data. */
static void note_entering(const dg_box *box, tile *t, int axis, int side)
{
    const lane_range cells = lanes_on_side(box, t, axis, side);
    if (cells.first == cells.end || box->axes[axis].data[side]) return;
    const size_t outermost = (side ? box->basis.n - 1 : 0) * node_stride(box, axis);
    for (size_t lane = cells.first; lane < cells.end; lane++)
        for (size_t line = 0; line < box->lines; line++) {
            const size_t node = line_start(box, axis, line) + outermost;
            const bool enters = flux_enters(box->flux, &t->batch, node * t->width + lane, axis,
                                            side, box->config->evolution.walls);
            entering_flag(box, t, axis, side, line, lane)[box->flag_count] = enters;
            t->seen->enters |= enters;
        }
}

/* Interpolate u, p- and p+ from the nodes to the points of the fine rule. */
static void fill_fine_batch(const dg_box *box, tile *t)
{
    const matrix *to_fine[3] = {&box->to_fine, &box->to_fine, &box->to_fine};
    flux_batch *fine = &t->fine;
    fine->t = t->batch.t;
    fine->cells = t->width;
    fine->count = t->width;
    tensor_apply(to_fine, box->dim, t->width, t->batch.u, t->work[0], fine->u);
    for (int d = 0; d < box->dim; d++) {
        fine->count *= box->fine_count;
        tensor_apply(to_fine, box->dim, t->width, t->batch.minus[d], t->work[0], fine->minus[d]);
        tensor_apply(to_fine, box->dim, t->width, t->batch.plus[d], t->work[0], fine->plus[d]);
    }
    for (size_t i = 0; i < fine->count; i++) {
        size_t point = i / t->width;
        for (int d = 0; d < box->dim; d++) {
            const double share = box->fine_points[point % box->fine_count];
            fine->x[d][i] = dg_box_coordinate(box, d, tile_index(t, d, i % t->width), share);
            point /= box->fine_count;
        }
    }
}

/* In cells without a kink, replace the flux at the nodes by its L2 projection, as in the paper. */
static hj_status project_flux(const dg_box *box, tile *t, hj_error *err)
{
    const matrix *from_fine[3] = {&box->from_fine, &box->from_fine, &box->from_fine};
    double *projected = t->work[1];
    observations ignored = {0};
    fill_fine_batch(box, t);
    HJ_TRY(flux_eval(box->flux, &t->fine, t->fastest_rates, false, &ignored, err));
    tensor_apply(from_fine, box->dim, t->width, t->fine.value, t->work[0], projected);
    for (size_t lane = 0; lane < t->width; lane++) {
        if (tile_cell_theta(box, t, lane) > 0) continue;
        for (size_t i = lane; i < t->batch.count; i += t->width) t->batch.value[i] = projected[i];
    }
    return HJ_OK;
}

hj_status tile_hamiltonian(const dg_box *box, tile *t, hj_error *err)
{
    HJ_TRY(flux_eval(box->flux, &t->batch, t->fastest_rates, t->stage->measure, t->seen, err));
    for (int face = 0; face < 2 * box->dim; face++) note_entering(box, t, face / 2, face % 2);
    return box->config->quadrature == COLLOCATION ? HJ_OK : project_flux(box, t, err);
}

hj_status ldg_rule(const dg_box *box, tile *t, hj_error *err)
{
    HJ_TRY(tile_slopes(box, t, err));
    tile_cure(box, t);
    return tile_hamiltonian(box, t, err);
}
