/* What the numbers of a sheet mean: an array, perhaps with labels, or a line per point. A table
 * with two readings is refused, with the option that settles it. */
#include "doubts.h"
#include "reading.h"

/* The options say that the table is points. */
static hj_status take_stated_points(const reading *r, hj_pool *pool, samples *out, hj_error *err)
{
    if (r->body.width > HJ_MAX_DIM + 1)
        return hj_fail(
            err, HJ_ERR_ARG,
            "it has %zu columns, which are too many for a point; name the coordinates and "
            "then the value with columns",
            r->body.width);
    if (!is_narrow(&r->body))
        return hj_fail(err, HJ_ERR_ARG,
                       "points need at least two lines of a coordinate and a value");
    bool whole;
    HJ_TRY(try_points(r, pool, out, &whole, err));
    if (whole) return HJ_OK;
    if (!r->given->columns)
        hj_error_append(err, "; to read some of its columns only, give columns");
    return HJ_ERR_ARG;
}

/* The options do not say. A whole grid of points is taken as that, and anything else as an array,
 * unless it shows signs of another reading. */
static hj_status take_unstated(const reading *r, hj_pool *pool, samples *out, hj_error *err)
{
    /* Any two columns could be the points of a curve, so that takes a header, and no 2-D corner. */
    const bool named = r->names.count > 0 && r->names.source != NAMES_TO_BE_SKIPPED;
    const bool curve = named && !has_plane_corner(r->given);
    const bool may_be_points = is_narrow(&r->body) && (r->body.width > 2 || curve);
    hj_error why;
    if (may_be_points) {
        bool whole;
        HJ_TRY(try_points(r, pool, out, &whole, err));
        if (whole) return HJ_OK;
        why = *err;
    }
    if (looks_like_layers(&r->body))
        return hj_fail(
            err, HJ_ERR_ARG,
            "its lines look like layers, each with its top and its bottom; write them as "
            "a profile of two columns in which each interface is there twice, or give "
            "layout = \"yx\" if it is an array");
    HJ_TRY(doubt_labels(r, err));
    if (r->given->row_labels != LABELS_NONE)
        HJ_TRY(doubt_points(r, may_be_points ? &why : NULL, pool, err));
    return take_table(r, pool, out, err);
}

/* Set the labels apart from the body, and choose the reading that the options ask for. */
static hj_status arrange_table(const sheet *s, const settings *given, hj_pool *pool, samples *out,
                               hj_error *err)
{
    const size_t label_rows = s->column_labels >= LABELS_NAMES;
    reading r = {.whole = s, .given = given, .names = s->names, .row_labels = s->row_labels};
    r.label_columns = r.row_labels >= LABELS_NAMES;
    if (s->shape[0] <= label_rows || s->shape[1] <= r.label_columns)
        return hj_fail(err, HJ_ERR_ARG, "it has no numbers beside its labels");
    r.body = (view){.first = s->values + label_rows * s->shape[1] + r.label_columns,
                    .rows = s->shape[0] - label_rows,
                    .width = s->shape[1] - r.label_columns,
                    .row_stride = s->shape[1],
                    .column_stride = 1};
    if (r.names.count != s->shape[1]) r.names = (column_names){0};
    if (r.names.count > 0) {
        r.names.list += r.label_columns;
        r.names.count -= r.label_columns;
    }
    const bool has_positions =
        r.row_labels == LABELS_POSITIONS || s->column_labels == LABELS_POSITIONS;
    if (has_positions && given->layout == LAYOUT_POINTS)
        return hj_fail(err, HJ_ERR_ARG,
                       "labels that are positions belong to an array, not to points");
    if (given->layout == LAYOUT_POINTS || (given->columns && !wants_array(given)))
        return take_stated_points(&r, pool, out, err);
    const bool is_line = r.body.rows == 1 || r.body.width == 1;
    if (is_line || s->placed || given->columns) return take_table(&r, pool, out, err);
    if (!wants_array(given) && !has_positions) return take_unstated(&r, pool, out, err);
    HJ_TRY(doubt_labels(&r, err));
    return take_table(&r, pool, out, err);
}

hj_status arrange(const sheet *from, const settings *given, hj_pool *pool, samples *out,
                  hj_error *err)
{
    if (from->rank == 2) return arrange_table(from, given, pool, out, err);
    if (given->layout == LAYOUT_POINTS || given->row_labels > LABELS_NONE ||
        given->column_labels > LABELS_NONE)
        return hj_fail(err, HJ_ERR_ARG,
                       "it holds a %d-D array, but points and labels need a table of rows",
                       from->rank);
    return take_whole_array(from, given, pool, out, err);
}
