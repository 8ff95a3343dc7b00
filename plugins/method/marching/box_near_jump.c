/* The update of a node beside a jump of the slowness: the least of the values from its cells.
 *
 * If the mesh follows the jump, each cell has its own slowness. A way along the jump belongs to
 * both cells and so takes the faster, which gives head waves.
 *
 * If the jump lies between two nodes, order 2 puts it half way. The step from a neighbour of
 * slowness s' then takes h (s' - s) / 2 longer than the node's own s says, and that is added to the
 * neighbour's value. No difference of second order spans a jump of either kind: it would carry the
 * slope of one side into the other. A slow node with boundary data is left out of this: the speed
 * may fall to nearly 0 there without any jump, as at a shore. */
#include "box_stencil.h"

static double slowness_in(const marcher *s, size_t node, int orthant)
{
    return s->m.flags[node] & ON_JUMP ? s->sides[s->places[node]][orthant] : s->m.slowness[node];
}

/* Like look_upwind in box.c, but towards the side on which this orthant lies. */
static upwind look_into(const marcher *s, size_t node, size_t index, int axis, int orthant)
{
    const march *m = &s->m;
    const bool ahead = orthant >> axis & 1;
    const size_t stride = s->strides[axis];
    const size_t near = ahead ? node + stride : node - stride;
    const int facing_back = orthant ^ 1 << axis;
    const double here = slowness_in(s, node, orthant);
    const double there = slowness_in(s, near, facing_back);
    upwind u = {.sign = ahead ? -1 : 1, .values = {m->values[near]}, .node = near};
    if (isinf(there)) u.values[0] = INFINITY;
    u.count = u.values[0] < m->values[node];
    if (u.count == 0 || s->order == 1) return u;
    if (is_abrupt(here, there)) {
        if (!(m->flags[near] & FIXED) || there < here)
            u.values[0] += s->steps[axis] * (there - here) / 2;
        return u;
    }
    if (m->flags[near] & ON_JUMP || (ahead ? index + 2 >= s->sizes[axis] : index < 2)) return u;
    const size_t far = ahead ? near + stride : near - stride;
    if (m->values[far] <= u.values[0] && !is_abrupt(there, slowness_in(s, far, facing_back))) {
        u.values[1] = m->values[far];
        u.count = 2;
    }
    return u;
}

/* Lower `least` to the value from these neighbours. */
static void try_neighbours(const marcher *s, const upwind *up, const size_t *index, double slowness,
                           double *least, hj_id *origin)
{
    const int dim = s->dim < 3 ? s->dim : 3;
    int lowest = -1;
    for (int d = 0; d < dim; d++)
        if (up[d].count && (lowest < 0 || up[d].values[0] < up[lowest].values[0])) lowest = d;
    if (lowest < 0 || isinf(slowness) || up[lowest].values[0] >= *least) return;
    const hj_id source = s->m.origins ? *march_origin(&s->m, up[lowest].node) : HJ_NONE;
    const double value = upwind_value(s, dim, up, up[lowest], lowest, index, source, slowness);
    if (!(value < *least)) return;
    *least = value;
    *origin = source;
}

/* A node on a jump gets a value from each of its cells, with that cell's slowness. A node beside
 * one has a single slowness, and gets one value, from the lower neighbour along each axis. */
double value_near_jump(const marcher *s, size_t node, const size_t *index, hj_id *origin)
{
    const bool on_jump = s->m.flags[node] & ON_JUMP;
    double least = INFINITY;
    upwind best[3] = {{.across = CONE_ALONE}, {.across = CONE_ALONE}, {.across = CONE_ALONE}};
    for (int orthant = 0; orthant < 1 << s->dim; orthant++) {
        if (!has_orthant(s, index, orthant)) continue;
        upwind up[3] = {{0}};
        for (int d = 0; d < s->dim && d < 3; d++) {
            up[d] = look_into(s, node, index[d], d, orthant);
            up[d].across = on_jump ? NO_SLOPE : CONE_ALONE;
            if (up[d].count && (!best[d].count || up[d].values[0] < best[d].values[0]))
                best[d] = up[d];
        }
        if (on_jump) try_neighbours(s, up, index, slowness_in(s, node, orthant), &least, origin);
    }
    if (!on_jump) try_neighbours(s, best, index, s->m.slowness[node], &least, origin);
    return least;
}
