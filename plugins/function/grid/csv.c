/* From a table of text to a sheet of numbers. text.c cuts it into lines and fields, and header.c
 * reads what stands above the numbers. Here the lines are checked against each other, and
 * converted. */
#include "header.h"
#include "names.h"

#include <math.h>

/* For each field of a line, its column in the sheet. */
typedef struct {
    size_t *columns; /* UNUSED for a field that is not read */
    size_t fields, width;
} selection;

static const size_t UNUSED = SIZE_MAX;

static hj_status select_fields(const table *t, const settings *given, const sheet *s, hj_pool *pool,
                               selection *out, hj_error *err)
{
    const bool positions_first = s->column_labels == LABELS_POSITIONS && t->count > 1;
    out->width = examine(t, t->lines + positions_first).fields;
    out->fields = out->width;
    if (given->columns && s->names.count > out->fields) out->fields = s->names.count;
    out->columns = hj_pool_take(pool, out->fields, sizeof *out->columns);
    if (!out->columns) return hj_no_memory(err);
    for (size_t k = 0; k < out->fields; k++) out->columns[k] = given->columns ? UNUSED : k;
    if (!given->columns) return HJ_OK;
    size_t *places;
    HJ_TRY(choose_columns(given, &s->names, out->fields, pool, &places, &out->width, err));
    for (size_t k = 0; k < out->width; k++) out->columns[places[k]] = k;
    return HJ_OK;
}

static size_t count_fields(const table *t, const line *l)
{
    size_t count = 0;
    field f;
    for (const char *cursor = l->text; next_field(&cursor, t->separator, &f);) count++;
    return count;
}

/* A lost field would move those after it. With `columns`, lines may differ in their text at the
 * end, which can be empty or fall into words. */
static hj_status check_lengths(const table *t, const settings *given, const sheet *s, hj_error *err)
{
    const bool positions_first = s->column_labels == LABELS_POSITIONS && t->count > 1;
    const line *model = t->lines + positions_first;
    const census wanted = examine(t, model);
    for (const line *l = t->lines; l < t->lines + t->count; l++) {
        const size_t fields = count_fields(t, l);
        const bool no_corner = l < model && s->row_labels >= LABELS_NAMES;
        if (fields == wanted.fields || (no_corner && fields + 1 == wanted.fields)) continue;
        const census c = examine(t, l);
        const bool same_numbers =
            c.last_number == wanted.last_number && c.numbers == wanted.numbers;
        if (given->columns && (c.cells == wanted.cells || same_numbers)) continue;
        return hj_fail(err, HJ_ERR_ARG, "line %zu has %zu fields, but line %zu has %zu%s",
                       l->number, fields, model->number, wanted.fields,
                       same_numbers ? "; to leave out their text, choose the numbers with columns"
                                    : "");
    }
    return HJ_OK;
}

/* The error for a field that is no number. On the first line it may be a header or a column of
 * text; the same field of the last line tells which way out to suggest. */
static hj_status refuse_field(const table *t, const settings *given, const line *l, size_t place,
                              field f, hj_error *err)
{
    hj_error_set(err, "line %zu, field %zu: '%.*s' is not a finite number", l->number, place + 1,
                 (int)(f.length < LONGEST_NUMBER ? f.length : LONGEST_NUMBER), f.text);
    if (l != t->lines) return HJ_ERR_ARG;
    const char *cursor = t->lines[t->count - 1].text;
    field below = {.text = ""};
    for (size_t k = 0; k <= place; k++) next_field(&cursor, t->separator, &below);
    if (!is_numeric(t, below)) {
        if (given->columns) return HJ_ERR_ARG;
        hj_error_append(err, "; to leave out a column of text, choose the others with columns%s",
                        place == 0 ? ", or give row_labels = \"names\"" : "");
        return HJ_ERR_ARG;
    }
    hj_error_append(err, "; if that line is a header, give skip = %zu", l->number);
    if (place == 0 && !given->columns)
        hj_error_append(err, "; if it and the first column hold coordinates, give row_labels = "
                             "\"positions\", column_labels = \"positions\"");
    return HJ_ERR_ARG;
}

static hj_status read_line(const table *t, const settings *given, const selection *chosen,
                           const sheet *s, const line *l, hj_error *err)
{
    double *row = s->values + (size_t)(l - t->lines) * chosen->width;
    const bool has_corner = s->row_labels >= LABELS_NAMES && !given->columns;
    const bool positions = l == t->lines && s->column_labels == LABELS_POSITIONS;
    const bool any_label = has_corner && (positions || s->row_labels == LABELS_NAMES);
    /* A line of positions may leave out the corner, and then starts at the second column. */
    const size_t first = positions && count_fields(t, l) < chosen->fields;
    const char *cursor = l->text;
    for (size_t place = first; place < chosen->fields; place++) {
        field f = {.text = ""};
        next_field(&cursor, t->separator, &f);
        if (chosen->columns[place] == UNUSED) continue;
        const double value = parse_field(t, f, t->decimal);
        row[chosen->columns[place]] = value;
        if (isnan(value) && !(place == 0 && any_label))
            return refuse_field(t, given, l, place, f, err);
    }
    return HJ_OK;
}

/* In a table whose lines begin with a label, "#2" may be one. */
static void warn_of_labels_like_comments(const table *t)
{
    const census model = examine(t, typical_line(t));
    for (const line *l = t->asides; l < t->asides + t->aside_count && model.leading == 0; l++) {
        const census own = examine(t, l);
        const bool like_the_data = own.fields == model.fields && own.numbers == model.numbers &&
                                   own.last_number == model.last_number;
        const char *start = l->text + (l->text[0] == '"');
        if (!like_the_data || start[0] != '#' || start[1] == ' ') continue;
        hj_warn("line %zu of a table is skipped as a comment, but looks like its other lines; if "
                "the # belongs to a label, remove it, and otherwise put a blank after it",
                l->number);
        return;
    }
}

static hj_status read_table(table *t, const settings *given, hj_pool *pool, sheet *out,
                            hj_error *err)
{
    selection chosen;
    HJ_TRY(skip_titles(t, given, pool, err));
    if (!t->decimal) HJ_TRY(find_decimal(t, err));
    HJ_TRY(read_headers(t, given, pool, out, err));
    HJ_TRY(check_lengths(t, given, out, err));
    HJ_TRY(select_fields(t, given, out, pool, &chosen, err));
    out->shape[0] = t->count;
    out->shape[1] = chosen.width;
    out->values = hj_pool_take(pool, t->count, chosen.width * sizeof *out->values);
    if (!out->values) return hj_no_memory(err);
    for (const line *l = t->lines; l < t->lines + t->count; l++)
        HJ_TRY(read_line(t, given, &chosen, out, l, err));
    warn_of_labels_like_comments(t);
    if (given->columns) {
        out->names = (column_names){0};
        out->row_labels = LABELS_NONE;
    }
    return read_esri_titles(t, given, out, err);
}

hj_status read_csv(char *text, size_t size, const settings *given, hj_pool *pool, sheet *out,
                   hj_error *err)
{
    static const char marks[] = {0, '.', ','}; /* by the choices of the option */
    table t = {.decimal = marks[given->decimal],
               .locale = newlocale(LC_ALL_MASK, "C", (locale_t)0)};
    if (!t.locale) return hj_no_memory(err);
    *out = (sheet){.rank = 2};
    hj_status status = table_split(&t, text, size, given->skip, pool, err);
    if (status == HJ_OK) status = read_table(&t, given, pool, out, err);
    freelocale(t.locale);
    return status;
}
