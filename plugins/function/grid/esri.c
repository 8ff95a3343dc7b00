/* The titles of an ESRI ASCII grid, as GDAL and ArcGIS write it. They give the lower left corner
 * and the size of the cells. Each value belongs to the centre of its cell, and the rows go from
 * north to south. */
#include "header.h"

#include <math.h>
#include <string.h>
#include <strings.h>

/* The number after a key; NaN if no title begins with it. */
static double entry(const table *t, const char *key)
{
    for (const line *l = t->lines - t->titles; l < t->lines; l++) {
        const char *cursor = l->text;
        field name, value;
        if (next_field(&cursor, ' ', &name) && name.length == strlen(key) &&
            strncasecmp(name.text, key, name.length) == 0 && next_field(&cursor, ' ', &value))
            return parse_field(t, value, memchr(value.text, ',', value.length) ? ',' : '.');
    }
    return NAN;
}

static hj_status check_values(const table *t, const sheet *s, hj_error *err)
{
    const double rows = entry(t, "nrows");
    const double width = entry(t, "ncols");
    const double missing = entry(t, "nodata_value");
    if (rows != (double)s->shape[0] || width != (double)s->shape[1])
        return hj_fail(err, HJ_ERR_ARG,
                       "its titles promise %g rows of %g values, but it has %zu lines of %zu", rows,
                       width, s->shape[0], s->shape[1]);
    for (size_t i = 0; i < s->shape[0] * s->shape[1]; i++)
        if (s->values[i] == missing && missing != 0)
            return hj_fail(err, HJ_ERR_ARG,
                           "line %zu, field %zu: %g is its NODATA_value; fill the gaps, with 0 for "
                           "an obstacle",
                           t->lines[i / s->shape[1]].number, i % s->shape[1] + 1, missing);
    return HJ_OK;
}

hj_status read_esri_titles(const table *t, const settings *given, sheet *out, hj_error *err)
{
    static const char *const keys[2][3] = {{"dx", "xllcorner", "xllcenter"},
                                           {"dy", "yllcorner", "yllcenter"}};
    if (isnan(entry(t, "ncols")) || isnan(entry(t, "nrows")) || given->columns) return HJ_OK;
    double low[2], high[2];
    for (int d = 0; d < 2; d++) {
        /* Each comes from either of two keys. fmax passes over the NaN of the absent one. */
        const double size = fmax(entry(t, keys[d][0]), entry(t, "cellsize"));
        low[d] = fmax(entry(t, keys[d][1]) + size / 2, entry(t, keys[d][2]));
        high[d] = low[d] + size * (double)(out->shape[1 - d] - 1);
        if (!isfinite(high[d])) return HJ_OK;
    }
    HJ_TRY(check_values(t, out, err));
    out->placed = true;
    out->from[0] = low[0];
    out->from[1] = high[1];
    out->to[0] = high[0];
    out->to[1] = low[1];
    const bool rows_go_down = given->from && given->to && given->from->count == 2 &&
                              given->to->count == 2 &&
                              given->from->items[1].number > given->to->items[1].number;
    if ((!given->from && !given->to) || rows_go_down) return HJ_OK;
    return hj_fail(err, HJ_ERR_ARG,
                   "it is an ESRI grid, whose rows go from north to south; leave out from and to, "
                   "give from the greater y, or give skip = %zu to ignore its titles",
                   t->lines->number - 1);
}
