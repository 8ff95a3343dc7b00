/* A sheet as an array of values, perhaps with labels in its first column and its first line. */
#include "doubts.h"
#include "names.h"
#include "reading.h"

#include <math.h>

bool corners_agree(const settings *given, int dim, int axis, double from, double to)
{
    static const double ROUNDING = 1e-6; /* of the axis's length */
    for (int k = 0; k < 2; k++) {
        const hj_value *corner = k ? given->to : given->from;
        if (!corner) continue;
        if (corner->count != (size_t)dim) return false;
        if (fabs(corner->items[axis].number - (k ? to : from)) > ROUNDING * fabs(to - from))
            return false;
    }
    return true;
}

/* One index of an array. */
typedef struct {
    size_t size;
    ptrdiff_t stride;
    const view *positions; /* NULL for evenly spaced values */
} array_index;

/* Make an index of the array an axis of the grid. Nodes always rise, so an axis that runs down gets
 * a negative stride, from its last value. */
static hj_status place_axis(const sheet *s, const settings *given, const array_index *index,
                            int axis, hj_pool *pool, samples *out, hj_error *err)
{
    if (index->positions) {
        const double from = view_at(index->positions, 0, 0);
        const double to = view_at(index->positions, index->size - 1, 0);
        if (!corners_agree(given, out->dim, axis, from, to))
            return hj_fail(err, HJ_ERR_ARG,
                           "its positions run from %g to %g on axis %d, but from and to do not",
                           from, to, axis + 1);
        return take_positions(out, axis, index->positions, index->stride, pool, err);
    }
    const bool placed = s->placed && out->dim == 2;
    const double from = given->from ? given->from->items[axis].number : placed ? s->from[axis] : 0;
    const double to = given->to ? given->to->items[axis].number : placed ? s->to[axis] : 1;
    if (from == to)
        return hj_fail(err, HJ_ERR_ARG, "from and to are both %g on axis %d", from, axis + 1);
    const size_t size = index->size;
    double *nodes = hj_pool_take(pool, size, sizeof *nodes);
    if (!nodes) return hj_no_memory(err);
    out->sizes[axis] = size;
    out->nodes[axis] = nodes;
    for (size_t i = 0; i < size; i++)
        nodes[i] = fmin(from, to) + fabs(to - from) * ((double)i / (double)(size - 1));
    out->strides[axis] = from < to ? index->stride : -index->stride;
    if (from > to) out->values += index->stride * (ptrdiff_t)(size - 1);
    return HJ_OK;
}

/* `out->values` is the array's first. An index of size 1 is no axis. */
static hj_status take_array(const sheet *s, const settings *given, const array_index *indices,
                            int rank, hj_pool *pool, samples *out, hj_error *err)
{
    out->dim = 0;
    for (int k = 0; k < rank; k++) out->dim += indices[k].size > 1;
    if (out->dim == 0) return hj_fail(err, HJ_ERR_ARG, "it needs at least two values");
    for (int k = 0; k < 2; k++) {
        const hj_value *corner = k ? given->to : given->from;
        if (corner && corner->count != (size_t)out->dim)
            return hj_fail(err, HJ_ERR_ARG, "it holds a %d-D array, but '%s' has %zu coordinates%s",
                           out->dim, corner->name, corner->count,
                           corner->count == 1 ? "; if its commas are decimal, give decimal = \",\""
                                              : "");
    }
    int placed = 0;
    for (int k = 0; k < rank; k++) {
        if (indices[k].size == 1) continue;
        const int axis = given->layout == LAYOUT_XY ? placed : out->dim - 1 - placed;
        HJ_TRY(place_axis(s, given, &indices[k], axis, pool, out, err));
        placed++;
    }
    return HJ_OK;
}

hj_status take_whole_array(const sheet *s, const settings *given, hj_pool *pool, samples *out,
                           hj_error *err)
{
    array_index indices[HJ_MAX_DIM];
    ptrdiff_t stride = 1;
    for (int k = s->rank - 1; k >= 0; k--) {
        indices[k] = (array_index){s->shape[k], stride, NULL};
        stride *= (ptrdiff_t)s->shape[k];
    }
    out->values = s->values;
    return take_array(s, given, indices, s->rank, pool, out, err);
}

/* The column to the left of the body. */
static view left_margin(const view *body)
{
    view margin = *body;
    margin.first -= body->column_stride;
    margin.width = 1;
    return margin;
}

hj_status take_table(const reading *r, hj_pool *pool, samples *out, hj_error *err)
{
    const view across = view_transposed(&r->body);
    view rows, columns;
    array_index indices[] = {{r->body.rows, (ptrdiff_t)r->body.row_stride, NULL},
                             {r->body.width, 1, NULL}};
    if (r->label_columns) rows = left_margin(&r->body);
    if (r->row_labels == LABELS_POSITIONS) indices[0].positions = &rows;
    if (r->whole->column_labels == LABELS_POSITIONS) {
        columns = left_margin(&across);
        indices[1].positions = &columns;
    }
    const bool found_labels = r->label_columns && r->given->row_labels == LABELS_AUTO;
    if (found_labels && !indices[0].positions && is_monotone(&rows, 2) && !is_evenly_spaced(&rows))
        return hj_fail(err, HJ_ERR_ARG,
                       "the labels of its rows are numbers with uneven steps; give row_labels = "
                       "\"positions\" if they are coordinates, or \"names\" to leave them out");
    out->values = r->body.first;
    return take_array(r->whole, r->given, indices, 2, pool, out, err);
}

/* Whether the first column's name sets it apart from a table of values. */
static bool first_name_is_a_label(const reading *r)
{
    if (r->names.count < 3) return false;
    const char *const *name = r->names.list;
    if (is_coordinate(meaning_of(name[1])) && !in_one_series(name[1], name[2])) return false;
    if (in_one_series(name[0], name[1])) return false;
    return meaning_of(name[0]) <= MEANS_INDEX || in_one_series(name[1], name[2]);
}

static view without_first_row(const view *v)
{
    view rest = *v;
    rest.first += v->row_stride;
    rest.rows--;
    return rest;
}

/* With positions on both margins, the corner is neither, so a margin is also tried without it. */
static bool has_margin(const view *v)
{
    const view rest = without_first_row(v);
    const view across = view_transposed(v);
    const view rest_across = without_first_row(&across);
    const bool other_margin = rest_across.rows > 1 && is_monotone(&rest_across, 1);
    return first_column_stands_apart(v) || (other_margin && first_column_stands_apart(&rest));
}

hj_status doubt_labels(const reading *r, hj_error *err)
{
    const view across = view_transposed(&r->body);
    const bool named = first_name_is_a_label(r) && is_monotone(&r->body, 2);
    const bool rows = r->row_labels == LABELS_AUTO && (named || has_margin(&r->body));
    const bool columns =
        r->whole->column_labels == LABELS_AUTO && !r->names.count && has_margin(&across);
    if (!rows && !columns) return HJ_OK;
    hj_error_set(err, "its first %s may hold labels or values; give ",
                 rows && columns ? "column and its first line"
                 : rows          ? "column"
                                 : "line");
    if (rows) hj_error_append(err, "row_labels = \"positions\"%s", columns ? ", " : "");
    if (columns) hj_error_append(err, "column_labels = \"positions\"");
    hj_error_append(err,
                    " for coordinates, \"names\" for labels to leave out, or \"none\" for values");
    if (rows && !columns) {
        hj_error_append(err, "; or choose a profile, as with ");
        append_columns(err, &r->names, (size_t[]){0, 1}, 2);
    }
    return HJ_ERR_ARG;
}
