/* What stands above the numbers of a table of text: titles, comments and the names of the columns.
 * These also show whether the first column names the rows. */
#include "header.h"
#include "names.h"

#include <math.h>
#include <string.h>

/* Names are looked for in this many titles, and as many comments, above the numbers. */
enum { MOST_SEARCHED = 16 };

static bool is_unit(field f)
{
    return f.length > 0 && (*f.text == '(' || *f.text == '[');
}

/* Between blanks, a unit in brackets belongs to the name before it. */
static column_names split_names(const char *text, char separator, hj_pool *pool)
{
    size_t most = 0;
    field f;
    for (const char *cursor = text; next_field(&cursor, separator, &f);) most++;
    column_names names = {.list = hj_pool_take(pool, most, sizeof *names.list)};
    for (const char *cursor = text; names.list && next_field(&cursor, separator, &f);) {
        if (separator == ' ' && names.count > 0 && is_unit(f)) continue;
        char *name = hj_pool_take(pool, f.length + 1, 1);
        if (!name) break;
        names.list[names.count++] = memcpy(name, f.text, f.length);
    }
    return names;
}

static bool ends_in_quotes(const table *t, const line *l)
{
    field f = {0};
    for (const char *cursor = l->text; cursor;) next_field(&cursor, t->separator, &f);
    return f.quoted;
}

/* Whether a line with numbers in it is a header all the same: it has a name that is asked for, or
 * it is quoted without need, and the next line is not. */
static bool is_header(const table *t, const settings *given, const census *c, hj_pool *pool)
{
    if (c->quoted && c->fields > 1 && t->count > 1 && !ends_in_quotes(t, &t->lines[1])) return true;
    const char *wanted = first_wanted_name(given);
    if (!wanted || c->numbers == c->fields) return false;
    const column_names names = split_names(t->lines->text, t->separator, pool);
    return has_name(&names, wanted);
}

/* A damaged first line must be refused with the rest, and not dropped as a title. */
static bool is_like_data(const census *c, const census *typical, const settings *given)
{
    if (c->numbers == 0) return false;
    if (c->numbers == c->fields || c->fields == typical->fields) return true;
    if (c->leading >= 2 && (c->leading >= typical->fields || given->columns)) return true;
    return given->columns && c->numbers == typical->numbers && c->leading == typical->leading;
}

static bool is_line_of_positions(const census *c, size_t width)
{
    return c->numbers > 0 && c->numbers + 1 >= c->fields && c->fields + 1 >= width;
}

static void drop_line(table *t)
{
    t->lines++;
    t->count--;
    t->titles++;
}

/* Lines are dropped from the top until one is data. `above` describes the last that was dropped. */
hj_status skip_titles(table *t, const settings *given, hj_pool *pool, hj_error *err)
{
    const census typical = examine(t, typical_line(t));
    const size_t width = typical.fields;
    census above = {0};
    for (; t->count > 0; drop_line(t)) {
        const census c = examine(t, t->lines);
        if (given->column_labels == LABELS_POSITIONS && is_line_of_positions(&c, width))
            return HJ_OK;
        const bool has_header = above.fields == width ||
                                (above.fields + 1 == width && given->row_labels >= LABELS_NAMES);
        bool is_data = given->skip >= 0 || is_like_data(&c, &typical, given);
        if (is_data && given->column_labels == LABELS_NAMES) {
            is_data = t->titles > 0 && has_header;
        } else if (is_data && given->column_labels == LABELS_AUTO && above.fields != width) {
            const bool counts = given->skip < 0 && c.counts_up && c.fields > 1;
            is_data = !is_header(t, given, &c, pool) && !(counts && c.open_corner);
            if (is_data && counts)
                return hj_fail(err, HJ_ERR_ARG,
                               "line %zu, which counts 0, 1, ..., may be a header or data; give "
                               "skip = %zu or %zu",
                               t->lines->number, t->lines->number, t->lines->number - 1);
        }
        if (is_data) break;
        above = c;
    }
    if (t->count == 0) return hj_fail(err, HJ_ERR_ARG, "it has no numbers");
    if (above.fields <= width || t->separator == ' ' || given->columns) return HJ_OK;
    return hj_fail(
        err, HJ_ERR_ARG,
        "line %zu has %zu fields, but the header above it names %zu; if that is a title, "
        "give skip = %zu, and if a column is empty, choose the others with columns",
        t->lines->number, width, above.fields, t->lines->number - 1);
}

/* The line that is just above the numbers, comments apart; NULL if there is none. */
static const line *line_above(const table *t, const settings *given)
{
    if (t->titles > 0) return t->lines - 1;
    for (const line *l = t->asides; l < t->asides + t->aside_count; l++)
        if (given->skip > 0 && l->number <= (size_t)given->skip)
            return strchr("#%", *l->text) ? NULL : l;
    return NULL;
}

/* Whether there is a name for each field of some line. A column of text may be empty in others, or
 * fall into several words. */
static bool names_fit(const table *t, const settings *given, size_t count)
{
    enum { MOST_TRIED = 1000 };
    if (!given->columns) return count == examine(t, t->lines).fields;
    for (size_t k = 0; k < t->count && k < MOST_TRIED; k++) {
        const census c = examine(t, &t->lines[k]);
        if (count == c.fields || count == c.cells) return true;
    }
    return false;
}

/* What holds for the first field of every line. */
typedef struct {
    bool quoted; /* and the second column is not */
    bool text;   /* no number is among them */
    bool counts; /* from 0 or 1 */
    bool monotone;
} first_column;

static first_column examine_first_column(const table *t)
{
    first_column c = {.quoted = true, .text = true, .counts = true};
    bool rises = true;
    bool falls = true;
    double before = NAN;
    for (const line *l = t->lines; l < t->lines + t->count; l++) {
        const char *cursor = l->text;
        field f;
        field second = {0};
        next_field(&cursor, t->separator, &f);
        next_field(&cursor, t->separator, &second);
        const double value = parse_field(t, f, t->decimal);
        c.quoted = c.quoted && f.quoted && second.text && !second.quoted;
        c.text = c.text && !is_numeric(t, f);
        c.counts = c.counts && (l == t->lines ? value == 0 || value == 1 : value == before + 1);
        rises = rises && (l == t->lines || value > before);
        falls = falls && (l == t->lines || value < before);
        before = value;
    }
    c.monotone = rises || falls;
    return c;
}

/* pandas and R's write.csv leave the heading of the rows' names empty. R's write.table leaves it
 * out, and quotes the names. */
static hj_status find_row_labels(const table *t, const settings *given, label_kind *out,
                                 hj_error *err)
{
    const size_t width = examine(t, typical_line(t)).fields;
    if (given->column_labels == LABELS_POSITIONS) {
        if (examine(t, t->lines).numbers < width) *out = LABELS_POSITIONS;
        return HJ_OK;
    }
    const line *header = line_above(t, given);
    const census above = header ? examine(t, header) : (census){0};
    const bool short_header = header && above.fields + 1 == width;
    const first_column c = examine_first_column(t);
    if ((above.open_corner && above.fields == width) || (c.quoted && c.counts && t->count > 1) ||
        (short_header && (c.quoted || c.text))) {
        *out = LABELS_NAMES;
        return HJ_OK;
    }
    /* Any title has some number of words, so between blanks that alone proves little. */
    const bool like_labels = c.counts || (c.monotone && t->separator != ' ');
    if (!short_header || above.fields < 2 || t->count < 2 || !like_labels || given->columns)
        return HJ_OK;
    return hj_fail(err, HJ_ERR_ARG,
                   "line %zu has no name for one column, so the first may label the rows; give "
                   "row_labels = \"names\" to leave it out, \"positions\" or \"none\"",
                   header->number);
}

/* The names on a line, if it has one for each column. A comment need not share the separator of
 * the numbers, and may begin with words such as "columns:". */
static column_names names_on(const table *t, const settings *given, const line *l, bool labelled,
                             hj_pool *pool)
{
    const char *text = l->text + strspn(l->text, "#%");
    const char *starts[] = {text, strchr(text, ':') ? strchr(text, ':') + 1 : NULL};
    const char separators[] = {t->separator, ',', ' '};
    for (size_t k = t->separator == ' '; k < sizeof separators; k++) /* blanks come last */
        for (size_t s = 0; s < 2 && starts[s]; s++) {
            column_names names = split_names(starts[s], separators[k], pool);
            if (names_fit(t, given, names.count)) return names;
            if (!labelled || !names_fit(t, given, names.count + 1)) continue;
            const char **longer = hj_pool_take(pool, names.count + 1, sizeof *longer);
            if (!longer || !names.list) return (column_names){0};
            longer[0] = "";
            memcpy(longer + 1, names.list, names.count * sizeof *longer);
            return (column_names){.list = longer, .count = names.count + 1};
        }
    return (column_names){0};
}

/* Whether the words of a remark are plainly those of a header. */
static bool name_points(const column_names *names)
{
    if (names->count < 2) return false;
    const meaning first = meaning_of(names->list[0]);
    const meaning second = meaning_of(names->list[1]);
    if (is_coordinate(first)) return names->count == 2 || second != MEANS_NOTHING;
    return first != MEANS_NOTHING && count_coordinates(names) >= 2;
}

/* The header's names, unless another line is a better one: units may stand between the names and
 * the numbers, and numpy.savetxt makes its header a comment. */
static column_names find_names(const table *t, const settings *given, bool labelled, hj_pool *pool)
{
    const line *candidates[2 * MOST_SEARCHED];
    size_t count = 0;
    for (size_t k = 1; k <= t->titles && k <= MOST_SEARCHED; k++)
        candidates[count++] = t->lines - k;
    const size_t titles = count;
    for (const line *l = t->asides; l < t->asides + t->aside_count; l++)
        if (l->number < t->lines->number && count < titles + MOST_SEARCHED) candidates[count++] = l;

    const char *wanted = first_wanted_name(given);
    column_names best = {0};
    for (size_t k = 0; k < count && !pool->failed; k++) {
        column_names names = names_on(t, given, candidates[k], labelled, pool);
        const bool skipped = given->skip > 0 && candidates[k]->number <= (size_t)given->skip;
        const bool own_line =
            k < titles && examine(t, candidates[k]).fields + labelled >= names.count;
        names.source = own_line ? NAMES_IN_HEADER : NAMES_IN_REMARK;
        if (skipped) names.source = NAMES_TO_BE_SKIPPED;
        if (wanted && has_name(&names, wanted)) return names;
        const bool by_default = (k == 0 && own_line) || (wanted && best.count == 0);
        if (by_default || (name_points(&names) && !name_points(&best))) best = names;
    }
    return best;
}

hj_status read_headers(const table *t, const settings *given, hj_pool *pool, sheet *out,
                       hj_error *err)
{
    out->row_labels = (label_kind)given->row_labels;
    out->column_labels = (label_kind)given->column_labels;
    if (out->row_labels == LABELS_AUTO) HJ_TRY(find_row_labels(t, given, &out->row_labels, err));
    if (out->column_labels == LABELS_POSITIONS) return HJ_OK;
    out->names = find_names(t, given, out->row_labels >= LABELS_NAMES, pool);
    /* The first line of the sheet is data, if anything has said where that begins. */
    if (given->skip >= 0 || out->column_labels == LABELS_NAMES) out->column_labels = LABELS_NONE;
    return pool->failed ? hj_no_memory(err) : HJ_OK;
}
