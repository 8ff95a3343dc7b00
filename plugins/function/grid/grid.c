/* The function `grid`: measured data on a grid, interpolated linearly along each axis.
 *
 * A file is read in two stages. First it becomes a *sheet*, which is its numbers as they stand: by
 * npy.c, or by csv.c with text.c, header.c and esri.c. Then arrange.c decides what those numbers
 * mean, an array (as_array.c) or a line per point (as_points.c), and makes them *samples* at the
 * nodes of a grid. doubts.c and names.c find the signs of a second reading, for which a file is
 * refused.
 *
 * This file has the options, and evaluates the samples. enclose.c bounds them over boxes. */
#include "boxes/multilinear.h"
#include "doubts.h"
#include "enclose.h"
#include "io/user_file.h"
#include "samples.h"

#include <errno.h>
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *file;
    settings given;
    samples data;
} grid;

static const hj_option options[] = {
    {"file", HJ_OPTION_PATH, offsetof(grid, file), "a .npy file, or a table of text such as .csv",
     .required = true},
    {"from", HJ_OPTION_REAL, offsetof(grid, given.from),
     "the position of the first value (default: 0 on each axis)", .depth = 1},
    {"to", HJ_OPTION_REAL, offsetof(grid, given.to),
     "that of the last (default: 1 on each axis). It may be less than from, as for rows that go "
     "down",
     .depth = 1},
    {"layout", HJ_OPTION_CHOICE, offsetof(grid, given.layout),
     "yx: a row per y, as in an image; xy: a row per x; points: a line of coordinates and a value "
     "per point. auto takes points if the table is that, and yx unless it looks like points",
     .preset = "auto", .allows = "auto yx xy points"},
    {"columns", HJ_OPTION_ANY, offsetof(grid, given.columns),
     "the coordinates and then the value, by name or by number from 1: { \"x\", \"y\", \"vp\" }. "
     "With layout yx or xy, the columns of the array",
     .preset = NULL},
    {"row_labels", HJ_OPTION_CHOICE, offsetof(grid, given.row_labels),
     "what the first column holds: values (none), names to leave out, or the positions of the rows",
     .preset = "auto", .allows = "auto none names positions"},
    {"column_labels", HJ_OPTION_CHOICE, offsetof(grid, given.column_labels),
     "the same for the first line, and the positions of the columns", .preset = "auto",
     .allows = "auto none names positions"},
    {"decimal", HJ_OPTION_CHOICE, offsetof(grid, given.decimal), "the decimal mark",
     .preset = "auto", .allows = "auto . ,"},
    {"skip", HJ_OPTION_INT, offsetof(grid, given.skip),
     "the lines before the numbers; -1 to find out", .preset = "-1", .allows = "[-1, inf)"},
    {0}};

/* The memory that reading is expected to take, per byte of the file. */
static const double MEMORY_PER_BYTE = 6;

/* A point within this share of a cell from a node gets the node's very value: an obstacle's 0 must
 * stay 0. */
static const double AT_NODE = 1e-9;

/* Round-off may put a point outside the grid, by these shares of its side and of x. */
static const double SLACK_IN_SIDE = 1e-9;
static const double SLACK_IN_COORDINATE = 1e-14;

static hj_status load(grid *g, hj_pool *pool, hj_error *err)
{
    FILE *file;
    HJ_TRY(user_file_open(g->file, MEMORY_PER_BYTE, &file, err));
    char *text = NULL;
    size_t size = 0;
    FILE *copy = open_memstream(&text, &size);
    if (copy) copy_as_utf8(file, copy);
    const bool complete = copy && !ferror(copy) && !ferror(file);
    const bool closed = copy && fclose(copy) == 0;
    hj_status status = closed && complete ? HJ_OK : hj_fail(err, HJ_ERR_IO, "%s", strerror(errno));
    fclose(file);
    sheet found;
    const bool binary = has_extension(g->file, "npy") || has_extension(g->file, "npz");
    if (status == HJ_OK)
        status = binary ? read_npy((unsigned char *)text, size, &g->given, pool, &found, err)
                        : read_csv(text, size, &g->given, pool, &found, err);
    free(text);
    HJ_TRY(status);
    HJ_TRY(arrange(&found, &g->given, pool, &g->data, err));
    warn_of_fill_values(&found, g->file);
    return HJ_OK;
}

static hj_status prepare(void *config, hj_pool *pool, hj_error *err)
{
    const hj_status status = load(config, pool, err);
    if (status != HJ_OK) hj_error_prepend(err, "cannot use '%s': ", ((grid *)config)->file);
    return status;
}

static hj_status check_dimension(const void *config, const hj_scope *scope, hj_binding *out,
                                 hj_error *err)
{
    (void)out;
    const grid *g = config;
    const int dim = hj_mesh_describe(scope->mesh)->dim;
    if (g->data.dim == dim) return HJ_OK;
    return hj_fail(err, HJ_ERR_ARG, "%s: the grid in '%s' is %d-D, not %d-D%s", scope->role,
                   g->file, g->data.dim, dim,
                   g->given.columns ? "" : "; columns can name its coordinates and its value");
}

/* The interval that holds x. A jump belongs to the side above it, and so does a point that only
 * round-off has put below it. */
static size_t interval_at(const samples *s, int axis, double x)
{
    const double *nodes = s->nodes[axis];
    const size_t k = interval_of(s, axis, x);
    const size_t last = s->sizes[axis] - 1;
    if (k + 2 >= last || nodes[k + 1] != nodes[k + 2]) return k;
    const double round_off = 4 * DBL_EPSILON * fmax(fabs(nodes[0]), fabs(nodes[last]));
    return nodes[k + 1] - x <= round_off ? k + 2 : k;
}

/* Where a point lies in the grid, along each axis. */
typedef struct {
    double x[HJ_MAX_DIM];
    size_t intervals[HJ_MAX_DIM];
    double shares[HJ_MAX_DIM]; /* how far across its interval */
    double rates[HJ_MAX_DIM];  /* 1 / the interval's length */
} position;

/* Set one coordinate of a position. False if x is outside the grid. */
static bool move_to(const samples *s, int axis, double x, position *p)
{
    const double *nodes = s->nodes[axis];
    const double low = nodes[0];
    const double high = nodes[s->sizes[axis] - 1];
    const double slack = SLACK_IN_SIDE * (high - low) + SLACK_IN_COORDINATE * fabs(high);
    if (!(x >= low - slack && x <= high + slack)) return false;
    const size_t k = interval_at(s, axis, x);
    p->x[axis] = x;
    p->intervals[axis] = k;
    p->rates[axis] = 1 / (nodes[k + 1] - nodes[k]);
    const double share = (x - nodes[k]) * p->rates[axis];
    p->shares[axis] = share < AT_NODE ? 0 : share > 1 - AT_NODE ? 1 : share;
    return true;
}

static hj_status refuse_point(const grid *g, const hj_points *at, size_t i, int axis, hj_error *err)
{
    const samples *s = &g->data;
    double x[HJ_MAX_DIM];
    for (int d = 0; d < s->dim; d++) x[d] = at->x[d][i];
    return hj_fail(err, HJ_ERR_ARG,
                   "the point %s is outside the grid in '%s', which runs from %g to %g on axis %d",
                   hj_point_label(s->dim, x).text, g->file, s->nodes[axis][0],
                   s->nodes[axis][s->sizes[axis] - 1], axis + 1);
}

/* Whether p is a node, and if so, where its value is. */
static bool find_node(const samples *s, const position *p, ptrdiff_t *offset)
{
    *offset = 0;
    for (int d = 0; d < s->dim; d++) {
        if (p->shares[d] != 0 && p->shares[d] != 1) return false;
        *offset += ((ptrdiff_t)p->intervals[d] + (p->shares[d] == 1)) * s->strides[d];
    }
    return true;
}

static void interpolate(const samples *s, const position *p, const hj_jet *out, size_t i)
{
    double corners[HJ_MAX_CORNERS];
    for (int k = 0; k < 1 << s->dim; k++) {
        ptrdiff_t offset = 0;
        for (int d = 0; d < s->dim; d++)
            offset += ((ptrdiff_t)p->intervals[d] + (k >> d & 1)) * s->strides[d];
        corners[k] = s->values[offset];
    }
    multilinear(corners, s->dim, p->shares, p->rates, out, i);
}

/* Points mostly come along rows, and often are the grid's own nodes. Both save work. */
static hj_status eval(const void *state, const hj_points *at, const hj_jet *out, hj_error *err)
{
    const grid *g = state;
    const samples *s = &g->data;
    position p = {.x = {0}};
    for (size_t i = 0; i < at->count; i++) {
        for (int d = 0; d < s->dim; d++) {
            if (i > 0 && at->x[d][i] == p.x[d]) continue;
            if (!move_to(s, d, at->x[d][i], &p)) return refuse_point(g, at, i, d, err);
        }
        ptrdiff_t node;
        if (out->order == 0 && find_node(s, &p, &node)) out->value[i] = s->values[node];
        else interpolate(s, &p, out, i);
    }
    return HJ_OK;
}

static bool is_enclosed(const void *state)
{
    (void)state;
    return true;
}

static hj_status enclose(const void *state, const hj_boxes *in, const hj_expansion *out,
                         hj_error *err)
{
    (void)err;
    const grid *g = state;
    const interpolant f = {.dim = g->data.dim,
                           .sizes = g->data.sizes,
                           .strides = g->data.strides,
                           .nodes = g->data.nodes,
                           .values = g->data.values,
                           .state = g,
                           .eval = eval};
    interpolant_enclose(&f, in, out);
    return HJ_OK;
}

static const hj_enclosure_ops enclosure = {is_enclosed, enclose};
static const hj_extension extensions[] = {{HJ_ENCLOSURE, &enclosure}, {0}};
static const hj_function_ops ops = {sizeof ops, check_dimension, .eval = eval};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("function", "grid"),
    .doc = "hj.grid: measured data from a .csv or .npy file, interpolated linearly",
    .options = options,
    .config_size = sizeof(grid),
    .prepare = prepare,
    .ops = &ops,
    .extensions = extensions};
