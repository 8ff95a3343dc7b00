/* The axes of a grid, from a list of positions or from a line per point. */
#include "samples.h"
#include "base/numbers.h"

#include <stdlib.h>

size_t interval_of(const samples *s, int axis, double x)
{
    const double *nodes = s->nodes[axis];
    size_t low = 0;
    size_t high = s->sizes[axis] - 1;
    /* Most axes are even, and then this guess spares the bisection. */
    const double guess = (x - nodes[0]) / (nodes[high] - nodes[0]) * (double)high;
    if (guess >= 0 && guess < (double)high && nodes[(size_t)guess] <= x &&
        x < nodes[(size_t)guess + 1])
        return (size_t)guess;
    while (high - low > 1) {
        const size_t middle = low + (high - low) / 2;
        if (x < nodes[middle]) high = middle;
        else low = middle;
    }
    return low;
}

/* The first row that breaks the order of the first column; the number of rows if none does. */
static size_t end_of_order(const view *v, size_t most)
{
    const bool rises = view_at(v, v->rows - 1, 0) > view_at(v, 0, 0);
    for (size_t i = 1; i < v->rows; i++) {
        const double before = view_at(v, i - 1, 0);
        const double here = view_at(v, i, 0);
        if (!(rises ? here >= before : here <= before)) return i;
        if (i >= most && here == view_at(v, i - most, 0)) return i;
    }
    return v->rows;
}

bool is_monotone(const view *v, size_t most)
{
    return view_at(v, 0, 0) != view_at(v, v->rows - 1, 0) && end_of_order(v, most) == v->rows;
}

hj_status take_positions(samples *s, int axis, const view *positions, ptrdiff_t stride,
                         hj_pool *pool, hj_error *err)
{
    size_t count = positions->rows;
    if (!is_monotone(positions, 2)) {
        const size_t wrong = end_of_order(positions, 2);
        return hj_fail(
            err, HJ_ERR_ARG,
            "the position %.15g is out of order, or there too often; positions must rise "
            "or fall, and one that is there twice makes a jump",
            view_at(positions, wrong < count ? wrong : 0, 0));
    }
    double *nodes = hj_pool_take(pool, count, sizeof *nodes);
    if (!nodes) return hj_no_memory(err);
    const bool rises = view_at(positions, count - 1, 0) > view_at(positions, 0, 0);
    for (size_t i = 0; i < count; i++) nodes[i] = view_at(positions, rises ? i : count - 1 - i, 0);
    s->strides[axis] = rises ? stride : -stride;
    if (!rises) s->values += stride * (ptrdiff_t)(count - 1);
    /* The far side of a jump at an end lies outside. */
    if (nodes[count - 1] == nodes[count - 2]) count--;
    if (nodes[0] == nodes[1]) {
        nodes++;
        count--;
        s->values += s->strides[axis];
    }
    s->nodes[axis] = nodes;
    s->sizes[axis] = count;
    return HJ_OK;
}

/* Give an axis the different numbers of a column. */
static hj_status collect_nodes(samples *s, int axis, const view *rows, size_t column, hj_pool *pool,
                               hj_error *err)
{
    double *nodes = hj_pool_take(pool, rows->rows, sizeof *nodes);
    if (!nodes) return hj_no_memory(err);
    s->nodes[axis] = nodes;
    for (size_t i = 0; i < rows->rows; i++) nodes[i] = view_at(rows, i, column);
    qsort(nodes, rows->rows, sizeof *nodes, ascending);
    s->sizes[axis] = 1;
    for (size_t i = 1; i < rows->rows; i++)
        if (nodes[i] != nodes[s->sizes[axis] - 1]) nodes[s->sizes[axis]++] = nodes[i];
    if (s->sizes[axis] > 1) return HJ_OK;
    return hj_fail(err, HJ_ERR_ARG, "coordinate %d is %.15g in all", axis + 1, nodes[0]);
}

static hj_label label_of(const samples *s, size_t place)
{
    double x[HJ_MAX_DIM];
    for (int d = 0; d < s->dim; d++)
        x[d] = s->nodes[d][place / (size_t)s->strides[d] % s->sizes[d]];
    return hj_point_label(s->dim, x);
}

/* Put the value of each row at its node. Each of the `count` nodes must get exactly one. */
static hj_status place_values(samples *s, const view *rows, const size_t *order, size_t count,
                              hj_pool *pool, hj_error *err)
{
    double *values = hj_pool_take(pool, count, sizeof *values);
    bool *seen = hj_pool_take(pool, count, sizeof *seen);
    if (!values || !seen) return hj_no_memory(err);
    for (size_t row = 0; row < rows->rows; row++) {
        size_t place = 0;
        for (int d = 0; d < s->dim; d++) {
            const double x = view_at(rows, row, order[d]);
            const size_t i = interval_of(s, d, x);
            place += (i + (x > s->nodes[d][i])) * (size_t)s->strides[d];
        }
        if (seen[place])
            return hj_fail(err, HJ_ERR_ARG, "%s is there twice", label_of(s, place).text);
        seen[place] = true;
        values[place] = view_at(rows, row, order[s->dim]);
    }
    for (size_t place = 0; place < count; place++)
        if (!seen[place]) return hj_fail(err, HJ_ERR_ARG, "%s is missing", label_of(s, place).text);
    s->values = values;
    return HJ_OK;
}

/* A profile may repeat a position, as a layered model does each interface. The order of its lines
 * then tells the two sides apart. */
static hj_status take_layers(samples *s, const view *rows, const size_t *order, hj_pool *pool,
                             hj_error *err)
{
    view positions = *rows;
    positions.first += order[0] * rows->column_stride;
    s->values = rows->first + order[1] * rows->column_stride;
    return take_positions(s, 0, &positions, (ptrdiff_t)rows->row_stride, pool, err);
}

hj_status take_points(samples *s, const view *rows, const size_t *order, hj_pool *pool,
                      hj_error *err)
{
    /* Up to this many nodes for each line, it is worth finding a point that is missing. */
    static const double MOST_NODES_PER_LINE = 1.5;
    double count = 1;
    s->dim = (int)rows->width - 1;
    for (int d = 0; d < s->dim; d++) {
        HJ_TRY(collect_nodes(s, d, rows, order[d], pool, err));
        count *= (double)s->sizes[d];
    }
    if (s->dim == 1 && s->sizes[0] < rows->rows) return take_layers(s, rows, order, pool, err);
    if (count > MOST_NODES_PER_LINE * (double)rows->rows) {
        hj_error_set(err, "%zu lines have %zu", rows->rows, s->sizes[0]);
        for (int d = 1; d < s->dim; d++) hj_error_append(err, " by %zu", s->sizes[d]);
        hj_error_append(err, " different coordinates");
        return HJ_ERR_ARG;
    }
    for (int d = 0; d < s->dim; d++)
        s->strides[d] = d == 0 ? 1 : s->strides[d - 1] * (ptrdiff_t)s->sizes[d - 1];
    return place_values(s, rows, order, (size_t)count, pool, err);
}
