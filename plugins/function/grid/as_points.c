/* A sheet as a line per point: which columns are the coordinates, and whether a table that is no
 * whole grid was meant to be one. */
#include "doubts.h"
#include "names.h"
#include "reading.h"

#include <math.h>

/* Append `columns` for some of the body's columns, as the file counts them. */
static void suggest_columns(const reading *r, const size_t *order, size_t count, hj_error *err)
{
    size_t places[HJ_MAX_DIM + 1];
    for (size_t k = 0; k < count; k++) places[k] = order[k] + r->label_columns;
    append_columns(err, &r->whole->names, places, count);
}

/* Columns named x, y and z go first, in that order, wherever they stand. */
static void order_by_names(const reading *r, size_t *order)
{
    for (size_t k = 0; k <= HJ_MAX_DIM; k++) order[k] = k;
    for (size_t axis = 0; axis + 1 < r->body.width && r->names.source != NAMES_TO_BE_SKIPPED;
         axis++) {
        const size_t column = column_of_axis(&r->names, (int)axis);
        size_t from = axis;
        while (from < r->body.width && order[from] != column) from++;
        if (from == r->body.width) return;
        order[from] = order[axis];
        order[axis] = column;
    }
}

/* Whether two neighbouring names suggest the other order. */
static bool out_of_order(meaning a, meaning b, bool a_is_first, bool b_is_value)
{
    if (b_is_value) return a == MEANS_VALUE && is_coordinate(b);
    if (is_coordinate(b)) return a == MEANS_VALUE || (is_coordinate(a) && b < a);
    return a_is_first && (a == MEANS_NORTH || a == MEANS_VERTICAL);
}

/* Refuse names such as lat, lon, v, which suggest another order than the one they stand in. */
static hj_status doubt_order(const reading *r, const size_t *order, hj_error *err)
{
    const size_t width = r->names.count;
    for (size_t a = 0; a + 1 < width; a++) {
        const meaning here = meaning_of(r->names.list[order[a]]);
        if (!out_of_order(here, meaning_of(r->names.list[order[a + 1]]), a == 0, a + 2 == width))
            continue;
        size_t swapped[HJ_MAX_DIM + 1];
        for (size_t k = 0; k < width; k++) swapped[k] = order[k];
        swapped[a] = order[a + 1];
        swapped[a + 1] = order[a];
        hj_error_set(err,
                     "its column '%.64s' stands before '%.64s', which leaves their order in doubt; "
                     "give the coordinates x, y, ... and then the value, as with ",
                     r->names.list[order[a]], r->names.list[order[a + 1]]);
        suggest_columns(r, swapped, width, err);
        hj_error_append(err, " or ");
        suggest_columns(r, order, width, err);
        return HJ_ERR_ARG;
    }
    return HJ_OK;
}

hj_status try_points(const reading *r, hj_pool *pool, samples *out, bool *whole, hj_error *err)
{
    size_t order[HJ_MAX_DIM + 1];
    order_by_names(r, order);
    const hj_status status = take_points(out, &r->body, order, pool, err);
    *whole = status == HJ_OK;
    if (status == HJ_ERR_ARG) {
        hj_error_prepend(err, "its lines are not the points of a whole grid, each once: ");
        return HJ_OK;
    }
    HJ_TRY(status);
    HJ_TRY(doubt_order(r, order, err));
    for (int d = 0; d < out->dim; d++) {
        const double low = out->nodes[d][0];
        const double high = out->nodes[d][out->sizes[d] - 1];
        if (!corners_agree(r->given, out->dim, d, low, high))
            return hj_fail(
                err, HJ_ERR_ARG,
                "its lines are points, from %g to %g on axis %d; leave out from and to, or "
                "give layout = \"yx\"",
                low, high, d + 1);
    }
    return HJ_OK;
}

/* Whether the first two columns lie about `from` and `to`, or there are none to say otherwise. */
static bool within_corners(const reading *r)
{
    const hj_value *from = r->given->from;
    const hj_value *to = r->given->to;
    for (size_t d = 0; d < 2 && from && to && from->count == 2 && to->count == 2; d++) {
        const double middle = (from->items[d].number + to->items[d].number) / 2;
        const double side = fabs(to->items[d].number - from->items[d].number);
        for (size_t i = 0; i < r->body.rows; i++)
            if (fabs(view_at(&r->body, i, d) - middle) > side) return false;
    }
    return true;
}

/* List the columns that are named like coordinates, and return their number. A single one counts
 * only if it is the first column, and its numbers are in order. */
static size_t coordinates_by_name(const reading *r, size_t *places)
{
    const char *const *name = r->names.list;
    size_t count = 0;
    for (meaning m = MEANS_EAST; is_coordinate(m); m++)
        for (size_t k = 0; k < r->names.count && count < HJ_MAX_DIM; k++) {
            const bool series = in_one_series(name[k], name[k > 0 ? k - 1 : 1]);
            if (meaning_of(name[k]) == m && !series && count + 1 < r->names.count)
                places[count++] = k;
        }
    return count == 1 && !(places[0] == 0 && is_monotone(&r->body, r->body.rows)) ? 0 : count;
}

/* Likewise, the columns whose numbers look like coordinates. */
static size_t coordinates_by_look(const reading *r, hj_pool *pool, size_t *places)
{
    const view *body = &r->body;
    size_t first, count;
    if (!looks_like_grid_points(body, pool, &first, &count)) {
        const bool headed = r->names.count > 2 && r->names.source == NAMES_IN_HEADER &&
                            !in_one_series(r->names.list[0], r->names.list[1]);
        const bool listed = headed && is_narrow(body) && body->rows > 2 * body->width;
        const bool scattered = looks_like_scattered_points(body, pool) && within_corners(r);
        const bool profile = looks_like_profile(body) && !has_plane_corner(r->given);
        first = 0;
        count = listed || scattered ? 2 : profile;
    }
    for (size_t k = 0; k < count; k++) places[k] = first + k;
    return count;
}

/* The first column that is no coordinate, and preferably one after them. */
static size_t likely_value(const reading *r, const size_t *places, size_t count)
{
    size_t last = 0;
    for (size_t k = 0; k < count; k++) last = places[k] > last ? places[k] : last;
    if (last + 1 < r->body.width) return last + 1;
    for (size_t column = 0;; column++) {
        size_t k = 0;
        while (k < count && places[k] != column) k++;
        if (k == count) return column;
    }
}

hj_status doubt_points(const reading *r, const hj_error *why, hj_pool *pool, hj_error *err)
{
    size_t places[HJ_MAX_DIM + 1], first, count;
    const view across = view_transposed(&r->body);
    if (across.width <= HJ_MAX_DIM + 1 && across.rows > across.width &&
        looks_like_grid_points(&across, pool, &first, &count))
        return hj_fail(
            err, HJ_ERR_ARG,
            "its first lines look like coordinates; save it with a line per point, or give "
            "layout = \"yx\" if it is an array of values");
    count = coordinates_by_name(r, places);
    if (count == 0) count = coordinates_by_look(r, pool, places);
    if (count == 0) return pool->failed ? hj_no_memory(err) : HJ_OK;
    places[count] = likely_value(r, places, count);
    if (why && count + 1 == r->body.width) {
        *err = *why;
        hj_error_append(err, "; if they are meant to be, mend that or choose other columns");
    } else {
        hj_error_set(
            err,
            "its lines may be points; if so, name the coordinates and then the value, as with ");
        suggest_columns(r, places, count + 1, err);
    }
    hj_error_append(err, "; if it is an array of values, give layout = \"yx\"");
    return HJ_ERR_ARG;
}
