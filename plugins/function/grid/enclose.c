/* Enclosures of a multilinear interpolant f over boxes.
 *
 * In a cell, a multilinear function lies between its values at the corners, and its slope along an
 * axis between those of the edges. In a box smaller than the cells the mean value theorem is
 * tighter: f is within the sum of |slope| times the half width of its value at the centre. */
#include "enclose.h"

#include <float.h>
#include <math.h>

static const hj_interval WHOLE_LINE = {-INFINITY, INFINITY};
static const hj_interval NOTHING = {INFINITY, -INFINITY};

/* More than the relative round-off of an interpolated value, or of a sum of slopes. */
static const double ROUND_OFF = 64 * DBL_EPSILON;

/* The interpolant moves a point onto a node that is within 1e-9 of a cell, along each axis. */
static const double SNAPPED = 2e-9 * HJ_MAX_DIM;

/* The nodes of the cells that a box meets, and the ranges on those cells. */
typedef struct {
    size_t first[HJ_MAX_DIM], last[HJ_MAX_DIM];
    hj_interval values, slopes[HJ_MAX_DIM];
} block;

/* How many nodes are below x, or if `or_equal`, not above it. */
static size_t count_below(const double *nodes, size_t size, double x, bool or_equal)
{
    size_t low = 0;
    size_t high = size;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (nodes[middle] < x || (or_equal && nodes[middle] == x)) low = middle + 1;
        else high = middle;
    }
    return low;
}

/* Find the nodes along one axis of the cells that the interval x meets. */
static void cover(const interpolant *f, int axis, hj_interval x, block *b)
{
    const double *nodes = f->nodes[axis];
    const size_t size = f->sizes[axis];
    const size_t before = count_below(nodes, size, x.low, false);
    const size_t through = count_below(nodes, size, x.high, true);
    const bool starts_on_node = before == 0 || (before < size && nodes[before] == x.low);
    const bool ends_on_node = through == size || (through > 0 && nodes[through - 1] == x.high);
    b->first[axis] = starts_on_node ? before : before - 1;
    b->last[axis] = ends_on_node ? through - 1 : through;
    if (b->first[axis] < b->last[axis]) return;
    /* The box is flat on a node, where the slope may be that of either side. */
    b->first[axis] -= b->first[axis] > 0;
    b->last[axis] += b->last[axis] + 1 < size;
}

static void include(hj_interval *range, double x)
{
    if (isnan(x)) *range = WHOLE_LINE;
    if (x < range->low) range->low = x;
    if (x > range->high) range->high = x;
}

/* Step through a block with the first axis fastest; false after its last node. */
static bool next_node(int dim, const block *b, size_t *index)
{
    for (int d = 0; d < dim; d++) {
        if (index[d]++ < b->last[d]) return true;
        index[d] = b->first[d];
    }
    return false;
}

/* Find the ranges of the values and the slopes on a block. Across a jump the slope is unbounded. */
static void scan(const interpolant *f, block *b)
{
    size_t index[HJ_MAX_DIM] = {0};
    b->values = NOTHING;
    for (int d = 0; d < f->dim; d++) {
        index[d] = b->first[d];
        b->slopes[d] = NOTHING;
    }
    do {
        const double *value = f->values;
        for (int d = 0; d < f->dim; d++) value += (ptrdiff_t)index[d] * f->strides[d];
        include(&b->values, *value);
        for (int d = 0; d < f->dim; d++) {
            if (index[d] == b->last[d]) continue;
            const double step = f->nodes[d][index[d] + 1] - f->nodes[d][index[d]];
            include(&b->slopes[d], step > 0 ? (value[f->strides[d]] - *value) / step : NAN);
        }
    } while (next_node(f->dim, b, index));
}

static double size_of(hj_interval a)
{
    return fmax(fabs(a.low), fabs(a.high));
}

static hj_interval widened(hj_interval a, double by)
{
    return isfinite(by) ? (hj_interval){a.low - by, a.high + by} : WHOLE_LINE;
}

/* The intersection of the two bounds at the top of this file. */
static hj_interval value_range(const interpolant *f, const block *b, const hj_interval *box)
{
    const double round_off = ROUND_OFF * size_of(b->values);
    const hj_interval whole = widened(b->values, round_off);
    double centre[HJ_MAX_DIM];
    hj_points at = {.count = 1};
    double reach = round_off + SNAPPED * (b->values.high - b->values.low);
    for (int d = 0; d < f->dim; d++) {
        centre[d] = (box[d].low + box[d].high) / 2;
        at.x[d] = &centre[d];
        reach += size_of(b->slopes[d]) * fmax(box[d].high - centre[d], centre[d] - box[d].low);
    }
    double value;
    hj_error outside; /* the grid, which the rest of the box may still meet */
    if (f->eval(f->state, &at, &(hj_jet){.value = &value}, &outside) != HJ_OK) return whole;
    const hj_interval near = widened((hj_interval){value, value}, reach);
    return (hj_interval){fmax(whole.low, near.low), fmin(whole.high, near.high)};
}

/* The Taylor coefficients along the direction `dx`: the values, the slope, and the higher ones,
 * which are 0 where f is linear and otherwise unbounded. */
static void enclose_box(const interpolant *f, const hj_boxes *in, const hj_expansion *out, size_t i)
{
    hj_interval box[HJ_MAX_DIM] = {0};
    block b = {0};
    for (int d = 0; d < f->dim; d++) {
        box[d] = in->x[d][i];
        cover(f, d, box[d], &b);
    }
    scan(f, &b);
    out->coefficients[0][i] = value_range(f, &b, box);

    hj_interval slope = {0, 0};
    double size = 0;
    size_t cells = 0; /* along the axes of the direction; in just one, f is linear on its lines */
    for (int d = 0; d < f->dim && out->dx; d++) {
        if (out->dx[d] == 0) continue;
        const double ends[2] = {out->dx[d] * b.slopes[d].low, out->dx[d] * b.slopes[d].high};
        slope.low += fmin(ends[0], ends[1]);
        slope.high += fmax(ends[0], ends[1]);
        size += fabs(out->dx[d]) * size_of(b.slopes[d]);
        cells += b.last[d] - b.first[d];
    }
    const hj_interval higher = cells <= 1 && isfinite(size) ? (hj_interval){0, 0} : WHOLE_LINE;
    for (size_t k = 1; k <= out->order; k++)
        out->coefficients[k][i] = k == 1 ? widened(slope, ROUND_OFF * size) : higher;
}

void interpolant_enclose(const interpolant *f, const hj_boxes *in, const hj_expansion *out)
{
    for (size_t i = 0; i < in->count; i++) enclose_box(f, in, out, i);
}
