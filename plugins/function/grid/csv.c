/* Tables of numbers as spreadsheets and scripts save them. Whatever has two readings is refused,
 * with the option that settles it. */
#include "array.h"

#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    char *text;
    size_t number;
} line;

typedef struct {
    line *lines; /* those with something in them */
    size_t count;
    char separator; /* ' ' for any run of blanks */
    char decimal;
    const line *header; /* with a name per column */
    locale_t locale;
} table;

enum { LONGEST_NUMBER = 64 };

typedef struct {
    const char *text;
    size_t length;
} field;

/* The next field without its blanks and quotes; false at the end of the line. */
static bool next_field(const char **cursor, char separator, field *out)
{
    const char *at = *cursor;
    if (!at) return false;
    at += strspn(at, separator == '\t' ? " " : " \t");
    const bool quoted = *at == '"';
    const char *end = quoted ? strchrnul(at + 1, '"') : at,
               stops[] = {separator, separator == ' ' ? '\t' : '\0', '\0'};
    const char *stop = end + strcspn(end, stops);
    *out = quoted ? (field){at + 1, (size_t)(end - at - 1)} : (field){at, (size_t)(stop - at)};
    while (out->length && strchr(" \t", out->text[out->length - 1])) out->length--;
    *cursor =
        stop[strspn(stop, " \t,;\"")] ? stop + 1 : NULL; /* empty fields at the end are no fields */
    return true;
}

/* NaN unless the whole field is one finite number. Marks of thousands must come before three
 * digits. */
static double parse(const table *t, field f, char decimal)
{
    char digits[LONGEST_NUMBER + 1], *end;
    size_t used = 0;
    bool past_decimal = false;
    for (const char *c = f.text, *stop = f.text + f.length; c < stop; c++) {
        const size_t space = strncmp(c, "\u00a0", 2) == 0   ? 2
                             : strncmp(c, "\u202f", 3) == 0 ? 3
                                                            : *c == ' ' || *c == '\'';
        const size_t mark = space ? space : *c == (decimal == '.' ? ',' : '.');
        if (used == LONGEST_NUMBER) return NAN;
        if (mark) {
            c += mark - 1;
            if (space && (used == 0 || c + 1 >= stop)) continue;
            if (used == 0 || past_decimal || strspn(c + 1, "0123456789") != 3) return NAN;
        } else if (strncmp(c, "\u2212", 3) == 0) {
            digits[used++] = '-';
            c += 2;
        } else {
            past_decimal = past_decimal || *c == decimal;
            digits[used++] = (char)(*c == decimal            ? '.'
                                    : *c == 'D' || *c == 'd' ? 'e'
                                    : *c == 'x' || *c == 'X' ? '?'
                                                             : *c);
        }
    }
    digits[used] = '\0';
    const double value = strtod_l(digits, &end, t->locale);
    return used && !*end && isfinite(value) ? value : NAN;
}

/* A spreadsheet's errors, such as #REF! and #N/A, are not comments. */
static bool is_comment(const char *text)
{
    const size_t capitals = *text == '#' ? strspn(text + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") : 0;
    return *text == '#' && !(capitals && text[1 + capitals] && strchr("!?/", text[1 + capitals]));
}

static hj_status split_lines(char *text, size_t size, int skip, hj_pool *pool, table *t,
                             hj_error *err)
{
    if (strlen(text) != size)
        return hj_fail(err, HJ_ERR_ARG, "it is not text; save it as CSV, in UTF-8");
    size_t most = 1;
    for (size_t i = 0; i < size; i++) most += text[i] == '\n' || text[i] == '\r';
    t->lines = hj_pool_take(pool, most, sizeof *t->lines);
    if (!t->lines) return hj_no_memory(err);
    for (size_t number = 1; *text; number++) {
        char *end = text + strcspn(text, "\r\n"), *next = end + strspn(end, "\r");
        next = *next == '\n' ? next + 1 : *end ? end + 1 : end;
        *end = '\0';
        const char *first = text + strspn(text, " \t,;\"\x1a");
        if (*first && !is_comment(first) && (skip < 0 || number > (size_t)skip))
            t->lines[t->count++] = (line){text, number};
        text = next;
    }
    return t->count ? HJ_OK : hj_fail(err, HJ_ERR_ARG, "it has no numbers");
}

/* From a line in the middle, which is neither a title nor a footer. */
static char find_separator(const table *t)
{
    bool seen[128] = {false}, quoted = false, gap = false;
    const char *text = t->lines[t->count / 2].text;
    for (const char *c = text + strspn(text, " \t"); *c; c++) {
        quoted ^= *c == '"';
        if (!quoted && (unsigned char)*c < 128) seen[(unsigned char)*c] = true;
        gap = gap || (!quoted && *c == ' ' && strchr("0123456789", c[-1]) && c[1] &&
                      strchr("-0123456789", c[strspn(c, " ")]));
    }
    for (const char *c = ";\t|"; *c; c++)
        if (seen[(unsigned char)*c] && !(*c == '\t' && strstr(text, ",\t"))) return *c;
    return seen[','] && t->decimal != ',' && !gap ? ',' : ' ';
}

typedef struct {
    size_t fields, numbers;
    bool counts_up; /* the fields are 0, 1, 2, ...: the names that pandas gives columns */
    bool open_corner;
} census;

static census examine(const table *t, const line *l)
{
    census c = {.counts_up = true};
    field f;
    for (const char *cursor = l->text; next_field(&cursor, t->separator, &f); c.fields++) {
        const double value = fmin(parse(t, f, '.'), parse(t, f, ','));
        if (c.fields == 0 && f.length == 0) c.open_corner = true;
        else if (value != (double)(c.fields - c.open_corner) ||
                 strspn(f.text, "0123456789") != f.length)
            c.counts_up = false;
        if (!isnan(value)) c.numbers++;
    }
    return c;
}

/* Where a comma separates, a point is decimal. Otherwise some number must read one way only. */
static hj_status find_decimal(table *t, hj_error *err)
{
    const line *doubtful = NULL;
    field f, example = {0};
    for (const line *l = t->lines; l < t->lines + t->count; l++)
        for (const char *cursor = l->text; next_field(&cursor, t->separator, &f);) {
            const double point = parse(t, f, '.'), comma = parse(t, f, ',');
            const bool by_script = strchr(", ", t->separator) && !memchr(f.text, ',', f.length);
            if (point == comma || (isnan(point) && isnan(comma))) continue;
            t->decimal = isnan(point) ? ',' : '.';
            if (isnan(point) || isnan(comma) || by_script) return HJ_OK;
            if (!doubtful) doubtful = l, example = f;
        }
    t->decimal = '.';
    if (!doubtful) return HJ_OK;
    return hj_fail(err, HJ_ERR_ARG,
                   "line %zu: the mark in '%.*s' may be decimal or for thousands; give decimal = "
                   "\".\" or \",\"",
                   doubtful->number, (int)example.length, example.text);
}

/* Drop titles and headers. The first column is an index if the header has nothing above it. */
static hj_status skip_headers(table *t, bool *indexed, hj_error *err)
{
    const size_t width = examine(t, &t->lines[t->count / 2]).fields;
    census above = {0};
    for (; t->count > 0; t->lines++, t->count--) {
        const census c = examine(t, t->lines);
        const bool counted = c.counts_up && c.fields > 1 && !t->header;
        if (counted && !c.open_corner)
            return hj_fail(
                err, HJ_ERR_ARG,
                "line %zu, which counts 0, 1, ..., may be a header or data; give skip = %zu or %zu",
                t->lines->number, t->lines->number, t->lines->number - 1);
        if (!counted && c.numbers > 0 && (c.numbers == c.fields || c.fields == width)) {
            if (above.fields <= width || t->separator == ' ') return HJ_OK;
            return hj_fail(err, HJ_ERR_ARG,
                           "line %zu has %zu fields, but the header above it names %zu; if that is "
                           "a title, give skip = %zu",
                           t->lines->number, width, above.fields, t->lines->number - 1);
        }
        above = c;
        *indexed = c.open_corner && c.fields == width;
        t->header = c.fields == width ? t->lines : NULL;
    }
    return hj_fail(err, HJ_ERR_ARG, "it has no numbers");
}

/* Columns named x, y and z go first, in that order, wherever they stand. */
static void sort_columns(const table *t, size_t first_column, size_t width, double *values)
{
    for (size_t axis = 0, places[HJ_MAX_DIM + 1] = {0, 1, 2, 3, 4}; axis < 3 && axis + 1 < width;
         axis++) {
        size_t column = 0, found = SIZE_MAX;
        field f;
        for (const char *cursor = t->header->text; next_field(&cursor, t->separator, &f); column++)
            if (f.length && (*f.text | 0x20) == "xyz"[axis] &&
                (f.length == 1 || strchr(" ([_", f.text[1])))
                found = column - first_column;
        size_t from = axis;
        while (from < width && places[from] != found) from++;
        if (from == width) return;
        places[from] = places[axis];
        for (double *row = values; row < values + t->count * width; row += width) {
            const double moved = row[from];
            row[from] = row[axis], row[axis] = moved;
        }
    }
}

static hj_status read_rows(const table *t, size_t first_column, hj_pool *pool, array *out,
                           hj_error *err)
{
    const size_t width = examine(t, t->lines).fields;
    if (width <= first_column) return hj_fail(err, HJ_ERR_ARG, "it has no numbers");
    for (const line *l = t->lines; l < t->lines + t->count; l++) {
        size_t fields = 0;
        field f;
        for (const char *cursor = l->text; next_field(&cursor, t->separator, &f);) fields++;
        if (fields != width)
            return hj_fail(err, HJ_ERR_ARG, "line %zu has %zu fields, but line %zu has %zu",
                           l->number, fields, t->lines->number, width);
    }
    double *next = out->values =
        hj_pool_take(pool, t->count, (width - first_column) * sizeof *next);
    if (!next) return hj_no_memory(err);
    for (const line *l = t->lines; l < t->lines + t->count; l++) {
        field f;
        size_t column = 0;
        for (const char *cursor = l->text; next_field(&cursor, t->separator, &f);) {
            if (column++ < first_column) continue;
            *next = parse(t, f, t->decimal);
            if (isnan(*next++))
                return hj_fail(err, HJ_ERR_ARG,
                               "line %zu, field %zu: '%.*s' is not a finite number", l->number,
                               column, (int)(f.length < LONGEST_NUMBER ? f.length : LONGEST_NUMBER),
                               f.text);
        }
    }
    out->named_columns = t->header != NULL;
    if (t->header && width - first_column <= HJ_MAX_DIM + 1)
        sort_columns(t, first_column, width - first_column, out->values);
    if (t->count > 1) out->shape[out->rank++] = t->count;
    if (width - first_column > 1) out->shape[out->rank++] = width - first_column;
    return HJ_OK;
}

static hj_status read_table(table *t, int skip, hj_pool *pool, array *out, hj_error *err)
{
    t->separator = find_separator(t);
    bool indexed = false;
    if (skip < 0) HJ_TRY(skip_headers(t, &indexed, err));
    if (!t->decimal) HJ_TRY(find_decimal(t, err));
    return read_rows(t, indexed, pool, out, err);
}

hj_status read_csv(char *text, size_t size, csv_settings settings, hj_pool *pool, array *out,
                   hj_error *err)
{
    table t = {.decimal = settings.decimal};
    *out = (array){0};
    HJ_TRY(split_lines(text, size, settings.skip, pool, &t, err));
    t.locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!t.locale) return hj_no_memory(err);
    const hj_status status = read_table(&t, settings.skip, pool, out, err);
    freelocale(t.locale);
    return status;
}
