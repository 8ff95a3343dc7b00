/* Interpolation of high order between the vertices of a uniform box. Along each axis, the Lagrange
 * polynomial through the order + 1 vertices round a cell is used; towards a side, through fewer.
 * Where that would overshoot at a jump, the value is that of a bound instead. */
#include "bounds.h"
#include "boxes/tensor.h"

#include <math.h>

/* Vertices along an axis. Next to a side no stencil is centred, and a wide one would oscillate, so
 * it shrinks to that of order 5. In 4-D the widest would take 20736 values for each point. */
enum {
    FEWEST = 6,
    MOST_IN_4D = 8,
    MOST_VALUES = MOST_IN_4D * MOST_IN_4D * MOST_IN_4D * MOST_IN_4D
};

/* A point that is within this share of a cell from a vertex gets exactly the value there. */
static const double AT_A_VERTEX = 1e-11;

typedef struct {
    lattice grid;
    size_t width; /* the vertices along an axis that a cell far from the sides uses */
    const hj_array *values;
} field;

/* The vertices round a cell along one axis. Returns the position of the first. */
static double choose_vertices(const field *u, int d, size_t cell, tensor_axis *axis)
{
    const lattice *g = &u->grid;
    const size_t size = g->sizes[d];
    double count = (double)u->width;
    if (!g->periodic[d]) {
        const double widest_centred = 2 * fmin((double)cell + 1, (double)(size - 1 - cell));
        count = fmin(fmin(fmax(widest_centred, FEWEST), count), (double)size);
    }
    double first = (double)cell + 1 - ceil(count / 2);
    if (!g->periodic[d]) first = fmin(fmax(first, 0), (double)size - count);
    axis->count = (size_t)count;
    /* A periodic axis wraps. A multiple of its size keeps the index from being negative. */
    for (size_t m = 0; m < axis->count; m++)
        axis->offsets[m] =
            (size_t)(first + (double)(m + MOST_ALONG_AXIS * size)) % size * g->strides[d];
    return first;
}

/* For an array that is split over ranks: copy the values at the offsets of the axes, and change the
 * offsets to those of the copies. */
static const double *gather(const field *u, tensor_axis *axes, double *copies)
{
    size_t count = 1;
    for (int d = 0; d < u->grid.dim; d++) count *= axes[d].count;
    size_t index[HJ_MAX_DIM] = {0};
    for (size_t i = 0; i < count; i++) {
        size_t place = 0;
        for (int d = 0; d < u->grid.dim; d++) place += axes[d].offsets[index[d]];
        hj_array_read(u->values, place, 1, &copies[i]);
        /* Count on, and carry to the next axis. */
        for (int d = 0; d < u->grid.dim && ++index[d] == axes[d].count; d++) index[d] = 0;
    }
    size_t stride = 1;
    for (int d = 0; d < u->grid.dim; d++) {
        for (size_t m = 0; m < axes[d].count; m++) axes[d].offsets[m] = m * stride;
        stride *= axes[d].count;
    }
    return copies;
}

/* The bounds of a cell, from below and from above; each is found when a point first needs it. */
typedef struct {
    size_t index[HJ_MAX_DIM];
    double least, greatest; /* at the corners */
    bool known[2];
    double bounds[2][MOST_CORNERS];
} cell_bounds;

static void find_corner_range(const field *u, cell_bounds *c)
{
    double corners[MOST_CORNERS];
    corner_values(&u->grid, u->values, c->index, corners);
    c->least = INFINITY;
    c->greatest = -INFINITY;
    for (int k = 0; k < 1 << u->grid.dim; k++) {
        c->least = corners[k] < c->least ? corners[k] : c->least;
        c->greatest = corners[k] > c->greatest ? corners[k] : c->greatest;
    }
    c->known[0] = c->known[1] = false;
}

/* For a point whose value is outside the range of the corners. */
static void hold_within_bounds(const field *u, cell_bounds *c, const hj_points *at,
                               const hj_jet *out, size_t i)
{
    static const double ends[2] = {0, 1};
    const lattice *g = &u->grid;
    const bool above = out->value[i] > c->greatest;
    const double sign = above ? 1 : -1;
    if (!c->known[above]) corner_bounds(g, u->values, c->index, sign, c->bounds[above]);
    c->known[above] = true;
    tensor_axis axes[HJ_MAX_DIM];
    for (int d = 0; d < g->dim; d++) {
        axes[d].count = 2;
        axes[d].offsets[0] = 0;
        axes[d].offsets[1] = (size_t)1 << d;
        const double s = (at->x[d][i] - g->from[d]) / g->steps[d] - (double)c->index[d];
        tensor_axis_at(&axes[d], ends, s, 1 / g->steps[d]);
    }
    double bound;
    tensor_eval(c->bounds[above], axes, g->dim, &(hj_jet){.value = &bound}, 0);
    if (sign * out->value[i] > sign * bound) tensor_eval(c->bounds[above], axes, g->dim, out, i);
}

static void eval(const void *state, size_t cell, const hj_points *at, const hj_jet *out)
{
    static const double nodes[MOST_ALONG_AXIS] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11};
    const field *u = state;
    const lattice *g = &u->grid;
    tensor_axis axes[HJ_MAX_DIM];
    double firsts[HJ_MAX_DIM] = {0};
    double copies[MOST_VALUES];
    cell_bounds own;
    for (int d = 0; d < g->dim; d++) {
        const size_t cells = g->sizes[d] - !g->periodic[d];
        own.index[d] = cell % cells;
        firsts[d] = choose_vertices(u, d, own.index[d], &axes[d]);
        cell /= cells;
    }
    find_corner_range(u, &own);
    const double *values = hj_array_values(u->values);
    if (!values) values = gather(u, axes, copies);
    for (size_t i = 0; i < at->count; i++) {
        for (int d = 0; d < g->dim; d++) {
            if (i > 0 && at->x[d][i] == at->x[d][i - 1]) continue;
            const double s = (at->x[d][i] - g->from[d]) / g->steps[d] - firsts[d];
            tensor_axis_at(&axes[d], nodes, fabs(s - round(s)) < AT_A_VERTEX ? round(s) : s,
                           1 / g->steps[d]);
        }
        tensor_eval(values, axes, g->dim, out, i);
        if (out->value[i] < own.least || out->value[i] > own.greatest)
            hold_within_bounds(u, &own, at, out, i);
    }
}

static double node(const void *state, size_t index, double *x)
{
    const field *u = state;
    const lattice *g = &u->grid;
    hj_mesh_vertex(g->mesh, index, x);
    size_t place = 0;
    for (int d = 0; d < g->dim; d++) {
        const size_t vertices = g->sizes[d] + g->periodic[d];
        const size_t along = index % vertices; /* the last of a periodic axis is the first */
        place += along < g->sizes[d] ? along * g->strides[d] : 0;
        index /= vertices;
    }
    double value;
    hj_array_read(u->values, place, 1, &value);
    return value;
}

/* Its degree is 1, so that writers keep to the vertices. */
static hj_status open_basis(hj_field_info *info, hj_pool *pool, size_t *count, const void **state,
                            hj_error *err)
{
    const hj_mesh_info *mesh = hj_mesh_describe(info->mesh);
    bool fits = mesh->grid && info->degree == 1 && (info->order == 5 || info->order == 11);
    for (int d = 0; d < mesh->dim && fits; d++) fits = !mesh->grid->nodes[d];
    if (!fits)
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       "it needs a uniform box, degree 1, and order 5 or 11");
    field *u = hj_pool_take(pool, 1, sizeof *u);
    if (!u) return hj_no_memory(err);
    const size_t widest = mesh->dim == 4 ? MOST_IN_4D : MOST_ALONG_AXIS;
    *u = (field){lattice_of(info->mesh), info->order == 5 ? FEWEST : widest, info->coefficients};
    info->continuous = true;
    info->node_count = mesh->vertex_count;
    *count = u->grid.count;
    *state = u;
    return HJ_OK;
}

static const hj_basis_ops ops = {
    .size = sizeof ops, .splits = true, .open = open_basis, .eval = eval, .node = node};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("basis", "lattice"),
    .doc = "interpolation of high order between the vertices of a uniform box", .ops = &ops};
