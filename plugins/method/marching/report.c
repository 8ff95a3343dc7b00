/* What the user is told after a march. */
#include "boundary/thin_data.h"
#include "march.h"
#include "medium/slow_start.h"
#include "medium/thin_features.h"
#include "stationary/stationary.h"

/* Warn, and return true, if another front has passed a source long before its own time. */
static bool warn_of_late_source(const march *m, size_t index)
{
    const hj_source *source = &m->problem->sources[index];
    size_t cell, corners[HJ_MAX_CORNERS];
    hj_error ignored; /* it has been found before */
    if (hj_mesh_locate(m->mesh, source->x, &cell, &ignored) != HJ_OK) return false;
    double latest = -INFINITY;
    for (int k = hj_mesh_corners(m->mesh, cell, corners) - 1; k >= 0; k--)
        if (isfinite(m->values[corners[k]])) latest = fmax(latest, m->values[corners[k]]);
    const double across_cell = hj_mesh_describe(m->mesh)->h * m->source_slowness[index];
    const bool late = isfinite(latest) && source->value > latest + across_cell;
    if (late) warn_of_steep_data(source->dim, source->x, source->value - latest);
    return late;
}

typedef struct {
    size_t fixed, obstacles, unreachable;
    double lowest, highest; /* of the finite values */
} census;

/* An obstacle has an infinite value too. */
HJ_SIMD_CLONES static census take_census(const march *m)
{
    const size_t count = m->count;
    size_t fixed = 0;
    size_t obstacles = 0;
    size_t infinite = 0;
    double lowest = INFINITY;
    double highest = -INFINITY;
#pragma omp simd reduction(+ : fixed, obstacles, infinite) reduction(min : lowest) reduction(max : highest)
    for (size_t node = 0; node < count; node++) {
        const double value = m->values[node];
        const double finite = value < INFINITY ? value : -INFINITY;
        fixed += (m->flags[node] & FIXED) != 0;
        obstacles += m->slowness[node] == INFINITY;
        infinite += value == INFINITY;
        lowest = value < lowest ? value : lowest;
        highest = finite > highest ? finite : highest;
    }
    return (census){.fixed = fixed,
                    .obstacles = obstacles,
                    .unreachable = infinite - obstacles,
                    .lowest = lowest,
                    .highest = highest};
}

static void warn_of_unreachable(const march *m, size_t count)
{
    size_t example = 0;
    while (!(isinf(m->values[example]) && isfinite(m->slowness[example]))) example++;
    hj_warn("%zu of the %zu vertices are unreachable from the data, among them %s; u is "
            "infinite there",
            count, m->count,
            hj_point_label(hj_mesh_describe(m->mesh)->dim, vertex_spot(m->mesh, example).x).text);
}

/* At most one warning for the boundary, and one for the sources. */
static void warn_of_unattained_data(const march *m)
{
    if (m->excess > 0)
        warn_of_steep_data(hj_mesh_describe(m->mesh)->dim, vertex_spot(m->mesh, m->excess_at).x,
                           m->excess);
    for (size_t index = 0; index < m->problem->source_count; index++)
        if (warn_of_late_source(m, index)) return;
}

hj_status march_report(const march *m, hj_record *stats, hj_error *err)
{
    const census c = take_census(m);
    if (c.unreachable) warn_of_unreachable(m, c.unreachable);
    warn_of_unattained_data(m);
    hj_record_put(stats, "converged", HJ_ENTRY_FLAG, true);
    hj_record_put(stats, "dofs", HJ_ENTRY_COUNT, (double)(m->count - c.fixed));
    hj_record_put(stats, "iterations", HJ_ENTRY_COUNT, 1);
    hj_record_put(stats, "history", HJ_ENTRY_SERIES, c.highest);
    hj_record_put(stats, "visits", HJ_ENTRY_COUNT, (double)m->visits);
    hj_record_put(stats, "obstacles", HJ_ENTRY_COUNT, (double)c.obstacles);
    hj_record_put(stats, "unreachable", HJ_ENTRY_COUNT, (double)c.unreachable);
    HJ_TRY(warn_of_thin_features(&m->speeds.medium, m->walled, m->slowness, err));
    HJ_TRY(warn_of_slow_start(&m->speeds.medium, m->problem, false, err));
    return check_stationary_data(m->problem->boundary, m->mesh, (hj_interval){c.lowest, c.highest},
                                 err);
}
