/* Gathering the values round the faces of a piece, for the kernels of slopes.c.
 *
 * Along x, the arrays of a stencil are one row, shifted by a node each. Along another axis they are
 * different rows. The faces after a row give p- for the next, which may be in a later piece; so
 * that p- is carried in the worker until its nodes come up. */
#include "slopes.h"

#include <math.h>
#include <string.h>

/* For the lines that end on a side of an axis, from that through `node` on. */
static continuation continuation_at(const weno *s, int axis, int end, size_t node)
{
    if (s->grid.periodic[axis]) return (continuation){0};
    const int side = 2 * axis + end;
    const bool open = !s->data[side];
    return (continuation){.entering = s->entering[side] + place_on_side(&s->grid, axis, node),
                          .smooth = s->smooth[axis],
                          .barriers = open ? s->flux->barriers : (interval){-INFINITY, INFINITY},
                          .open = open,
                          .wall = open && s->walls};
}

/* The values beyond both ends of a periodic row, the nearest first. A row that is shorter than
 * `reach` is gone through more than once. */
static void wrap_row(const double *row, size_t size, size_t reach, double beyond[2][WIDE_REACH])
{
    size_t i = 0;
    for (size_t k = 0; k < reach; k++) {
        beyond[0][k] = row[size - 1 - i];
        beyond[1][k] = row[i];
        i = i + 1 < size ? i + 1 : 0;
    }
}

/* Copy the rows of the piece into w->padded, each with `reach` more values at both ends. */
static void pad_rows(const weno *s, worker *w, const double *values)
{
    const size_t size = s->grid.sizes[0];
    const size_t first = w->index[0];
    const size_t count = w->width;
    const size_t reach = s->reach;
    const continuation lower = continuation_at(s, 0, 0, w->node);
    const continuation upper = continuation_at(s, 0, 1, w->node);
    /* Further beyond a side than REACH, u stays unknown. */
    double beyond[2][WIDE_REACH] = {{0, 0, 0, NAN, NAN, NAN}, {0, 0, 0, NAN, NAN, NAN}};
    for (size_t r = 0; r < w->rows; r++) {
        const double *row = values + (piece_offset(s, w) - first + r * size);
        if (s->grid.periodic[0]) {
            wrap_row(row, size, reach, beyond);
        } else {
            continue_line(&lower, r, row, 1, beyond[0]);
            continue_line(&upper, r, row + size - 1, -1, beyond[1]);
        }
        double *copy = w->padded + r * (count + 2 * reach) + reach;
        memcpy(copy, row + first, count * sizeof *row);
        for (size_t k = 0; k < reach; k++) {
            const size_t after = first + count + k;
            *(copy - 1 - k) = first > k ? row[first - 1 - k] : beyond[0][k - first];
            copy[count + k] = after < size ? row[after] : beyond[1][after - size];
        }
    }
}

/* A row of the piece has one more face than nodes. */
static void slopes_along_x(const weno *s, worker *w, const double *values)
{
    const size_t reach = s->reach;
    const bool inside = w->index[0] >= reach && w->index[0] + w->width + reach <= s->grid.sizes[0];
    if (!inside) pad_rows(s, w, values);
    for (size_t r = 0; r < w->rows; r++) {
        const double *start =
            inside ? values + (piece_offset(s, w) - reach) : w->padded + r * (w->width + 2 * reach);
        const double *stencil[2 * WIDE_REACH];
        for (size_t k = 0; k < 2 * reach; k++) stencil[k] = start + k;
        /* The first face has no node before it in this row, and would spoil the row before. */
        double *plus = w->batch.plus[0] + r * w->width - 1;
        const double kept = *plus;
        slopes_at_faces(s, w, 0, stencil, w->width + 1, plus, w->batch.minus[0] + r * w->width);
        *plus = kept;
    }
}

/* The stencil of the faces just before index `face` of an axis other than x, for `count` lines of
 * nodes along it. The first line passes through `node`, whose index along the axis is `index`. */
static void stencil_across(const weno *s, worker *w, int axis, const double *values, size_t node,
                           size_t index, size_t face, size_t count, const double **stencil)
{
    const size_t size = s->grid.sizes[axis];
    const size_t stride = s->grid.strides[axis];
    const size_t reach = s->reach;
    const size_t base = node - index * stride - s->slab.origin; /* of index 0, modulo 2^64 */
    const bool periodic = s->grid.periodic[axis];
    const bool in_halo = periodic && s->slab.halo && axis == s->grid.dim - 1;
    for (int end = 0; end < 2 && !periodic; end++) {
        const bool passes_side = end ? face + reach > size : face < reach;
        if (!passes_side) continue;
        const continuation c = continuation_at(s, axis, end, node);
        const double *edge = values + (base + (end ? size - 1 : 0) * stride);
        continue_lines(&c, count, edge, (end ? -1 : 1) * (ptrdiff_t)stride, w->ghosts[end][0]);
    }
    for (size_t k = 0; k < 2 * reach; k++) {
        const size_t shifted = face + k; /* the index plus `reach`, which is never negative */
        const bool below = shifted < reach;
        if (in_halo || (!below && shifted < size + reach)) {
            stencil[k] = values + (base + (shifted - reach) * stride);
        } else if (periodic) {
            stencil[k] = values + (base + (shifted + reach * (size - 1)) % size * stride);
        } else {
            const size_t ghost = below ? reach - 1 - shifted : shifted - reach - size;
            stencil[k] = ghost < REACH ? w->ghosts[below ? 0 : 1][ghost] : s->unknown;
        }
    }
}

/* Along y, the rows of a piece follow each other. Along a further axis, all have the same index. */
static void slopes_across(const weno *s, worker *w, int axis, const double *values)
{
    const size_t stride = s->grid.strides[axis];
    const size_t count = axis == 1 ? w->width : w->batch.count;
    double *carried = w->carried[axis] + w->node % stride;
    double *minus = w->batch.minus[axis];
    double *plus = w->batch.plus[axis];
    const double *stencil[2 * WIDE_REACH] = {0};
    size_t index = w->index[axis];

    /* The first p- is at hand if this worker has done the nodes one step back. */
    if (index > 0 && w->node >= w->streak + stride) {
        memcpy(minus, carried, count * sizeof *minus);
    } else {
        stencil_across(s, w, axis, values, w->node, index, index, count, stencil);
        slopes_at_faces(s, w, axis, stencil, count, plus, minus); /* this p+ is overwritten */
    }
    for (size_t done = 0; done < w->batch.count; done += count) {
        double *next_minus = done + count < w->batch.count ? minus + done + count : carried;
        stencil_across(s, w, axis, values, w->node + done, index, index + 1, count, stencil);
        slopes_at_faces(s, w, axis, stencil, count, plus + done, next_minus);
        index++;
    }
}

void piece_slopes(const weno *s, worker *w, int axis, const double *values)
{
    if (axis == 0) slopes_along_x(s, w, values);
    else slopes_across(s, w, axis, values);
}
