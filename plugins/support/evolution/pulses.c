/* Pulses of the boundary data. While u is level nothing may move, so the speeds set no limit to the
 * step, and it would pass over a pulse however well the mesh resolves that. */
#include "base/sampling.h"
#include "boundary/thin_data.h"
#include "run.h"

/* Data without useful enclosures are sampled at so many points, and so many times in the whole run.
 */
enum { POINTS = 8, TIMES_IN_ALL = 1024 };

/* A step has passed over something if the data within it pass those at its ends by this share of
 * the range of the data and u. A sine then gets at least 16 steps to a period. */
static const double PASSED_OVER = 0.01;

/* A spot or pulse counts from this share of the range of all the data. */
static const double PROMINENT = 0.25;

/* However fast or slow the waves, a pulse of the first share of the time is resolved, and one of
 * the second is not. */
static const double SURELY_RESOLVED = 1.0 / 64, NEVER_RESOLVED = 1e-6;

static hj_status passes_over(const run *r, const hj_sampler *data, hj_points at, double dt,
                             bool *passes, hj_error *err)
{
    const int samples = (int)ceil(TIMES_IN_ALL * dt / r->problem->time);
    interval at_ends[POINTS];
    interval within[POINTS];
    for (size_t i = 0; i < at.count; i++) at_ends[i] = within[i] = interval_empty();
    for (int k = 0; k <= samples && samples > 1; k++) {
        double values[POINTS];
        interval *ranges = k == 0 || k == samples ? at_ends : within;
        at.t = fmin(r->now.t + dt * k / samples, r->problem->time);
        HJ_TRY(try_function(data, &at, values, err));
        for (size_t i = 0; i < at.count; i++)
            if (isfinite(values[i])) ranges[i] = interval_with(ranges[i], values[i]);
    }
    *passes = false;
    for (size_t i = 0; i < at.count; i++) {
        const interval both = interval_hull(at_ends[i], within[i]);
        const interval all = interval_hull(both, (interval){r->now.least, r->now.greatest});
        const double beyond = interval_width(both) - interval_width(at_ends[i]);
        if (isfinite(beyond) && beyond > PASSED_OVER * interval_width(all) + noise_in(both))
            *passes = true;
    }
    return HJ_OK;
}

static hj_status shorten_by_samples(const run *r, const hj_sampler *data, const boundary_part *part,
                                    double *dt, hj_error *err)
{
    double x[HJ_MAX_DIM][POINTS];
    const size_t count = r->info->dim == 1 && part->count < POINTS ? part->count : POINTS;
    for (size_t i = 0; i < count; i++) {
        double point[HJ_MAX_DIM];
        part_point(part, i, count, point);
        for (int d = 0; d < HJ_MAX_DIM; d++) x[d][i] = point[d];
    }
    const hj_points at = {count, .x = {x[0], x[1], x[2], x[3]}};
    for (;;) {
        bool passes;
        HJ_TRY(passes_over(r, data, at, *dt, &passes, err));
        if (!passes) return HJ_OK;
        *dt /= 2;
    }
}

hj_status shorten_for_pulses(const run *r, double *dt, bool *sudden, hj_error *err)
{
    const inflow *data = r->inflow;
    for (size_t k = 0; data->boundary && k < data->boundary->count; k++) {
        const hj_sampler *f = data->samplers[k];
        if (!data->changes[k]) continue;
        bool blind = true;
        if (enclosures_of(f))
            HJ_TRY(shorten_for_data_events(r, f, &data->parts[k], dt, sudden, &blind, err));
        if (blind) HJ_TRY(shorten_by_samples(r, f, &data->parts[k], dt, err));
    }
    return HJ_OK;
}

/* The vertices; or for DG the Gauss points of an edge, and the nearest ones beyond its ends. */
static void place_nodes(int degree, data_resolution *seen)
{
    const size_t inside = degree > 0 ? (size_t)degree + 1 : 0;
    double weight;
    for (size_t i = 0; i < inside; i++) seen->nodes[2 + i] = hj_gauss_point(inside, i, &weight);
    const double beyond = inside ? fmin(seen->nodes[2], 1 - seen->nodes[2]) : 0;
    seen->nodes[0] = -beyond;
    seen->nodes[1] = 1 + beyond;
    seen->node_count = 2 + inside;
}

hj_status warn_of_unresolved_boundary_data(const run *r, hj_error *err)
{
    const inflow *data = r->inflow;
    if (!data->boundary) return HJ_OK;
    const interval range = {r->now.least, r->now.greatest};
    const double total = r->problem->time;
    const double from_node_to_node = 1 / (r->now.greatest_frequency * (r->scheme->degree + 1));
    data_resolution seen = {
        .dim = r->info->dim,
        .shortest_pulse = clamp(from_node_to_node, NEVER_RESOLVED * total, SURELY_RESOLVED * total),
        .margin = PROMINENT * interval_width(range) + noise_in(range)};
    place_nodes(r->scheme->degree, &seen);
    hj_status status = HJ_OK;
    bool found = false;
    for (size_t k = 0; k < data->boundary->count && status == HJ_OK && !found; k++) {
        seen.end = data->changes[k] ? total : 0;
        status = warn_of_thin_data(data->samplers[k], &data->parts[k], &seen, &found, err);
    }
    return hj_team_agree(status, err);
}
