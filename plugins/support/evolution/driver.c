/* A whole run: from the start or a checkpoint, past the snapshots, to the end. */
#include "run.h"

/* If nothing moves yet, there is no telling what will. The first step is then at most about this
 * share of the whole time. */
static const double CAREFUL_START = 1.0 / 1024;

/* A run that took this share of the time between checkpoints is kept at its end, so that resuming
 * later in the same program need not repeat it. */
static const double WORTH_KEEPING = 0.1;

/* Two stages that change nothing: one to learn the slopes, and one for the speeds that go with
 * them.
 */
static hj_status look_ahead(run *r, hj_error *err)
{
    for (int pass = 0; pass < 2; pass++) {
        stage idle = {.from = r->states[0], .to = r->states[1], .measure = true};
        observations seen;
        HJ_TRY(take_stage(r, &idle, &seen, err));
        r->flux->seen = seen;
    }
    r->now.frequency = r->flux->seen.frequency;
    r->now.decay = r->flux->seen.decay;
    /* Only these can be unstable. Any other growth is the equation's own, and may start from
     * nothing. */
    if (r->config->step > 0 || r->scheme->lacks_cure) {
        size_t place;
        double size;
        HJ_TRY(find_largest(r, r->states[0], &size, &place, err));
        r->now.steepest = fmax(steepest_slope(&r->flux->seen), size / r->info->extent);
    }
    const bool at_rest = r->now.frequency * r->problem->time < 1;
    r->now.previous = at_rest ? CAREFUL_START * r->problem->time : INFINITY;
    return HJ_OK;
}

static hj_status limit_initial_state(run *r, hj_error *err)
{
    interval changed;
    HJ_TRY(limiter_apply(r->limiter, 0, r->states[0], &changed, err));
    r->now.least = fmin(r->now.least, changed.least);
    r->now.greatest = fmax(r->now.greatest, changed.greatest);
    HJ_TRY(run_range(r, r->states[0], &r->flux->range, err));
    r->flux->barriers = interval_hull(r->flux->barriers, r->flux->range);
    return look_ahead(r, err);
}

/* The data are examined before a limiter has changed them. */
static hj_status examine_initial_state(run *r, hj_error *err)
{
    r->now.least = r->flux->range.least;
    r->now.greatest = r->flux->range.greatest;
    HJ_TRY(barriers_set(r, err));
    HJ_TRY(look_ahead(r, err));
    HJ_TRY(warn_of_unresolved_data(r, err));
    return r->limiter ? limit_initial_state(r, err) : HJ_OK;
}

static hj_status begin(run *r, hj_error *err)
{
    const scheme *s = r->scheme;
    const bool resumes = r->problem->observer && r->problem->observer->resume;
    const hj_status filled = resumes
                                 ? run_resume(r, err)
                                 : s->initialise(s->state, r->problem->initial, r->states[0], err);
    HJ_TRY(hj_team_agree(filled, err));
    HJ_TRY(run_range(r, r->states[0], &r->flux->range, err));
    HJ_TRY(hj_team_agree(probes_learn_traits(r, err), err));
    return resumes ? HJ_OK : examine_initial_state(r, err);
}

static hj_status deliver_snapshot(run *r, hj_error *err)
{
    const hj_observer *observer = r->problem->observer;
    hj_field *u;
    HJ_TRY(run_field(r, FOR_THE_USER, &u, err));
    const hj_status received = observer->receive(observer->user, u, err);
    const hj_status polled = hj_poll(NULL, 0, err);
    hj_field_release(u);
    HJ_TRY(hj_team_agree(polled == HJ_OK ? received : polled, err));
    r->now.snapshots++;
    return HJ_OK;
}

static hj_status run_to_end(run *r, hj_error *err)
{
    const hj_observer *observer = r->problem->observer;
    const bool keeps = observer && observer->keep;
    for (;;) {
        const bool snapshots_left = observer && r->now.snapshots < (double)observer->count;
        const double until =
            snapshots_left ? observer->times[(size_t)r->now.snapshots] : r->problem->time;
        run_mark(r);
        if (!snapshots_left && r->now.t >= until) break;
        if (keeps && r->seconds - r->kept_at > observer->interval) HJ_TRY(run_keep(r, err));
        HJ_TRY(r->now.t < until ? run_advance(r, until, err) : deliver_snapshot(r, err));
    }
    const bool was_long = keeps && (r->kept || r->seconds > WORTH_KEEPING * observer->interval);
    return was_long && r->now.stages > r->resumed_at ? run_keep(r, err) : HJ_OK;
}

/* The step that was under way is dropped. Writing would see the request, so it is withdrawn
 * meanwhile. */
static hj_status keep_and_stop(run *r, hj_error *err)
{
    const bool requested = hj_interrupt(false);
    const hj_status status = run_keep(r, err);
    if (requested) hj_interrupt(true);
    return status == HJ_OK ? hj_fail(err, HJ_ERR_INTERRUPTED, "interrupted") : status;
}

static hj_status warn_of_doubts(const run *r, hj_error *err)
{
    if (r->now.entered > 0 && !r->config->walls && !r->config->extrapolate)
        hj_warn("characteristics enter through a part of the boundary that has no data, so the "
                "problem does not determine u; it is continued linearly there. Give data, or "
                "walls = true; or extrapolate = true if that is meant");
    HJ_TRY(warn_of_unresolved_boundary_data(r, err));
    return warn_of_new_extrema(r, err);
}

static hj_status run_all(run *r, hj_error *err)
{
    const hj_observer *observer = r->problem->observer;
    HJ_TRY(begin(r, err));
    const hj_status status = run_to_end(r, err);
    if (status == HJ_ERR_INTERRUPTED && observer && observer->keep) return keep_and_stop(r, err);
    HJ_TRY(status);
    return warn_of_doubts(r, err);
}

/* Each state has a pool of its own, so that all but the result can go before the field is made. */
typedef struct {
    hj_pool pool;
    double *values;
} state_memory;

static hj_status allocate(run *r, evolution *job, state_memory *memory, hj_error *err)
{
    const scheme *s = r->scheme;
    probes_place(r);
    r->samples = hj_pool_take(&r->small, 2 * (size_t)SAMPLED + 1, sizeof *r->samples);
    r->flags_before = hj_pool_take(&r->small, s->flag_count, sizeof *r->flags_before);
    if (r->small.failed) return hj_no_memory(err);
    for (int k = 0; k <= r->spare; k++) {
        memory[k].values =
            hj_pool_take(&memory[k].pool, slab_size(&s->slab) + SLACK, sizeof(double));
        if (!memory[k].values) return hj_no_memory(err);
        r->states[k] = memory[k].values;
    }
    if (!r->limiter) return HJ_OK;
    return limiter_prepare(&job->limiter, &s->cells, &s->slab, s->state, s->position, err);
}

hj_status evolve(evolution *job, const scheme *s, hj_field **out, hj_record *stats, hj_error *err)
{
    run r = {.scheme = s,
             .config = job->config,
             .problem = job->problem,
             .info = hj_mesh_describe(s->field.mesh),
             .flux = &job->flux,
             .stepper = &job->stepper,
             .limiter = job->limiter.object ? &job->limiter : NULL,
             .inflow = &job->inflow,
             .stats = stats,
             .spare = job->stepper.array_count,
             .now = {.accurate = INFINITY, .least = -INFINITY, .greatest = INFINITY},
             .begun = hj_seconds(),
             .resumed_at = -1};
    state_memory memory[MOST_ARRAYS + 1] = {0};
    hj_status status = hj_team_agree(allocate(&r, job, memory, err), err);
    if (status == HJ_OK) status = run_all(&r, err);
    for (int k = 0; k <= r.spare; k++)
        if (memory[k].values != r.states[0]) hj_pool_release(&memory[k].pool);
    if (status == HJ_OK) status = run_field(&r, FOR_THE_USER, out, err);
    for (int k = 0; k <= r.spare; k++) hj_pool_release(&memory[k].pool);
    hj_pool_release(&r.small);
    hj_record_put(stats, "converged", HJ_ENTRY_FLAG, true);
    hj_record_put(stats, "dofs", HJ_ENTRY_COUNT, (double)s->dofs);
    hj_record_put(stats, "iterations", HJ_ENTRY_COUNT, r.now.steps);
    hj_record_put(stats, "steps", HJ_ENTRY_COUNT, r.now.steps);
    hj_record_put(stats, "stages", HJ_ENTRY_COUNT, r.now.stages);
    return status;
}
