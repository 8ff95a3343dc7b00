/* The cure for kinks and jumps on a box.
 *
 * The dissipation of the local DG scheme acts on the jumps of u alone, and a kink has none: as
 * printed, the scheme keeps false kinks and blows up at true ones. So where the sensor has found
 * one, p- and p+ are blended with f- and f+, the difference quotients to the nodes before and
 * after, for which the scheme is monotone:
 *
 *     p- += theta (f- - p-),    p+ += theta (f+ - p+).
 *
 * A slope limiter then bounds what is left of the high order, so that it makes no new extremum. */
#include "tile.h"

/* Once u is rough, the room for a smooth extremum ends as a line comes within this share of the
 * range of u from its extremes. */
static const double NEAR_EXTREME = 0.01;

/* The n + 1 difference quotients of a line, with the distances that they span. Number m ends at
 * node m, so the first and the last reach across the faces. */
typedef struct {
    double slopes[MOST_POINTS + 1];
    double spans[MOST_POINTS + 1];
} differences;

/* The quotient across a side without data. At a wall u is level, and else it goes on linearly from
 * its outermost value, up to the barriers. */
static double open_slope(const dg_box *box, int axis, int side, double outermost,
                         const differences *f)
{
    const size_t n = box->basis.n;
    if (box->config->evolution.walls || (n == 1 && box->axes[axis].cells == 1)) return 0;
    const size_t inner = side ? n - 1 : 1;
    const double outwards = side ? f->spans[inner] : -f->spans[inner];
    const double continued = outermost + outwards * f->slopes[inner];
    const double held = within_barriers(box->flux->barriers, outermost, continued);
    return held == continued ? f->slopes[inner] : (held - outermost) / outwards;
}

static void take_differences(const dg_box *box, const tile *t, int axis, size_t line, size_t lane,
                             differences *f)
{
    const basis *b = &box->basis;
    const size_t n = b->n;
    const size_t step = node_stride(box, axis) * box->pitch;
    const size_t first = line_start(box, axis, line) * box->pitch + lane;
    const size_t ends[2] = {first, first + (n - 1) * step};
    const double h = 1 / t->rates[axis][lane];
    for (size_t m = 1; m < n; m++) {
        f->spans[m] = h * (b->nodes[m] - b->nodes[m - 1]);
        f->slopes[m] = (t->own[first + m * step] - t->own[first + (m - 1) * step]) / f->spans[m];
    }

    /* Beyond a face lies the nearest node of the next cell, or the boundary data on the face. */
    bool is_open[2];
    for (int side = 0; side < 2; side++) {
        const bool on_side = tile_touches(box, t, axis, side, lane);
        const double beyond = on_side ? t->boundary[axis][side][line * t->width + lane]
                                      : t->neighbours[axis][side][ends[!side]];
        const size_t m = side ? n : 0;
        f->spans[m] = b->nodes[0] * (on_side ? h : h + 1 / t->neighbour_rates[axis][side][lane]);
        f->slopes[m] = (side ? 1 : -1) * (beyond - t->own[ends[side]]) / f->spans[m];
        is_open[side] = on_side && !box->axes[axis].data[side];
    }
    for (int side = 0; side < 2; side++)
        if (is_open[side])
            f->slopes[side ? n : 0] = open_slope(box, axis, side, t->own[ends[side]], f);
}

/* The curvature, as twice the second divided difference, at the node beyond a face. */
static double curvature_beyond(const dg_box *box, const tile *t, int axis, int side, size_t line,
                               size_t lane, const differences *f)
{
    const basis *b = &box->basis;
    const size_t step = node_stride(box, axis) * box->pitch;
    const size_t face = side ? b->n : 0;
    const size_t first = side ? 0 : b->n - 2; /* of the neighbour's two nearest nodes */
    const double *u = t->neighbours[axis][side] + line_start(box, axis, line) * box->pitch + lane;
    const double span = (b->nodes[1] - b->nodes[0]) / t->neighbour_rates[axis][side][lane];
    const double slope = (u[(first + 1) * step] - u[first * step]) / span;
    return (side ? 2 : -2) * (slope - f->slopes[face]) / (span + f->spans[face]);
}

/* The shares that a line gets of the room for a smooth extremum. */
typedef struct {
    double for_minima, for_maxima;
} room;

/* The narrow wells that a jump leaves would pass for smooth minima, and sink. So once u is rough, a
 * line near the least u gets no room for a minimum; and likewise for a maximum. */
static room room_of(const dg_box *box, const tile *t, size_t first, size_t step)
{
    if (box->flux->seen.roughness < 1) return (room){1, 1};
    const interval range = box->flux->range;
    const double margin = NEAR_EXTREME * interval_width(range) + TINY;
    interval own = interval_empty();
    for (size_t m = 0; m < box->basis.n; m++)
        own = interval_with(own, t->batch.u[first + m * step]);
    return (room){.for_minima = clamp((own.least - range.least) / margin, 0, 1),
                  .for_maxima = clamp((range.greatest - own.greatest) / margin, 0, 1)};
}

/* Clamp a slope, and return whether that has changed it. */
static bool hold(double *slope, double least, double greatest)
{
    const bool outside = *slope < least || *slope > greatest;
    *slope = clamp(*slope, least, greatest);
    return outside;
}

/* The slope limiter. While each of p- and p+ lies between 0 and twice the quotient f on its side, a
 * monotone flux keeps an Euler stage within the values of the neighbours. A smooth extremum needs
 * more room than that:
 *
 *     p- - f  and  f - p+  are held within  [min(-|f|, C d), max(|f|, c d)],
 *
 * where d is the span of f, and c and C are the least and the greatest curvature at the nodes of
 * the line, and for an f across a face also at the node beyond. So there is more room only where
 * all those agree in sign. Returns whether any slope was changed. */
static bool bound_slopes(size_t n, const differences *f, const interval beyond[2], room shares,
                         double *minus, double *plus, size_t step)
{
    /* Two nodes are too few to agree on anything, so they take in both nodes beyond. */
    interval inside = n > 2 ? interval_empty() : interval_hull(beyond[0], beyond[1]);
    for (size_t m = 0; m < n; m++) {
        const double turn = f->slopes[m + 1] - f->slopes[m];
        inside = interval_with(inside, 2 * turn / (f->spans[m] + f->spans[m + 1]));
    }
    bool changed = false;
    for (size_t m = 0; m <= n; m++) {
        const interval curvature = m > 0 && m < n ? inside : interval_hull(inside, beyond[m > 0]);
        const double slope = f->slopes[m];
        const double span = f->spans[m];
        const double up = greater(fabs(slope), shares.for_minima * curvature.least * span);
        const double down = lesser(-fabs(slope), shares.for_maxima * curvature.greatest * span);
        if (m < n) changed |= hold(&minus[m * step], slope + down, slope + up);
        if (m > 0) changed |= hold(&plus[(m - 1) * step], slope - up, slope - down);
    }
    return changed;
}

static void cure_line(const dg_box *box, tile *t, int axis, size_t line, size_t lane, double theta)
{
    const size_t n = box->basis.n;
    const size_t step = node_stride(box, axis) * t->width;
    const size_t first = line_start(box, axis, line) * t->width + lane;
    double *minus = t->batch.minus[axis] + first;
    double *plus = t->batch.plus[axis] + first;

    /* An H that is affine in p has no false kinks, and the blend would only smear the true ones. */
    const bool only_bound =
        box->flux->traits & HJ_AFFINE_IN_P && n > 1 && !tile_touches_either(box, t, axis, lane);
    const double share = only_bound ? 0 : theta;
    differences f;
    take_differences(box, t, axis, line, lane, &f);
    for (size_t m = 0; m < n; m++) {
        minus[m * step] += share * (f.slopes[m] - minus[m * step]);
        plus[m * step] += share * (f.slopes[m + 1] - plus[m * step]);
    }
    t->cured[lane] |= share > 0;
    if (share == 1) return;

    /* Nor does a doubtful kink need the slope limiter then, unless it is near an extreme of u. */
    const room shares = room_of(box, t, first, step);
    const bool is_far_from_extremes = shares.for_minima == 1 && shares.for_maxima == 1;
    if (only_bound && theta < 1 && n > 2 && is_far_from_extremes) return;

    /* With degree 1, room would let a minimum sink, unless H only carries it along. A curvature of
     * 0 beyond the faces takes all room away. */
    const bool has_room = n > 2 || only_bound;
    interval beyond[2];
    for (int side = 0; side < 2; side++) {
        beyond[side] = has_room ? interval_empty() : (interval){0, 0};
        if (has_room && !tile_touches(box, t, axis, side, lane))
            beyond[side] =
                interval_with(beyond[side], curvature_beyond(box, t, axis, side, line, lane, &f));
    }
    t->cured[lane] |= bound_slopes(n, &f, beyond, shares, minus, plus, step);
}

void tile_cure(const dg_box *box, tile *t)
{
    if (!t->rough) return;
    for (size_t lane = 0; lane < t->width; lane++) t->cured[lane] = false;
    for (int axis = 0; axis < box->dim; axis++)
        for (size_t line = 0; line < box->lines; line++)
            for (size_t lane = 0; lane < t->width; lane++) {
                const double theta = t->theta[axis][line * t->width + lane];
                if (theta > 0) cure_line(box, t, axis, line, lane, theta);
            }
}
