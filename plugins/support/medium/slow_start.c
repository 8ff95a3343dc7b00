/* The search for a slow skin on the data, which slow_start.h describes.
 *
 * From a point of the data, the way into a cell is timed, and compared with the time that it would
 * take at the speed at its end. As the skin may be very thin, the way is cut into octaves: with its
 * length as the unit,
 *
 *     time = sum over k >= 1 of 2^-k / speed(1.5 * 2^-k). */
#include "slow_start.h"
#include "boundary/boundary_pieces.h"

#include <math.h>

enum {
    OCTAVES = 16, /* of the distance from the data; nearer than that, round-off decides */
    POINTS_PER_PART = 8,
    FEWEST_SLOW = 3,   /* of those; at fewer, a slow region merely ends there */
    MOST_EXAMINED = 64 /* parts, or sources */
};

/* The way from the data into its cell may take this many times as long as at the speed that it ends
 * with. That is a delay of several cells. */
static const double LONGEST_DELAY = 6;

static hj_status is_delayed(const medium *speeds, spot from, spot to, bool *delayed, hj_error *err)
{
    spot spots[1 + OCTAVES] = {to};
    double values[1 + OCTAVES];
    for (int k = 1; k <= OCTAVES; k++) spots[k] = spot_between(from, to, ldexp(1.5, -k));
    HJ_TRY(medium_sample(speeds, spots, 1 + OCTAVES, values, err));
    double time = 0;
    for (int k = 1; k <= OCTAVES; k++) time += ldexp(1, -k) / values[k];
    *delayed = isfinite(time) && time * values[0] > LONGEST_DELAY;
    return HJ_OK;
}

/* False if the spot is outside the mesh. */
static bool find_cell(const medium *speeds, spot at, cell_outline *out)
{
    size_t cell;
    hj_error outside;
    if (hj_mesh_locate(speeds->mesh, at.x, &cell, &outside) != HJ_OK) return false;
    outline_cell(speeds->mesh, cell, out);
    return true;
}

static void warn(const medium *speeds, spot at)
{
    hj_warn("the mesh does not resolve the data: at %s, where u is given, the speed is far lower "
            "than a fraction of a cell away, so u may be far too low; refine the mesh there",
            hj_point_label(hj_mesh_describe(speeds->mesh)->dim, at.x).text);
}

static hj_status examine_part(const medium *speeds, const boundary_part *part, bool *found,
                              hj_error *err)
{
    size_t slow = 0; /* the points from which the way is delayed */
    for (size_t k = 0; k < POINTS_PER_PART && part->count > 0 && !*found; k++) {
        spot at;
        cell_outline cell;
        bool delayed = false;
        part_point(part, k, POINTS_PER_PART, at.x);
        if (find_cell(speeds, at, &cell))
            HJ_TRY(is_delayed(speeds, at, cell.centre, &delayed, err));
        slow += delayed;
        *found = slow == FEWEST_SLOW;
        if (*found) warn(speeds, at);
    }
    return HJ_OK;
}

/* The way must be delayed in every direction, or the source is merely near an interface. */
static hj_status examine_source(const medium *speeds, const hj_source *source, bool *found,
                                hj_error *err)
{
    spot at = {{0}};
    for (int d = 0; d < source->dim; d++) at.x[d] = source->x[d];
    cell_outline cell;
    if (!find_cell(speeds, at, &cell)) return HJ_OK;
    for (int k = 0; k < cell.count; k++) {
        spot away = at;
        cell_outline there;
        for (int d = 0; d < source->dim; d++)
            away.x[d] += 2 * (cell.corners[k].x[d] - cell.centre.x[d]);
        if (!find_cell(speeds, away, &there)) continue;
        HJ_TRY(is_delayed(speeds, at, away, found, err));
        if (!*found) return HJ_OK;
    }
    if (*found) warn(speeds, at);
    return HJ_OK;
}

hj_status warn_of_slow_start(const medium *speeds, const hj_problem *problem, bool at_sources,
                             hj_error *err)
{
    bool found = false;
    for (size_t k = 0; at_sources && k < problem->source_count && k < MOST_EXAMINED && !found; k++)
        HJ_TRY(examine_source(speeds, &problem->sources[k], &found, err));
    if (!problem->boundary) return HJ_OK;
    hj_pool pool = {0};
    const boundary_part *parts = boundary_parts(speeds->mesh, problem->boundary, &pool);
    hj_status status = parts ? HJ_OK : hj_no_memory(err);
    for (size_t k = 0; k < problem->boundary->count && k < MOST_EXAMINED && status == HJ_OK; k++)
        status = examine_part(speeds, &parts[k], &found, err);
    hj_pool_release(&pool);
    return status;
}
