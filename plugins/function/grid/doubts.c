/* Signs that a table has a second reading. They rest on two facts: neighbouring rows and columns of
 * an array hold the same quantity, and so are alike; and the coordinates of a grid repeat. */
#include "doubts.h"
#include "base/numbers.h"
#include "samples.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The mean distance between a column and the next. */
static double gap_after(const view *v, size_t column)
{
    double sum = 0;
    for (size_t i = 0; i < v->rows; i++)
        sum += fabs(view_at(v, i, column + 1) - view_at(v, i, column));
    return sum / (double)v->rows;
}

bool is_evenly_spaced(const view *v)
{
    static const double ROUNDING = 0.02; /* of a step */
    const double first = view_at(v, 0, 0);
    const double step = (view_at(v, v->rows - 1, 0) - first) / (double)(v->rows - 1);
    for (size_t i = 1; i < v->rows; i++)
        if (!(fabs(view_at(v, i, 0) - first - (double)i * step) < ROUNDING * fabs(step)))
            return false;
    return true;
}

static view from_column(const view *v, size_t column)
{
    view rest = *v;
    rest.first += column * v->column_stride;
    rest.width -= column;
    return rest;
}

/* Whether the first two columns could be one quantity either side of an interface: row by row they
 * have one sign, and are within the contrast of water and rock. */
static bool are_comparable(const view *v)
{
    static const double CONTRAST = 5;
    for (size_t i = 0; i < v->rows; i++) {
        const double a = view_at(v, i, 0);
        const double b = view_at(v, i, 1);
        if (a != b && !(a / b > 1 / CONTRAST && a / b < CONTRAST)) return false;
    }
    return true;
}

/* It must be in order, and further from the second than any other column is from its neighbour. The
 * less likely its order is to be chance, the less further will do. */
bool first_column_stands_apart(const view *v)
{
    enum { FEWEST_ROWS = 3, FEWEST_TO_BE_EVEN = 4, MANY_ROWS = 5 };
    enum { FAR = 10, FAR_IF_MANY = 4, FAR_IF_EVEN = 2 }; /* times the widest other gap */
    const bool many = v->rows >= MANY_ROWS;
    if (v->rows < FEWEST_ROWS || v->width < 3 || !is_monotone(v, many ? 2 : 1)) return false;
    double widest = 0;
    for (size_t column = 1; column + 1 < v->width; column++)
        widest = fmax(widest, gap_after(v, column));
    const view rest = from_column(v, 1);
    const bool even =
        v->rows >= FEWEST_TO_BE_EVEN && is_evenly_spaced(v) && !is_evenly_spaced(&rest);
    if (!even && are_comparable(v)) return false;
    const double far_if_uneven = many ? FAR_IF_MANY : FAR;
    return gap_after(v, 0) > (even ? FAR_IF_EVEN : far_if_uneven) * widest;
}

typedef struct {
    double low, high;
} range;

static range range_of(const view *v, size_t column)
{
    range r = {INFINITY, -INFINITY};
    for (size_t i = 0; i < v->rows; i++) {
        r.low = fmin(r.low, view_at(v, i, column));
        r.high = fmax(r.high, view_at(v, i, column));
    }
    return r;
}

/* Whether a column and the next share half of their ranges. */
static bool ranges_are_alike(const view *v, size_t column)
{
    const range a = range_of(v, column);
    const range b = range_of(v, column + 1);
    const double shared = fmin(a.high, b.high) - fmax(a.low, b.low);
    return 2 * shared >= fmax(a.high, b.high) - fmin(a.low, b.low);
}

bool looks_like_profile(const view *v)
{
    return v->width == 2 && v->rows >= 3 && is_monotone(v, 2) && !ranges_are_alike(v, 0) &&
           !are_comparable(v);
}

/* Whether a column goes on in the next line where the column after it has ended. */
static bool is_chained(const view *v, size_t column)
{
    for (size_t i = 1; i < v->rows; i++)
        if (view_at(v, i, column) != view_at(v, i - 1, column + 1)) return false;
    return true;
}

/* In an array of a function of x + y, all the columns are chained. */
bool looks_like_layers(const view *v)
{
    return v->width >= 3 && v->rows >= 3 && is_monotone(v, 1) && is_chained(v, 0) &&
           !is_chained(v, 1);
}

/* How many different rows some neighbouring columns have, by a hash of each. */
static size_t count_different(const view *v, size_t first, size_t count, double *hashes)
{
    for (size_t i = 0; i < v->rows; i++) {
        hashes[i] = 0;
        for (size_t column = first; column < first + count; column++) {
            const double pair[] = {hashes[i], view_at(v, i, column) + 0.0}; /* -0 becomes 0 */
            uint64_t bits[2];
            memcpy(bits, pair, sizeof bits);
            hashes[i] = scatter(bits[1] + (uint64_t)(scatter(bits[0]) * 0x1p53));
        }
    }
    qsort(hashes, v->rows, sizeof *hashes, ascending);
    size_t different = 1;
    for (size_t i = 1; i < v->rows; i++) different += hashes[i] != hashes[i - 1];
    return different;
}

/* Whether a column lies outside the ranges of those from `first` up to it. */
static bool lies_apart(const view *v, size_t first, size_t column)
{
    const range own = range_of(v, column);
    for (size_t other = first; other < column; other++) {
        const range r = range_of(v, other);
        if (own.low <= r.high && r.low <= own.high) return false;
    }
    return true;
}

/* Most rows must be different points, and those fill half of the grid that they span. A small array
 * of few numbers, such as a mask, does that by chance. So a short table must also be sorted, or
 * have a column of values next that is plainly no coordinate. */
static bool span_a_grid(const view *v, size_t first, size_t count, const size_t *sizes,
                        double *hashes)
{
    static const double LEAST_DIFFERENT = 0.8; /* of the rows */
    static const double LEAST_FILLED = 0.5;    /* of the nodes */
    enum { FEWEST_ROWS = 5 };
    const double rows = (double)v->rows;
    double nodes = 1;
    bool sorted = false;
    bool long_axis = false;
    for (size_t column = first; column < first + count; column++) {
        const view rest = from_column(v, column);
        if (sizes[column] < 2 || (double)sizes[column] > LEAST_DIFFERENT * rows) return false;
        nodes *= (double)sizes[column];
        sorted = sorted || is_monotone(&rest, v->rows);
        long_axis = long_axis || sizes[column] > 2;
    }
    if (LEAST_FILLED * nodes > rows || nodes < LEAST_DIFFERENT * rows) return false;
    const double points = (double)count_different(v, first, count, hashes);
    if (points < LEAST_DIFFERENT * rows || points < LEAST_FILLED * nodes) return false;
    const size_t value = first + count;
    const bool varied = sizes[value] >= (size_t)points;
    if (varied && lies_apart(v, first, value)) return true;
    if (sorted && points == nodes && points == rows) return v->rows >= v->width || long_axis;
    const bool tall = v->rows > 2 * v->width;
    return long_axis && (tall || (sorted && v->rows >= FEWEST_ROWS && v->rows > v->width));
}

bool looks_like_grid_points(const view *v, hj_pool *pool, size_t *first, size_t *count)
{
    size_t sizes[HJ_MAX_DIM + 1] = {0};
    double *hashes = hj_pool_take(pool, v->rows, sizeof *hashes);
    if (!hashes) return false;
    for (size_t column = 0; column <= HJ_MAX_DIM && column < v->width; column++)
        sizes[column] = count_different(v, column, 1, hashes);
    const size_t may_be_index = sizes[0] == v->rows; /* no number repeats in the first column */
    for (*first = 0; *first <= may_be_index; ++*first)
        for (*count = 2; *count <= HJ_MAX_DIM && *first + *count < v->width; ++*count)
            if (span_a_grid(v, *first, *count, sizes, hashes)) return true;
    return false;
}

/* Whether the first two columns, whose ranges are a and b, have a correlation below this size. */
static bool are_uncorrelated(const view *v, range a, range b, double most)
{
    double sum_x = 0;
    double sum_y = 0;
    double xx = 0;
    double xy = 0;
    double yy = 0;
    for (size_t i = 0; i < v->rows; i++) {
        const double x = (view_at(v, i, 0) - a.low) / (a.high - a.low);
        const double y = (view_at(v, i, 1) - b.low) / (b.high - b.low);
        sum_x += x;
        sum_y += y;
        xx += x * x;
        xy += x * y;
        yy += y * y;
    }
    const double n = (double)v->rows;
    const double spreads = (n * xx - sum_x * sum_x) * (n * yy - sum_y * sum_y);
    return fabs(n * xy - sum_x * sum_y) < most * sqrt(spreads);
}

/* A short table whose first three columns have like ranges may just be an array of noise. */
bool looks_like_scattered_points(const view *v, hj_pool *pool)
{
    static const double MOST_CORRELATION = 0.8;
    enum { ROWS_PER_COLUMN = 4, MOST_ROWS_OF_NOISE = 50 };
    if (v->width < 3 || v->width > HJ_MAX_DIM + 1 || v->rows < ROWS_PER_COLUMN * v->width)
        return false;
    const range a = range_of(v, 0);
    const range b = range_of(v, 1);
    if (a.low == a.high || b.low == b.high) return false;
    if (v->rows <= MOST_ROWS_OF_NOISE && ranges_are_alike(v, 0) && ranges_are_alike(v, 1))
        return false;
    double *hashes = hj_pool_take(pool, v->rows, sizeof *hashes);
    if (!hashes || 2 * count_different(v, 0, 2, hashes) < v->rows) return false;
    return are_uncorrelated(v, a, b, MOST_CORRELATION);
}

void warn_of_fill_values(const sheet *s, const char *file)
{
    /* Those of GDAL and ArcGIS, of well logs, of Surfer and of netCDF, to the digits that they
     * print. */
    static const double FILLS[] = {-9999,   -99999,     -32768,    -3.402823e38,
                                   -999.25, 1.70141e38, 9.96921e36};
    /* Within these shares of a fill value, a number is that value, or is near it. */
    static const double PRINTED = 1e-5;
    static const double NEAR = 0.25;
    const size_t count = sheet_size(s);
    for (const double *fill = FILLS; fill < FILLS + sizeof FILLS / sizeof *FILLS; fill++) {
        size_t same = 0;
        size_t near = 0;
        for (size_t i = 0; i < count; i++) {
            const double distance = fabs(s->values[i] - *fill);
            same += distance < PRINTED * fabs(*fill);
            near += distance < NEAR * fabs(*fill);
        }
        if (same > 0 && near == same)
            hj_warn(
                "'%s' holds %g in %zu place%s, which often marks missing data, but is taken as a "
                "number; fill the gaps, with 0 for an obstacle",
                file, *fill, same, same == 1 ? "" : "s");
    }
}
