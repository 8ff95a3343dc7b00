/* Checkpoints: a field, and a record of all else that a run needs to go on bit for bit. */
#include "run.h"

#include <math.h>
#include <string.h>

/* The names are stored, so a member keeps its name for good, and a new one goes last. */
#define NAMED(member)                                                                              \
    {                                                                                              \
        .name = #member, .offset = offsetof(progress, member)                                      \
    }
static const struct {
    const char *name;
    size_t offset;
} scalars[] = {NAMED(t),
               NAMED(frequency),
               NAMED(decay),
               NAMED(accurate),
               NAMED(previous),
               NAMED(shortened),
               NAMED(space_error),
               NAMED(checked_at),
               NAMED(checked_decay),
               NAMED(steepest),
               NAMED(steps),
               NAMED(stages),
               NAMED(next_check),
               NAMED(snapshots),
               NAMED(entered),
               NAMED(least),
               NAMED(greatest),
               NAMED(forecast),
               NAMED(has_forecast),
               NAMED(mean_variation),
               NAMED(greatest_variation),
               NAMED(scanned_slope),
               NAMED(greatest_frequency)};

/* The checkpoints of release 0.1 have only the first scalars and observations, and no barriers. The
 * others then keep the values that a run begins with. */
enum { REQUIRED_SCALARS = 15, REQUIRED_OBSERVED = 16 };

enum { SCALARS = sizeof scalars / sizeof *scalars };

/* Flags are stored as the bits of whole numbers, which a double holds exactly up to 2^53. */
enum { FLAGS_PER_DOUBLE = 48 };

/* No run has this many steps, and a count below it converts to a size_t. */
static const double TOO_MANY_STEPS = 1e15;

/* A scheme without flags may have NULL for them. */
static void copy_flags(const run *r, bool *to, const bool *from)
{
    if (r->scheme->flag_count > 0) memcpy(to, from, r->scheme->flag_count * sizeof *to);
}

void run_mark(run *r)
{
    r->before = r->now;
    r->seen_before = r->flux->seen;
    r->barriers_before = r->flux->barriers;
    copy_flags(r, r->flags_before, r->scheme->flags);
}

void run_return_to_mark(run *r)
{
    r->now = r->before;
    r->flux->seen = r->seen_before;
    r->flux->barriers = r->barriers_before;
    copy_flags(r, r->scheme->flags, r->flags_before);
}

static void put_series(hj_record *record, const char *name, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++) hj_record_put(record, name, HJ_ENTRY_SERIES, values[i]);
}

static size_t packed_flag_count(const run *r)
{
    return r->scheme->flag_count / FLAGS_PER_DOUBLE + 1;
}

/* A flag is set on one rank at most; but just after resuming every rank has them all. */
static hj_status put_flags(const run *r, hj_record *state, hj_error *err)
{
    hj_pool pool = {0};
    const size_t count = packed_flag_count(r);
    double *packed = hj_pool_take(&pool, count, sizeof *packed);
    const bool own = hj_team_rank() == 0 || r->before.stages > r->resumed_at;
    for (size_t i = 0; packed && own && i < r->scheme->flag_count; i++)
        if (r->flags_before[i])
            packed[i / FLAGS_PER_DOUBLE] += ldexp(1, (int)(i % FLAGS_PER_DOUBLE));
    const hj_status status =
        hj_team_reduce(packed ? HJ_OK : hj_no_memory(err), HJ_REDUCE_SUM, packed, count, err);
    if (status == HJ_OK && packed) put_series(state, "entering", packed, count);
    hj_pool_release(&pool);
    return status;
}

static hj_status describe(const run *r, hj_record *state, hj_error *err)
{
    const scheme *s = r->scheme;
    for (size_t k = 0; k < SCALARS; k++)
        hj_record_put(state, scalars[k].name, HJ_ENTRY_REAL,
                      *(const double *)((const char *)&r->before + scalars[k].offset));
    double seen[OBSERVED];
    observations_pack(&r->seen_before, seen);
    put_series(state, "observed", seen, OBSERVED);
    put_series(state, "barriers", (double[]){r->barriers_before.least, r->barriers_before.greatest},
               2);
    const hj_entry *history = hj_record_find(r->stats, "history");
    if (history) put_series(state, "history", history->values, history->count);
    put_series(state, "hidden", r->states[0] + slab_size(&s->slab) - s->hidden, s->hidden);
    HJ_TRY(put_flags(r, state, err));
    return hj_record_check(state, err);
}

hj_status run_keep(run *r, hj_error *err)
{
    const hj_observer *observer = r->problem->observer;
    hj_field *u = NULL;
    hj_record *state = NULL;
    hj_status status = hj_team_agree(hj_record_create(&state, err), err);
    if (status == HJ_OK) status = hj_team_agree(describe(r, state, err), err);
    if (status == HJ_OK) status = run_field(r, FOR_A_CHECKPOINT, &u, err);
    if (status == HJ_OK) status = observer->keep(observer->user, u, state, err);
    hj_field_release(u);
    hj_record_release(state);
    r->kept = true;
    r->kept_at = hj_seconds() - r->begun;
    return hj_team_reduce(status, HJ_REDUCE_MAX, &r->kept_at, 1, err);
}

/* Entries of no values are left out of a record. */
static hj_status find(const hj_record *state, const char *name, size_t count, const double **out,
                      hj_error *err)
{
    const hj_entry *entry = hj_record_find(state, name);
    *out = entry ? entry->values : NULL;
    if ((entry ? entry->count : 0) == count) return HJ_OK;
    return hj_fail(err, HJ_ERR_ARG, "the checkpoint is not of this run: its '%s' does not fit",
                   name);
}

static hj_status take_progress(run *r, const hj_record *state, hj_error *err)
{
    const double *values;
    for (size_t k = 0; k < SCALARS; k++) {
        if (k >= REQUIRED_SCALARS && !hj_record_find(state, scalars[k].name)) continue;
        HJ_TRY(find(state, scalars[k].name, 1, &values, err));
        memcpy((char *)&r->now + scalars[k].offset, values, sizeof *values);
    }
    const progress *now = &r->now;
    if (!(now->t >= 0 && now->t <= r->problem->time && now->steps >= 0 &&
          now->steps < TOO_MANY_STEPS && now->snapshots >= 0 &&
          now->snapshots <= (double)r->problem->observer->count))
        return hj_fail(err, HJ_ERR_ARG, "the checkpoint is not of this run: it is at t = %g",
                       now->t);
    HJ_TRY(find(state, "history", (size_t)now->steps, &values, err));
    put_series(r->stats, "history", values, (size_t)now->steps);
    return HJ_OK;
}

static hj_status take_observations(const run *r, const hj_record *state, hj_error *err)
{
    const double *values;
    const bool has_barriers = hj_record_find(state, "barriers");
    const size_t observed = has_barriers ? OBSERVED : REQUIRED_OBSERVED;
    HJ_TRY(find(state, "observed", observed, &values, err));
    double seen[OBSERVED];
    observations_pack(&r->flux->seen, seen);
    memcpy(seen, values, observed * sizeof *seen);
    r->flux->seen = observations_unpack(seen);
    if (has_barriers) {
        HJ_TRY(find(state, "barriers", 2, &values, err));
        r->flux->barriers = (interval){values[0], values[1]};
    }
    return HJ_OK;
}

/* What the scheme has beyond its field: its flags, and its hidden values. */
static hj_status take_scheme_state(const run *r, const hj_record *state, hj_error *err)
{
    const scheme *s = r->scheme;
    const double *values;
    HJ_TRY(find(state, "entering", packed_flag_count(r), &values, err));
    for (size_t i = 0; values && i < s->flag_count; i++)
        s->flags[i] =
            fmod(ldexp(values[i / FLAGS_PER_DOUBLE], -(int)(i % FLAGS_PER_DOUBLE)), 2) >= 1;
    HJ_TRY(find(state, "hidden", s->hidden, &values, err));
    if (values)
        memcpy(r->states[0] + slab_size(&s->slab) - s->hidden, values, s->hidden * sizeof *values);
    return HJ_OK;
}

hj_status run_resume(run *r, hj_error *err)
{
    const hj_observer *observer = r->problem->observer;
    const hj_field_info *info = hj_field_describe(observer->resume);
    const scheme *s = r->scheme;
    if (!info->basis || strcmp(info->basis, s->field.basis) != 0 ||
        hj_array_count(info->coefficients) != s->slab.layers * s->layer_coefficients)
        return hj_fail(err, HJ_ERR_ARG,
                       "the checkpoint is not of this run: its field does not fit");
    HJ_TRY(take_progress(r, observer->state, err));
    HJ_TRY(take_observations(r, observer->state, err));
    HJ_TRY(take_scheme_state(r, observer->state, err));
    if (s->import) s->import(s->state, info->coefficients, r->states[0]);
    else
        hj_array_read(info->coefficients, s->slab.first * s->layer_coefficients,
                      s->slab.count * s->layer_coefficients, r->states[0] + slab_begin(&s->slab));
    r->kept = true;
    r->resumed_at = r->now.stages;
    const bool announces = hj_record_get(observer->state, "announce") == 1;
    return announces ? observer->receive(observer->user, NULL, err) : HJ_OK;
}
