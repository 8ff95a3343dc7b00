/* The residual term. A row is r = H(x, v, Dv) at one quadrature point of one cell. For the basis
 * functions b_j and b_k of the cell,
 *
 *     dr/dv_k = H_u b_k + H_p . Db_k,     d2r/dv_j dv_k is modelled by Db_j . H_pp Db_k. */
#include "batch.h"
#include "lagrange.h"
#include "scales.h"

#include <math.h>

/* H_pp, in units of speed / slope, is kept between these. The floor makes the matrix definite
 * across characteristics; the ceiling tames the tip of |p|. */
static const double LEAST_CURVATURE = 1e-8;
static const double MOST_CURVATURE = 1e3;

/* H_pp counts as semidefinite while its determinant, over its trace squared, is no further below 0
 * than this. That of |p| is singular, so errors in it take the determinant to either side of 0. */
static const double INDEFINITE_SHARE = 1e-3;

typedef struct {
    size_t cell, point;
} place;

static place place_of(const hj_residual *r, size_t row)
{
    return (place){row / r->rule.count, row % r->rule.count};
}

/* The place of the next row, without a division. */
static void step_on(const hj_residual *r, place *at)
{
    if (++at->point == r->rule.count) *at = (place){at->cell + 1, 0};
}

/* Put the arguments of H for some rows into a batch. */
static void gather(const hj_residual *r, size_t first, size_t count, batch *b)
{
    const size_t width = r->element.width;
    place at = place_of(r, first);
    for (size_t i = 0; i < count; i++) {
        const hj_simplex *cell = &r->cells[at.cell];
        if (r->element.degree == 1) {
            double p[2];
            const double u = hj_simplex_linear(cell, r->info->dim, r->values, p);
            batch_place(b, i, cell->centre, u, p);
        } else {
            const hj_shape v = hj_shape_combine(r->rule.shapes + width * at.point, width,
                                                r->space->nodes + width * at.cell, r->values, 1);
            const double p[2] = {hj_shape_slope(&v, cell, 0), hj_shape_slope(&v, cell, 1)};
            double x[2];
            hj_simplex_position(r->info->cells, cell, r->rule.points[at.point], x);
            batch_place(b, i, x, v.value, p);
        }
        step_on(r, &at);
    }
}

typedef struct {
    const hj_residual *r;
    const double *factors;
    double *residuals, *jacobian, *blocks;
} job;

static hj_status run(const job *work, hj_chunk_body *body, hj_error *err)
{
    const hj_residual *r = work->r;
    return hj_parallel_chunks(r->term.rows, hj_hamiltonian_binding(r->h)->serial, body, work, err);
}

static hj_status eval_chunk(const void *context, size_t first, size_t count, hj_error *err)
{
    const job *work = context;
    const hj_residual *r = work->r;
    const size_t width = r->term.width;
    batch b;
    gather(r, first, count, &b);
    HJ_TRY(batch_eval(&b, r->h, count, work->jacobian != NULL, err));
    place at = place_of(r, first);
    for (size_t i = 0; i < count; i++) {
        work->residuals[first + i] = b.value[i];
        for (size_t k = 0; work->jacobian && k < width; k++) {
            const hj_shape *s = &r->rule.shapes[width * at.point + k];
            work->jacobian[width * (first + i) + k] =
                b.du[i] * s->value + b.dp[0][i] * hj_shape_slope(s, &r->cells[at.cell], 0) +
                b.dp[1][i] * hj_shape_slope(s, &r->cells[at.cell], 1);
        }
        step_on(r, &at);
    }
    return HJ_OK;
}

hj_status hj_residual_eval(const hj_residual *r, double *residuals, double *jacobian, hj_error *err)
{
    return run(&(job){.r = r, .residuals = residuals, .jacobian = jacobian}, eval_chunk, err);
}

typedef struct {
    double xx, xy, yy;
} matrix;

/* A positive definite model of factor * H_pp in one row. */
static matrix model_hessian(const hj_residual *r, size_t row, size_t cell, double factor, matrix m)
{
    const double unit = r->scales[cell].speed / r->scales[cell].slope;
    const double usual_slope_of_penalty =
        r->term.penalty == HJ_PENALTY_SQUARE ? r->term.scales[row] : 1;
    const double least = LEAST_CURVATURE * unit * usual_slope_of_penalty * r->term.weights[row];
    const double trace = m.xx + m.yy;
    const bool convex = trace > 0 && isfinite(trace) &&
                        m.xx * m.yy - m.xy * m.xy > -INDEFINITE_SHARE * trace * trace;
    if (!(convex && factor > 0)) return (matrix){least, 0, least};
    const double f = factor * (trace > MOST_CURVATURE * unit ? MOST_CURVATURE * unit / trace : 1);
    const double xx = m.xx > 0 ? m.xx : 0;
    const double yy = m.yy > 0 ? m.yy : 0;
    const double xy = m.xy * m.xy <= xx * yy ? m.xy : copysign(sqrt(xx * yy), m.xy);
    return (matrix){least + f * xx, f * xy, least + f * yy};
}

static void fill_block(const hj_residual *r, size_t row, double factor, matrix hessian,
                       double *block)
{
    const place at = place_of(r, row);
    const matrix m = model_hessian(r, row, at.cell, factor, hessian);
    const hj_shape *shapes = r->rule.shapes + r->term.width * at.point;
    double g[HJ_ELEMENT_MAX_NODES][2];
    for (size_t j = 0; j < r->term.width; j++) {
        for (int d = 0; d < 2; d++) g[j][d] = hj_shape_slope(&shapes[j], &r->cells[at.cell], d);
        const double mx = m.xx * g[j][0] + m.xy * g[j][1];
        const double my = m.xy * g[j][0] + m.yy * g[j][1];
        for (size_t i = 0; i <= j; i++) *block++ = mx * g[i][0] + my * g[i][1];
    }
}

static hj_status curvature_chunk(const void *context, size_t first, size_t count, hj_error *err)
{
    const job *work = context;
    const hj_residual *r = work->r;
    const hj_hessian_ops *hessian = hj_hamiltonian_extension(r->h, HJ_HESSIAN);
    double m[3][HJ_CHUNK] = {{0}};
    if (hessian) {
        batch b;
        gather(r, first, count, &b);
        const hj_phase in = batch_phase(&b, count);
        HJ_TRY(hessian->eval(hj_hamiltonian_binding(r->h)->state, &in,
                             (double *[]){m[0], m[1], m[2]}, err));
    }
    for (size_t i = 0; i < count; i++)
        fill_block(r, first + i, work->factors[first + i], (matrix){m[0][i], m[1][i], m[2][i]},
                   work->blocks + (first + i) * HJ_PAIR(0, r->term.width));
    return HJ_OK;
}

hj_status hj_residual_curvature(const hj_residual *r, const double *factors, double *blocks,
                                hj_error *err)
{
    return run(&(job){.r = r, .factors = factors, .blocks = blocks}, curvature_chunk, err);
}

void hj_residual_load(hj_residual *r, const double *v)
{
    for (size_t node = 0; node < r->space->node_count; node++)
        if (r->space->unknowns[node] != HJ_NONE) r->values[node] = v[r->space->unknowns[node]];
}

hj_status hj_residual_open(hj_residual *r, const hj_space *space, const hj_hamiltonian *h,
                           hj_penalty penalty, hj_pool *pool, hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(space->mesh);
    HJ_TRY(check_lagrange(info, space->degree, err));
    *r = (hj_residual){
        .space = space, .info = info, .h = h, .element = hj_element_make(info->dim, space->degree)};
    r->rule = hj_cell_rule(&r->element, space->degree, pool);
    const size_t rows = info->cell_count * r->rule.count;
    const size_t width = r->element.width;
    hj_id *columns = hj_pool_take(pool, rows, width * sizeof *columns);
    double *weights = hj_pool_take(pool, rows, sizeof *weights);
    double *scales = hj_pool_take(pool, rows, sizeof *scales);
    r->cells = hj_pool_take(pool, info->cell_count, sizeof *r->cells);
    r->scales = hj_pool_take(pool, info->cell_count, sizeof *r->scales);
    r->values = hj_pool_copy(pool, space->values, space->node_count, sizeof *r->values);
    if (pool->failed) return hj_no_memory(err);
    r->term = (hj_term){.name = "residual",
                        .penalty = penalty,
                        .power = 1,
                        .rows = rows,
                        .width = width,
                        .columns = columns,
                        .weights = weights,
                        .scales = scales};
    for (size_t cell = 0; cell < info->cell_count; cell++) {
        r->cells[cell] = hj_simplex_at(info->cells, cell);
        for (size_t q = 0; q < r->rule.count; q++) {
            *weights++ = r->cells[cell].measure * r->rule.weights[q];
            for (size_t k = 0; k < width; k++)
                *columns++ = space->unknowns[space->nodes[width * cell + k]];
        }
    }
    return measure_residual_scales(r, scales, err);
}

static hj_status eval_alone(void *state, const double *v, double *const *residuals,
                            double *const *jacobians, hj_error *err)
{
    hj_residual_load(state, v);
    return hj_residual_eval(state, residuals[0], jacobians ? jacobians[0] : NULL, err);
}

static hj_status curvature_alone(void *state, const double *v, size_t term, const double *factors,
                                 double *blocks, bool *filled, hj_error *err)
{
    (void)term;
    *filled = true;
    hj_residual_load(state, v);
    return hj_residual_curvature(state, factors, blocks, err);
}

void hj_residual_objective(hj_residual *r, hj_objective *out)
{
    static const hj_curvature_ops curvature_ops = {curvature_alone};
    static const hj_extension extensions[] = {{HJ_CURVATURE, &curvature_ops}, {0}};
    out->unknowns = r->space->unknown_count;
    out->term_count = 1;
    out->terms = &r->term;
    out->state = r;
    out->eval = eval_alone;
    out->extensions = extensions;
}
