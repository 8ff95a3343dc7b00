#include "weno.h"

#include <math.h>
#include <string.h>

static const hj_option options[] = {EVOLUTION_OPTIONS("node"), {0}};

enum { RUN = 256, REACH = 3, FEWEST_NODES = 5 };

/* Boundary data pulls on the outer slope with this many times the gap over h. */
static const double PULL = 3;

/* The scratch memory of one thread, for a run of nodes along x. */
typedef struct {
    flux_batch batch;
    size_t index[HJ_MAX_DIM], offset;
    double line[RUN + 2 * REACH], ghosts[2][REACH][RUN], data[RUN];
} worker;

typedef struct {
    lattice grid;
    flux *flux;
    double end;
    bool walls;
    const hj_sampler *data[2 * HJ_MAX_DIM];
    bool *entering[2 * HJ_MAX_DIM]; /* per node of a side: whether characteristics were */
    size_t runs_per_row, run_length;
    int worker_count;
    worker *workers;
} weno;

/* The correction to the central difference of order 4, from four second differences. */
static inline double correction(double a, double b, double c, double d, double floor)
{
    double first = 13 * (a - b) * (a - b) + 3 * (a - 3 * b) * (a - 3 * b) + floor;
    double second = 13 * (b - c) * (b - c) + 3 * (b + c) * (b + c) + floor;
    double third = 13 * (c - d) * (c - d) + 3 * (3 * c - d) * (3 * c - d) + floor;
    first *= first, second *= second, third *= third;
    const double w0 = second * third, w2 = 3 * first * second, total = w0 + 6 * first * third + w2;
    return (4 * w0 * (a - 2 * b + c) + (2 * w2 - total) * (b - 2 * c + d)) / total;
}

/* From seven rows, for the offsets -3 to 3. */
HJ_SIMD_CLONES static void differentiate(const double *const *rows, size_t count, double rate,
                                         double *minus, double *plus, double *highest,
                                         double *lowest)
{
    const double *r0 = rows[0], *r1 = rows[1], *r2 = rows[2], *r3 = rows[3], *r4 = rows[4],
                 *r5 = rows[5], *r6 = rows[6];
    double high = *highest, low = *lowest;
#pragma omp simd reduction(max : high) reduction(min : low)
    for (size_t i = 0; i < count; i++) {
        const double v0 = (r1[i] - r0[i]) * rate, v1 = (r2[i] - r1[i]) * rate,
                     v2 = (r3[i] - r2[i]) * rate;
        const double v3 = (r4[i] - r3[i]) * rate, v4 = (r5[i] - r4[i]) * rate,
                     v5 = (r6[i] - r5[i]) * rate;
        const double central = 7 * (v2 + v3) - v1 - v4;
        /* The floor is relative, so that units do not matter. */
        const double floor = 3e-6 * (v1 * v1 + v2 * v2 + v3 * v3 + v4 * v4) + 1e-70;
        minus[i] = (central - correction(v1 - v0, v2 - v1, v3 - v2, v4 - v3, floor)) * (1.0 / 12);
        plus[i] = (central + correction(v5 - v4, v4 - v3, v3 - v2, v2 - v1, floor)) * (1.0 / 12);
        high = v2 > high ? v2 : high, low = v2 < low ? v2 : low;
    }
    *highest = high, *lowest = low;
}

/* Three values beyond a side, `out` apart, from the five inside it: by a quartic where u is smooth,
 * and by a line at a kink, or where characteristics enter without data. A negative `smooth` stands
 * for a wall, which is a mirror. */
static void extrapolate(const double *edge, ptrdiff_t inward, double smooth, double *ghosts,
                        ptrdiff_t out)
{
    for (int g = 0; g < REACH && smooth < 0; g++) ghosts[g * out] = edge[(g + 1) * inward];
    if (smooth < 0) return;
    double d[FEWEST_NODES];
    for (int k = 0; k < FEWEST_NODES; k++) d[k] = edge[k * inward];
    for (int order = 1; order < FEWEST_NODES; order++)
        for (int k = FEWEST_NODES - 1; k >= order; k--) d[k] = d[k - 1] - d[k];
    const double roughness = fabs(d[3]) + fabs(d[4]), share = roughness < smooth ? 1
                                                              : roughness < 2 * smooth
                                                                  ? 2 - roughness / smooth
                                                                  : 0;
    for (int k = 2; k < FEWEST_NODES; k++) d[k] *= share;
    for (int g = 0; g < REACH; g++) {
        for (int k = FEWEST_NODES - 2; k >= 0; k--) d[k] += d[k + 1];
        ghosts[g * out] = d[0];
    }
}

static size_t nodes_per_side(const lattice *g, int axis)
{
    size_t count = 1;
    for (int d = 0; d < g->dim; d++) count *= d == axis ? 1 : g->sizes[d];
    return count;
}

static bool *entering_flags(const weno *s, const worker *w, int axis, int end)
{
    const size_t stride = s->grid.strides[axis];
    return s->entering[2 * axis + end] + w->offset % stride +
           w->offset / (stride * s->grid.sizes[axis]) * stride;
}

static double smoothness(const weno *s, int axis, int end, bool entering)
{
    if (entering && !s->data[2 * axis + end]) return s->walls ? -1 : 0;
    return 2 * slope_range(&s->flux->seen, axis) * s->grid.steps[axis] /
           (double)s->grid.sizes[axis];
}

static void rows_along_x(const weno *s, worker *w, const double *values, const double **rows)
{
    const size_t size = s->grid.sizes[0], first = w->index[0], count = w->batch.count;
    const double *row = values + w->offset - first;
    const bool inside = first >= REACH && first + count + REACH <= size;
    for (size_t k = 0; k <= 2 * (size_t)REACH; k++)
        rows[k] = (inside ? row + first - REACH : w->line) + k;
    if (inside) return;
    double ghosts[2][REACH];
    for (int end = 0; end < 2 && !s->grid.periodic[0]; end++)
        extrapolate(end ? row + size - 1 : row, end ? -1 : 1,
                    smoothness(s, 0, end, *entering_flags(s, w, 0, end)), ghosts[end], 1);
    memcpy(w->line + REACH, row + first, count * sizeof *row);
    for (size_t k = 0; k < REACH; k++) {
        const size_t after = first + count + k;
        w->line[REACH - 1 - k] = first > k || s->grid.periodic[0]
                                     ? row[(first + REACH * size - 1 - k) % size]
                                     : ghosts[0][k - first];
        w->line[REACH + count + k] =
            after < size || s->grid.periodic[0] ? row[after % size] : ghosts[1][after - size];
    }
}

static void rows_across(const weno *s, worker *w, int axis, const double *values,
                        const double **rows)
{
    const size_t size = s->grid.sizes[axis], stride = s->grid.strides[axis], index = w->index[axis];
    const double *base = values + w->offset - index * stride;
    for (int end = 0; end < 2 && !s->grid.periodic[axis]; end++) {
        if (end ? index + REACH < size : index >= REACH) continue;
        const bool *entering = entering_flags(s, w, axis, end);
        const double limits[2] = {smoothness(s, axis, end, false), smoothness(s, axis, end, true)};
        for (size_t i = 0; i < w->batch.count; i++)
            extrapolate(base + (end ? size - 1 : 0) * stride + i,
                        (end ? -1 : 1) * (ptrdiff_t)stride, limits[entering[i]],
                        &w->ghosts[end][0][i], RUN);
    }
    for (size_t k = 0; k <= 2 * (size_t)REACH; k++) {
        const size_t shifted = index + k; /* by REACH */
        if (s->grid.periodic[axis] || (shifted >= REACH && shifted < size + REACH))
            rows[k] = base + (shifted + REACH * (size - 1)) % size * stride;
        else
            rows[k] = shifted < REACH ? w->ghosts[0][REACH - 1 - shifted]
                                      : w->ghosts[1][shifted - REACH - size];
    }
}

/* The nodes of a run that lie on a side, as [first, *end). */
static size_t nodes_on_side(const weno *s, const worker *w, int side, size_t *end)
{
    const int axis = side / 2;
    const size_t first = side == 1 ? w->batch.count - 1 : 0, index = w->index[axis] + first;
    const bool touches =
        !s->grid.periodic[axis] && index == (side % 2 ? s->grid.sizes[axis] - 1 : 0);
    *end = !touches ? first : axis == 0 ? first + 1 : w->batch.count;
    return first;
}

static hj_status pull_to_data(const weno *s, worker *w, const stage *now, int side, hj_error *err)
{
    const flux_batch *b = &w->batch;
    size_t end;
    const size_t first = nodes_on_side(s, w, side, &end);
    if (first == end || !s->data[side]) return HJ_OK;
    hj_points at = {end - first, .t = b->t};
    for (int d = 0; d < s->grid.dim; d++) at.x[d] = b->x[d] + first;
    HJ_TRY(stage_sample(now, s->data[side], at, w->data, err));
    for (size_t i = first; i < end; i++)
        (side % 2 ? b->plus : b->minus)[side / 2][i] +=
            (side % 2 ? -PULL : PULL) * (b->u[i] - w->data[i - first]) / s->grid.steps[side / 2];
    return HJ_OK;
}

/* The flags are read by other runs, so they change only between stages: see `settle`. */
static void note_entering(const weno *s, const worker *w, int side, observations *seen)
{
    const int axis = side / 2;
    size_t end;
    for (size_t i = nodes_on_side(s, w, side, &end); i < end && !s->data[side]; i++) {
        const double speed = w->batch.low[axis][i] + w->batch.high[axis][i];
        const bool enters = (side % 2 ? -speed : speed) > 0.02 * s->flux->seen.speeds[axis] &&
                            s->flux->seen.frequency > 0;
        entering_flags(s, w, axis, side % 2)[nodes_per_side(&s->grid, axis) + (axis ? i : 0)] =
            enters;
        seen->enters[side] |= enters;
    }
}

static void settle(const weno *s)
{
    for (int side = 0; side < 2 * s->grid.dim; side++) {
        const size_t count = nodes_per_side(&s->grid, side / 2);
        if (!s->grid.periodic[side / 2])
            memcpy(s->entering[side], s->entering[side] + count, count * sizeof(bool));
    }
}

HJ_SIMD_CLONES static void aim(const weno *s, worker *w, size_t piece)
{
    const lattice *g = &s->grid;
    size_t row = piece / s->runs_per_row;
    w->index[0] = piece % s->runs_per_row * s->run_length;
    w->offset = row * g->sizes[0] + w->index[0];
    const size_t count =
        g->sizes[0] - w->index[0] < s->run_length ? g->sizes[0] - w->index[0] : s->run_length;
    w->batch.count = w->batch.cells = count;
    for (int d = 0; d < g->dim; d++) {
        if (d) w->index[d] = row % g->sizes[d], row /= g->sizes[d];
        const double first = (double)w->index[d], along = d == 0, from = g->from[d],
                     step = g->steps[d];
        double *x = w->batch.x[d];
#pragma omp simd
        for (int i = 0; i < (int)count; i++) x[i] = from + step * (first + along * i);
    }
}

/* The dissipation is of the size of the truncation error, and acts for the whole time. Next to a
 * side it shows the error in time as well. */
static void estimate_error(const weno *s, const worker *w, int axis, observations *seen)
{
    for (size_t i = 0; i < w->batch.count; i++) {
        const size_t index = w->index[axis] + (axis ? 0 : i), size = s->grid.sizes[axis],
                     margin = size / 4;
        if (!s->grid.periodic[axis] && (index < margin || index + margin >= size)) continue;
        const double gap = fabs(w->batch.plus[axis][i] - w->batch.minus[axis][i]);
        seen->error = fmax(seen->error, gap * s->flux->seen.speeds[axis] * s->end / 4);
    }
}

static void observe(const weno *s, const worker *w, const double *speeds, observations *seen)
{
    double frequency = 0;
    for (int d = 0; d < s->grid.dim; d++) {
        frequency += speeds[d] / s->grid.steps[d];
        if (speeds[d] > seen->speeds[d]) seen->speeds[d] = speeds[d];
    }
    if (frequency > seen->frequency) seen->frequency = frequency;
    for (int side = 0; side < 2 * s->grid.dim; side++) note_entering(s, w, side, seen);
}

static hj_status run_piece(void *state, int thread, size_t piece, const stage *now,
                           observations *seen, hj_error *err)
{
    const weno *s = state;
    worker *w = &s->workers[thread];
    aim(s, w, piece);
    w->batch.t = now->t;
    memcpy(w->batch.u, now->from + w->offset, w->batch.count * sizeof(double));
    for (int d = 0; d < s->grid.dim; d++) {
        const double *rows[2 * REACH + 1];
        if (d == 0) rows_along_x(s, w, now->from, rows);
        else rows_across(s, w, d, now->from, rows);
        differentiate(rows, w->batch.count, 1 / s->grid.steps[d], w->batch.minus[d],
                      w->batch.plus[d], &seen->highest[d], &seen->lowest[d]);
        if (now->measure) estimate_error(s, w, d, seen);
        for (int end = 0; end < 2; end++) HJ_TRY(pull_to_data(s, w, now, 2 * d + end, err));
    }
    double speeds[HJ_MAX_DIM];
    HJ_TRY(flux_eval(s->flux, &w->batch, speeds, now->measure ? &seen->decay : NULL, err));
    observe(s, w, speeds, seen);
    stage_combine(now, w->offset, w->batch.count, w->batch.value);
    return HJ_OK;
}

static size_t piece_count(const weno *s)
{
    return s->grid.count / s->grid.sizes[0] * s->runs_per_row;
}

static hj_status apply(void *state, const stage *now, observations *seen, hj_error *err)
{
    const weno *s = state;
    HJ_TRY(run_pieces(s->worker_count, piece_count(s), run_piece, state, now, seen, err));
    settle(s);
    return HJ_OK;
}

static hj_status initialise(void *state, hj_object *data, double *values, hj_error *err)
{
    const weno *s = state;
    worker *w = s->workers;
    hj_sampler *f;
    hj_status status = hj_sampler_open(
        data, &(hj_scope){sizeof(hj_scope), s->grid.mesh, s->end, "initial"}, &f, err);
    for (size_t piece = 0; piece < piece_count(s) && status == HJ_OK; piece++) {
        aim(s, w, piece);
        const hj_phase at = flux_phase(&w->batch, w->batch.minus);
        status = hj_sampler_eval(f, &at.at, &(hj_jet){.value = values + w->offset}, err);
        if (status == HJ_OK) status = hj_poll(NULL, 0, err);
    }
    hj_sampler_close(f);
    return status;
}

static hj_status make_field(void *state, const double *values, double time, hj_field **out,
                            hj_error *err)
{
    return weno_field_create(&((const weno *)state)->grid, values, time, out, err);
}

static void position(void *state, size_t index, double *x)
{
    const lattice *g = &((const weno *)state)->grid;
    for (int d = 0; d < g->dim; d++)
        x[d] = g->from[d] + g->steps[d] * (double)(index / g->strides[d] % g->sizes[d]);
}

static hj_status open_weno(weno *s, hj_mesh *mesh, const inflow *data, hj_pool *pool, hj_error *err)
{
    const hj_grid *box = hj_mesh_describe(mesh)->grid;
    lattice *g = &s->grid;
    *g = (lattice){mesh, box->dim, .count = 1};
    for (int d = 0; d < g->dim; g->count *= g->sizes[d++]) {
        g->periodic[d] = box->periodic[d];
        g->sizes[d] = box->cells[d] + !box->periodic[d], g->strides[d] = g->count;
        g->from[d] = box->from[d],
        g->steps[d] = (box->to[d] - box->from[d]) / (double)box->cells[d];
    }
    HJ_TRY(hj_memory_require(8.0 * STATES * (double)g->count, "weno on this mesh", err));
    for (int side = 0; side < 2 * g->dim; side++) {
        s->data[side] = inflow_on_side(data, mesh, side);
        s->entering[side] = hj_pool_take(pool, nodes_per_side(g, side / 2), 2 * sizeof(bool));
    }
    for (s->run_length = RUN; s->run_length > 8; s->run_length -= 8) /* runs of even length */
        if ((g->sizes[0] - 1) / (s->run_length - 8) > (g->sizes[0] - 1) / RUN) break;
    s->runs_per_row = 1;
    while (s->runs_per_row * s->run_length < g->sizes[0]) s->runs_per_row++;
    s->worker_count = worker_count(s->flux, data, g->count);
    s->workers = hj_pool_take(pool, (size_t)s->worker_count, sizeof *s->workers);
    for (int k = 0; s->workers && k < s->worker_count; k++)
        s->workers[k].batch = flux_batch_take(pool, g->dim, RUN);
    return pool->failed ? hj_no_memory(err) : HJ_OK;
}

static hj_status accepts(const void *config, const hj_problem *problem, const hj_mesh *mesh,
                         hj_error *err)
{
    (void)config;
    HJ_TRY(evolution_accepts_box(problem, mesh, HJ_MAX_DIM, true, err));
    const hj_grid *box = hj_mesh_describe(mesh)->grid;
    for (int d = 0; d < box->dim; d++)
        if (!box->periodic[d] && box->cells[d] + 1 < FEWEST_NODES)
            return hj_fail(err, HJ_ERR_UNSUPPORTED, "it needs at least %d cells along each axis",
                           FEWEST_NODES - 1);
    return HJ_OK;
}

static hj_status run(const evolution_config *config, const hj_problem *problem, hj_mesh *mesh,
                     flux *f, hj_pool *pool, hj_field **out, hj_record *stats, hj_error *err)
{
    static const double limits[STEPPERS] = {3, 0.85, 1};
    weno s = {.flux = f, .end = problem->time, .walls = config->walls};
    evolution_config settings = *config;
    settings.cure = true; /* it needs none, so never advise one */
    inflow data;
    hj_status status = inflow_open(&data, problem, mesh, pool, err);
    if (status == HJ_OK) status = open_weno(&s, mesh, &data, pool, err);
    if (status == HJ_OK)
        status = evolve(&(scheme){&s, f, s.grid.count, s.grid.count, limits, initialise, apply,
                                  make_field, position},
                        &settings, problem, mesh, out, stats, err);
    inflow_close(&data);
    return status;
}

static hj_status solve(const void *config, const hj_problem *problem, hj_mesh *mesh, hj_field **out,
                       hj_record *stats, hj_error *err)
{
    return evolution_run(run, config, problem, mesh, out, stats, err);
}

static const hj_method_ops ops = {sizeof ops, accepts, solve};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("method", "weno"),
    .doc = "fifth-order WENO differences for evolutions, on boxes in 1 to 4 dimensions",
    .options = options, .config_size = sizeof(evolution_config), .ops = &ops};
