#include "descent.h"
#include "normal_matrix.h"
#include "smoothing.h"

#include <string.h>

enum { MOST_HALVINGS = 34, MOST_STALLS = 4 };

typedef struct {
    const descent_rule *rule;
    const descent_config *config;
    const hj_objective *objective;
    hj_record *stats;
    hj_pool pool;
    normal_matrix matrix;
    descent_rows *rows;
    double **residuals, **jacobians; /* per term */
    double *outer, *inner, *blocks;  /* for one term at a time */
    double *v, *trial, *gradient, *direction;
    double *best, least; /* the iterate with the least J so far */
    double negligible;   /* a J that is zero but for round-off */
    double corners;      /* the sum of weight times scale over the rows that have one */
    bool rough;          /* this stage need not be more exact than its smoothing */
    int iterations, stalls;
} descent;

static hj_status allocate(descent *d, hj_error *err)
{
    const hj_objective *objective = d->objective;
    hj_pool *pool = &d->pool;
    d->rows = hj_pool_take(pool, objective->term_count, sizeof *d->rows);
    d->residuals = hj_pool_take(pool, objective->term_count, sizeof *d->residuals);
    d->jacobians = hj_pool_take(pool, objective->term_count, sizeof *d->jacobians);
    size_t most_rows = 0, most_pairs = 0;
    for (size_t t = 0; t < objective->term_count && !pool->failed; t++) {
        const hj_term *term = &objective->terms[t];
        const size_t pairs = term->rows * HJ_PAIR(0, term->width);
        d->residuals[t] = hj_pool_take(pool, term->rows, sizeof(double));
        d->jacobians[t] = hj_pool_take(pool, term->rows, term->width * sizeof(double));
        double *duals = hj_pool_take(pool, term->rows, sizeof *duals), wholly_wrong = 0;
        for (size_t i = 0; duals && i < term->rows; i++) {
            duals[i] = first_dual(term, term->scales[i]);
            wholly_wrong += term->weights[i] * smooth_value(term, term->scales[i], 0);
        }
        if (has_corner(term)) d->corners += wholly_wrong;
        if (wholly_wrong > 0) d->negligible = fmin(d->negligible, 1e-15 * wholly_wrong);
        d->rows[t] = (descent_rows){term, .residuals = d->residuals[t], .duals = duals};
        if (term->rows > most_rows) most_rows = term->rows;
        if (pairs > most_pairs) most_pairs = pairs;
    }
    d->outer = hj_pool_take(pool, most_rows, sizeof(double));
    d->inner = hj_pool_take(pool, most_rows, sizeof(double));
    d->blocks = hj_pool_take(pool, most_pairs, sizeof(double));
    double **vectors[] = {&d->v, &d->trial, &d->gradient, &d->direction};
    for (size_t k = 0; k < 4; k++)
        *vectors[k] = hj_pool_copy(pool, d->best, objective->unknowns, sizeof(double));
    return pool->failed ? hj_no_memory(err) : HJ_OK;
}

static double smoothed_value(const descent *d)
{
    double sum = 0;
    for (const descent_rows *r = d->rows; r < d->rows + d->objective->term_count; r++) {
        const hj_term *term = r->term;
        const bool barrier = d->rule->barrier && has_corner(term);
        for (size_t i = 0; i < term->rows; i++) {
            const double e = r->epsilon * term->scales[i], x = r->residuals[i];
            sum +=
                term->weights[i] * (barrier ? barrier_value(term, x, e) : smooth_value(term, x, e));
        }
    }
    return sum;
}

static void add_gradient(const descent *d, size_t t)
{
    const hj_term *term = d->rows[t].term;
    const bool barrier = d->rule->barrier && has_corner(term);
    for (size_t i = 0; i < term->rows; i++) {
        const double e = d->rows[t].epsilon * term->scales[i], x = d->residuals[t][i];
        const double slope =
            term->weights[i] * (barrier ? barrier_slope(term, x, e) : smooth_slope(term, x, e));
        for (size_t k = i * term->width; slope != 0 && k < (i + 1) * term->width; k++)
            if (term->columns[k] != HJ_NONE)
                d->gradient[term->columns[k]] += slope * d->jacobians[t][k];
    }
}

static void model_rows(const descent *d, const descent_rows *rows)
{
    const hj_term *term = rows->term;
    if (d->rule->model) d->rule->model(rows, d->outer, d->inner);
    for (size_t i = 0; i < term->rows && d->rule->dual_curvature; i++) {
        d->outer[i] = d->rule->dual_curvature(rows, i);
        d->inner[i] = has_corner(term) ? rows->duals[i] : smooth_slope(term, rows->residuals[i], 0);
    }
    for (size_t i = 0; i < term->rows; i++)
        d->outer[i] *= term->weights[i], d->inner[i] *= term->weights[i];
}

static hj_status assemble(descent *d, hj_error *err)
{
    const hj_objective *objective = d->objective;
    const hj_curvature_ops *curvature = hj_extension_find(objective->extensions, HJ_CURVATURE);
    HJ_TRY(objective->eval(objective->state, d->v, d->residuals, d->jacobians, err));
    memset(d->gradient, 0, objective->unknowns * sizeof *d->gradient);
    normal_matrix_clear(&d->matrix);
    for (size_t t = 0; t < objective->term_count; t++) {
        add_gradient(d, t);
        model_rows(d, &d->rows[t]);
        normal_matrix_add_rows(&d->matrix, t, d->jacobians[t], d->outer);
        bool filled = false;
        if (curvature)
            HJ_TRY(curvature->eval(objective->state, d->v, t, d->inner, d->blocks, &filled, err));
        if (filled) normal_matrix_add_blocks(&d->matrix, t, d->blocks);
    }
    return HJ_OK;
}

static void update_duals(const descent *d, size_t t)
{
    const descent_rows *rows = &d->rows[t];
    const hj_term *term = rows->term;
    for (size_t i = 0; i < term->rows && term->penalty != HJ_PENALTY_SQUARE; i++) {
        double change = 0;
        for (size_t k = i * term->width; k < (i + 1) * term->width; k++)
            if (term->columns[k] != HJ_NONE)
                change += d->jacobians[t][k] * d->direction[term->columns[k]];
        const double e = rows->epsilon * term->scales[i], x = rows->residuals[i];
        const double slope =
            d->rule->barrier ? barrier_slope(term, x, e) : smooth_slope(term, x, e);
        rows->duals[i] =
            damped_dual(term, rows->duals[i], slope + d->rule->dual_curvature(rows, i) * change);
    }
}

static void record(descent *d)
{
    const double value = hj_objective_value(d->objective, d->residuals);
    hj_record_put(d->stats, "history", HJ_ENTRY_SERIES, value);
    if (!(value < d->least)) return;
    d->least = value;
    memcpy(d->best, d->v, d->objective->unknowns * sizeof *d->v);
}

/* Armijo's rule. `gain` is the fall in the smoothed J: 0 if no step is of use, as at a kink of H.
 */
static hj_status search_line(descent *d, double value, double promise, double *gain, hj_error *err)
{
    const hj_objective *objective = d->objective;
    for (int halvings = 0; halvings < MOST_HALVINGS; halvings++) {
        const double step = ldexp(1, -halvings);
        for (size_t i = 0; i < objective->unknowns; i++)
            d->trial[i] = d->v[i] + step * d->direction[i];
        HJ_TRY(objective->eval(objective->state, d->trial, d->residuals, NULL, err));
        *gain = value - smoothed_value(d);
        if (*gain >= 1e-4 * step * promise) {
            memcpy(d->v, d->trial, objective->unknowns * sizeof *d->v);
            return HJ_OK;
        }
        HJ_TRY(hj_poll(NULL, 0, err));
    }
    *gain = 0;
    return objective->eval(objective->state, d->v, d->residuals, NULL, err);
}

static hj_status step(descent *d, bool *settled, hj_error *err)
{
    const size_t n = d->objective->unknowns;
    HJ_TRY(assemble(d, err));
    const double value = smoothed_value(d);
    HJ_TRY(normal_matrix_factor(&d->matrix, err));
    for (size_t i = 0; i < n; i++) d->direction[i] = -d->gradient[i];
    HJ_TRY(hj_factor_solve(d->matrix.factor, d->direction, err));
    double promise = 0, gain;
    for (size_t i = 0; i < n; i++) promise -= d->gradient[i] * d->direction[i];
    if (!isfinite(promise))
        return hj_fail(err, HJ_ERR_NUMERIC, "%s: the step overflows, with J = %g", d->rule->name,
                       value);
    for (size_t t = 0; t < d->objective->term_count && d->rule->dual_curvature; t++)
        update_duals(d, t);
    HJ_TRY(search_line(d, value, promise, &gain, err));
    d->iterations++;
    record(d);
    /* At a kink of H the model promises much and steps gain little, however many follow. */
    const double enough = d->config->tolerance * fabs(value) + d->negligible;
    const double centred = d->rows->epsilon * d->corners / (double)n + d->negligible / 100;
    d->stalls = gain < enough ? d->stalls + 1 : 0;
    *settled = promise < (d->rule->barrier && d->corners > 0 ? centred : enough) || gain == 0 ||
               d->stalls == MOST_STALLS || (d->rough && promise < d->rows->epsilon * d->corners);
    if (*settled) d->stalls = 0;
    return HJ_OK;
}

/* With such a term, what one stage leaves undone takes many short steps in the next. */
static bool has_one_sided_corner(const hj_objective *objective)
{
    for (const hj_term *t = objective->terms; t < objective->terms + objective->term_count; t++)
        if (t->penalty == HJ_PENALTY_POSITIVE && has_corner(t)) return true;
    return false;
}

static hj_status run_stages(descent *d, bool *converged, hj_error *err)
{
    const descent_config *config = d->config;
    const int last = (int)ceil(fmax(log10(config->first_epsilon / config->epsilon), 0) - 1e-9);
    HJ_TRY(normal_matrix_open(&d->matrix, d->objective, config->linear, err));
    for (int stage = d->corners > 0 ? 0 : last; stage <= last; stage++) {
        for (size_t t = 0; t < d->objective->term_count; t++)
            d->rows[t].epsilon =
                stage == last ? config->epsilon : config->first_epsilon / pow(10, stage);
        d->rough = config->rough_stages && stage < last && !has_one_sided_corner(d->objective);
        for (bool settled = false; !settled;) {
            if (d->iterations >= config->max_iterations) return HJ_OK;
            HJ_TRY(hj_poll(d->rule->name, (double)stage / (last + 1), err));
            HJ_TRY(step(d, &settled, err));
        }
    }
    *converged = true;
    return HJ_OK;
}

static hj_status run(descent *d, hj_error *err)
{
    const hj_objective *objective = d->objective;
    HJ_TRY(allocate(d, err));
    HJ_TRY(objective->eval(objective->state, d->v, d->residuals, NULL, err));
    record(d);
    bool converged = objective->unknowns == 0 || d->least <= 100 * d->negligible;
    if (!converged) HJ_TRY(run_stages(d, &converged, err));
    hj_record_put(d->stats, "converged", HJ_ENTRY_FLAG, converged);
    hj_record_put(d->stats, "iterations", HJ_ENTRY_COUNT, d->iterations);
    normal_matrix_report(&d->matrix, d->stats);
    return HJ_OK;
}

hj_status descend(const descent_rule *rule, const descent_config *config,
                  const hj_objective *objective, double *v, hj_record *stats, hj_error *err)
{
    descent d = {rule, config, objective, stats, .least = INFINITY, .negligible = INFINITY};
    d.best = v;
    const hj_status status = run(&d, err);
    normal_matrix_close(&d.matrix);
    hj_pool_release(&d.pool);
    return status;
}
