/* Setting up a box: its cells, the layout of its state, and the memory of its tiles. */
#include "tile.h"

#include <math.h>

/* A tile has about this many nodes, so that all its arrays stay in the cache. */
enum { NODES_PER_TILE = 512 };

double dg_box_coordinate(const dg_box *box, int axis, size_t cell, double share)
{
    const hj_mesh_info *info = hj_mesh_describe(box->mesh);
    const double *edges = box->axes[axis].edges + cell;
    const double x = edges[0] + share * (edges[1] - edges[0]);
    return x < info->lower[axis] ? x + (info->upper[axis] - info->lower[axis]) : x;
}

static size_t cell_count(const dg_box *box)
{
    return box->axes[0].cells * box->axes[1].cells * box->axes[2].cells;
}

/* The nodes of a cell with their weights, and the fine rule. */
static void make_cell(dg_box *box)
{
    const size_t n = (size_t)box->config->degree + 1;
    box->basis = basis_make(n);
    box->nodes = 1;
    for (int d = 0; d < box->dim; d++) box->nodes *= n;
    box->lines = box->nodes / n;
    for (size_t node = 0; node < box->nodes; node++) {
        box->mean_weights[node] = 1;
        for (int d = 0; d < box->dim; d++)
            box->mean_weights[node] *= box->basis.weights[node / node_stride(box, d) % n];
    }

    double weights[MOST_FINE_POINTS];
    box->fine_count = n + EXTRA_FINE_POINTS;
    for (size_t q = 0; q < box->fine_count; q++)
        box->fine_points[q] = hj_gauss_point(box->fine_count, q, &weights[q]);
    box->to_fine = basis_values(&box->basis, box->fine_points, box->fine_count);
    box->from_fine = basis_project(&box->basis, box->fine_points, weights, box->fine_count);
}

/* Ranks split the last axis, with one layer of cells as the halo. An interval is a single layer. */
static void lay_out_state(dg_box *box, bool shifted)
{
    const hj_grid *grid = hj_mesh_describe(box->mesh)->grid;
    for (int d = 0; d < 3; d++) {
        box->axes[d].periodic = d >= box->dim || grid->periodic[d];
        box->axes[d].cells = d < box->dim ? grid->cells[d] + (shifted && !grid->periodic[d]) : 1;
    }
    box->pitch = box->axes[0].cells + 2;
    box->rows_per_layer = box->dim == 3 ? box->axes[1].cells : 1;
    const box_axis *last = &box->axes[box->dim > 1 ? box->dim - 1 : 1];
    const size_t layer_size = box->rows_per_layer * box->nodes * box->pitch;
    box->slab = slab_make(last->cells, layer_size, 1, 1, last->periodic);
}

static void place_cells(dg_box *box, int axis, bool shifted)
{
    const hj_grid *grid = hj_mesh_describe(box->mesh)->grid;
    box_axis *a = &box->axes[axis];
    const double *given = grid->nodes[axis];
    const double from = grid->from[axis];
    const double to = grid->to[axis];
    const double step = (to - from) / (double)grid->cells[axis];
    for (size_t i = 0; i <= a->cells; i++) {
        a->edges[i] = given ? given[i] : from + step * ((double)i - (shifted ? 0.5 : 0));
        if (!a->periodic) a->edges[i] = fmin(fmax(a->edges[i], from), to);
    }
    for (size_t i = 0; i < a->cells; i++) {
        const bool is_half = shifted && (is_on_side(a, i, 0) || is_on_side(a, i, 1));
        const bool uneven = given || is_half;
        a->uneven |= uneven;
        a->rates[i] = 1 / (uneven ? a->edges[i + 1] - a->edges[i] : step);
        for (size_t m = 0; m < box->basis.n; m++)
            a->positions[m * a->cells + i] = dg_box_coordinate(box, axis, i, box->basis.nodes[m]);
    }
    a->rates[-1] = a->rates[a->cells - 1];
    a->rates[a->cells] = a->rates[0];
}

static void open_axis(dg_box *box, evolution *job, int axis, bool shifted)
{
    hj_pool *pool = &job->pool;
    box_axis *a = &box->axes[axis];
    for (int side = 0; side < 2; side++) {
        a->data[side] = inflow_on_side(&job->inflow, box->mesh, 2 * axis + side);
        a->first_flag[side] = box->flag_count;
        if (!a->periodic) box->flag_count += cell_count(box) / a->cells * box->lines;
    }
    a->edges = hj_pool_take(pool, a->cells + 1, sizeof(double));
    a->positions = hj_pool_take(pool, a->cells * box->basis.n + SLACK, sizeof(double));
    double *rates = hj_pool_take(pool, a->cells + 2 + SLACK, sizeof(double));
    if (pool->failed) return;
    a->rates = rates + 1;
    place_cells(box, axis, shifted);
}

static void take_tile(const dg_box *box, tile *t, hj_pool *pool)
{
    const size_t per_line = box->lines * box->lanes;
    const size_t along = box->config->quadrature == COLLOCATION ? box->basis.n : box->fine_count;
    size_t per_point = box->lanes;
    for (int d = 0; d < box->dim; d++) per_point *= along;

    t->batch = flux_batch_take(pool, box->dim, box->nodes * box->lanes);
    t->fine = flux_batch_take(pool, box->dim, per_point);
    t->cured = hj_pool_take(pool, box->lanes, sizeof *t->cured);
    t->mean_slopes = hj_pool_take(pool, per_line, sizeof(double));
    for (int side = 0; side < 2; side++)
        t->kinks[side] = hj_pool_take(pool, per_line, sizeof(double));
    for (int k = 0; k < 3; k++)
        t->work[k] = hj_pool_take(pool, per_point + 2 * box->lanes * MOST_POINTS, sizeof(double));
    for (int d = 0; d < 3; d++) {
        t->theta[d] = hj_pool_take(pool, per_line, sizeof(double));
        for (int k = 0; k < 3; k++)
            t->rate_storage[d][k] = hj_pool_take(pool, box->lanes, sizeof(double));
        for (int side = 0; side < 2; side++) {
            t->jumps[d][side] = hj_pool_take(pool, per_line, sizeof(double));
            t->boundary[d][side] = hj_pool_take(pool, per_line, sizeof(double));
        }
    }
}

/* A full tile is a whole number of vectors wide, and at least one. */
static void open_tiles(dg_box *box, evolution *job)
{
    const size_t vectors = NODES_PER_TILE / box->nodes / SIMD_LANES;
    box->lanes = (vectors > 1 ? vectors : 1) * SIMD_LANES;
    box->tiles_per_row = (box->axes[0].cells + box->lanes - 1) / box->lanes;
    box->workers = worker_count(job, cell_count(box) * box->nodes);
    box->tiles = hj_pool_take(&job->pool, (size_t)box->workers, sizeof *box->tiles);
    if (!box->tiles) return;
    for (int k = 0; k < box->workers; k++) take_tile(box, &box->tiles[k], &job->pool);
}

hj_status dg_box_open(dg_box *box, evolution *job, const dg_config *config, hj_mesh *mesh,
                      bool shifted, hj_error *err)
{
    *box = (dg_box){.config = config,
                    .mesh = mesh,
                    .flux = &job->flux,
                    .stepper = &job->stepper,
                    .end = job->problem->time,
                    .dim = hj_mesh_describe(mesh)->grid->dim};
    make_cell(box);
    lay_out_state(box, shifted);
    for (int d = 0; d < box->dim; d++) open_axis(box, job, d, shifted);
    box->flags = hj_pool_take(&job->pool, 2 * box->flag_count, sizeof *box->flags);
    open_tiles(box, job);
    return job->pool.failed ? hj_no_memory(err) : HJ_OK;
}

hj_status dg_box_require(const evolution *job, const dg_config *config, const hj_mesh *mesh,
                         int copies, hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    const double dofs = (double)info->cell_count * pow(config->degree + 1, info->dim);
    return hj_memory_require(evolution_bytes_per_value(job) * copies * dofs / hj_team_ranks(),
                             "this degree on this mesh", err);
}
