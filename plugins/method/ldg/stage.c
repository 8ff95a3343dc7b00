/* One stage on triangles. The local DG scheme is
 *
 *     du/dt = -Proj flux(x, u, p-, p+, t).
 *
 * At a kink, a cell blends that rate with the one of the monotone scheme, by the theta of the
 * sensor. The blend is then held within the bounds in which it makes no new extremum. */
#include "dg/sensor.h"
#include "group.h"
#include "monotone.h"

/* A smooth u has jumps in slope of O(h^k), and a kink has O(1). For degree 1, that O(h) and the
 * threshold P / N of the higher degrees would be alike. So its global threshold is this many times
 * P / sqrt(N). */
static const double DEGREE_1_GLOBAL = 0.6;

/* Its local threshold is this share of the steepest slope, since the tip of a shallow cone shows by
 * a jump as large as the slope itself. */
static const double DEGREE_1_LOCAL = 0.25;

/* Its least threshold is this share of the usual one. */
static const double DEGREE_1_LEAST = 0.25;

/* The share of the monotone scheme in a cell. The size of the cell over that of the mesh stands for
 * the 1 / N of sensor.h. What enters without data must not be extrapolated at high order. */
static double theta_of(const triangles *s, const group *g, size_t lane)
{
    const size_t cell = g->first + lane;
    const int degree = s->config->degree;
    if (degree == 0 || (s->config->cure && s->entering[cell])) return 1;
    if (!s->config->cure) return 0;

    const double size = sqrt(2 * s->cells[cell].measure) / s->info->extent;
    sensor own = sensor_make(degree, size, g->slope_range, g->weakest, 0);
    if (degree == 1) {
        own.global = DEGREE_1_GLOBAL * sqrt(size) * g->slope_range;
        own.least *= DEGREE_1_LEAST;
        own.per_slope = DEGREE_1_LOCAL;
    }
    const double roughness =
        sensor_roughness(g->kinks[lane], own.global, g->jumps[lane], s->flux->range);
    g->seen->roughness = greater(roughness, g->seen->roughness);

    double steepest = 0;
    for (size_t i = lane; i < g->batch.count; i += g->width)
        steepest = greater(fabs(g->batch.minus[0][i]) + fabs(g->batch.minus[1][i]), steepest);
    return sensor_theta(g->kinks[lane], sensor_threshold(&own, own.per_slope * steepest));
}

/* Whether sign * u is no greater at any node that faces this one from another cell. */
static bool tops_those_facing(const triangles *s, size_t cell, size_t node, const double *values,
                              double sign)
{
    const size_t count = s->reference.node_count;
    const int *index = s->reference.element.indices[node];
    for (int e = 0; e < 3; e++) {
        const cell_edge *edge = &s->edges[cell][e];
        if (index[e] > 0 || edge->cell == HJ_NONE) continue;
        const size_t facing = facing_node(s->config->degree, index, e, edge->edge);
        if (sign * values[edge->cell * count + facing] > sign * values[cell * count + node])
            return false;
    }
    return true;
}

/* Whether a node of the cell is below all its neighbours, or above. */
static bool holds_extremum(const triangles *s, size_t cell, const double *values)
{
    const double *own = values + cell * s->reference.node_count;
    size_t lowest = 0;
    size_t highest = 0;
    for (size_t i = 1; i < s->reference.node_count; i++) {
        lowest = own[i] < own[lowest] ? i : lowest;
        highest = own[i] > own[highest] ? i : highest;
    }
    const bool varies = own[highest] - own[lowest] > LEVEL_SHARE * interval_width(s->flux->range);
    return varies && (tops_those_facing(s, cell, lowest, values, -1) ||
                      tops_those_facing(s, cell, highest, values, 1));
}

/* The points of one cell in a batch that has its bounds of dH/dp: `step` apart, from `first` on. */
typedef struct {
    const flux_batch *batch;
    size_t first, step;
} cell_points;

/* The greatest speed inwards through an edge, at any point of its cell. */
static double fastest_inwards(const cell_edge *edge, cell_points points)
{
    const flux_batch *b = points.batch;
    double fastest = 0;
    for (size_t i = points.first; i < b->count; i += points.step) {
        double speed = 0;
        for (int d = 0; d < 2; d++) speed -= edge->normal[d] * (b->low[d][i] + b->high[d][i]) / 2;
        fastest = greater(speed, fastest);
    }
    return fastest;
}

/* How the waves move in a cell, along each axis. */
typedef struct {
    double speeds[2];   /* the greatest |dH/dp| */
    double velocity[2]; /* the mean dH/dp */
} waves;

/* Find those, and observe the speeds and the mean slope. */
static waves observe_waves(const triangles *s, cell_points points, observations *seen)
{
    const flux_batch *b = points.batch;
    waves found;
    for (int d = 0; d < 2; d++) {
        double speed = 0;
        double slopes = 0;
        double velocities = 0;
        double count = 0;
        for (size_t i = points.first; i < b->count; i += points.step) {
            speed = greater(greater(b->high[d][i], -b->low[d][i]), speed);
            slopes += b->minus[d][i] + b->plus[d][i];
            velocities += b->low[d][i] + b->high[d][i];
            count++;
        }
        const double mean_slope = slopes / (2 * count);
        seen->highest[d] = greater(seen->highest[d], mean_slope);
        seen->lowest[d] = lesser(seen->lowest[d], mean_slope);
        seen->speeds[d] = greater(seen->speeds[d], speed);
        const bool is_global = s->flux->ops.region == HJ_OVER_DOMAIN;
        found.speeds[d] = is_global ? fmax(speed, s->flux->seen.speeds[d]) : speed;
        found.velocity[d] = velocities / (2 * count);
    }
    return found;
}

/* Observe a cell, and note whether characteristics enter it without data. That goes by its mean
 * velocity; but a wall must hold as long as anything may enter at any point. Returns the frequency
 *
 *     the sum over the edges of length (speeds . |n|) / (2 area),
 *
 * which on a rectangle would be the usual sum of speed / h. */
static double observe_cell(const triangles *s, size_t cell, cell_points points, observations *seen)
{
    const waves w = observe_waves(s, points, seen);
    double frequency = 0;
    bool enters = false;
    for (int e = 0; e < 3; e++) {
        const cell_edge *edge = &s->edges[cell][e];
        const double *n = edge->normal;
        frequency += edge->length * (w.speeds[0] * fabs(n[0]) + w.speeds[1] * fabs(n[1]));
        if (!is_open(edge)) continue;
        const double inwards = s->config->evolution.walls
                                   ? fastest_inwards(edge, points)
                                   : -(w.velocity[0] * n[0] + w.velocity[1] * n[1]);
        enters = enters || inwards > NOTICEABLE_INFLOW * (w.speeds[0] + w.speeds[1]);
    }
    s->entering[s->info->cell_count + cell] = enters;
    seen->enters |= enters;
    return frequency / (2 * s->cells[cell].measure);
}

/* Blend and bound the rates of one cell, and finish the stage there. */
static hj_status finish_cell(const triangles *s, group *g, size_t lane, const stage *now,
                             hj_error *err)
{
    observations *seen = g->seen;
    const size_t count = s->reference.node_count;
    const size_t cell = g->first + lane;
    const double theta = theta_of(s, g, lane);
    if (now->measure) {
        const bool at_kink = theta > 0 && !s->entering[cell];
        seen->error = fmax(seen->error, at_kink ? INFINITY : ERROR_PER_JUMP * g->jumps[lane]);
    }

    /* An H that is affine in p has no false kinks, and the blend would only smear the true ones. */
    const bool only_bound =
        s->flux->traits & HJ_AFFINE_IN_P && s->config->degree > 0 && !s->entering[cell];
    const double share = only_bound ? 0 : theta;
    /* Beside a jump, a node can sink for ever with no kink at any edge of its cell. */
    const bool is_bounded =
        theta > 0 || (s->flux->seen.roughness == 1 && holds_extremum(s, cell, now->from));
    const bool all_monotone = is_bounded && share == 1;
    monotone_cell monotone;
    monotone.frequency = 0;
    if (is_bounded) HJ_TRY(monotone_rates(s, cell, now, &g->nodes, &monotone, seen, err));

    /* The driver knows only the stability limit of the DG scheme, so the frequency of the monotone
     * one is scaled to that. */
    const cell_points points =
        all_monotone ? (cell_points){&g->nodes, 0, 1} : (cell_points){&g->batch, lane, g->width};
    const double of_dg = observe_cell(s, cell, points, seen);
    const double of_monotone = monotone.frequency * s->limit / s->monotone_limit;
    seen->frequency =
        greater(seen->frequency, all_monotone ? of_monotone : greater(of_dg, of_monotone));

    double falls[TRIANGLE_NODES];
    for (size_t i = 0; i < count; i++) {
        falls[i] = all_monotone ? monotone.falls[i] : g->falls[i * g->width + lane];
        if (!is_bounded) continue;
        const double blend = falls[i] + share * (monotone.falls[i] - falls[i]);
        falls[i] = clamp(blend, monotone.allowed[i].least, monotone.allowed[i].greatest);
    }
    stage_combine(now, cell * count, 1, 0, count, falls);
    return HJ_OK;
}

/* The local DG scheme. Of what the flux observes only the decay counts, since observe_cell finds
 * the speeds and the frequency. */
static hj_status find_dg_rates(const triangles *s, group *g, const stage *now, hj_error *err)
{
    static const double no_rates[2] = {0, 0};
    observations at_points = {0};
    HJ_TRY(group_slopes(s, g, now, err));
    HJ_TRY(flux_eval(s->flux, &g->batch, no_rates, now->measure, &at_points, err));
    g->seen->decay = greater(g->seen->decay, at_points.decay);
    matrix_apply(&s->reference.project, 1, g->width, g->batch.value, g->falls);
    return HJ_OK;
}

static hj_status run_group(void *state, int worker, size_t piece, const stage *now,
                           observations *seen, hj_error *err)
{
    const triangles *s = state;
    const observations *before = &s->flux->seen;
    group *g = &s->groups[worker];
    g->first = piece * LANES;
    const size_t remaining = s->info->cell_count - g->first;
    g->width = remaining < LANES ? remaining : LANES;
    g->seen = seen;
    g->weakest = sensor_weakest(before);
    g->slope_range = greater(slope_range(before, 0), slope_range(before, 1));

    /* Degree 0 is the monotone scheme, and needs the other only to measure. */
    if (s->config->degree > 0 || now->measure) HJ_TRY(find_dg_rates(s, g, now, err));
    for (size_t lane = 0; lane < g->width; lane++) HJ_TRY(finish_cell(s, g, lane, now, err));
    return HJ_OK;
}

hj_status triangles_apply(void *state, const stage *now, observations *seen, hj_error *err)
{
    const triangles *s = state;
    const size_t groups = (s->info->cell_count + LANES - 1) / LANES;
    return run_pieces(s->worker_count, groups, run_group, state, now, seen, err);
}
