#include "residual_term.h"
#include "batch.h"

#include <math.h>

/* The Hessian of H in p, in units of speed / slope, is kept between these. The floor makes the
 * matrix definite across characteristics; the ceiling tames the tip of |p|. */
static const double LEAST_CURVATURE = 1e-8, MOST_CURVATURE = 1e3;

typedef struct {
    const residual_term *r;
    const double *factors;
    double *residuals, *jacobian, *blocks;
} job;

static void gather(const residual_term *r, const double *values, size_t first, size_t count,
                   batch *b)
{
    for (size_t i = 0; i < count; i++) {
        const simplex *cell = &r->cells[first + i];
        double p[2];
        batch_place(b, i, cell->centre, linear_in_simplex(cell, r->info->dim, values, p), p);
    }
}

static hj_status run(const job *work, chunk_body *body, hj_error *err)
{
    const residual_term *r = work->r;
    return parallel_chunks(r->term.rows, hj_hamiltonian_binding(r->h)->serial, body, work, err);
}

static hj_status eval_chunk(const void *context, size_t first, size_t count, hj_error *err)
{
    const job *work = context;
    const residual_term *r = work->r;
    const size_t width = r->term.width;
    batch b;
    gather(r, r->values, first, count, &b);
    HJ_TRY(batch_eval(&b, r->h, count, work->jacobian != NULL, err));
    for (size_t i = 0; i < count; i++) {
        work->residuals[first + i] = b.value[i];
        for (size_t k = 0; work->jacobian && k < width; k++) {
            const double *g = r->cells[first + i].gradients[k];
            work->jacobian[width * (first + i) + k] =
                b.du[i] / (double)width + b.dp[0][i] * g[0] + b.dp[1][i] * g[1];
        }
    }
    return HJ_OK;
}

hj_status residual_eval(const residual_term *r, double *residuals, double *jacobian, hj_error *err)
{
    return run(&(job){r, .residuals = residuals, .jacobian = jacobian}, eval_chunk, err);
}

static void fill_block(const residual_term *r, size_t cell, double factor, const double m[3],
                       double *block)
{
    const double unit = r->scales[cell].speed / r->scales[cell].slope, trace = m[0] + m[2];
    const bool convex =
        trace > 0 && isfinite(trace) && m[0] * m[2] - m[1] * m[1] > -1e-3 * trace * trace;
    double xx = LEAST_CURVATURE * unit * r->term.weights[cell], xy = 0, yy = xx;
    if (convex && factor > 0) {
        const double f = factor * fmin(1, MOST_CURVATURE * unit / trace);
        const double a = fmax(m[0], 0), c = fmax(m[2], 0), most = sqrt(a * c);
        xx += f * a, yy += f * c, xy = f * fmin(fmax(m[1], -most), most);
    }
    for (size_t j = 0; j < r->term.width; j++) {
        const double *g = r->cells[cell].gradients[j];
        const double mx = xx * g[0] + xy * g[1], my = xy * g[0] + yy * g[1];
        for (size_t i = 0; i <= j; i++)
            *block++ = mx * r->cells[cell].gradients[i][0] + my * r->cells[cell].gradients[i][1];
    }
}

static hj_status curvature_chunk(const void *context, size_t first, size_t count, hj_error *err)
{
    const job *work = context;
    const residual_term *r = work->r;
    const hj_hessian_ops *hessian = hj_hamiltonian_extension(r->h, HJ_HESSIAN);
    double m[3][CHUNK] = {{0}};
    if (hessian) {
        batch b;
        gather(r, r->values, first, count, &b);
        const hj_phase in = batch_phase(&b, count);
        HJ_TRY(hessian->eval(hj_hamiltonian_binding(r->h)->state, &in,
                             (double *[]){m[0], m[1], m[2]}, err));
    }
    for (size_t i = 0; i < count; i++)
        fill_block(r, first + i, work->factors[first + i], (double[]){m[0][i], m[1][i], m[2][i]},
                   work->blocks + (first + i) * HJ_PAIR(0, r->term.width));
    return HJ_OK;
}

hj_status residual_curvature(const residual_term *r, const double *factors, double *blocks,
                             hj_error *err)
{
    return run(&(job){r, .factors = factors, .blocks = blocks}, curvature_chunk, err);
}

void residual_load(residual_term *r, const double *v)
{
    for (size_t node = 0; node < r->space->node_count; node++)
        if (r->space->unknowns[node] != HJ_NONE) r->values[node] = v[r->space->unknowns[node]];
}

static hj_status check_start(const residual_term *r, hj_error *err)
{
    bool misfits = false, responds = false;
    for (size_t first = 0; first < r->term.rows; first += CHUNK) {
        const size_t count = r->term.rows - first < CHUNK ? r->term.rows - first : CHUNK;
        batch b;
        gather(r, r->values, first, count, &b);
        HJ_TRY(batch_eval(&b, r->h, count, true, err));
        for (size_t i = 0; i < count; i++) {
            if (isinf(b.value[i]))
                return hj_fail(err, HJ_ERR_NUMERIC, "H is infinite at the start");
            misfits |= b.value[i] != 0;
            responds |= b.du[i] != 0 || b.dp[0][i] != 0 || b.dp[1][i] != 0;
        }
    }
    if (responds || !misfits || r->space->unknown_count == 0) return HJ_OK;
    return hj_fail(err, HJ_ERR_ARG,
                   "the start is a stationary point of the functional, since dH/du and dH/dp "
                   "vanish everywhere on it; leave 'start' out, or give one with a slope");
}

/* A cell on a ridge is too flat, so the slope is taken one Newton step nearer to H = 0. Returns how
 * much the cell should count in a mean: next to nothing if that step is too long to trust. */
static double scales_at(const batch *b, size_t i, cell_scales *out)
{
    const double stretch = 1 - b->value[i] / (b->p[0][i] * b->dp[0][i] + b->p[1][i] * b->dp[1][i]);
    const bool trusted = stretch > 0.1 && stretch < 10;
    *out = (cell_scales){hypot(b->p[0][i], b->p[1][i]) * (trusted ? stretch : 1),
                         hypot(b->dp[0][i], b->dp[1][i])};
    return out->speed == 0 ? 0 : trusted ? 1 : 1e-12;
}

/* Fill the scales of the cells and their means, and the typical residual of each. */
static hj_status measure_scales(residual_term *r, double *sizes, hj_error *err)
{
    double size = 0, misfit = 0, counted = 0;
    for (size_t first = 0; first < r->term.rows; first += CHUNK) {
        const size_t count = r->term.rows - first < CHUNK ? r->term.rows - first : CHUNK;
        batch b;
        gather(r, r->space->guide ? r->space->guide : r->values, first, count, &b);
        HJ_TRY(batch_eval(&b, r->h, count, true, err));
        for (size_t i = 0; i < count; i++) {
            cell_scales *s = &r->scales[first + i];
            const double share = r->cells[first + i].measure / r->info->measure;
            const double weight = share * scales_at(&b, i, s);
            r->mean.slope += weight * s->slope, r->mean.speed += weight * s->speed;
            size += weight * s->slope * s->speed;
            counted += weight;
            misfit += share * fabs(b.value[i]);
        }
    }
    if (counted > 0) r->mean.slope /= counted, r->mean.speed /= counted, size /= counted;
    if (r->mean.slope == 0) r->mean.slope = 1;
    if (size == 0) size = misfit > 0 ? misfit : 1;
    if (r->mean.speed == 0) r->mean.speed = size / r->mean.slope;
    for (size_t cell = 0; cell < r->term.rows; cell++) {
        cell_scales *s = &r->scales[cell];
        if (s->speed == 0) *s = r->mean;
        sizes[cell] = fmax(s->slope * s->speed, 0.1 * size);
        s->slope = fmax(s->slope, 0.1 * r->mean.slope);
    }
    return HJ_OK;
}

hj_status residual_open(residual_term *r, const hj_space *space, const hj_hamiltonian *h,
                        hj_pool *pool, hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(space->mesh);
    if (space->degree != 1)
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "this functional needs elements of degree 1");
    const size_t rows = info->cell_count, width = (size_t)info->dim + 1;
    hj_id *columns = hj_pool_take(pool, rows, width * sizeof *columns);
    double *weights = hj_pool_take(pool, rows, sizeof *weights);
    double *sizes = hj_pool_take(pool, rows, sizeof *sizes);
    *r = (residual_term){space,
                         info,
                         h,
                         .cells = hj_pool_take(pool, rows, sizeof *r->cells),
                         .values =
                             hj_pool_copy(pool, space->values, space->node_count, sizeof(double)),
                         .scales = hj_pool_take(pool, rows, sizeof *r->scales),
                         .term = {"residual", .rows = rows, .width = width, .columns = columns,
                                  .weights = weights, .scales = sizes}};
    if (pool->failed) return hj_no_memory(err);
    for (size_t cell = 0; cell < rows; cell++) {
        r->cells[cell] = simplex_at(info->cells, cell);
        weights[cell] = r->cells[cell].measure;
        for (size_t k = 0; k < width; k++)
            columns[width * cell + k] = space->unknowns[r->cells[cell].corners[k]];
    }
    HJ_TRY(check_start(r, err));
    return measure_scales(r, sizes, err);
}
