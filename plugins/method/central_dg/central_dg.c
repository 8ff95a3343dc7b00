/* Central DG: two solutions u and w on boxes that are shifted by half a cell. Each is smooth where
 * the other has its faces, so no numerical Hamiltonian is needed. In a cell of u,
 *
 *     du/dt = Proj [ (w - u) / tau - H(Dw) - dH/dp(Du) . (jumps of w on the middle lines) ],
 *
 * and likewise for w. Cells at a kink, on the flank of a jump or on the boundary take the cured
 * local DG scheme instead. */
#include "dg/dg_box.h"

#include <math.h>
#include <string.h>

static const hj_option options[] = {DG_OPTIONS("[1, 7]"), {0}};

enum {
    MOST_ALONG = 2 * (MOST_POINTS + 1),
    MOST_IN_JOB = MOST_ALONG * MOST_ALONG * SIMD_LANES,
    MOST_NODES = MOST_POINTS * MOST_POINTS * SIMD_LANES
};

typedef struct central central;

typedef struct {
    const central *both;
    int which;
} role;

/* The other solution is gathered as a block of 2n nodes per axis, from the cells that overlap. */
struct central {
    dg_box boxes[2]; /* the mesh's own, and the shifted one */
    role roles[2];
    double points[MOST_ALONG];
    matrix values, slopes,
        project; /* between that block or the nodes, and Gauss points in both halves */
    matrix own_values, own_slopes;           /* from the nodes to those points */
    matrix jump, middle, middle_slope, lift; /* at the middle of the cell */
    const double *state;
    double relaxation; /* 1 / tau */
};

static void make_matrices(central *c)
{
    const basis *b = &c->boxes[0].basis;
    const size_t n = b->n, half = n + 1, count = 2 * half;
    double weights[MOST_ALONG], shifted[MOST_ALONG];
    for (size_t q = 0; q < count; q++) {
        c->points[q] =
            (hj_gauss_point(half, q < half ? q : q - half, &weights[q]) + (q >= half)) / 2;
        weights[q] /= 2;
        shifted[q] = c->points[q] + (q < half ? 0.5 : -0.5);
    }
    const matrix values = basis_sample(b, shifted, count, 0),
                 slopes = basis_sample(b, shifted, count, 1);
    c->values = c->slopes = (matrix){count, .columns = 2 * n};
    c->jump = (matrix){1, .columns = 2 * n};
    for (size_t m = 0; m < n; m++) {
        c->jump.at[0][m] = -b->traces[1][m], c->jump.at[0][n + m] = b->traces[0][m];
        for (size_t q = 0; q < count; q++) {
            const size_t column = q < half ? m : n + m;
            c->values.at[q][column] = values.at[q][m];
            c->slopes.at[q][column] = slopes.at[q][m];
        }
    }
    c->project = basis_project(b, c->points, weights, count);
    c->own_values = basis_sample(b, c->points, count, 0),
    c->own_slopes = basis_sample(b, c->points, count, 1);
    c->middle = basis_sample(b, &(double){0.5}, 1, 0),
    c->middle_slope = basis_sample(b, &(double){0.5}, 1, 1);
    c->lift = basis_project(b, &(double){0.5}, &(double){1}, 1);
}

/* Some cells of one row; all arrays are [point][cell]. */
typedef struct {
    const central *c;
    const dg_box *box;
    size_t columns[SIMD_LANES], row;
    double t, places[2][MOST_ALONG + 1][SIMD_LANES]; /* of the quadrature points, and the middle */
    double own[MOST_NODES], other[4 * MOST_NODES], falls[MOST_NODES];
    double x[2][MOST_IN_JOB], u[MOST_IN_JOB], p[2][MOST_IN_JOB];
    double value[MOST_IN_JOB], du[MOST_IN_JOB], dp[2][MOST_IN_JOB];
    double spare[MOST_IN_JOB], result[MOST_IN_JOB];
} job;

static void gather(job *j, int which, size_t lane)
{
    const dg_box *other = &j->c->boxes[!which];
    const size_t n = other->basis.n, along = j->c->values.rows,
                 cell[3] = {j->columns[lane], j->row};
    const double *own =
        j->c->state + (which ? slab_size(&j->c->boxes[0].slab) : 0) + cell_offset(j->box, cell);
    for (size_t node = 0; node < other->nodes; node++)
        j->own[node * SIMD_LANES + lane] = own[node * j->box->pitch];
    for (size_t corner = 0; corner < 1U << other->dim; corner++) {
        size_t beside[3] = {0};
        for (int d = 0; d < other->dim && d < 2; d++)
            beside[d] = (cell[d] + (corner >> d & 1) + other->axes[d].cells - (size_t)which) %
                        other->axes[d].cells;
        const double *in = j->c->state + (which ? 0 : slab_size(&j->c->boxes[0].slab)) +
                           cell_offset(other, beside);
        for (size_t b = 0; b < other->lines; b++)
            for (size_t a = 0; a < n; a++, in += other->pitch)
                j->other[((corner / 2 * n + b) * 2 * n + corner % 2 * n + a) * SIMD_LANES + lane] =
                    *in - own[0];
    }
    for (int d = 0; d < other->dim && d < 2; d++) {
        const double *edges = j->box->axes[d].edges + cell[d];
        for (size_t q = 0; q <= along; q++) {
            const double share = q < along ? j->c->points[q] : 0.5;
            j->places[d][q][lane] = cell[d] ? edges[0] + share * (edges[1] - edges[0])
                                            : box_position(j->box, d, 0, share);
        }
    }
}

/* Apply `special` along one axis, and `usual` along the other. */
static void apply_mixed(job *j, int axis, const matrix *special, const matrix *usual,
                        const double *in, double *out)
{
    tensor_apply((const matrix *[]){axis == 0 ? special : usual, axis == 1 ? special : usual},
                 j->box->dim, SIMD_LANES, in, j->spare, out);
}

static double cell_rate(const job *j, int axis)
{
    return j->box->axes[axis].rates[axis ? j->row : j->columns[0]];
}

/* At the quadrature points of the cells or, for an axis, of the middle lines across it. */
static hj_status evaluate(job *j, int axis, size_t *count, hj_error *err)
{
    const size_t along = j->c->values.rows;
    *count = 0;
    for (size_t b = 0; b < (axis == 1 || j->box->dim == 1 ? 1 : along); b++)
        for (size_t a = 0; a < (axis == 0 ? 1 : along); a++, *count += SIMD_LANES) {
            memcpy(j->x[0] + *count, j->places[0][axis == 0 ? along : a], sizeof j->places[0][0]);
            memcpy(j->x[1] + *count, j->places[1][axis == 1 ? along : b], sizeof j->places[0][0]);
        }
    for (int d = 0; d < j->box->dim && d < 2; d++) {
        const double rate = cell_rate(j, d);
        for (size_t i = 0; i < *count; i++) j->p[d][i] *= rate;
    }
    const hj_phase in = {{*count, {j->x[0], j->x[1]}, j->t}, j->u, {j->p[0], j->p[1]}};
    return hj_hamiltonian_eval(j->box->flux->h, &in,
                               &(hj_slope){j->value, axis < 0 ? NULL : j->du, {j->dp[0], j->dp[1]}},
                               err);
}

static hj_status add_volume(job *j, hj_error *err)
{
    const central *c = j->c;
    size_t count = SIMD_LANES * c->values.rows * (j->box->dim == 1 ? 1 : c->values.rows);
    apply_mixed(j, -1, NULL, &c->values, j->other, j->result);
    for (size_t i = 0; i < count; i++) j->u[i] = j->own[i % SIMD_LANES] + j->result[i];
    for (int d = 0; d < j->box->dim; d++)
        apply_mixed(j, d, &c->slopes, &c->values, j->other, j->p[d]);
    HJ_TRY(evaluate(j, -1, &count, err));
    for (size_t i = 0; i < count; i++) j->value[i] -= c->relaxation * j->result[i];
    apply_mixed(j, -1, NULL, &c->project, j->value, j->result);
    for (size_t i = 0; i < j->box->nodes * SIMD_LANES; i++)
        j->falls[i] = j->result[i] + c->relaxation * (j->own[i] - j->own[i % SIMD_LANES]);
    return HJ_OK;
}

static hj_status add_middle_line(job *j, int axis, hj_error *err)
{
    const central *c = j->c;
    size_t count;
    apply_mixed(j, axis, &c->middle, &c->own_values, j->own, j->u);
    apply_mixed(j, axis, &c->middle_slope, &c->own_values, j->own, j->p[axis]);
    if (j->box->dim == 2) apply_mixed(j, axis, &c->middle, &c->own_slopes, j->own, j->p[!axis]);
    HJ_TRY(evaluate(j, axis, &count, err));
    apply_mixed(j, axis, &c->jump, &c->values, j->other, j->value);
    for (size_t i = 0; i < count; i++) j->value[i] *= j->dp[axis][i] * cell_rate(j, axis);
    apply_mixed(j, axis, &c->lift, &c->project, j->value, j->result);
    for (size_t i = 0; i < j->box->nodes * SIMD_LANES; i++) j->falls[i] += j->result[i];
    return HJ_OK;
}

/* A feature that only the nodes of one box have caught sets the two solutions apart, and their mean
 * would be neither. */
static bool are_apart(const job *j, size_t lane)
{
    const double share_of_range = 0.02;
    interval own = interval_empty(), other = interval_empty();
    for (size_t node = 0; node < j->box->nodes; node++)
        own = interval_with(own, j->own[node * SIMD_LANES + lane] - j->own[lane]);
    for (size_t node = 0; node < j->box->nodes << j->box->dim; node++)
        other = interval_with(other, j->other[node * SIMD_LANES + lane]);
    const double beyond = greater(other.least - own.least, own.greatest - other.greatest);
    return beyond > share_of_range * interval_width(j->box->flux->range) + interval_width(own);
}

static hj_status run_job(job *j, int which, size_t used, tile *t, hj_error *err)
{
    for (size_t lane = 0; lane < SIMD_LANES; lane++) {
        if (lane >= used) j->columns[lane] = j->columns[0];
        gather(j, which, lane);
    }
    HJ_TRY(add_volume(j, err));
    for (int axis = 0; axis < j->box->dim && axis < 2; axis++)
        HJ_TRY(add_middle_line(j, axis, err));
    for (size_t lane = 0; lane < used; lane++) {
        if (j->box->config->cure && are_apart(j, lane)) continue;
        for (size_t node = 0; node < j->box->nodes; node++)
            t->batch.value[node * t->width + j->columns[lane] - t->cell[0]] =
                j->falls[node * SIMD_LANES + lane];
    }
    return HJ_OK;
}

/* The flank of a smeared jump may have no kink at its faces, but the central scheme has no limiter
 * for it. */
static bool is_on_flank(const dg_box *box, const tile *t, size_t lane)
{
    const double share_of_range = 0.02; /* by which u changes over the cell */
    if (!box->config->cure || box->flux->seen.roughness < 1) return false;
    interval own = interval_empty();
    for (size_t i = lane; i < t->batch.count; i += t->width)
        own = interval_with(own, t->batch.u[i]);
    return interval_width(own) > share_of_range * interval_width(box->flux->range);
}

/* The half cells on the boundary of the shifted box overlap only cells that are on the boundary
 * too. */
static bool is_central(const dg_box *box, const tile *t, size_t lane)
{
    for (int side = 0; side < 2 * box->dim; side++)
        if (tile_touches(box, t, side / 2, side % 2, lane)) return false;
    return tile_cell_theta(box, t, lane) == 0 && !is_on_flank(box, t, lane);
}

static hj_status rule(const dg_box *box, tile *t, hj_error *err)
{
    const role *mine = box->extra;
    HJ_TRY(ldg_rule(box, t, err));
    job j;
    j.c = mine->both, j.box = box, j.t = t->stage->t, j.row = t->cell[1];
    for (size_t lane = 0, used = 0; lane < t->width; lane++) {
        if (is_central(box, t, lane)) j.columns[used++] = t->cell[0] + lane;
        if (used == 0 || (used < SIMD_LANES && lane + 1 < t->width)) continue;
        HJ_TRY(run_job(&j, mine->which, used, t, err));
        used = 0;
    }
    return HJ_OK;
}

static hj_status initialise(void *state, hj_object *data, double *values, hj_error *err)
{
    central *c = state;
    HJ_TRY(dg_box_initialise(&c->boxes[0], data, values, err));
    return dg_box_initialise(&c->boxes[1], data, values + slab_size(&c->boxes[0].slab), err);
}

static hj_status apply(void *state, const stage *whole, observations *seen, hj_error *err)
{
    central *c = state;
    c->state = whole->from;
    c->relaxation = 0;
    for (int d = 0; d < c->boxes[0].dim; d++)
        c->relaxation += (double)c->boxes[0].basis.n * c->boxes[0].flux->seen.speeds[d] *
                         c->boxes[0].axes[d].rates[0];
    stage part = *whole;
    part.end = c->boxes[0].slab.layers;
    HJ_TRY(dg_box_apply(&c->boxes[0], &part, seen, err));
    part.from += slab_size(&c->boxes[0].slab), part.to += slab_size(&c->boxes[0].slab);
    part.end = c->boxes[1].slab.layers;
    for (int k = 0; k < part.extra_count; k++) part.extras[k] += slab_size(&c->boxes[0].slab);
    HJ_TRY(dg_box_apply(&c->boxes[1], &part, seen, err));
    seen->frequency = fmax(seen->frequency, c->relaxation / (double)c->boxes[0].basis.n);
    return HJ_OK;
}

static void position(void *state, size_t index, double *x)
{
    central *c = state;
    const int which = index >= slab_size(&c->boxes[0].slab);
    dg_box_position(&c->boxes[which], index - (which ? slab_size(&c->boxes[0].slab) : 0), x);
}

static hj_status accepts(const void *config, const hj_problem *problem, const hj_mesh *mesh,
                         hj_error *err)
{
    (void)config;
    return hj_evolution_accepts_box(problem, mesh, 2, true, err);
}

static size_t cell_count(const dg_box *box)
{
    return box->slab.layers * cells_per_layer(box);
}

static void locate(void *state, size_t cell, cell_place *out)
{
    central *c = state;
    const size_t unshifted = cell_count(&c->boxes[0]);
    if (cell < unshifted) {
        dg_box_locate(&c->boxes[0], cell, out);
        return;
    }
    const size_t offset = slab_size(&c->boxes[0].slab);
    dg_box_locate(&c->boxes[1], cell - unshifted, out);
    out->first += offset;
    for (int face = 0; face < 2 * c->boxes[1].dim; face++) out->beyond[face] += offset;
}

static void renew_ghosts(void *state, double *values)
{
    central *c = state;
    dg_box_renew_ghosts(&c->boxes[0], values);
    dg_box_renew_ghosts(&c->boxes[1], values + slab_size(&c->boxes[0].slab));
}

/* The scheme of the first box, with the second as hidden values at the end of its state. The first
 * box begins the struct `central`, so both kinds of function can take the same state. */
static scheme both_boxes(central *c, hj_pool *pool)
{
    dg_box *own = &c->boxes[0];
    dg_box *shifted = &c->boxes[1];
    scheme s = dg_box_scheme(own);
    s.hidden = slab_size(&shifted->slab);
    s.layer_coefficients = s.dofs;
    s.slab = slab_whole(slab_size(&own->slab) + s.hidden);
    s.dofs += cell_count(shifted) * shifted->nodes;
    s.initialise = initialise;
    s.apply = apply;
    s.position = position;
    s.cells.count += cell_count(shifted);
    s.cells.locate = locate;
    s.cells.renew_copies = renew_ghosts;

    s.flag_count += shifted->flag_count;
    s.flags = hj_pool_take(pool, 2 * s.flag_count, sizeof *s.flags);
    own->flags = s.flags;
    shifted->flags = s.flags ? s.flags + own->flag_count : NULL;
    own->flag_count = shifted->flag_count = s.flag_count;
    return s;
}

static hj_status run(evolution *task, const dg_config *config, hj_mesh *mesh, hj_field **out,
                     hj_record *stats, hj_error *err)
{
    HJ_TRY(dg_box_require(task, config, mesh, 2, err));
    central *c = hj_pool_take(&task->pool, 1, sizeof *c);
    if (!c) return hj_no_memory(err);
    for (int k = 0; k < 2; k++) {
        HJ_TRY(dg_box_open(&c->boxes[k], task, config, mesh, k == 1, err));
        c->roles[k] = (role){c, k};
        c->boxes[k].rule = rule;
        c->boxes[k].extra = &c->roles[k];
    }
    make_matrices(c);
    const scheme s = both_boxes(c, &task->pool);
    return s.flags ? evolve(task, &s, out, stats, err) : hj_no_memory(err);
}

static hj_status solve(const void *options_given, const hj_problem *problem, hj_mesh *mesh,
                       hj_field **out, hj_record *stats, hj_error *err)
{
    const dg_config *config = options_given;
    evolution task;
    hj_status status = evolution_open(&task, &config->evolution, problem, mesh, err);
    if (status == HJ_OK) status = run(&task, config, mesh, out, stats, err);
    evolution_close(&task);
    return status;
}

static const hj_method_ops ops = {sizeof ops, accepts, solve};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("method", "central_dg"),
                                   .doc = "central discontinuous Galerkin on two overlapping "
                                          "meshes, for evolutions on intervals and rectangles",
                                   .options = options, .config_size = sizeof(dg_config),
                                   .ops = &ops};
