/* Setting up a box, and running a stage over its tiles. */
#include "dg_box.h"
#include "sensor.h"

#include <math.h>

enum { POINTS_PER_TILE = 512 };

double box_position(const dg_box *box, int axis, size_t cell, double share)
{
    const hj_mesh_info *info = hj_mesh_describe(box->mesh);
    const double *edges = box->axes[axis].edges + cell,
                 x = edges[0] + share * (edges[1] - edges[0]);
    return x < info->lower[axis] ? x + (info->upper[axis] - info->lower[axis]) : x;
}

static void place_axis(dg_box *box, int d, bool dual)
{
    const hj_grid *grid = hj_mesh_describe(box->mesh)->grid;
    box_axis *a = &box->axes[d];
    const double step = (grid->to[d] - grid->from[d]) / (double)grid->cells[d];
    for (size_t i = 0; i <= a->cells; i++) {
        a->edges[i] = grid->nodes[d] ? grid->nodes[d][i]
                                     : grid->from[d] + step * ((double)i - (dual ? 0.5 : 0));
        if (!a->periodic) a->edges[i] = fmin(fmax(a->edges[i], grid->from[d]), grid->to[d]);
    }
    a->rates++;
    for (size_t i = 0; i < a->cells; i++) {
        const bool uneven =
            grid->nodes[d] || (dual && !a->periodic && (i == 0 || i + 1 == a->cells));
        a->uneven |= uneven;
        a->rates[i] = 1 / (uneven ? a->edges[i + 1] - a->edges[i] : step);
        for (size_t m = 0; m < box->basis.n; m++)
            a->positions[m * a->cells + i] = box_position(box, d, i, box->basis.nodes[m]);
    }
    a->rates[-1] = a->rates[a->cells - 1];
    a->rates[a->cells] = a->rates[0];
}

static void take_tile(const dg_box *box, tile *t, size_t fine, hj_pool *pool)
{
    const size_t per_line = box->lines * box->lanes;
    t->batch = flux_batch_take(pool, box->dim, box->nodes * box->lanes);
    t->fine = flux_batch_take(pool, box->dim, fine);
    t->cured = hj_pool_take(pool, box->lanes, sizeof *t->cured);
    t->slopes = hj_pool_take(pool, per_line, sizeof(double));
    for (int d = 0; d < 3; d++) {
        t->work[d] = hj_pool_take(pool, fine + 2 * box->lanes * MOST_POINTS, sizeof(double));
        t->theta[d] = hj_pool_take(pool, per_line, sizeof(double));
        for (int k = 0; k < 3; k++)
            t->rate_room[d][k] = hj_pool_take(pool, box->lanes, sizeof(double));
        for (int side = 0; side < 2; side++) {
            t->jumps[d][side] = hj_pool_take(pool, per_line, sizeof(double));
            t->outer[d][side] = hj_pool_take(pool, per_line, sizeof(double));
            if (d == 0) t->kinks[side] = hj_pool_take(pool, per_line, sizeof(double));
        }
    }
}

static void weigh_nodes(dg_box *box)
{
    for (size_t node = 0; node < box->nodes; node++) {
        box->mean_weights[node] = 1;
        for (int d = 0; d < box->dim; d++)
            box->mean_weights[node] *=
                box->basis.weights[node / node_stride(box, d) % box->basis.n];
    }
}

hj_status dg_box_open(dg_box *box, evolution *job, const dg_config *config, hj_mesh *mesh,
                      bool dual, hj_error *err)
{
    hj_pool *pool = &job->pool;
    const hj_grid *grid = hj_mesh_describe(mesh)->grid;
    const size_t n = (size_t)config->degree + 1;
    *box = (dg_box){.config = config,
                    .mesh = mesh,
                    .flux = &job->flux,
                    .stepper = &job->stepper,
                    .end = job->problem->time,
                    .dim = grid->dim,
                    .basis = basis_make(n),
                    .nodes = 1,
                    .fine_count = n + 3};
    size_t cells = 1, fine = 1;
    for (int d = 0; d < 3; d++) {
        box->axes[d].periodic = d >= box->dim || grid->periodic[d];
        box->axes[d].cells = d < box->dim ? grid->cells[d] + (dual && !grid->periodic[d]) : 1;
        cells *= box->axes[d].cells;
        if (d < box->dim) box->nodes *= n, fine *= config->quadrature ? box->fine_count : n;
    }
    const size_t across = box->axes[0].cells,
                 wanted = POINTS_PER_TILE / box->nodes / SIMD_LANES * SIMD_LANES;
    box->lines = box->nodes / n;
    box->lanes = wanted > SIMD_LANES ? wanted : SIMD_LANES;
    box->tiles_per_row = (across + box->lanes - 1) / box->lanes;
    box->pitch = across + 2;
    const box_axis *last = &box->axes[box->dim > 1 ? box->dim - 1 : 1];
    box->rows_per_layer = box->dim == 3 ? box->axes[1].cells : 1;
    box->slab =
        slab_make(last->cells, box->rows_per_layer * box->nodes * box->pitch, 1, 1, last->periodic);
    box->workers = worker_count(job, cells * box->nodes);
    for (int d = 0; d < box->dim; d++) {
        box_axis *a = &box->axes[d];
        a->edges = hj_pool_take(pool, a->cells + 1, sizeof(double));
        a->rates = hj_pool_take(pool, a->cells + 2 + SLACK, sizeof(double));
        a->positions = hj_pool_take(pool, a->cells * n + SLACK, sizeof(double));
        for (int side = 0; side < 2; side++) {
            a->data[side] = inflow_on_side(&job->inflow, mesh, 2 * d + side);
            a->flags[side] = box->flag_count;
            box->flag_count += a->periodic ? 0 : cells / a->cells * box->lines;
        }
        if (!pool->failed) place_axis(box, d, dual);
    }
    box->flags = hj_pool_take(pool, 2 * box->flag_count, sizeof *box->flags);
    box->tiles = hj_pool_take(pool, (size_t)box->workers, sizeof *box->tiles);
    for (int k = 0; box->tiles && k < box->workers; k++)
        take_tile(box, &box->tiles[k], fine * box->lanes, pool);
    for (size_t q = 0; q < box->fine_count; q++)
        box->fine_points[q] = hj_gauss_point(box->fine_count, q, &box->fine_weights[q]);
    weigh_nodes(box);
    box->to_fine = basis_sample(&box->basis, box->fine_points, box->fine_count, 0);
    box->from_fine =
        basis_project(&box->basis, box->fine_points, box->fine_weights, box->fine_count);
    return pool->failed ? hj_no_memory(err) : HJ_OK;
}

static void aim_tile(const dg_box *box, tile *t, size_t piece)
{
    const size_t across = box->axes[0].cells;
    t->row = t->stage->first * box->rows_per_layer + piece / box->tiles_per_row;
    t->cell[0] = piece % box->tiles_per_row * box->lanes;
    t->cell[1] = t->row % box->axes[1].cells, t->cell[2] = t->row / box->axes[1].cells;
    t->width = across - t->cell[0] < box->lanes ? across - t->cell[0] : box->lanes;
    t->own = t->stage->from + cell_offset(box, t->cell);
    for (int side = 0; side < 2; side++) {
        t->neighbours[0][side] = side ? t->own + 1 : t->own - 1;
        t->rates[0][0] = box->axes[0].rates + t->cell[0];
        t->rates[0][1 + side] = side ? t->rates[0][0] + 1 : t->rates[0][0] - 1;
    }
    t->fastest_rates[0] = t->rates[0][0][0];
    for (size_t lane = 1; lane < t->width && box->axes[0].uneven; lane++)
        t->fastest_rates[0] = greater(t->rates[0][0][lane], t->fastest_rates[0]);
    for (int d = 1; d < box->dim; d++) {
        const box_axis *a = &box->axes[d];
        t->fastest_rates[d] = a->rates[t->cell[d]];
        for (int k = 0; k < 3; k++) {
            size_t cell[3] = {t->cell[0], t->cell[1], t->cell[2]};
            const size_t next = cell[d] + (k == 2) - (k == 1),
                         wrapped = (next + a->cells) % a->cells;
            cell[d] = box->slab.halo && d == box->dim - 1 ? next : wrapped;
            if (k) t->neighbours[d][k - 1] = t->stage->from + cell_offset(box, cell);
            double *room = t->rate_room[d][k];
            if (room[0] != a->rates[wrapped])
                for (size_t lane = 0; lane < box->lanes; lane++) room[lane] = a->rates[wrapped];
            t->rates[d][k] = room;
        }
    }
}

static hj_status run_tile(void *state, int worker, size_t piece, const stage *s, observations *seen,
                          hj_error *err)
{
    const dg_box *box = state;
    tile *t = &box->tiles[worker];
    t->stage = s, t->seen = seen;
    aim_tile(box, t, piece);
    const size_t across = box->axes[0].cells, first = cell_offset(box, t->cell);
    HJ_TRY(box->rule(box, t, err));
    stage_combine(s, first, box->nodes, box->pitch, t->width, t->batch.value);
    const bool at_end = t->cell[0] == 0 || t->cell[0] + t->width == across;
    for (size_t node = 0; node < box->nodes && at_end; node++) {
        double *line = s->to + first + node * box->pitch - t->cell[0];
        if (t->cell[0] == 0) line[across] = line[0];
        if (t->cell[0] + t->width == across) line[-1] = line[across - 1];
    }
    return HJ_OK;
}

hj_status dg_box_apply(void *state, const stage *s, observations *seen, hj_error *err)
{
    dg_box *box = state;
    box->weakest = sensor_weakest(&box->flux->seen);
    return run_pieces(box->workers, (s->end - s->first) * box->rows_per_layer * box->tiles_per_row,
                      run_tile, state, s, seen, err);
}

void dg_box_position(void *state, size_t index, double *x)
{
    const dg_box *box = state;
    const size_t across = box->axes[0].cells, row = index / box->pitch / box->nodes;
    const size_t cell[3] = {(index % box->pitch + across - 1) % across, row % box->axes[1].cells,
                            row / box->axes[1].cells};
    size_t node = index / box->pitch % box->nodes;
    for (int d = 0; d < box->dim && d < 3; d++) {
        x[d] = box->axes[d].positions[node % box->basis.n * box->axes[d].cells + cell[d]];
        node /= box->basis.n;
    }
}

/* A field has its coefficients as [cell][node]. */
static void export(void *state, const double *values, double *coefficients)
{
    const dg_box *box = state;
    const size_t across = box->axes[0].cells, rows = box->slab.count * box->rows_per_layer;
    values += slab_begin(&box->slab);
#pragma omp parallel for num_threads(box->workers)
    for (size_t row = 0; row < rows; row++)
        for (size_t i = 0; i < across; i++)
            for (size_t k = 0; k < box->nodes; k++)
                coefficients[(row * across + i) * box->nodes + k] =
                    values[(row * box->nodes + k) * box->pitch + 1 + i];
}

void dg_box_put(const dg_box *box, size_t cell, const double *own, double *values)
{
    const size_t across = box->axes[0].cells,
                 index[3] = {cell % across, cell / across % box->axes[1].cells,
                             cell / across / box->axes[1].cells};
    for (size_t node = 0; node < box->nodes; node++) {
        double *value = values + cell_offset(box, index) + node * box->pitch;
        *value = own[node];
        if (index[0] == 0) value[across] = *value;
        if (index[0] + 1 == across) *(value - across) = *value;
    }
}

static void import(void *state, const hj_array *coefficients, double *values)
{
    const dg_box *box = state;
    const size_t first = box->slab.first * cells_per_layer(box);
    for (size_t cell = first; cell < first + box->slab.count * cells_per_layer(box); cell++) {
        double own[MOST_POINTS * MOST_POINTS * MOST_POINTS];
        hj_array_read(coefficients, cell * box->nodes, box->nodes, own);
        dg_box_put(box, cell, own, values);
    }
}

/* Across the last axis, a rank's neighbours are in its halo, also where the box is periodic. */
static size_t cell_beyond(const dg_box *box, const size_t *cell, int axis, bool upper)
{
    const box_axis *a = &box->axes[axis];
    const bool at_end = cell[axis] == (upper ? a->cells - 1 : 0);
    const bool in_halo = box->slab.halo > 0 && axis == box->dim - 1;
    size_t other[3] = {cell[0], cell[1], cell[2]};
    if (!at_end || (a->periodic && in_halo)) other[axis] = upper ? cell[axis] + 1 : cell[axis] - 1;
    else if (a->periodic) other[axis] = upper ? 0 : a->cells - 1;
    return cell_offset(box, other);
}

void dg_box_locate(void *state, size_t cell, cell_place *out)
{
    const dg_box *box = state;
    const size_t number = box->slab.first * cells_per_layer(box) + cell;
    const size_t row = number / box->axes[0].cells;
    const size_t index[3] = {number % box->axes[0].cells, row % box->axes[1].cells,
                             row / box->axes[1].cells};
    out->first = cell_offset(box, index);
    out->stride = box->pitch;
    for (int face = 0; face < 2 * box->dim && face < 6; face++)
        out->beyond[face] = cell_beyond(box, index, face / 2, face % 2);
}

void dg_box_renew_ghosts(void *state, double *values)
{
    const dg_box *box = state;
    const size_t across = box->axes[0].cells;
    for (size_t line = slab_begin(&box->slab); line < slab_end(&box->slab); line += box->pitch) {
        values[line] = values[line + across];
        values[line + across + 1] = values[line + 1];
    }
}

scheme dg_box_scheme(dg_box *box)
{
    const size_t per_layer = cells_per_layer(box) * box->nodes;
    scheme s = dg_scheme(box->config, box->stepper);
    s.state = box;
    s.slab = box->slab;
    s.dofs = box->slab.layers * per_layer;
    s.initialise = dg_box_initialise;
    s.apply = dg_box_apply;
    s.position = dg_box_position;
    s.cells = (cell_layout){.count = box->slab.count * cells_per_layer(box),
                            .nodes = box->nodes,
                            .face_count = 2 * (size_t)box->dim,
                            .weights = box->mean_weights,
                            .locate = dg_box_locate,
                            .renew_copies = dg_box_renew_ghosts};
    s.flags = box->flags;
    s.flag_count = box->flag_count;
    s.field = (hj_field_info){
        .size = sizeof s.field, .mesh = box->mesh, .degree = s.degree, .basis = "gauss"};
    s.layer_coefficients = per_layer;
    s.export = export;
    s.import = import;
    s.remove_overshoots = box->config->cure && s.degree > 0 ? dg_box_remove_overshoots : NULL;
    return s;
}

hj_status dg_box_require(const evolution *job, const dg_config *config, const hj_mesh *mesh,
                         int copies, hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    const double dofs = (double)info->cell_count * pow(config->degree + 1, info->dim);
    return hj_memory_require(evolution_bytes_per_value(job) * copies * dofs / hj_team_ranks(),
                             "this degree on this mesh", err);
}

hj_status dg_box_solve(tile_rule *rule, void *extra, const dg_config *config,
                       const hj_problem *problem, hj_mesh *mesh, hj_field **out, hj_record *stats,
                       hj_error *err)
{
    evolution job;
    dg_box box;
    hj_status status = evolution_open(&job, &config->evolution, problem, mesh, err);
    if (status == HJ_OK) status = dg_box_require(&job, config, mesh, 1, err);
    if (status == HJ_OK) status = dg_box_open(&box, &job, config, mesh, false, err);
    if (status == HJ_OK) {
        box.rule = rule;
        box.extra = extra;
        const scheme s = dg_box_scheme(&box);
        status = evolve(&job, &s, out, stats, err);
    }
    evolution_close(&job);
    return status;
}
