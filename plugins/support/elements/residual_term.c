#include "residual_term.h"
#include "batch.h"

#include <math.h>

/* The Hessian of H in p, in units of speed / slope, is kept between these. The floor makes the
 * matrix definite across characteristics; the ceiling tames the tip of |p|. */
static const double LEAST_CURVATURE = 1e-8, MOST_CURVATURE = 1e3;

static double rule_point(int dim, size_t order, size_t q, double point[3])
{
    /* The symmetric rule of degree 4: two sets of three points (a, a, 1 - 2a), and their weights.
     */
    static const double six[2][2] = {{0.445948490915965, 0.223381589678011},
                                     {0.091576213509771, 0.109951743655322}};
    double weight = 1, other;
    if (dim == 1) {
        point[1] = hj_gauss_point(order, q, &weight);
    } else if (order == 1) {
        point[1] = point[2] = 1.0 / 3;
    } else if (order == 2) {
        for (size_t m = 1; m < 3; m++)
            point[m] = m == q % 3 ? 1 - 2 * six[q / 3][0] : six[q / 3][0];
        weight = six[q / 3][1];
    } else {
        point[1] = hj_gauss_point(order + 1, q % (order + 1), &weight);
        point[2] = hj_gauss_point(order + 1, q / (order + 1), &other) * (1 - point[1]);
        weight *= 2 * other * (1 - point[1]);
    }
    point[0] = 1 - point[1] - point[2];
    return weight;
}

cell_rule cell_rule_make(const element *e, int order, hj_pool *pool)
{
    const size_t k = (size_t)order, count = e->dim == 1 || k == 1 ? k
                                            : k == 2              ? 6
                                                                  : (k + 1) * (k + 1);
    const cell_rule rule = {count, hj_pool_take(pool, count, sizeof *rule.points),
                            hj_pool_take(pool, count, sizeof *rule.weights),
                            hj_pool_take(pool, count, e->width * sizeof *rule.shapes)};
    for (size_t q = 0; q < count && !pool->failed; q++) {
        rule.weights[q] = rule_point(e->dim, k, q, rule.points[q]);
        element_shapes(e, rule.points[q], rule.shapes + q * e->width);
    }
    return rule;
}

cell_rule face_rule_make(const element *e, int from, int to, hj_pool *pool)
{
    const size_t count = e->dim == 1 ? 1 : (size_t)e->degree;
    const cell_rule rule = {count, hj_pool_take(pool, count, sizeof *rule.points),
                            hj_pool_take(pool, count, sizeof *rule.weights),
                            hj_pool_take(pool, count, e->width * sizeof *rule.shapes)};
    for (size_t q = 0; q < count && !pool->failed; q++) {
        const double along = hj_gauss_point(count, q, &rule.weights[q]);
        rule.points[q][from] += 1 - along;
        rule.points[q][to] += along;
        element_shapes(e, rule.points[q], rule.shapes + q * e->width);
    }
    return rule;
}

/* A row of the term is one quadrature point of one cell. */
typedef struct {
    size_t cell, point;
} place;

static place place_of(const residual_term *r, size_t row)
{
    return (place){row / r->rule.count, row % r->rule.count};
}

static void step_on(const residual_term *r, place *at)
{
    if (++at->point == r->rule.count) *at = (place){at->cell + 1, 0};
}

static void gather(const residual_term *r, const double *values, size_t first, size_t count,
                   batch *b)
{
    const size_t width = r->element.width, dim = (size_t)r->info->dim;
    place at = place_of(r, first);
    for (size_t i = 0; i < count; i++, step_on(r, &at)) {
        const simplex *cell = &r->cells[at.cell];
        double x[2] = {0}, p[2];
        if (r->element.degree == 1) {
            batch_place(b, i, cell->centre, linear_in_simplex(cell, r->info->dim, values, p), p);
            continue;
        }
        const shape v = shape_combine(r->rule.shapes + width * at.point, width,
                                      r->space->nodes + width * at.cell, values, 1);
        for (size_t m = 0; m <= dim; m++)
            for (size_t d = 0; d < dim && d < 2; d++)
                x[d] += r->rule.points[at.point][m] *
                        r->info->cells->coordinates[dim * cell->corners[m] + d];
        batch_place(b, i, x, v.value,
                    (double[]){shape_slope(&v, cell, 0), shape_slope(&v, cell, 1)});
    }
}

typedef struct {
    const residual_term *r;
    const double *factors;
    double *residuals, *jacobian, *blocks;
} job;

static hj_status run(const job *work, hj_chunk_body *body, hj_error *err)
{
    const residual_term *r = work->r;
    return hj_parallel_chunks(r->term.rows, hj_hamiltonian_binding(r->h)->serial, body, work, err);
}

static hj_status eval_chunk(const void *context, size_t first, size_t count, hj_error *err)
{
    const job *work = context;
    const residual_term *r = work->r;
    const size_t width = r->term.width;
    batch b;
    gather(r, r->values, first, count, &b);
    HJ_TRY(batch_eval(&b, r->h, count, work->jacobian != NULL, err));
    place at = place_of(r, first);
    for (size_t i = 0; i < count; i++, step_on(r, &at)) {
        work->residuals[first + i] = b.value[i];
        for (size_t k = 0; work->jacobian && k < width; k++) {
            const shape *s = &r->rule.shapes[width * at.point + k];
            work->jacobian[width * (first + i) + k] =
                b.du[i] * s->value + b.dp[0][i] * shape_slope(s, &r->cells[at.cell], 0) +
                b.dp[1][i] * shape_slope(s, &r->cells[at.cell], 1);
        }
    }
    return HJ_OK;
}

hj_status residual_eval(const residual_term *r, double *residuals, double *jacobian, hj_error *err)
{
    return run(&(job){r, .residuals = residuals, .jacobian = jacobian}, eval_chunk, err);
}

static void fill_block(const residual_term *r, size_t row, double factor, const double m[3],
                       double *block)
{
    const place at = place_of(r, row);
    const double unit = r->scales[at.cell].speed / r->scales[at.cell].slope, trace = m[0] + m[2];
    const double pull = r->term.penalty == HJ_PENALTY_SQUARE ? r->term.scales[row] : 1;
    const bool convex =
        trace > 0 && isfinite(trace) && m[0] * m[2] - m[1] * m[1] > -1e-3 * trace * trace;
    double xx = LEAST_CURVATURE * unit * pull * r->term.weights[row], xy = 0, yy = xx,
           g[MOST_NODES][2];
    if (convex && factor > 0) {
        const double f =
            factor * (trace > MOST_CURVATURE * unit ? MOST_CURVATURE * unit / trace : 1);
        const double a = m[0] > 0 ? m[0] : 0, c = m[2] > 0 ? m[2] : 0;
        xx += f * a, yy += f * c,
            xy = f * (m[1] * m[1] <= a * c ? m[1] : copysign(sqrt(a * c), m[1]));
    }
    for (size_t j = 0; j < r->term.width; j++) {
        for (int d = 0; d < 2; d++)
            g[j][d] =
                shape_slope(&r->rule.shapes[r->term.width * at.point + j], &r->cells[at.cell], d);
        const double mx = xx * g[j][0] + xy * g[j][1], my = xy * g[j][0] + yy * g[j][1];
        for (size_t i = 0; i <= j; i++) *block++ = mx * g[i][0] + my * g[i][1];
    }
}

static hj_status curvature_chunk(const void *context, size_t first, size_t count, hj_error *err)
{
    const job *work = context;
    const residual_term *r = work->r;
    const hj_hessian_ops *hessian = hj_hamiltonian_extension(r->h, HJ_HESSIAN);
    double m[3][HJ_CHUNK] = {{0}};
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

static double range_of(const double *values, size_t count)
{
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < count; i++) low = fmin(low, values[i]), high = fmax(high, values[i]);
    return high - low;
}

/* Fill the scales of the cells and their means, and the typical residual of each row. */
static hj_status measure_scales(residual_term *r, double *sizes, hj_error *err)
{
    const double *values = r->space->guide ? r->space->guide : r->values;
    const size_t cells = r->info->cell_count;
    double misfit = 0, counted = 0;
    for (size_t first = 0; first < cells; first += HJ_CHUNK) {
        const size_t count = cells - first < HJ_CHUNK ? cells - first : HJ_CHUNK;
        batch b;
        HJ_TRY(batch_at_centres(&b, r->h, r->info->cells, values, first, count, err));
        for (size_t i = 0; i < count; i++) {
            cell_scales *s = &r->scales[first + i];
            const double share = r->cells[first + i].measure / r->info->measure;
            const double weight = share * scales_at(&b, i, s);
            r->mean.slope += weight * s->slope, r->mean.speed += weight * s->speed;
            r->size += weight * s->slope * s->speed;
            counted += weight;
            misfit += share * fabs(b.value[i]);
        }
    }
    if (!isfinite(misfit)) return hj_fail(err, HJ_ERR_NUMERIC, "H is infinite at the start");
    if (counted > 0) r->mean.slope /= counted, r->mean.speed /= counted, r->size /= counted;
    /* The guide may be flat but for its boundary layers. */
    const double overall = 0.1 * range_of(values, r->info->vertex_count) / r->info->extent;
    if (r->mean.slope < overall)
        r->mean.slope = overall, r->size = fmax(r->size, overall * r->mean.speed);
    if (r->mean.slope == 0) r->mean.slope = 1;
    if (r->size == 0) r->size = misfit > 0 ? misfit : 1;
    if (r->mean.speed == 0) r->mean.speed = r->size / r->mean.slope;
    for (size_t cell = 0; cell < cells; cell++) {
        cell_scales *s = &r->scales[cell];
        if (s->speed == 0) *s = r->mean;
        for (size_t q = 0; q < r->rule.count; q++)
            *sizes++ = fmax(s->slope * s->speed, 0.1 * r->size);
        s->slope = fmax(s->slope, 0.1 * r->mean.slope);
    }
    return HJ_OK;
}

hj_status residual_open(residual_term *r, const hj_space *space, const hj_hamiltonian *h,
                        hj_penalty penalty, hj_pool *pool, hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(space->mesh);
    if (space->degree > HIGHEST_DEGREE)
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "the degree must be at most %d", HIGHEST_DEGREE);
    *r = (residual_term){space, info, h, .element = element_make(info->dim, space->degree)};
    r->rule = cell_rule_make(&r->element, space->degree, pool);
    const size_t rows = info->cell_count * r->rule.count, width = r->element.width;
    hj_id *columns = hj_pool_take(pool, rows, width * sizeof *columns);
    double *weights = hj_pool_take(pool, rows, sizeof *weights);
    double *sizes = hj_pool_take(pool, rows, sizeof *sizes);
    r->cells = hj_pool_take(pool, info->cell_count, sizeof *r->cells);
    r->scales = hj_pool_take(pool, info->cell_count, sizeof *r->scales);
    r->values = hj_pool_copy(pool, space->values, space->node_count, sizeof *r->values);
    r->term = (hj_term){"residual", penalty, 1, rows, width, columns, weights, sizes};
    if (pool->failed) return hj_no_memory(err);
    for (size_t cell = 0; cell < info->cell_count; cell++) {
        r->cells[cell] = simplex_at(info->cells, cell);
        for (size_t q = 0; q < r->rule.count; q++) {
            *weights++ = r->cells[cell].measure * r->rule.weights[q];
            for (size_t k = 0; k < width; k++)
                *columns++ = space->unknowns[space->nodes[width * cell + k]];
        }
    }
    return measure_scales(r, sizes, err);
}
