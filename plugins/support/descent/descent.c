/* Damped Newton-like descent, with continuation in the smoothing. For J_e, the smoothed functional,
 * with the gradient g, and the matrix M that the rule models, a step is
 *
 *     direction = -M^-1 g,   promise = -g . direction,   v += 2^-k direction,
 *
 * with the least k for which J_e falls by a share of 2^-k promise. A stage ends when steps promise
 * or gain too little, and the next has a tenth of its smoothing. */
#include "duals.h"

#include <string.h>

/* A direction along which no step down to 2^-33, or 1e-10, lowers J is given up. */
enum { MOST_HALVINGS = 34 };

/* At a kink of H the model promises much and steps gain little, however many follow. So this many
 * steps in a row with too little gain end a stage too. */
enum { MOST_STALLS = 4 };

/* Armijo's rule: the share of the promise that a step must keep. */
static const double SUFFICIENT_DECREASE = 1e-4;

/* Of the J of a v that is wholly wrong: below this, a change in J is round-off. */
static const double ROUND_OFF = 1e-15;

/* A start whose J is within this factor of round-off is a solution already. A barrier method gains
 * digits quickly at the end, so it goes on to this factor below round-off. */
static const double ROUND_OFF_MARGIN = 100;

/* Keeps the error of log10 from adding a stage when the smoothings differ by a power of 10. */
static const double LOGARITHM_SLACK = 1e-9;

typedef struct {
    const hj_descent_rule *rule;
    const hj_descent_config *config;
    const hj_objective *objective;
    hj_record *stats;
    hj_pool pool;
    hj_normal_matrix *matrix;
    double **residuals, **jacobians, **duals; /* per term */
    double *outer, *inner, *blocks;           /* for one term at a time */
    double *v, *trial, *gradient, *direction;
    double *best, least; /* the iterate with the least J so far, and that J */
    double negligible;   /* a J that is zero but for round-off */
    double corners;      /* the sum of weight times scale over the rows that have a corner */
    double epsilon;      /* of this stage */
    bool rough;          /* this stage need not be more exact than its smoothing */
    int iterations, stalls;
} descent;

static double **take_per_term(const hj_objective *objective, bool per_column, hj_pool *pool)
{
    double **arrays = hj_pool_take(pool, objective->term_count, sizeof *arrays);
    for (size_t t = 0; arrays && t < objective->term_count; t++) {
        const hj_term *term = &objective->terms[t];
        arrays[t] = hj_pool_take(pool, term->rows, (per_column ? term->width : 1) * sizeof(double));
    }
    return pool->failed ? NULL : arrays;
}

double **hj_residuals_take(const hj_objective *objective, hj_pool *pool)
{
    return take_per_term(objective, false, pool);
}

double **hj_jacobians_take(const hj_objective *objective, hj_pool *pool)
{
    return take_per_term(objective, true, pool);
}

static hj_status allocate(descent *d, hj_error *err)
{
    const hj_objective *objective = d->objective;
    hj_pool *pool = &d->pool;
    size_t most_rows = 0;
    size_t most_pairs = 0;
    for (size_t t = 0; t < objective->term_count; t++) {
        const hj_term *term = &objective->terms[t];
        const size_t pairs = term->rows * HJ_PAIR(0, term->width);
        if (term->rows > most_rows) most_rows = term->rows;
        if (pairs > most_pairs) most_pairs = pairs;
    }
    d->residuals = hj_residuals_take(objective, pool);
    d->jacobians = hj_jacobians_take(objective, pool);
    d->duals = hj_residuals_take(objective, pool);
    d->outer = hj_pool_take(pool, most_rows, sizeof(double));
    d->inner = hj_pool_take(pool, most_rows, sizeof(double));
    d->blocks = hj_pool_take(pool, most_pairs, sizeof(double));
    d->v = hj_pool_copy(pool, d->best, objective->unknowns, sizeof(double));
    d->trial = hj_pool_take(pool, objective->unknowns, sizeof(double));
    d->gradient = hj_pool_take(pool, objective->unknowns, sizeof(double));
    d->direction = hj_pool_take(pool, objective->unknowns, sizeof(double));
    return pool->failed ? hj_no_memory(err) : HJ_OK;
}

/* Set the first duals, `corners` and `negligible`. */
static void read_scales(descent *d)
{
    for (size_t t = 0; t < d->objective->term_count; t++) {
        const hj_term *term = &d->objective->terms[t];
        double wholly_wrong = 0;
        for (size_t i = 0; i < term->rows; i++) {
            d->duals[t][i] = first_dual(term, term->scales[i]);
            wholly_wrong += term->weights[i] * hj_smooth_value(term, term->scales[i], 0);
        }
        if (hj_has_corner(term)) d->corners += wholly_wrong;
        if (wholly_wrong > 0) d->negligible = fmin(d->negligible, ROUND_OFF * wholly_wrong);
    }
}

static hj_descent_rows rows_of(const descent *d, size_t t)
{
    return (hj_descent_rows){.term = &d->objective->terms[t],
                             .epsilon = d->epsilon,
                             .residuals = d->residuals[t],
                             .duals = d->duals[t],
                             .config = d->config};
}

static double smoothed_value(const descent *d)
{
    double sum = 0;
    for (size_t t = 0; t < d->objective->term_count; t++) {
        const hj_term *term = &d->objective->terms[t];
        const bool barrier = d->rule->barrier && hj_has_corner(term);
        for (size_t i = 0; i < term->rows; i++) {
            const double e = d->epsilon * term->scales[i];
            const double r = d->residuals[t][i];
            const double phi = barrier ? barrier_value(term, r, e) : hj_smooth_value(term, r, e);
            sum += term->weights[i] * phi;
        }
    }
    return sum;
}

static void add_gradient(const descent *d, size_t t)
{
    const hj_term *term = &d->objective->terms[t];
    const bool barrier = d->rule->barrier && hj_has_corner(term);
    for (size_t i = 0; i < term->rows; i++) {
        const double e = d->epsilon * term->scales[i];
        const double r = d->residuals[t][i];
        const double slope =
            term->weights[i] * (barrier ? barrier_slope(term, r, e) : hj_smooth_slope(term, r, e));
        for (size_t k = i * term->width; slope != 0 && k < (i + 1) * term->width; k++)
            if (term->columns[k] != HJ_NONE)
                d->gradient[term->columns[k]] += slope * d->jacobians[t][k];
    }
}

/* Fill `outer` and `inner` for one term, with its weights. */
static void model_rows(const descent *d, size_t t)
{
    const hj_descent_rows rows = rows_of(d, t);
    const hj_term *term = rows.term;
    if (d->rule->model) d->rule->model(&rows, d->outer, d->inner);
    for (size_t i = 0; i < term->rows && d->rule->dual_curvature; i++) {
        d->outer[i] = d->rule->dual_curvature(&rows, i);
        d->inner[i] =
            hj_has_corner(term) ? rows.duals[i] : hj_smooth_slope(term, rows.residuals[i], 0);
    }
    for (size_t i = 0; i < term->rows; i++) {
        d->outer[i] *= term->weights[i];
        d->inner[i] *= term->weights[i];
    }
}

/* The residuals, the gradient and the matrix at v. */
static hj_status assemble(descent *d, hj_error *err)
{
    const hj_objective *objective = d->objective;
    const hj_curvature_ops *curvature = hj_extension_find(objective->extensions, HJ_CURVATURE);
    HJ_TRY(objective->eval(objective->state, d->v, d->residuals, d->jacobians, err));
    memset(d->gradient, 0, objective->unknowns * sizeof *d->gradient);
    hj_normal_matrix_clear(d->matrix);
    for (size_t t = 0; t < objective->term_count; t++) {
        add_gradient(d, t);
        model_rows(d, t);
        hj_normal_matrix_add_rows(d->matrix, t, d->jacobians[t], d->outer);
        bool filled = false;
        if (curvature)
            HJ_TRY(curvature->eval(objective->state, d->v, t, d->inner, d->blocks, &filled, err));
        if (filled) hj_normal_matrix_add_blocks(d->matrix, t, d->blocks);
    }
    return HJ_OK;
}

/* dual = phi'(r) + outer (b . direction), as far as its range allows. */
static void update_duals(const descent *d, size_t t)
{
    const hj_descent_rows rows = rows_of(d, t);
    const hj_term *term = rows.term;
    for (size_t i = 0; i < term->rows && term->penalty != HJ_PENALTY_SQUARE; i++) {
        double change = 0;
        for (size_t k = i * term->width; k < (i + 1) * term->width; k++)
            if (term->columns[k] != HJ_NONE)
                change += d->jacobians[t][k] * d->direction[term->columns[k]];
        const double e = rows.epsilon * term->scales[i];
        const double r = rows.residuals[i];
        const double slope =
            d->rule->barrier ? barrier_slope(term, r, e) : hj_smooth_slope(term, r, e);
        const double wanted = slope + d->rule->dual_curvature(&rows, i) * change;
        d->duals[t][i] = damped_dual(term, rows.duals[i], wanted);
    }
}

/* Put the true J of the current iterate in the history, and keep the iterate if it is the best. */
static void record(descent *d)
{
    const double value = hj_objective_value(d->objective, d->residuals);
    hj_record_put(d->stats, "history", HJ_ENTRY_SERIES, value);
    if (!(value < d->least)) return;
    d->least = value;
    memcpy(d->best, d->v, d->objective->unknowns * sizeof *d->v);
}

/* `gain` receives the fall in the smoothed J. It is 0 if no step is of use, as at a kink of H. */
static hj_status search_line(descent *d, double value, double promise, double *gain, hj_error *err)
{
    const hj_objective *objective = d->objective;
    for (int halvings = 0; halvings < MOST_HALVINGS; halvings++) {
        const double step = ldexp(1, -halvings);
        for (size_t i = 0; i < objective->unknowns; i++)
            d->trial[i] = d->v[i] + step * d->direction[i];
        HJ_TRY(objective->eval(objective->state, d->trial, d->residuals, NULL, err));
        *gain = value - smoothed_value(d);
        if (*gain >= SUFFICIENT_DECREASE * step * promise) {
            memcpy(d->v, d->trial, objective->unknowns * sizeof *d->v);
            return HJ_OK;
        }
        HJ_TRY(hj_poll(NULL, 0, err));
    }
    *gain = 0;
    return objective->eval(objective->state, d->v, d->residuals, NULL, err);
}

/* Judge a step, and count it if it has stalled. */
static bool stage_is_over(descent *d, double value, double promise, double gain)
{
    const double enough = d->config->tolerance * fabs(value) + d->negligible;
    const double smoothing_error = d->epsilon * d->corners;
    const double gap_of_one_row =
        smoothing_error / (double)d->objective->unknowns + d->negligible / ROUND_OFF_MARGIN;
    const bool follows_central_path = d->rule->barrier && d->corners > 0;
    d->stalls = gain < enough ? d->stalls + 1 : 0;
    const bool promises_little = promise < (follows_central_path ? gap_of_one_row : enough);
    const bool is_stuck = gain == 0 || d->stalls == MOST_STALLS;
    const bool is_roughly_done = d->rough && promise < smoothing_error;
    return promises_little || is_stuck || is_roughly_done;
}

static hj_status step(descent *d, bool *settled, hj_error *err)
{
    const size_t n = d->objective->unknowns;
    HJ_TRY(assemble(d, err));
    const double value = smoothed_value(d);
    for (size_t i = 0; i < n; i++) d->direction[i] = -d->gradient[i];
    HJ_TRY(hj_normal_matrix_solve(d->matrix, d->direction, err));
    double promise = 0;
    for (size_t i = 0; i < n; i++) promise -= d->gradient[i] * d->direction[i];
    if (!isfinite(promise))
        return hj_fail(err, HJ_ERR_NUMERIC, "%s: the step overflows, with J = %g", d->rule->name,
                       value);
    for (size_t t = 0; t < d->objective->term_count && d->rule->dual_curvature; t++)
        update_duals(d, t);
    double gain;
    HJ_TRY(search_line(d, value, promise, &gain, err));
    d->iterations++;
    record(d);
    *settled = stage_is_over(d, value, promise, gain);
    return HJ_OK;
}

/* With such a term, what one stage leaves undone takes many short steps in the next. */
static bool has_one_sided_corner(const hj_objective *objective)
{
    for (const hj_term *t = objective->terms; t < objective->terms + objective->term_count; t++)
        if (t->penalty == HJ_PENALTY_POSITIVE && hj_has_corner(t)) return true;
    return false;
}

static hj_status run_stages(descent *d, bool *converged, hj_error *err)
{
    const hj_descent_config *config = d->config;
    const double decades = fmax(log10(config->first_epsilon / config->epsilon), 0);
    const int last = (int)ceil(decades - LOGARITHM_SLACK);
    HJ_TRY(hj_normal_matrix_create(d->objective, config->linear, &d->matrix, err));
    for (int stage = d->corners > 0 ? 0 : last; stage <= last; stage++) {
        d->epsilon = stage == last ? config->epsilon : config->first_epsilon / pow(10, stage);
        d->rough = config->rough_stages && stage < last && !has_one_sided_corner(d->objective);
        d->stalls = 0;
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
    read_scales(d);
    HJ_TRY(objective->eval(objective->state, d->v, d->residuals, NULL, err));
    record(d);
    bool converged = objective->unknowns == 0 || d->least <= ROUND_OFF_MARGIN * d->negligible;
    if (!converged) HJ_TRY(run_stages(d, &converged, err));
    hj_record_put(d->stats, "converged", HJ_ENTRY_FLAG, converged);
    hj_record_put(d->stats, "iterations", HJ_ENTRY_COUNT, d->iterations);
    hj_normal_matrix_report(d->matrix, d->stats);
    return HJ_OK;
}

hj_status hj_descend(const hj_descent_rule *rule, const hj_descent_config *config,
                     const hj_objective *objective, double *v, hj_record *stats, hj_error *err)
{
    if (!rule->name || !rule->model == !rule->dual_curvature)
        return hj_fail(err, HJ_ERR_ARG,
                       "hj_descend: the rule needs a name, and either 'model' or 'dual_curvature'");
    if (!(config->epsilon > 0) || !config->linear)
        return hj_fail(err, HJ_ERR_ARG,
                       "%s: 'epsilon' or 'linear' is not set; put HJ_DESCENT_STAGES and "
                       "HJ_DESCENT_LIMITS among the options",
                       rule->name);
    descent d = {.rule = rule,
                 .config = config,
                 .objective = objective,
                 .stats = stats,
                 .least = INFINITY,
                 .negligible = INFINITY};
    d.best = v;
    const hj_status status = run(&d, err);
    hj_normal_matrix_release(d.matrix);
    hj_pool_release(&d.pool);
    return status;
}
