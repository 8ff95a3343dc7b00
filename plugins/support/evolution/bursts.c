/* A step sees H only at the times of its stages, and would pass over a gust between them. So at the
 * probes, with u and p held at their extremes, H is integrated over the step by the rule of the
 * stepper and by many midpoints. The step is halved while the two differ, or the samples jump. */
#include "run.h"

/* The midpoints: this many over the whole time, and at least this many in a step. */
enum { SAMPLES_IN_ALL = 2048, SAMPLES_IN_STEP = 12 };

/* With V the integral of |H - its mean| over the whole time, a step may miss these shares of V: in
 * the mean over the probes, and at the worst. The second is looser, since an edge that moves
 * through the domain is a jump in time at every probe in turn. */
static const double MEAN_TOLERANCE = 5e-5, WORST_TOLERANCE = 2e-2;

/* V is found again when the slopes have grown by this factor. */
static const double STEEPENING = 4;

/* A second difference of this share of the first ones is as large as they are. */
static const double AS_LARGE = 0.75;

/* Relative to H, what is below this is rounding. */
static const double ROUNDING = 1e-12;

/* Give the probes, in turn, each corner of the box of all u and all slopes. */
static void freeze(const run *r)
{
    const probes *at = &r->probes;
    const observations *seen = &r->flux->seen;
    for (size_t j = 0; j < at->count; j++) {
        at->u[j] = j >> r->info->dim & 1 ? r->flux->range.greatest : r->flux->range.least;
        for (int d = 0; d < r->info->dim; d++)
            at->p[d][j] = j >> d & 1 ? seen->highest[d] : seen->lowest[d];
    }
}

/* A probe at which H is not defined counts as 0. */
static hj_status sample(const run *r, double t, double *values, hj_error *err)
{
    const hj_phase in = probes_phase(&r->probes, r->probes.count, t);
    HJ_TRY(try_hamiltonian(r->flux, &in, values, err));
    for (size_t j = 0; j < in.at.count; j++) values[j] = isfinite(values[j]) ? values[j] : 0;
    return HJ_OK;
}

/* A few times give the mean well enough, for V is only a scale. */
static hj_status find_variation(run *r, hj_error *err)
{
    enum { FOR_THE_MEAN = 32 };
    const size_t count = r->probes.count;
    double *values = r->probes.work[0];
    double *means = r->probes.work[1];
    double *sums = r->probes.work[2];
    const double total = r->problem->time;
    for (size_t j = 0; j < count; j++) means[j] = sums[j] = 0;
    for (int m = 0; m < FOR_THE_MEAN; m++) {
        HJ_TRY(sample(r, total * (m + 0.5) / FOR_THE_MEAN, values, err));
        for (size_t j = 0; j < count; j++) means[j] += (values[j] - means[j]) / (m + 1);
    }
    for (int m = 0; m < SAMPLES_IN_ALL; m++) {
        HJ_TRY(sample(r, total * (m + 0.5) / SAMPLES_IN_ALL, values, err));
        for (size_t j = 0; j < count; j++) sums[j] += fabs(values[j] - means[j]);
    }
    r->now.mean_variation = r->now.greatest_variation = 0;
    for (size_t j = 0; j < count; j++) {
        const double variation = sums[j] * total / SAMPLES_IN_ALL;
        r->now.mean_variation += variation / (double)count;
        r->now.greatest_variation = greater(variation, r->now.greatest_variation);
    }
    return HJ_OK;
}

/* Leaves per probe the integral by midpoints in work[0], and the greatest second difference of the
 * samples, times half their distance, in work[1]. A second difference that is as large as the first
 * ones is a jump or a corner. */
static hj_status scan(const run *r, double dt, bool *sudden, hj_error *err)
{
    double *const *work = r->probes.work;
    const size_t count = r->probes.count;
    const int samples = (int)fmax(SAMPLES_IN_STEP, ceil(SAMPLES_IN_ALL * dt / r->problem->time));
    const double spacing = dt / samples;
    double *integrals = work[0];
    double *jumps = work[1];
    double first = 0;
    double second = 0;
    double size = 0;
    for (size_t j = 0; j < count; j++) integrals[j] = jumps[j] = 0;
    for (int m = 0; m < samples; m++) {
        double *now = work[2 + m % 3];
        const double *last = work[2 + (m + 2) % 3];
        const double *earlier = work[2 + (m + 1) % 3];
        HJ_TRY(sample(r, r->now.t + (m + 0.5) * spacing, now, err));
        for (size_t j = 0; j < count; j++) integrals[j] += spacing * now[j];
        if (m < 2) continue;
#pragma omp simd reduction(max : first, second, size)
        for (size_t j = 0; j < count; j++) {
            const double bend = fabs(now[j] - 2 * last[j] + earlier[j]);
            jumps[j] = greater(bend * spacing / 2, jumps[j]);
            first = greater(greater(fabs(now[j] - last[j]), fabs(last[j] - earlier[j])), first);
            second = greater(bend, second);
            size = greater(fabs(now[j]), size);
        }
    }
    *sudden = *sudden || (second > AS_LARGE * first && second > ROUNDING * size);
    return HJ_OK;
}

static hj_status stages_see_all(run *r, double dt, double negligible, bool *all, bool *sudden,
                                hj_error *err)
{
    HJ_TRY(scan(r, dt, sudden, err));
    const size_t count = r->probes.count;
    const double *integrals = r->probes.work[0];
    const double *jumps = r->probes.work[1];
    double *values = r->probes.work[2];
    double *by_stages = r->probes.work[3];
    const tableau *rule = r->stepper->tableau;
    for (size_t j = 0; j < count; j++) by_stages[j] = 0;
    for (int k = 0; k < rule->count; k++) {
        HJ_TRY(sample(r, r->now.t + rule->c[k] * dt, values, err));
        for (size_t j = 0; j < count; j++) by_stages[j] += rule->b[k] * dt * values[j];
    }
    double mean = 0;
    double worst = 0;
    double mean_change = 0;
    for (size_t j = 0; j < count; j++) {
        const double missed =
            greater(fabs(by_stages[j] - integrals[j]), jumps[j]) - ROUNDING * fabs(integrals[j]);
        mean += missed / (double)count;
        worst = greater(missed, worst);
        /* A burst that V has missed counts from here on. */
        const double change = fabs(integrals[j] - dt * values[j]);
        mean_change += change / (double)count;
        r->now.greatest_variation = greater(change, r->now.greatest_variation);
    }
    r->now.mean_variation = greater(mean_change, r->now.mean_variation);
    *all = worst <= negligible || (mean <= MEAN_TOLERANCE * r->now.mean_variation &&
                                   worst <= WORST_TOLERANCE * r->now.greatest_variation);
    return HJ_OK;
}

static hj_status halve(run *r, double *dt, bool *sudden, hj_error *err)
{
    const double slope = steepest_slope(&r->flux->seen);
    freeze(r);
    if (r->now.scanned_slope == 0 || slope > STEEPENING * r->now.scanned_slope) {
        HJ_TRY(find_variation(r, err));
        r->now.scanned_slope = slope + TINY;
    }
    double negligible;
    HJ_TRY(shorten_for_events(r, dt, sudden, &negligible, err));
    /* Without enclosures, nothing leads to a burst that V has missed. */
    bool all = r->now.greatest_variation == 0 && negligible == 0;
    while (!all && *dt > SHORTEST_FOR_BURSTS * r->problem->time) {
        HJ_TRY(stages_see_all(r, *dt, negligible, &all, sudden, err));
        if (all) break;
        *dt /= 2;
        HJ_TRY(shorten_for_events(r, dt, sudden, &negligible, err));
    }
    return HJ_OK;
}

hj_status shorten_for_bursts(run *r, double *dt, bool *sudden, hj_error *err)
{
    const bool h_changes = !(r->flux->traits & HJ_FREE_OF_T);
    if (!h_changes && !r->inflow->any_changes) return HJ_OK;
    hj_status status = shorten_for_pulses(r, dt, sudden, err);
    if (status == HJ_OK && h_changes) status = halve(r, dt, sudden, err);
    /* Ranks on different processors might round differently. */
    double shared[2] = {-*dt, *sudden};
    HJ_TRY(hj_team_reduce(status, HJ_REDUCE_MAX, shared, 2, err));
    *dt = -shared[0];
    *sudden = shared[1] > 0;
    return HJ_OK;
}
