/* The bound at a vertex is the extreme of its neighbours, and some room for a smooth extremum that
 * lies between them. Along an edge with the second differences a, b, c, d round it, such an
 * extremum passes the ends by at most an eighth of the curvature that they agree on, min(b, c,
 * max(a, d)). At a jump they do not agree. The tip of a kink has a = d = 0, and shows by its two
 * flanks instead. */
#include "bounds.h"

#include <math.h>

/* The room along an axis, per second difference. It is twice what a parabola needs. */
static const double ROOM = 0.25;

/* So of the sum of the rooms along all axes, a little over half will do. */
static const double SHARE_OF_SUM = 0.6;

/* Room per difference to the next row: enough for the tip of a cone, wherever it is in its cell. */
static const double ROOM_PER_DIFFERENCE = 4;

/* How many vertices away the five second differences round a vertex reach. */
enum { REACH = 3 };

/* An index moved along an axis; at a side it stops. */
static size_t moved(const lattice *g, int axis, size_t index, int by)
{
    const ptrdiff_t size = (ptrdiff_t)g->sizes[axis];
    const ptrdiff_t to = (ptrdiff_t)index + by;
    if (g->periodic[axis]) return (size_t)((to + REACH * size) % size);
    return (size_t)(to < 0 ? 0 : to < size ? to : size - 1);
}

static double value_at(const lattice *g, const hj_array *values, const size_t *vertex)
{
    size_t place = 0;
    for (int d = 0; d < g->dim; d++) place += vertex[d] * g->strides[d];
    double value;
    hj_array_read(values, place, 1, &value);
    return value;
}

static void corner_of(const lattice *g, const size_t *cell, int corner, size_t *vertex)
{
    for (int d = 0; d < g->dim; d++) vertex[d] = moved(g, d, cell[d], corner >> d & 1);
}

void corner_values(const lattice *g, const hj_array *values, const size_t *cell, double *out)
{
    for (int corner = 0; corner < 1 << g->dim; corner++) {
        size_t vertex[HJ_MAX_DIM];
        corner_of(g, cell, corner, vertex);
        out[corner] = value_at(g, values, vertex);
    }
}

/* The greatest of sign * u over the vertex and all its neighbours. */
static double extreme_near(const lattice *g, const hj_array *values, const size_t *vertex,
                           double sign)
{
    /* The digits of k to the base 3 are the steps to a neighbour, plus 1. */
    static const int counts[HJ_MAX_DIM + 1] = {1, 3, 9, 27, 81};
    double extreme = -INFINITY;
    for (int k = 0; k < counts[g->dim]; k++) {
        size_t other[HJ_MAX_DIM];
        for (int d = 0; d < g->dim; d++) other[d] = moved(g, d, vertex[d], k / counts[d] % 3 - 1);
        extreme = fmax(extreme, sign * value_at(g, values, other));
    }
    return extreme;
}

/* The second difference at the vertex that is `by` further on, or at the last one that has any. */
static double second_difference(const lattice *g, const hj_array *values, const size_t *vertex,
                                int axis, int by)
{
    size_t middle = moved(g, axis, vertex[axis], by);
    if (!g->periodic[axis] && middle == 0) middle++;
    else if (!g->periodic[axis] && middle + 1 == g->sizes[axis]) middle--;
    size_t other[HJ_MAX_DIM];
    for (int d = 0; d < g->dim; d++) other[d] = vertex[d];
    double sum = 0;
    for (int k = -1; k <= 1; k++) {
        other[axis] = moved(g, axis, middle, k);
        sum += (k == 0 ? -2 : 1) * value_at(g, values, other);
    }
    return sum;
}

/* How far sign * u falls over the edge that leads on from the vertex `by` further on. */
static double fall_beyond(const lattice *g, const hj_array *values, const size_t *vertex, int axis,
                          int by, double sign)
{
    size_t other[HJ_MAX_DIM];
    for (int d = 0; d < g->dim; d++) other[d] = vertex[d];
    other[axis] = moved(g, axis, vertex[axis], by);
    const double near = value_at(g, values, other);
    other[axis] = moved(g, axis, vertex[axis], by < 0 ? by - 1 : by + 1);
    return sign * (near - value_at(g, values, other));
}

/* The room for an extremum on either of the two edges along an axis that meet at the vertex. */
static double room_along(const lattice *g, const hj_array *values, const size_t *vertex, int axis,
                         double sign)
{
    /* Near a side, some of the second differences are copies, whose agreement says nothing. */
    const bool near_side =
        !g->periodic[axis] && (vertex[axis] < REACH || vertex[axis] + REACH >= g->sizes[axis]);
    double bends[5];
    for (int k = 0; k < 5; k++)
        bends[k] = -sign * second_difference(g, values, vertex, axis, k - 2);
    double room = 0;
    for (int edge = 0; edge < 2; edge++) {
        if (!g->periodic[axis] && vertex[axis] == (edge ? g->sizes[axis] - 1 : 0)) continue;
        const double *b = bends + edge;
        const double flanks = fmin(fall_beyond(g, values, vertex, axis, edge - 2, sign),
                                   fall_beyond(g, values, vertex, axis, edge + 1, sign));
        const double as_a_kink = 4 * flanks - b[1] - b[2]; /* b + c, if the flanks are straight */
        const double outer = near_side ? fmin(b[0], b[3]) : fmax(b[0], b[3]);
        const double agreed = fmin(fmin(b[1], b[2]), fmax(outer, as_a_kink));
        if (agreed <= 0) continue;
        /* Where b and c differ much, the extremum is not smooth, and a parabola's room will do. */
        const double likeness = fmin(b[1], b[2]) / fmax(b[1], b[2]);
        room = fmax(room, ROOM * agreed * (1 + likeness) / 2);
    }
    return room;
}

/* At the rim of a flat well, a row may cross it in two vertices, as it would cross a kink. The next
 * row tells them apart: it is just as low, and has no such tip. So the room is at most that of a
 * vertex in the next row, and a multiple of the difference of their values. */
static double room_in_rows(const lattice *g, const hj_array *values, const size_t *vertex, int axis,
                           double sign)
{
    double room = room_along(g, values, vertex, axis, sign);
    for (int side = 0; side < 2 * g->dim && room > 0; side++) {
        const int across = side / 2;
        if (across == axis) continue;
        size_t other[HJ_MAX_DIM];
        for (int d = 0; d < g->dim; d++) other[d] = vertex[d];
        other[across] = moved(g, across, vertex[across], side % 2 ? 1 : -1);
        const double more =
            ROOM_PER_DIFFERENCE * fabs(value_at(g, values, other) - value_at(g, values, vertex));
        if (more < room) room = fmin(room, more + room_along(g, values, other, axis, sign));
    }
    return room;
}

void corner_bounds(const lattice *g, const hj_array *values, const size_t *cell, double sign,
                   double *out)
{
    for (int corner = 0; corner < 1 << g->dim; corner++) {
        size_t vertex[HJ_MAX_DIM];
        corner_of(g, cell, corner, vertex);
        double most = 0;
        double sum = 0;
        for (int d = 0; d < g->dim; d++) {
            const double room = room_in_rows(g, values, vertex, d, sign);
            most = fmax(most, room);
            sum += room;
        }
        out[corner] =
            sign * (extreme_near(g, values, vertex, sign) + fmax(most, SHARE_OF_SUM * sum));
    }
}
