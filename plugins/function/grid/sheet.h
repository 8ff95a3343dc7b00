/* What a file holds, before it is decided what its numbers mean. */
#ifndef GRID_SHEET_H
#define GRID_SHEET_H

#include <hjlab.h>

typedef enum { LAYOUT_AUTO, LAYOUT_YX, LAYOUT_XY, LAYOUT_POINTS } file_layout;

/** What the first column holds, or the first line. */
typedef enum { LABELS_AUTO, LABELS_NONE, LABELS_NAMES, LABELS_POSITIONS } label_kind;

/** The options of the same names. */
typedef struct {
    const hj_value *from, *to, *columns;
    int layout;                    /**< a file_layout */
    int row_labels, column_labels; /**< each a label_kind */
    int decimal;                   /**< 0 to find out, 1 for a point, 2 for a comma */
    int skip;                      /**< negative to find out */
} settings;

typedef enum {
    NAMES_IN_HEADER,    /**< on a line of their own, just above the numbers */
    NAMES_IN_REMARK,    /**< in a comment or a title, which may be about something else */
    NAMES_TO_BE_SKIPPED /**< on a line that `skip` covers */
} name_source;

typedef struct {
    const char **list; /**< a name per column; NULL if there are none */
    size_t count;
    name_source source;
} column_names;

/** An array in C's order. A table of text has rank 2, with its labels, which may be NaN. */
typedef struct {
    int rank;
    size_t shape[HJ_MAX_DIM];
    double *values;
    column_names names;
    label_kind row_labels, column_labels; /**< as given, or as the file marks them */
    bool placed;                          /**< the file says where its array lies: */
    double from[2], to[2];                /**< the positions of its first and last value */
} sheet;

static inline size_t sheet_size(const sheet *s)
{
    size_t count = 1;
    for (int d = 0; d < s->rank; d++) count *= s->shape[d];
    return count;
}

/** A block of the rows and columns of a sheet of rank 2. */
typedef struct {
    const double *first;
    size_t rows, width;
    size_t row_stride, column_stride;
} view;

static inline double view_at(const view *v, size_t row, size_t column)
{
    return v->first[row * v->row_stride + column * v->column_stride];
}

static inline view view_transposed(const view *v)
{
    return (view){.first = v->first,
                  .rows = v->width,
                  .width = v->rows,
                  .row_stride = v->column_stride,
                  .column_stride = v->row_stride};
}

static inline bool wants_array(const settings *given)
{
    return given->layout == LAYOUT_YX || given->layout == LAYOUT_XY;
}

/** Both give only the columns that `columns` names, in that order.
 *  @param text  UTF-8, with a zero after its `size` bytes; it is cut up in place */
hj_status read_csv(char *text, size_t size, const settings *given, hj_pool *pool, sheet *out,
                   hj_error *err);
hj_status read_npy(const unsigned char *bytes, size_t size, const settings *given, hj_pool *pool,
                   sheet *out, hj_error *err);

#endif
