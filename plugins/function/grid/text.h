/* The lines, fields and numbers of a table of text. */
#ifndef GRID_TEXT_H
#define GRID_TEXT_H

#include <hjlab.h>

#include <locale.h>

enum { LONGEST_NUMBER = 64 };

/** A line without its end, and its number in the file, from 1. */
typedef struct {
    const char *text;
    size_t number;
} line;

typedef struct {
    line *lines; /**< those with something in them; then, once titles are found, those below */
    size_t count;
    size_t titles; /**< how many stand before `lines` */
    line *asides;  /**< comments and skipped lines, from the last to the first */
    size_t aside_count;
    char separator; /**< ' ' for any run of blanks */
    char decimal;   /**< 0 while it is not known */
    locale_t locale;
} table;

typedef struct {
    const char *text;
    size_t length;
    bool quoted;
} field;

/** What the fields of a line are. */
typedef struct {
    size_t fields;      /**< without the empty ones at the end */
    size_t cells;       /**< with them */
    size_t numbers;     /**< marks of missing numbers, such as NaN, count too */
    size_t leading;     /**< the numbers before the first field that is not one */
    size_t last_number; /**< its place, from 1 */
    bool counts_up;     /**< the fields are 0, 1, 2, ...: the names that pandas gives columns */
    bool open_corner;   /**< the first is empty */
    bool quoted;        /**< all are, though none holds a comma */
} census;

/** Cut the text into lines, and find the separator. `t` has its locale and its decimal mark. */
hj_status table_split(table *t, char *text, size_t size, int skip, hj_pool *pool, hj_error *err);

/** A line of data, to tell the others by. */
const line *typical_line(const table *t);

/** The next field without its blanks and quotes; false at the end of the line. */
bool next_field(const char **cursor, char separator, field *out);

/** NaN unless the whole field is one finite number. */
double parse_field(const table *t, field f, char decimal);

/** Whether it is a number with either decimal mark, or stands for a missing one. */
bool is_numeric(const table *t, field f);

census examine(const table *t, const line *l);

/** Set the decimal mark from the lines, or refuse them if they read both ways. */
hj_status find_decimal(table *t, hj_error *err);

#endif
