/* The local DG scheme on one tile. Along each line of nodes, with J the jump of u at a face,
 *
 *     p- = (D u + J_before lift_before) / h,    p+ = (D u + J_after lift_after) / h.
 *
 * dg_sense.c finds the kinks, and dg_cure.c corrects the slopes there. */
#include "dg_box.h"

#include <math.h>
#include <string.h>

#define INLINED __attribute__((always_inline)) static inline

/* A value for each of several cells, anywhere in an array. */
typedef double lanes
    __attribute__((vector_size(SIMD_LANES * sizeof(double)), aligned(8), may_alias));

#define LANES_AT(place) (*(const lanes *)(place))

INLINED void store(double *place, const lanes *values, size_t count)
{
    if (count == SIMD_LANES) *(lanes *)place = *values;
    for (size_t k = 0; count < SIMD_LANES && k < count; k++) place[k] = (*values)[k];
}

/* One line of `count` cells. With n a constant, the loops over nodes unroll. Values are taken
 * relative to the first node, so that a large constant in u costs no digits. */
INLINED void differentiate_line(size_t n, const dg_box *box, const tile *t, int axis, size_t line,
                                size_t lane, size_t count)
{
    const basis *b = &box->basis;
    const size_t start = line_start(box, axis, line), in = start * box->pitch + lane,
                 step = node_stride(box, axis) * box->pitch,
                 out_step = node_stride(box, axis) * t->width;
    const double *own = t->own + in, *before = t->neighbours[axis][0] + in,
                 *after = t->neighbours[axis][1] + in;
    double *minus = t->batch.minus[axis] + start * t->width + lane,
           *plus = t->batch.plus[axis] + start * t->width + lane;
    const lanes origin = LANES_AT(own), rate = LANES_AT(t->rates[axis][0] + lane);
    lanes v[MOST_POINTS], ours[2][2] = {0}, theirs[2][2] = {0}; /* per face: u, and its slope */
#pragma GCC unroll 8
    for (size_t m = 0; m < n; m++) {
        v[m] = LANES_AT(own + m * step) - origin;
        const lanes others[2] = {LANES_AT(before + m * step) - origin,
                                 LANES_AT(after + m * step) - origin};
#pragma GCC unroll 2
        for (int side = 0; side < 2; side++) {
            if (m > 0)
                ours[side][0] += b->traces[side][m] * v[m],
                    ours[side][1] += b->trace_slopes[side][m] * v[m];
            theirs[side][0] += b->traces[!side][m] * others[side];
            theirs[side][1] += b->trace_slopes[!side][m] * others[side];
        }
    }
    const lanes jumps[2] = {ours[0][0] - theirs[0][0], theirs[1][0] - ours[1][0]};
    const lanes kinks[2] = {ours[0][1] * rate - theirs[0][1] * LANES_AT(t->rates[axis][1] + lane),
                            theirs[1][1] * LANES_AT(t->rates[axis][2] + lane) - ours[1][1] * rate};
    lanes mean = jumps[0] * rate;
    if (n > 1) mean = v[n - 1] * b->spread * rate;
    const size_t k = line * t->width + lane;
    store(t->slopes + k, &mean, count);
#pragma GCC unroll 2
    for (int side = 0; side < 2; side++) {
        store(t->jumps[axis][side] + k, &jumps[side], count);
        store(t->kinks[side] + k, &kinks[side], count);
    }
#pragma GCC unroll 8
    for (size_t i = 0; i < n; i++) {
        lanes slope = {0};
#pragma GCC unroll 8
        for (size_t m = 1; m < n; m++) slope += b->slopes[i][m] * v[m];
        const lanes sides[2] = {(slope + jumps[0] * b->lifts[0][i]) * rate,
                                (slope + jumps[1] * b->lifts[1][i]) * rate};
        store(minus + i * out_step, &sides[0], count);
        store(plus + i * out_step, &sides[1], count);
    }
}

/* The last cells of a tile are done with some before them, which are done twice. */
INLINED void differentiate_lines(size_t n, const dg_box *box, tile *t, int axis)
{
    const size_t width = t->width;
    for (size_t line = 0; line < box->lines; line++) {
        if (width < SIMD_LANES) differentiate_line(n, box, t, axis, line, 0, width);
        for (size_t lane = 0; width >= SIMD_LANES && lane < width; lane += SIMD_LANES)
            differentiate_line(n, box, t, axis, line,
                               lane + SIMD_LANES < width ? lane : width - SIMD_LANES, SIMD_LANES);
    }
}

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

HJ_SIMD_CLONES static void gather(const dg_box *box, tile *t)
{
    const size_t n = box->basis.n, width = t->width;
    size_t index[3] = {0};
    for (size_t node = 0; node < box->nodes; node++) {
        const double *own = t->own + node * box->pitch,
                     *along = box->axes[0].positions + index[0] * box->axes[0].cells + t->cell[0];
        double *u = t->batch.u + node * width, *x = t->batch.x[0] + node * width;
        for (size_t lane = 0; lane < width; lane += SLACK) {
            memcpy(u + lane, own + lane, SLACK * sizeof *u);
            memcpy(x + lane, along + lane, SLACK * sizeof *x);
        }
        for (int d = 1; d < box->dim && d < 3; d++) {
            const double position =
                box->axes[d].positions[index[d] * box->axes[d].cells + t->cell[d]];
            for (double *y = t->batch.x[d] + node * width, *end = y + width; y < end; y += SLACK)
#pragma omp simd
                for (size_t lane = 0; lane < SLACK; lane++) y[lane] = position;
        }
        for (int d = 0; d < 3 && ++index[d] == n; d++) index[d] = 0;
    }
    t->batch.count = box->nodes * width, t->batch.cells = width, t->batch.t = t->stage->t;
}

static hj_status sample_side(const dg_box *box, tile *t, int axis, int side, size_t first,
                             size_t end, hj_error *err)
{
    const box_axis *a = &box->axes[axis];
    double *const *x = t->batch.spare[0], *values = t->batch.spare_values[0];
    hj_points at = {0, .x = {x[0], x[1], x[2]}};
    for (size_t line = 0; line < box->lines; line++)
        for (size_t lane = first; lane < end; lane++, at.count++)
            for (int d = 0; d < box->dim; d++)
                x[d][at.count] = d == axis
                                     ? a->edges[side ? a->cells : 0]
                                     : t->batch.x[d][line_start(box, axis, line) * t->width + lane];
    HJ_TRY(stage_sample(t->stage, a->data[side], at, values, t->seen, err));
    for (size_t line = 0; line < box->lines; line++)
        for (size_t lane = first; lane < end; lane++)
            t->outer[axis][side][line * t->width + lane] = *values++;
    return HJ_OK;
}

/* On a side of the box, the outer trace is the data; without data there is no jump. */
static void close_line(const dg_box *box, tile *t, int axis, int side, size_t line, size_t lane)
{
    const basis *b = &box->basis;
    const size_t k = line * t->width + lane, step = node_stride(box, axis) * t->width;
    const size_t first = line_start(box, axis, line) * t->width + lane;
    const double *u = t->batch.u + first, rate = t->rates[axis][0][lane];
    double trace = 0;
    for (size_t m = 0; m < b->n; m++) trace += b->traces[side][m] * (u[m * step] - u[0]);
    const double jump = box->axes[axis].data[side]
                            ? (side ? -1 : 1) * (trace - (t->outer[axis][side][k] - u[0]))
                            : 0;
    for (size_t i = 0; i < b->n; i++) {
        double slope = 0;
        for (size_t m = 1; m < b->n; m++) slope += b->slopes[i][m] * (u[m * step] - u[0]);
        (side ? t->batch.plus : t->batch.minus)[axis][first + i * step] =
            (slope + jump * b->lifts[side][i]) * rate;
    }
    t->jumps[axis][side][k] = jump;
    t->kinks[side][k] = 0;
    if (b->n == 1) t->slopes[k] = t->jumps[axis][!side][k] * rate * (box->axes[axis].cells > 1);
}

static hj_status slopes_along(const dg_box *box, tile *t, int axis, hj_error *err)
{
    const size_t n = box->basis.n;
    differentiate(box, t, axis);
    for (int side = 0; side < 2; side++) {
        size_t end, first = lanes_on_side(box, t, axis, side, &end);
        if (first < end && box->axes[axis].data[side])
            HJ_TRY(sample_side(box, t, axis, side, first, end, err));
        for (size_t lane = first; lane < end; lane++)
            for (size_t line = 0; line < box->lines; line++) {
                close_line(box, t, axis, side, line, lane);
                if (n == 2) t->kinks[!side][line * t->width + lane] = 0;
            }
    }
    tile_sense(box, t, axis);
    return HJ_OK;
}

hj_status tile_slopes(const dg_box *box, tile *t, hj_error *err)
{
    gather(box, t);
    t->rough = false;
    for (int axis = 0; axis < box->dim; axis++) HJ_TRY(slopes_along(box, t, axis, err));
    for (int axis = 0; axis < box->dim && t->stage->measure; axis++)
        for (size_t k = 0; k < box->lines * t->width; k++) {
            const bool inner = t->theta[axis][k] > 0 &&
                               !tile_touches(box, t, axis, 0, k % t->width) &&
                               !tile_touches(box, t, axis, 1, k % t->width);
            t->seen->error = fmax(t->seen->error,
                                  inner ? INFINITY : ERROR_PER_JUMP * fabs(t->jumps[axis][0][k]));
        }
    return HJ_OK;
}

static void note_entering(const dg_box *box, tile *t, int axis, int side)
{
    size_t end;
    for (size_t lane = lanes_on_side(box, t, axis, side, &end);
         lane < end && !box->axes[axis].data[side]; lane++)
        for (size_t line = 0; line < box->lines; line++) {
            const size_t node = line_start(box, axis, line) +
                                (side ? box->basis.n - 1 : 0) * node_stride(box, axis);
            const bool enters = flux_enters(box->flux, &t->batch, node * t->width + lane, axis,
                                            side, box->config->evolution.walls);
            entering_flag(box, t, axis, side, line, lane)[box->flag_count] = enters;
            t->seen->enters |= enters;
        }
}

static hj_status integrate_closely(const dg_box *box, tile *t, hj_error *err)
{
    const matrix *up[3] = {&box->to_fine, &box->to_fine, &box->to_fine},
                 *down[3] = {&box->from_fine, &box->from_fine, &box->from_fine};
    flux_batch *fine = &t->fine;
    fine->count = fine->cells = t->width, fine->t = t->batch.t;
    tensor_apply(up, box->dim, t->width, t->batch.u, t->work[0], fine->u);
    for (int d = 0; d < box->dim; d++) {
        fine->count *= box->fine_count;
        tensor_apply(up, box->dim, t->width, t->batch.minus[d], t->work[0], fine->minus[d]);
        tensor_apply(up, box->dim, t->width, t->batch.plus[d], t->work[0], fine->plus[d]);
    }
    for (size_t i = 0; i < fine->count; i++)
        for (size_t d = 0, rest = i / t->width; d < (size_t)box->dim; d++, rest /= box->fine_count)
            fine->x[d][i] = box_position(box, (int)d, t->cell[d] + (d ? 0 : i % t->width),
                                         box->fine_points[rest % box->fine_count]);
    HJ_TRY(flux_eval(box->flux, fine, t->fastest_rates, false, &(observations){0}, err));
    tensor_apply(down, box->dim, t->width, fine->value, t->work[0], t->work[1]);
    for (size_t lane = 0; lane < t->width; lane++) {
        if (tile_cell_theta(box, t, lane) > 0) continue;
        for (size_t i = lane; i < t->batch.count; i += t->width) t->batch.value[i] = t->work[1][i];
    }
    return HJ_OK;
}

hj_status tile_hamiltonian(const dg_box *box, tile *t, hj_error *err)
{
    HJ_TRY(flux_eval(box->flux, &t->batch, t->fastest_rates, t->stage->measure, t->seen, err));
    for (int side = 0; side < 2 * box->dim; side++) note_entering(box, t, side / 2, side % 2);
    return box->config->quadrature ? integrate_closely(box, t, err) : HJ_OK;
}

hj_status ldg_rule(const dg_box *box, tile *t, hj_error *err)
{
    HJ_TRY(tile_slopes(box, t, err));
    tile_cure(box, t);
    return tile_hamiltonian(box, t, err);
}
