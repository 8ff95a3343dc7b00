/* The lines, fields and numbers of a table of text, as spreadsheets and scripts save them. */
#include "text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char DIGITS[] = "0123456789";

/* Within quotes, a quote is written twice. */
static const char *closing_quote(const char *opening)
{
    const char *at = strchrnul(opening + 1, '"');
    while (at[0] && at[1] == '"') at = strchrnul(at + 2, '"');
    return at;
}

bool next_field(const char **cursor, char separator, field *out)
{
    const char *at = *cursor;
    if (!at) return false;
    at += strspn(at, separator == '\t' ? " " : " \t");
    const bool quoted = *at == '"';
    const char *end = quoted ? closing_quote(at) : at;
    const char stops[] = {separator, separator == ' ' ? '\t' : '\0', '\0'};
    const char *stop = end + strcspn(end, stops);
    *out = quoted ? (field){at + 1, (size_t)(end - at - 1), true}
                  : (field){at, (size_t)(stop - at), false};
    while (out->length && strchr(" \t", out->text[out->length - 1])) out->length--;
    const bool only_empty_fields_follow = !stop[strspn(stop, " \t,;\"")];
    *cursor = only_empty_fields_follow ? NULL : stop + 1;
    return true;
}

/* The bytes of a space or an apostrophe, which may stand between thousands; 0 for anything else. */
static size_t space_length(const char *c)
{
    if (*c == ' ' || *c == '\'') return 1;
    if (strncmp(c, "\u00a0", 2) == 0) return 2;
    return strncmp(c, "\u202f", 3) == 0 ? 3 : 0;
}

/* A mark of thousands has three digits after it. Those before the first are one to three, and do
 * not begin with 0. */
static bool marks_thousands(const char *before, size_t used, const char *after, bool first)
{
    const size_t sign = used && (*before == '-' || *before == '+');
    const bool leads = used > sign && used - sign <= 3 && before[sign] != '0';
    return (leads || !first) && strspn(after, DIGITS) == 3;
}

/* As strtod wants it. Fortran writes D for the exponent, and hexadecimal is not taken. */
static char plain_character(char c, char decimal)
{
    if (c == decimal) return '.';
    if (c == 'D' || c == 'd') return 'e';
    if (c == 'x' || c == 'X') return '?';
    return c;
}

/* The field is copied in the form that strtod wants: without marks of thousands, and with a plain
 * minus sign and decimal point. */
double parse_field(const table *t, field f, char decimal)
{
    char digits[LONGEST_NUMBER + 1];
    size_t used = 0;
    bool past_decimal = false;
    bool past_mark = false;
    const char *stop = f.text + f.length;
    for (const char *c = f.text; c < stop; c++) {
        const size_t space = space_length(c);
        const size_t mark = space ? space : *c == (decimal == '.' ? ',' : '.');
        if (used == LONGEST_NUMBER) return NAN;
        if (mark) {
            c += mark - 1;
            if (space && (used == 0 || c + 1 >= stop)) continue;
            if (past_decimal || !marks_thousands(digits, used, c + 1, !past_mark)) return NAN;
            past_mark = true;
        } else if (strncmp(c, "\u2212", 3) == 0) { /* the typographic minus */
            digits[used++] = '-';
            c += 2;
        } else {
            past_decimal = past_decimal || *c == decimal;
            digits[used++] = plain_character(*c, decimal);
        }
    }
    digits[used] = '\0';
    char *end;
    const double value = strtod_l(digits, &end, t->locale);
    return used && !*end && isfinite(value) ? value : NAN;
}

/* A line of these is data with gaps, and must not pass for a header. */
static bool marks_missing_number(field f)
{
    static const char *const marks[] = {"nan",   "-nan",  "na",      "n/a",     "<na>",    "#n/a",
                                        "null",  "none",  "inf",     "-inf",    "+inf",    "--",
                                        "#ref!", "#num!", "#div/0!", "#value!", "infinity"};
    for (size_t k = 0; k < sizeof marks / sizeof *marks; k++)
        if (f.length == strlen(marks[k]) && strncasecmp(f.text, marks[k], f.length) == 0)
            return true;
    return false;
}

bool is_numeric(const table *t, field f)
{
    return !isnan(parse_field(t, f, '.')) || !isnan(parse_field(t, f, ',')) ||
           marks_missing_number(f);
}

census examine(const table *t, const line *l)
{
    census c = {.counts_up = true, .quoted = true};
    field f = {.text = l->text};
    for (const char *cursor = l->text; next_field(&cursor, t->separator, &f); c.fields++) {
        c.quoted = c.quoted && f.quoted && !memchr(f.text, ',', f.length);
        if (c.fields == 0 && f.length == 0) c.open_corner = true;
        else if (c.counts_up)
            c.counts_up = strspn(f.text, DIGITS) == f.length &&
                          parse_field(t, f, '.') == (double)(c.fields - c.open_corner);
        if (is_numeric(t, f)) {
            c.leading += c.leading == c.fields;
            c.numbers++;
            c.last_number = c.fields + 1;
        }
    }
    c.cells = c.fields;
    for (const char *rest = f.text + f.length; *rest && t->separator != ' '; rest++)
        c.cells += *rest == t->separator;
    return c;
}

/* A comment begins with #, or with % in MATLAB and its kin. A spreadsheet's errors, such as #REF!
 * and #N/A, are not comments. */
static bool is_comment(const char *text)
{
    if (*text != '#') return *text == '%';
    const size_t capitals = strspn(text + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ");
    return !(capitals && text[1 + capitals] && strchr("!?/", text[1 + capitals]));
}

/* A semicolon, tab or bar outside quotes comes first. A comma separates only if it is not decimal,
 * and no blanks alone stand between two numbers. */
static char likely_separator(const char *text, char decimal)
{
    bool seen[128] = {false}; /* the ASCII characters outside quotes */
    bool quoted = false;
    bool gap = false; /* blanks between two numbers */
    for (const char *c = text + strspn(text, " \t"); *c; c++) {
        quoted ^= *c == '"';
        if (!quoted && (unsigned char)*c < 128) seen[(unsigned char)*c] = true;
        gap = gap || (!quoted && *c == ' ' && strchr(DIGITS, c[-1]) && c[1] &&
                      strchr("-0123456789", c[strspn(c, " ")]));
    }
    for (const char *c = ";\t|"; *c; c++)
        if (seen[(unsigned char)*c] && !(*c == '\t' && strstr(text, ",\t"))) return *c;
    return seen[','] && decimal != ',' && !gap ? ',' : ' ';
}

/* The middle line is neither a title nor a footer, unless the titles are many: then a later one
 * begins with a number, and it does not. */
const line *typical_line(const table *t)
{
    for (const line *l = t->lines + t->count / 2; l < t->lines + t->count; l++)
        if (strspn(l->text + strspn(l->text, " \t\"+-."), DIGITS) > 0) return l;
    return t->lines + t->count / 2;
}

/* A column of text may hold any separator, so another than the likely one is taken if it gives more
 * numbers and no more text. */
static void find_separator(table *t)
{
    const line *typical = typical_line(t);
    t->separator = likely_separator(typical->text, t->decimal);
    census best = examine(t, typical);
    for (const char *c = t->decimal == ',' ? ";\t" : ";\t,"; *c; c++) {
        table trial = *t;
        trial.separator = *c;
        const census found = examine(&trial, typical);
        const size_t words = best.fields - best.numbers;
        if (words > 0 && found.numbers > best.numbers && found.fields - found.numbers <= words) {
            best = found;
            t->separator = *c;
        }
    }
}

/* One array holds the lines from its front, and the asides from its back. A line may end in LF, in
 * CR, or in any number of CRs and an LF. */
hj_status table_split(table *t, char *text, size_t size, int skip, hj_pool *pool, hj_error *err)
{
    if (strlen(text) != size)
        return hj_fail(err, HJ_ERR_ARG, "it is not text; save it as CSV, in UTF-8");
    size_t most = 1;
    for (size_t i = 0; i < size; i++) most += text[i] == '\n' || text[i] == '\r';
    t->lines = hj_pool_take(pool, most, sizeof *t->lines);
    if (!t->lines) return hj_no_memory(err);
    t->asides = t->lines + most;
    for (size_t number = 1; *text; number++) {
        char *end = text + strcspn(text, "\r\n");
        char *next = end + (*end != '\0');
        if (*end == '\r' && end[strspn(end, "\r")] == '\n') next = end + strspn(end, "\r") + 1;
        *end = '\0';
        const char *first = text + strspn(text, " \t,;\"\x1a");
        const bool missing_number = strcmp(text, "\"\"") == 0; /* as pandas writes it */
        if (*first && (is_comment(first) || (skip >= 0 && number <= (size_t)skip))) {
            *--t->asides = (line){text, number};
            t->aside_count++;
        } else if (*first || (missing_number && t->count > 0)) {
            t->lines[t->count++] = (line){text, number};
        }
        text = next;
    }
    if (t->count == 0) return hj_fail(err, HJ_ERR_ARG, "it has no numbers");
    find_separator(t);
    return HJ_OK;
}

/* Where a comma separates, a point is decimal. Otherwise some number must read one way only. */
hj_status find_decimal(table *t, hj_error *err)
{
    const line *doubtful = NULL;
    field example = {0};
    field f;
    for (const line *l = t->lines; l < t->lines + t->count; l++)
        for (const char *cursor = l->text; next_field(&cursor, t->separator, &f);) {
            const double point = parse_field(t, f, '.');
            const double comma = parse_field(t, f, ',');
            const bool by_script = strchr(", ", t->separator) && !memchr(f.text, ',', f.length);
            if (point == comma || (isnan(point) && isnan(comma))) continue;
            t->decimal = isnan(point) ? ',' : '.';
            if (isnan(point) || isnan(comma) || by_script) return HJ_OK;
            if (doubtful) continue;
            doubtful = l;
            example = f;
        }
    t->decimal = '.';
    if (!doubtful) return HJ_OK;
    return hj_fail(err, HJ_ERR_ARG,
                   "line %zu: the mark in '%.*s' may be decimal or for thousands; give decimal = "
                   "\".\" or \",\"",
                   doubtful->number, (int)example.length, example.text);
}
