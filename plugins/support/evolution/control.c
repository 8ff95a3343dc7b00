/* The length of the steps: stable, short enough to see what H does in time, and with an error in
 * time that is well below the error in space.
 *
 * Now and then a step dt is taken again in two halves. If the two differ by e, a whole run of
 * length T has an error of about e T / dt, and with a stepper of order q the steps from there on
 * are
 *
 *     dt (the allowed error / (e T / dt))^(1 / q). */
#include "run.h"

#include <string.h>

/* A step is at most this many times the one before, since nothing is known of what lies ahead. */
static const double GROWTH = 4;

/* Once accuracy has had a say, an error too small to measure lets the step grow by only this. */
static const double CAUTIOUS_GROWTH = 1.25;

/* Rounding must not add a step, so the time that is left may exceed whole steps by this share. */
static const double LEFT_OVER = 1e-12;

/* A step below this share of the whole time means that the speeds have run away. */
static const double COLLAPSE = 1e-10;

/* The error in time may be these shares of the present estimate in space, and of its forecast. */
static const double SHARE_OF_PRESENT = 0.2, SHARE_OF_FORECAST = 0.016;

/* Relative to u: differences below the first are rounding; the second is always allowed. */
static const double UNMEASURABLE = 1e-14, ROUNDING = 1e-13;

/* A polynomial has no error in space at all. It gets at most this relative error in time. */
static const double ON_A_POLYNOMIAL = 1e-6;

/* A forecast costs a run at the stable step. It pays when accuracy asks for under this share. */
static const double WORTH_A_FORECAST = 1.0 / 3;

/* Accuracy takes the step no lower than these shares of the stable step, or of the whole time. */
static const double LEAST_OF_STABLE = 1.0 / 64, LEAST_OF_TIME = 1.0 / 4096;

/* Where a limiter acts, a step has an error of the first order, as a kink has in space. Accuracy
 * then takes it no lower than the step that is stable, or than this share of the whole time. */
static const double LEAST_OF_TIME_IF_LIMITED = 1.0 / 256;

/* A check costs two more steps. It is repeated when the steps have multiplied, when this share of
 * the time has passed (no round one, lest it keep time with the data), or when H has stiffened. */
enum { CHECK_SPACING = 4 };
static const double LONGEST_UNCHECKED = 0.2468, STIFFENING = 1.25;

/* With a kink, steps are not compared with their halves. What H does through u must be accurate all
 * the same, so the step is at most this share of the one at which that alone would be stable. */
static const double SHARE_FOR_REACTION = 0.1;

static void swap(double **a, double **b)
{
    double *kept = *a;
    *a = *b;
    *b = kept;
}

typedef struct {
    double dt;
    bool last;   /* it ends at the time that is aimed for */
    bool sudden; /* H is not smooth in time, so that the order of the stepper does not show */
} step_plan;

static double accurate_step(const run *r)
{
    return isinf(r->now.space_error) ? fmin(stable_step(r, 0, SHARE_FOR_REACTION), r->now.accurate)
                                     : r->now.accurate;
}

static hj_status plan_step(run *r, double until, step_plan *plan, hj_error *err)
{
    *plan = (step_plan){0};
    const bool fixed = r->config->step > 0;
    const double stable = stable_step(r, r->now.frequency, r->config->cfl);
    const double longest =
        fixed ? r->config->step : fmin(fmin(stable, accurate_step(r)), GROWTH * r->now.previous);
    if (!fixed && !(longest > COLLAPSE * r->problem->time)) return blow_up(r, r->states[0], err);
    r->now.previous = longest;
    const double left = until - r->now.t;
    const double count = ceil(left / longest * (1 - LEFT_OVER));
    const double even = left / fmax(count, 1);
    plan->dt = even;
    if (!fixed) HJ_TRY(shorten_for_bursts(r, &plan->dt, &plan->sudden, err));
    plan->last = count <= 1 && plan->dt == even;
    return HJ_OK;
}

static hj_status accept_step(run *r, const step_plan *plan, double until, hj_error *err)
{
    HJ_TRY(barriers_follow(r, r->now.t, plan->dt, err));
    swap(&r->states[0], &r->states[1]);
    r->now.t = plan->last ? until : r->now.t + plan->dt;
    r->now.greatest_frequency = fmax(r->now.greatest_frequency, r->seen.frequency);
    r->now.least = fmin(r->now.least, r->seen.data.least);
    r->now.greatest = fmax(r->now.greatest, r->seen.data.greatest);
    return HJ_OK;
}

/* The mean error in space from here to `until`, or to the first kink. Errors that are made now may
 * grow with the slopes, so what is to come is scaled back by that growth, if u has any. */
static hj_status run_ahead(run *r, double until, double *mean, hj_error *err)
{
    const double begin = r->now.t;
    const double slope = steepest_slope(&r->flux->seen);
    double integral = 0;
    r->now.accurate = r->now.previous = INFINITY;
    while (r->now.t < until) {
        step_plan plan;
        bool stable;
        HJ_TRY(plan_step(r, until, &plan, err));
        HJ_TRY(try_step(r, r->now.t, plan.dt, true, &stable, err));
        if (!stable) continue;
        if (isinf(r->seen.error)) break;
        const double later = steepest_slope(&r->seen);
        integral += plan.dt * r->seen.error * (later > slope && slope > 0 ? slope / later : 1);
        HJ_TRY(accept_step(r, &plan, until, err));
    }
    *mean = integral > 0 ? integral / (r->now.t - begin) : 0;
    return HJ_OK;
}

/* At first the error in space is far below what it becomes, and asks for needlessly short steps. So
 * run ahead once to see, and then begin this step again. A failure on the way may be the fault of
 * the long steps; it leaves no forecast. */
static hj_status make_forecast(run *r, double until, hj_error *err)
{
    const interval range = r->flux->range;
    memcpy(r->states[r->spare], r->states[0], slab_size(&r->scheme->slab) * sizeof(double));
    double mean = 0;
    const hj_status status = run_ahead(r, until, &mean, err);
    const double stages = r->now.stages;
    swap(&r->states[0], &r->states[r->spare]);
    run_return_to_mark(r);
    r->flux->range = range;
    r->now.stages = stages;
    r->now.forecast = mean;
    r->now.has_forecast = true;
    return status == HJ_ERR_INTERRUPTED ? status : HJ_OK;
}

/* The greatest of each, over some of the values. */
typedef struct {
    double error;  /* the difference between a step and its halves */
    double size;   /* of u */
    double change; /* of u, in the step */
} comparison;

/* Take the step in states[1] again in two halves; the difference is its error. */
static hj_status compare_with_halves(run *r, double dt, comparison *out, bool *stable,
                                     hj_error *err)
{
    const slab *own = &r->scheme->slab;
    const size_t stride = own->layers * own->layer_size / SAMPLED | 1;
    const size_t end = slab_end(own);
    const size_t first =
        slab_begin(own) + (stride - own->first * own->layer_size % stride) % stride;
    for (size_t i = first; i < end; i += stride) r->samples[(i - first) / stride] = r->states[1][i];
    HJ_TRY(try_step(r, r->now.t, dt / 2, false, stable, err));
    if (!*stable) return HJ_OK;
    swap(&r->states[0], &r->states[r->spare]);
    swap(&r->states[0], &r->states[1]);
    const hj_status status = try_step(r, r->now.t + dt / 2, dt / 2, false, stable, err);
    swap(&r->states[0], &r->states[r->spare]);
    if (status != HJ_OK || !*stable) return status;

    double greatest[3] = {0};
    for (size_t i = first; i < end; i += stride) {
        const double whole = r->samples[(i - first) / stride];
        greatest[0] = fmax(greatest[0], fabs(whole - r->states[1][i]));
        greatest[1] = fmax(greatest[1], fabs(whole));
        greatest[2] = fmax(greatest[2], fabs(whole - r->states[0][i]));
    }
    HJ_TRY(hj_team_reduce(HJ_OK, HJ_REDUCE_MAX, greatest, 3, err));
    *out = (comparison){greatest[0], greatest[1], greatest[2]};
    return HJ_OK;
}

/* The error in time that the whole run may have. With n unknowns along an axis, a scheme of order q
 * has a relative error of at least (2 / n)^q on anything but a polynomial. */
static double allowed_error(const run *r, const comparison *found, double dt)
{
    const double unknowns = pow((double)r->scheme->dofs, 1.0 / r->info->dim);
    const double relative = fmin(ON_A_POLYNOMIAL, pow(2 / unknowns, r->scheme->order));
    const double in_space =
        fmax(SHARE_OF_PRESENT * r->now.space_error, SHARE_OF_FORECAST * r->now.forecast);
    return in_space + ROUNDING * found->size + relative * found->change * r->problem->time / dt;
}

static double shortest_for_accuracy(const run *r)
{
    const double of_stable = r->limited ? r->config->cfl : LEAST_OF_STABLE;
    const double of_time = r->limited ? LEAST_OF_TIME_IF_LIMITED : LEAST_OF_TIME;
    return fmin(stable_step(r, r->now.frequency, of_stable), of_time * r->problem->time);
}

/* If the error of this step, summed over the whole run, is more than is allowed, the steps from
 * here on are shorter. */
static hj_status check_accuracy(run *r, double dt, bool *accepted, hj_error *err)
{
    comparison found = {0};
    HJ_TRY(compare_with_halves(r, dt, &found, accepted, err));
    if (!*accepted) return HJ_OK;
    const double total = r->problem->time;
    double factor = r->now.shortened > 0 ? CAUTIOUS_GROWTH : GROWTH;
    if (found.error > UNMEASURABLE * found.size)
        factor = pow(allowed_error(r, &found, dt) * dt / (found.error * total),
                     1.0 / r->stepper->info.order);
    if (factor < 1) r->now.shortened = true;
    r->now.accurate = fmax(factor * dt, shortest_for_accuracy(r));
    /* The halves are 8 or 16 times as accurate as the whole. */
    *accepted = r->now.accurate > dt / 2;
    return HJ_OK;
}

static bool accuracy_check_is_due(const run *r)
{
    const progress *now = &r->now;
    const bool many_steps_since = now->steps >= now->next_check;
    const bool long_since = now->t - now->checked_at > LONGEST_UNCHECKED * r->problem->time;
    const bool stiffer = now->decay > STIFFENING * now->checked_decay;
    return r->config->step == 0 && (many_steps_since || long_since || stiffer);
}

static bool forecast_is_due(const run *r, double dt, double until)
{
    const double longest = fmin(stable_step(r, r->now.frequency, r->config->cfl), until - r->now.t);
    return r->now.has_forecast == 0 && r->now.accurate < fmin(dt, WORTH_A_FORECAST * longest);
}

/* With a kink the halves would say nothing, and only the reaction limits the step. */
static hj_status judge_step(run *r, double dt, bool *accepted, hj_error *err)
{
    if (!isinf(r->now.space_error)) return check_accuracy(r, dt, accepted, err);
    r->now.accurate = INFINITY;
    *accepted = accurate_step(r) > dt / 2;
    return HJ_OK;
}

static void schedule_next_check(progress *now)
{
    now->checked_decay = now->decay;
    now->checked_at = now->t;
    now->next_check = now->steps + 1 + now->steps * CHECK_SPACING;
}

hj_status run_advance(run *r, double until, hj_error *err)
{
    step_plan plan;
    HJ_TRY(plan_step(r, until, &plan, err));
    const bool due = accuracy_check_is_due(r);
    r->limited = false;
    bool accepted;
    HJ_TRY(try_step(r, r->now.t, plan.dt, due || r->now.decay > 0, &accepted, err));
    if (accepted && due) r->now.space_error = r->seen.error;
    if (accepted && due && !plan.sudden) {
        HJ_TRY(judge_step(r, plan.dt, &accepted, err));
        if (forecast_is_due(r, plan.dt, until)) return make_forecast(r, until, err);
        if (accepted) schedule_next_check(&r->now);
    }
    if (r->seen.enters) r->now.entered = true;
    if (!accepted) return HJ_OK;
    HJ_TRY(accept_step(r, &plan, until, err));
    r->now.steps++;
    hj_record_put(r->stats, "history", HJ_ENTRY_SERIES, plan.dt);
    return HJ_OK;
}
