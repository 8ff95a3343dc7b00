/* One step of a given length: its stages, and whether it is stable. */
#include "dg/basis.h"
#include "run.h"

#include <hjlab/support/base.h>
#include <math.h>
#include <string.h>

/* A stage on four arrays. Array 0 is the state at the start and stays so; the result is in 1. */
typedef struct {
    int from, to;
    double time, rate;
    int extra_count, extras[3];
    double weights[3];
} recipe;

#define EULER(from, to, sixths)                                                                    \
    {                                                                                              \
        from, to, (sixths) / 6.0, .rate = 1.0 / 6                                                  \
    }

/* Ketcheson's SSPRK(10,4), Shu and Osher's third-order method, and the classical one. */
static const recipe recipes[STEPPERS][MOST_STAGES] = {
    {EULER(0, 1, 0),
     EULER(1, 2, 1),
     EULER(2, 1, 2),
     EULER(1, 2, 3),
     {2, 3, 4.0 / 6, 1.0 / 15, 1, {0}, {0.6}},
     EULER(3, 1, 2),
     EULER(1, 2, 3),
     EULER(2, 1, 4),
     EULER(1, 2, 5),
     {2, 1, 1, 0.1, 2, {0, 3}, {-0.5, 0.9}}},
    {{0, 1, 0, .rate = 1},
     {1, 2, 1, 0.25, 1, {0}, {0.75}},
     {2, 1, 0.5, 2.0 / 3, 1, {0}, {1.0 / 3}}},
    {{0, 1, 0, .rate = 0.5},
     {1, 2, 0.5, 0.5, 1, {0}, {1}},
     {2, 3, 0.5, 1, 1, {0}, {1}},
     {3, 1, 1, 1.0 / 6, 3, {0, 1, 2}, {-1.0 / 3, 1.0 / 3, 2.0 / 3}}}};
static const int stage_counts[STEPPERS] = {10, 3, 4};

/* How far each is stable along the negative real axis, with a margin, for H that depends on u. */
static const double real_limits[STEPPERS] = {6, 1.5, 1.5};

step_rule step_rule_of(int stepper)
{
    step_rule rule = {.count = stage_counts[stepper]};
    for (int source = 0; source < rule.count; source++) {
        double arrays[4] = {0}; /* for a rate of 1 in this stage, and 0 in the others */
        for (int k = 0; k < rule.count; k++) {
            const recipe *how = &recipes[stepper][k];
            const double from = arrays[how->from];
            double to = from + (k == source ? how->rate : 0);
            for (int e = 0; e < how->extra_count; e++)
                to += how->weights[e] * (arrays[how->extras[e]] - from);
            arrays[how->to] = to;
        }
        rule.shares[source] = recipes[stepper][source].time;
        rule.weights[source] = arrays[1];
    }
    return rule;
}

double stable_step(const run *r, double frequency, double share)
{
    const int stepper = r->config->stepper;
    return share / (frequency / r->scheme->limits[stepper] + r->now.decay / real_limits[stepper]);
}

static bool lacks_cure(const run *r)
{
    return r->config->degree > 0 && !r->config->cure;
}

/* The greatest |u| of all ranks, with NaN as infinity; and where this rank has its own. */
static hj_status find_worst(const run *r, const double *values, double *size, size_t *place,
                            hj_error *err)
{
    const slab *part = &r->scheme->part;
    *size = -1, *place = 0;
    for (size_t i = slab_begin(part); i < slab_end(part) && *size < INFINITY; i++)
        if (!(fabs(values[i]) <= *size))
            *size = isnan(values[i]) ? INFINITY : fabs(values[i]), *place = i;
    return hj_team_reduce(HJ_OK, HJ_REDUCE_MAX, size, 1, err);
}

hj_status blow_up(const run *r, const double *values, hj_error *err)
{
    size_t worst;
    double size, x[HJ_MAX_DIM];
    HJ_TRY(find_worst(r, values, &size, &worst, err));
    if (r->scheme->part.count == 0 || fabs(values[worst]) < size) return hj_team_agree(HJ_OK, err);
    r->scheme->position(r->scheme->state, worst + r->scheme->part.origin, x);
    hj_error_set(err, "the solution blows up at t = %g near x = %s, where u = %g%s", r->now.t,
                 hj_point_label(r->info->dim, x).text, values[worst],
                 r->config->step > 0 ? "; leave out 'step', or lower it"
                 : lacks_cure(r)     ? "; a kink needs cure = true"
                                     : "");
    return hj_team_agree(HJ_ERR_NUMERIC, err);
}

static hj_status apply_to(const scheme *s, stage *now, size_t first, size_t end, observations *seen,
                          hj_error *err)
{
    now->first = first, now->end = end;
    return first < end ? s->apply(s->state, now, seen, err) : HJ_OK;
}

/* The layers that need no halo are done while the halos travel. All ranks get the same outcome. */
static hj_status take_stage(run *r, stage *now, observations *seen, hj_error *err)
{
    const scheme *s = r->scheme;
    const size_t first = s->part.first, end = first + s->part.count, inner = first + s->part.halo,
                 outer = end - s->part.halo > inner ? end - s->part.halo : inner;
    *seen = observations_empty();
    slab_trade(&s->part, (double *)now->from);
    hj_status status = apply_to(s, now, inner, outer, seen, err);
    hj_team_await();
    if (status == HJ_OK) status = apply_to(s, now, outer, end, seen, err);
    if (status == HJ_OK) status = apply_to(s, now, first, inner, seen, err);
    memcpy(s->flags, s->flags + s->flag_count, s->flag_count * sizeof *s->flags);
    const hj_status polled = hj_poll("stepping", r->now.t / r->problem->time, err);

    double shared[OBSERVED + 1];
    observations_pack(seen, shared);
    shared[OBSERVED] = hj_seconds() - r->begun;
    HJ_TRY(hj_team_reduce(polled == HJ_OK ? status : polled, HJ_REDUCE_MAX, shared, OBSERVED + 1,
                          err));
    *seen = observations_unpack(shared), r->seconds = shared[OBSERVED];
    return HJ_OK;
}

/* H fails where u has run away, but that is not the cause. */
static hj_status explain(const run *r, hj_status status, const double *values, hj_error *err)
{
    size_t place;
    double size = 0;
    if (status == HJ_ERR_NUMERIC) HJ_TRY(find_worst(r, values, &size, &place, err));
    return size < 1e30 ? status : blow_up(r, values, err);
}

/* Take a stage for the equation g' = l'(t), for each Lagrange polynomial l over the step. */
static void follow_data(const recipe *how, double (*arrays)[DATA_TIMES])
{
    double l[DATA_TIMES][3];
    lagrange_line(DATA_SHARES, DATA_TIMES, how->time, l);
    for (int k = 0; k < DATA_TIMES; k++) {
        const double from = arrays[how->from][k];
        double to = from + how->rate * l[k][1];
        for (int e = 0; e < how->extra_count; e++)
            to += how->weights[e] * (arrays[how->extras[e]][k] - from);
        arrays[how->to][k] = to;
    }
}

hj_status try_step(run *r, double t, double dt, bool measure, bool *stable, hj_error *err)
{
    const int count = stage_counts[r->config->stepper];
    flux *f = r->scheme->flux;
    const observations before = f->seen;
    r->seen = observations_empty();
    *stable = true;
    double data[4][DATA_TIMES] = {{1}};
    for (int k = 0; k < count && *stable; k++, r->now.stages++) {
        const recipe *how = &recipes[r->config->stepper][k];
        stage s = {t + how->time * dt, r->states[how->from], r->states[how->to],
                   how->rate * dt,     how->extra_count,     .measure = measure && k + 1 == count};
        for (int e = 0; e < how->extra_count; e++)
            s.extras[e] = r->states[how->extras[e]], s.weights[e] = how->weights[e];
        s.shares_errors = k > 0 && !isinf(r->now.space_error);
        for (int m = 0; m < DATA_TIMES; m++)
            s.data_times[m] = t + DATA_SHARES[m] * dt, s.data_weights[m] = data[how->from][m];
        follow_data(how, data);
        observations seen;
        HJ_TRY(explain(r, take_stage(r, &s, &seen, err), s.from, err));
        observations_merge(&r->seen, &seen);
        f->seen = seen;
        *stable = r->config->step > 0 || dt <= stable_step(r, seen.frequency, 1.1);
        if (*stable && r->now.steepest > 0 && !(steepest_slope(&seen) <= 1e8 * r->now.steepest))
            return blow_up(r, s.from, err);
    }
    /* Speeds in a step that is too long are not to be believed, so shorten it gradually. */
    r->now.frequency =
        *stable ? f->seen.frequency
                : fmin(r->seen.frequency, 4 * r->scheme->limits[r->config->stepper] / dt);
    if (*stable && r->config->step == 0 && r->seen.decay > fmax(1.5 * r->now.decay, 0.3 / dt)) {
        *stable = false; /* u runs away, and a long step could pass over its pole */
        r->now.previous = dt / 8;
    }
    if (!*stable) f->seen = before;
    if (*stable && measure) r->now.decay = r->seen.decay;
    return HJ_OK;
}

/* From each rank's part of the coefficients, which is released. All ranks call it together.
 * `made` is the outcome of making that part */
static hj_status field_from_parts(hj_field_info info, hj_status made, hj_array *part,
                                  hj_field **out, hj_error *err)
{
    hj_status status = hj_team_agree(made, err);
    if (status == HJ_OK) status = hj_array_join(part, &info.coefficients, err);
    if (status == HJ_OK) status = hj_field_from(&info, out, err);
    hj_array_release(info.coefficients);
    hj_array_release(part);
    return status;
}

static hj_status limit_field(const run *r, double *coefficients, hj_error *err)
{
    const scheme *s = r->scheme;
    slab_trade(&s->part, r->states[0]);
    hj_team_await();
    return s->limit(s->state, r->states[0], coefficients, err);
}

hj_status run_field(const run *r, field_use use, hj_field **out, hj_error *err)
{
    const scheme *s = r->scheme;
    size_t place;
    double size;
    HJ_TRY(find_worst(r, r->states[0], &size, &place, err));
    if (isinf(size)) return blow_up(r, r->states[0], err);
    hj_array *part;
    hj_status made = hj_array_create(s->export ? NULL : r->states[0] + slab_begin(&s->part),
                                     s->part.count * s->layer_coefficients, &part, err);
    if (made == HJ_OK && s->export) s->export(s->state, r->states[0], hj_array_values(part));
    if (use == FOR_THE_USER && s->limit) {
        made = hj_team_agree(made, err);
        if (made == HJ_OK) made = limit_field(r, hj_array_values(part), err);
    }
    hj_field_info info = s->field;
    info.time = r->now.t;
    return field_from_parts(info, made, part, out, err);
}

/* Stages that change nothing, to learn the slopes, and then the speeds that go with them. */
hj_status run_look_ahead(run *r, hj_error *err)
{
    flux *f = r->scheme->flux;
    for (int pass = 0; pass < 2; pass++) {
        observations seen;
        HJ_TRY(take_stage(r, &(stage){0, r->states[0], r->states[1], .measure = true}, &seen, err));
        f->seen = seen;
    }
    r->now.frequency = f->seen.frequency, r->now.decay = f->seen.decay;
    /* Only these can be unstable. Any other growth is the equation's own, and may start from
     * nothing. */
    if (r->config->step > 0 || lacks_cure(r)) {
        size_t place;
        double size;
        HJ_TRY(find_worst(r, r->states[0], &size, &place, err));
        r->now.steepest = fmax(steepest_slope(&f->seen), size / r->info->extent);
    }
    /* If nothing moves yet, there is no telling what will: begin carefully. */
    r->now.previous = r->now.frequency * r->problem->time < 1 ? r->problem->time / 1024 : INFINITY;
    return HJ_OK;
}
