/* The values of `marching` between the nodes: cones round its sources, and cells that walls cross.
 *
 * Near a source u is u0 + D tau, with D the distance from it and tau smooth, so tau is what must be
 * interpolated. With I the interpolation of the given field, and W 1 at the nodes that a source
 * factors and 0 at the others,
 *
 *     u = I[u] + sum over the sources of  I[W] (D I[tau] - I[D tau]).
 *
 * That is continuous, keeps the nodal values, and is exact for a cone. */
#include "boxes/multilinear.h"
#include "elements/simplices.h"
#include "jets.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    const hj_value *sources, *runs, *walled;
} config;

static const hj_option options[] = {
    {.name = "sources",
     .type = HJ_OPTION_REAL,
     .offset = offsetof(config, sources),
     .doc = "for each source in turn: its coordinates, its value, and the slowness there",
     .depth = 1},
    {.name = "runs",
     .type = HJ_OPTION_REAL,
     .offset = offsetof(config, runs),
     .doc = "pairs in rising order: a vertex, from 0, and the source that factors those from there "
            "on, "
            "from 1, or 0 for none",
     .depth = 1},
    {.name = "walled",
     .type = HJ_OPTION_REAL,
     .offset = offsetof(config, walled),
     .doc = "in rising order, from 0: the cells in which u is infinite, but at their corners",
     .depth = 1},
    {0}};

/* Beside a slow layer, tau at the next node is no guide to this cone. It is cut off at this many
 * times the slowness at the source. */
static const double STEEPEST = 4;

/* A point is at a corner within this share of its cell. */
static const double AT_CORNER = 1e-9;

typedef struct {
    config lists;
    hj_field *plain;
    const hj_mesh *mesh;
    int dim;
} factored;

/* In a box, corners are numbered by a bit per axis. */
typedef struct {
    int count;
    size_t vertices[HJ_MAX_CORNERS];
    double x[HJ_MAX_CORNERS][HJ_MAX_DIM];
    double values[HJ_MAX_CORNERS];
    size_t origins[HJ_MAX_CORNERS];
    hj_simplex simplex; /* of a stored mesh */
} cell;

/* One source's W, tau and D tau at the corners of a cell. */
typedef struct {
    double x[HJ_MAX_DIM];
    double weights[HJ_MAX_CORNERS], taus[HJ_MAX_CORNERS], rises[HJ_MAX_CORNERS];
} cone;

/* How many of the entries, `width` numbers each, begin with at most `key`. */
static size_t count_up_to(const hj_value *list, size_t width, size_t key)
{
    size_t low = 0;
    size_t high = list ? list->count / width : 0;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (list->items[width * middle].number <= (double)key) low = middle + 1;
        else high = middle;
    }
    return low;
}

static size_t origin_of(const factored *u, size_t vertex)
{
    const size_t runs = count_up_to(u->lists.runs, 2, vertex);
    return runs ? (size_t)u->lists.runs->items[2 * runs - 1].number : 0;
}

static bool is_walled(const factored *u, size_t index)
{
    const size_t before = count_up_to(u->lists.walled, 1, index);
    return before && u->lists.walled->items[before - 1].number == (double)index;
}

static void describe_cell(const factored *u, size_t index, cell *out)
{
    const hj_cells *stored = hj_mesh_describe(u->mesh)->cells;
    size_t vertices[HJ_MAX_CORNERS];
    out->count = hj_mesh_corners(u->mesh, index, vertices);
    if (stored) out->simplex = hj_simplex_at(stored, index);
    for (int k = 0; k < out->count; k++) {
        const int anticlockwise = k ^ (k >> 1 & 1); /* it swaps the corners 2 and 3 */
        const size_t vertex = vertices[stored ? k : anticlockwise];
        out->vertices[k] = vertex;
        out->values[k] = hj_field_node(u->plain, vertex, out->x[k]);
        out->origins[k] = origin_of(u, vertex);
    }
}

/* I[f] at one point, for f at the corners. */
static jet interpolate(const factored *u, const cell *c, const double *f, const hj_points *at,
                       size_t i, int order)
{
    const hj_cells *stored = hj_mesh_describe(u->mesh)->cells;
    jet out = {0};
    if (stored) {
        double shares[3];
        simplex_coordinates(stored, &c->simplex, at, i, shares);
        for (int k = 0; k < c->count && k < 3; k++) {
            out.value += shares[k] * f[k];
            for (int d = 0; d < 2; d++) out.gradient[d] += c->simplex.gradients[k][d] * f[k];
        }
        return out;
    }
    double shares[HJ_MAX_DIM];
    double rates[HJ_MAX_DIM];
    for (int d = 0; d < u->dim; d++) {
        rates[d] = 1 / (c->x[c->count - 1][d] - c->x[0][d]);
        shares[d] = (at->x[d][i] - c->x[0][d]) * rates[d];
    }
    const hj_jet view = jet_view(&out, order);
    multilinear(f, u->dim, shares, rates, &view, 0);
    return out;
}

static void describe_cone(const factored *u, const cell *c, size_t origin, cone *out)
{
    const hj_value *source = u->lists.sources->items + (origin - 1) * (size_t)(u->dim + 2);
    const double value = source[u->dim].number;
    const double slowness = source[u->dim + 1].number;
    for (int d = 0; d < u->dim; d++) out->x[d] = source[d].number;
    double distances[HJ_MAX_CORNERS];
    double farthest = 0;
    for (int k = 0; k < c->count; k++) {
        distances[k] = distance_jet(u->dim, out->x, c->x[k], 0).value;
        farthest = fmax(farthest, distances[k]);
    }
    for (int k = 0; k < c->count; k++) {
        const bool at_source = distances[k] <= AT_CORNER * farthest;
        const double tau = at_source ? slowness : (c->values[k] - value) / distances[k];
        out->weights[k] = c->origins[k] == origin;
        out->taus[k] = fmin(fmax(tau, 0), STEEPEST * slowness);
        out->rises[k] = out->taus[k] * distances[k];
    }
}

/* Add I[W] (D I[tau] - I[D tau]) for one source. */
static void add_cone(const factored *u, const cell *c, size_t origin, const hj_points *at,
                     const hj_jet *out)
{
    const int order = out->order;
    cone source;
    describe_cone(u, c, origin, &source);
    for (size_t i = 0; i < at->count; i++) {
        if (!isfinite(out->value[i])) continue;
        double x[HJ_MAX_DIM];
        for (int d = 0; d < u->dim; d++) x[d] = at->x[d][i];
        const jet distance = distance_jet(u->dim, source.x, x, order);
        const jet tau = interpolate(u, c, source.taus, at, i, order);
        const jet rise = interpolate(u, c, source.rises, at, i, order);
        const jet weight = interpolate(u, c, source.weights, at, i, order);
        const jet exact_rise = jet_product(u->dim, &distance, &tau, order);
        jet_add(u->dim, jet_product(u->dim, &weight, &exact_rise, order), 1, out, i);
        jet_add(u->dim, jet_product(u->dim, &weight, &rise, order), -1, out, i);
    }
}

static void keep_corners_only(const factored *u, const cell *c, const hj_points *at,
                              const hj_jet *out)
{
    for (size_t i = 0; i < at->count; i++) {
        out->value[i] = INFINITY;
        for (int k = 0; k < c->count; k++) {
            double only_this[HJ_MAX_CORNERS] = {0};
            only_this[k] = 1;
            if (interpolate(u, c, only_this, at, i, 0).value > 1 - AT_CORNER)
                out->value[i] = c->values[k];
        }
    }
}

static void eval(const void *state, size_t index, const hj_points *at, const hj_jet *out)
{
    const factored *u = state;
    hj_field_eval(u->plain, index, at, out);
    cell c = {0};
    describe_cell(u, index, &c);
    if (is_walled(u, index)) {
        keep_corners_only(u, &c, at, out);
        return;
    }
    for (int k = 0; k < c.count; k++) {
        int first = 0;
        while (c.origins[first] != c.origins[k]) first++;
        if (first == k && c.origins[k]) add_cone(u, &c, c.origins[k], at, out);
    }
}

static double node(const void *state, size_t index, double *x)
{
    return hj_field_node(((const factored *)state)->plain, index, x);
}

static void destroy(void *state)
{
    factored *u = state;
    hj_field_release(u->plain);
    free(u);
}

/* The lists may come from a file. */
static hj_status check(const config *self, const hj_field_info *plain, hj_error *err)
{
    const hj_mesh_info *mesh = hj_mesh_describe(plain->mesh);
    const bool simplices = mesh->cells && mesh->cells->stride < 4;
    if (!(mesh->grid || simplices) || !plain->continuous || plain->node_count != mesh->vertex_count)
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       "factored: it needs a field with a value at each vertex of a box, or of "
                       "segments or triangles");
    const size_t width = (size_t)mesh->dim + 2;
    const size_t numbers = self->sources ? self->sources->count : 0;
    if (numbers % width != 0)
        return hj_fail(err, HJ_ERR_ARG, "factored: sources has %zu numbers, but each takes %zu",
                       numbers, width);
    const size_t sources = numbers / width;
    for (size_t k = 1; self->runs && k < self->runs->count; k += 2) {
        const double origin = self->runs->items[k].number;
        if (!(origin >= 0 && origin <= (double)sources))
            return hj_fail(err, HJ_ERR_ARG, "factored: runs[%zu] is %g, but there are %zu sources",
                           k + 1, origin, sources);
    }
    return HJ_OK;
}

static hj_status apply(const void *options_given, const hj_problem *problem, hj_field *plain,
                       hj_field **out, hj_error *err)
{
    (void)problem;
    static const hj_field_ops ops = {
        .size = sizeof ops, .eval = eval, .node = node, .destroy = destroy};
    const hj_field_info *info = hj_field_describe(plain);
    HJ_TRY(check(options_given, info, err));
    factored *u = malloc(sizeof *u);
    if (!u) return hj_no_memory(err);
    /* The core keeps the transform, and so its lists, as long as the field. */
    *u = (factored){.lists = *(const config *)options_given,
                    .plain = hj_field_retain(plain),
                    .mesh = info->mesh,
                    .dim = hj_mesh_describe(info->mesh)->dim};
    return hj_field_create(info, &ops, u, out, err);
}

static const hj_transform_ops ops = {sizeof ops, apply};

static const hj_extension extensions[] = {{HJ_KEEPS_NODES, &ops}, {0}};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("transform", "factored"),
    .doc = "what marching adds between the nodes: cones round its sources, and thin walls",
    .options = options,
    .config_size = sizeof(config),
    .ops = &ops,
    .understands = HJ_ANY_PROBLEM,
    .extensions = extensions};
