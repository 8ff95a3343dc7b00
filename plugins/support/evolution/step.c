/* One step of a given length: its stages in turn, and whether it is stable. A step dt is stable if
 *
 *     dt (frequency / the scheme's limit + decay / the stepper's decay limit) <= 1,
 *
 * where the frequency is the greatest sum of |dH/dp| / h, and the decay the greatest |dH/du|. */
#include "base/lagrange_line.h"
#include "run.h"

#include <string.h>

/* The speeds may grow within a step, until it is this many times the stable one. */
static const double TOLERATED_EXCESS = 1.1;

/* Speeds in a step that is too long are not to be believed, so the next try is shorter by at most
 * this factor. */
static const double GREATEST_CUT = 4;

/* u runs away if the decay has grown by this factor, and is above this many per step. A long step
 * could then pass over its pole, so the limit on the next one is cut to this share. */
static const double RUNAWAY_GROWTH = 1.5, RUNAWAY_DECAY = 0.3, RUNAWAY_SHARE = 1.0 / 8;

/* A run that may be unstable has blown up when its slopes have grown by this factor. */
static const double BLOWN_UP = 1e8;

double stable_step(const run *r, double frequency, double share)
{
    return share / (frequency / r->scheme->limit + r->now.decay / r->stepper->info.decay_limit);
}

static hj_status apply_to_layers(const scheme *s, stage *now, size_t first, size_t end,
                                 observations *seen, hj_error *err)
{
    now->first = first;
    now->end = end;
    return first < end ? s->apply(s->state, now, seen, err) : HJ_OK;
}

/* The layers that need no halo are done while the halos travel. */
static hj_status apply_to_slab(const scheme *s, stage *now, observations *seen, hj_error *err)
{
    const size_t first = s->slab.first;
    const size_t end = first + s->slab.count;
    const size_t inner_first = first + s->slab.halo;
    const size_t inner_end = end - s->slab.halo > inner_first ? end - s->slab.halo : inner_first;
    slab_trade(&s->slab, (double *)now->from);
    const hj_status inner = apply_to_layers(s, now, inner_first, inner_end, seen, err);
    hj_team_await();
    HJ_TRY(inner);
    HJ_TRY(apply_to_layers(s, now, inner_end, end, seen, err));
    return apply_to_layers(s, now, first, inner_first, seen, err);
}

hj_status take_stage(run *r, stage *now, observations *seen, hj_error *err)
{
    const scheme *s = r->scheme;
    *seen = observations_empty();
    const hj_status status = apply_to_slab(s, now, seen, err);
    if (s->flag_count) memcpy(s->flags, s->flags + s->flag_count, s->flag_count * sizeof *s->flags);
    const hj_status polled = hj_poll("stepping", r->now.t / r->problem->time, err);

    /* The clock goes along, so that all ranks agree on when a checkpoint is due. */
    double shared[OBSERVED + 1];
    observations_pack(seen, shared);
    shared[OBSERVED] = hj_seconds() - r->begun;
    HJ_TRY(hj_team_reduce(polled == HJ_OK ? status : polled, HJ_REDUCE_MAX, shared, OBSERVED + 1,
                          err));
    *seen = observations_unpack(shared);
    r->seconds = shared[OBSERVED];
    return HJ_OK;
}

typedef struct {
    const run *run;
    const hj_stage *how;
} mixing;

/* to = from + the sum of weight (extra - from), on a chunk of the rank's own values. */
HJ_SIMD_CLONES static hj_status mix_chunk(const void *context, size_t first, size_t count,
                                          hj_error *err)
{
    (void)err;
    const mixing *job = context;
    double *const *states = job->run->states;
    const size_t offset = slab_begin(&job->run->scheme->slab) + first;
    const double *from = states[job->how->from] + offset;
    double sum[HJ_CHUNK] = {0};
    for (size_t e = 0; e < job->how->extra_count; e++) {
        const double *extra = states[job->how->extras[e].array] + offset;
        const double weight = job->how->extras[e].weight;
#pragma omp simd
        for (size_t i = 0; i < count; i++) sum[i] += weight * (extra[i] - from[i]);
    }
    double *to = states[job->how->to] + offset;
#pragma omp simd
    for (size_t i = 0; i < count; i++) to[i] = from[i] + sum[i];
    return HJ_OK;
}

static hj_status mix_arrays(const run *r, const hj_stage *how, hj_error *err)
{
    const slab *own = &r->scheme->slab;
    const mixing job = {.run = r, .how = how};
    return hj_parallel_chunks(slab_end(own) - slab_begin(own), false, mix_chunk, &job, err);
}

/* A step under way. Boundary data g are taken as if the stepper solved g' = their derivative, which
 * is that of their polynomial through the DATA_TIMES. So each array has weights for those times. */
typedef struct {
    double t, dt;
    bool measure;
    int evaluations; /* so far */
    double data_weights[MOST_ARRAYS][DATA_TIMES];
} step_state;

/* Take the stage for the equation g' = l'(t), for each Lagrange polynomial l over the step. */
static void follow_data(const hj_stage *how, double (*weights)[DATA_TIMES])
{
    double l[DATA_TIMES][3];
    lagrange_line(DATA_SHARES, DATA_TIMES, how->rate == 0 ? 0 : how->time, l);
    for (int k = 0; k < DATA_TIMES; k++) {
        const double from = weights[how->from][k];
        double to = from + how->rate * l[k][1];
        for (size_t e = 0; e < how->extra_count; e++)
            to += how->extras[e].weight * (weights[how->extras[e].array][k] - from);
        weights[how->to][k] = to;
    }
}

static stage stage_of(const run *r, const step_state *step, const hj_stage *how)
{
    const bool last = step->evaluations + 1 == r->stepper->tableau->count;
    stage s = {.t = step->t + how->time * step->dt,
               .from = r->states[how->from],
               .to = r->states[how->to],
               .rate = how->rate * step->dt,
               .extra_count = (int)how->extra_count,
               .measure = step->measure && last,
               .shares_errors = step->evaluations > 0 && !isinf(r->now.space_error)};
    for (int e = 0; e < s.extra_count; e++) {
        s.extras[e] = r->states[how->extras[e].array];
        s.weights[e] = how->extras[e].weight;
    }
    for (int k = 0; k < DATA_TIMES; k++) {
        s.data_times[k] = step->t + DATA_SHARES[k] * step->dt;
        s.data_weights[k] = step->data_weights[how->from][k];
    }
    return s;
}

static hj_status evaluate(run *r, step_state *step, const hj_stage *how, bool *stable,
                          hj_error *err)
{
    stage s = stage_of(r, step, how);
    observations seen;
    HJ_TRY(explain_failure(r, take_stage(r, &s, &seen, err), s.from, err));
    observations_merge(&r->seen, &seen);
    r->flux->seen = seen;
    *stable = r->config->step > 0 || step->dt <= stable_step(r, seen.frequency, TOLERATED_EXCESS);
    const bool watched = r->now.steepest > 0;
    if (*stable && watched && !(steepest_slope(&seen) <= BLOWN_UP * r->now.steepest))
        return blow_up(r, s.from, err);
    step->evaluations++;
    r->now.stages++;
    return HJ_OK;
}

/* What a limiter sets counts as data, since the comparison principle need not hold for it. */
static hj_status follow_recipe(run *r, step_state *step, const recipe *next, bool *stable,
                               hj_error *err)
{
    const hj_stage *how = &next->stage;
    HJ_TRY(how->rate == 0 ? mix_arrays(r, how, err) : evaluate(r, step, how, stable, err));
    follow_data(how, step->data_weights);
    if (!r->limiter || !next->is_state || !*stable) return HJ_OK;
    const double t = step->t + next->reached * step->dt;
    interval changed;
    HJ_TRY(limiter_apply(r->limiter, t, r->states[how->to], &changed, err));
    r->seen.data = interval_hull(r->seen.data, changed);
    r->limited = r->limited || changed.least <= changed.greatest;
    return HJ_OK;
}

static bool runs_away(const run *r, double dt)
{
    return r->config->step == 0 &&
           r->seen.decay > fmax(RUNAWAY_GROWTH * r->now.decay, RUNAWAY_DECAY / dt);
}

hj_status try_step(run *r, double t, double dt, bool measure, bool *stable, hj_error *err)
{
    const observations before = r->flux->seen;
    step_state step = {.t = t, .dt = dt, .measure = measure, .data_weights = {{1}}};
    r->seen = observations_empty();
    *stable = true;
    for (int k = 0; k < r->stepper->recipe_count && *stable; k++)
        HJ_TRY(follow_recipe(r, &step, &r->stepper->recipes[k], stable, err));

    const double most_credible = GREATEST_CUT * r->scheme->limit / dt;
    r->now.frequency = *stable ? r->flux->seen.frequency : fmin(r->seen.frequency, most_credible);
    if (*stable && runs_away(r, dt)) {
        *stable = false;
        r->now.previous = RUNAWAY_SHARE * dt;
    }
    if (!*stable) r->flux->seen = before;
    if (*stable && measure) r->now.decay = r->seen.decay;
    return HJ_OK;
}
