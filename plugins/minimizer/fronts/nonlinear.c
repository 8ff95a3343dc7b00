/* Algorithm 2, in two variants, places the break; Algorithm 3 moves it while that lowers J. */
#include "fronts.h"

#include <math.h>

/* A cell without a root is common at a degenerate point. The fronts are lost if such cells cost
 * more than this many cells that are wholly wrong. */
static const double MOST_STRAY_CELLS = 2;

/* Of the cost of a cell: the break does not move for a smaller gain, which may be round-off. */
static const double LEAST_GAIN = 1e-10;

/* The node `by` places further on for a front that comes from `side`, and the cell just ahead. */
static size_t ahead(size_t node, int side, size_t by)
{
    return side ? node - by : node + by;
}

static size_t cell_ahead(size_t node, int side)
{
    return side ? node - 1 : node;
}

/* The cost of the residual in the cell ahead of a node, with values in the front's direction. */
static hj_status cell_cost(const stretch *s, size_t node, int side, const double v[2], double *cost,
                           hj_error *err)
{
    const size_t cell = cell_ahead(node, side);
    double r[1][3];
    HJ_TRY(s->chain->residuals(s->state, cell, 1, &v[side], &v[!side], r, err));
    *cost = s->chain->lengths[cell] * fabs(r[0][0]);
    return HJ_OK;
}

/* The entropy of a node and the next two, from five values that begin one before it. */
static double entropy_ahead(const stretch *s, size_t node, int side, const double v[5])
{
    double sum = 0;
    for (size_t k = 0; k < 3; k++) {
        const size_t at = ahead(node, side, k);
        sum += s->chain->entropy(s->state, at,
                                 (double[]){v[side ? k + 2 : k], v[k + 1], v[side ? k : k + 2]});
        if (at == s->ends[!side]) break;
    }
    return sum;
}

/* The lower front goes first, and as high as it can: characteristics then never cross. */
static hj_status advance_lowest(stretch *s, size_t nodes[2], hj_error *err)
{
    const size_t gap = s->given[0] && s->given[1];
    double strays = 0;
    double longest = 0;
    for (; nodes[1] - nodes[0] > gap; s->steps++) {
        const int side = gap ? s->v[nodes[1]] < s->v[nodes[0]] : s->given[1];
        const size_t node = nodes[side];
        const size_t cell = cell_ahead(node, side);
        roots found;
        HJ_TRY(find_roots(s, cell, side, s->v[node], false, &found, err));
        nodes[side] = ahead(node, side, 1);
        s->v[nodes[side]] = found.values[0];
        double cost = 0;
        if (found.count == 0)
            HJ_TRY(cell_cost(s, node, side, (double[]){s->v[node], found.values[0]}, &cost, err));
        strays += cost;
        longest = fmax(longest, s->chain->lengths[cell]);
        HJ_TRY(hj_poll(NULL, 0, err));
    }
    if (strays > MOST_STRAY_CELLS * longest * s->chain->size) s->converged = false;
    return HJ_OK;
}

/* Lines 12 to 24 of Algorithm 2: move a front on if a root costs no more than the value `top`.
 * The ghost value is that of the end itself: the printed 0 suits only data 0. */
static hj_status printed_step(stretch *s, size_t node, int side, double top, bool *moved,
                              hj_error *err)
{
    const size_t next = ahead(node, side, 1);
    const bool last = next == s->ends[!side];
    double v[5] = {s->v[node == s->ends[side] ? node : ahead(node, !side, 1)], s->v[node], top, top,
                   top};
    double least;
    double cost = 0;
    HJ_TRY(cell_cost(s, node, side, v + 1, &least, err));
    if (!last) HJ_TRY(cell_cost(s, next, side, v + 2, &cost, err));
    least += cost + entropy_ahead(s, node, side, v);
    roots found;
    HJ_TRY(find_roots(s, cell_ahead(node, side), side, v[1], true, &found, err));
    *moved = false;
    for (int k = found.count - 1; k >= 0; k--) {
        v[2] = found.values[k];
        if (!last) HJ_TRY(cell_cost(s, next, side, v + 2, &cost, err));
        const double total = cost + entropy_ahead(s, node, side, v);
        if (!(total <= least)) continue;
        least = total;
        s->v[next] = v[2];
        *moved = true;
    }
    return hj_poll(NULL, 0, err);
}

/* A value above the solution: twice the greater datum, plus a rise over the whole stretch. */
static double default_top(const stretch *s)
{
    double top = 0;
    for (size_t cell = s->ends[0]; cell < s->ends[1]; cell++)
        top += s->chain->slope * s->chain->lengths[cell];
    return top + 2 * fmax(fabs(s->v[s->ends[0]]), fabs(s->v[s->ends[1]]));
}

static hj_status advance_printed(stretch *s, size_t nodes[2], hj_error *err)
{
    const hj_value *given = s->config->u_init;
    const double top = given && given->count ? given->items->number : default_top(s);
    const size_t gap = s->given[0] && s->given[1];
    bool alive[2] = {s->given[0], s->given[1]};
    for (int side = 0; nodes[1] - nodes[0] > gap && (alive[0] || alive[1]);) {
        if (alive[side]) {
            HJ_TRY(printed_step(s, nodes[side], side, top, &alive[side], err));
            if (alive[side]) nodes[side] = ahead(nodes[side], side, 1);
            s->steps++;
        }
        if (s->config->order == IN_TURN || !alive[side]) side = !side;
    }
    if (nodes[1] - nodes[0] > gap) {
        hj_warn(
            "fronts: Algorithm 2 as printed breaks down, with its fronts at the nodes %zu and %zu",
            nodes[0], nodes[1]);
        s->converged = false;
    }
    return HJ_OK;
}

/* Try to close the break ahead of `node`, which opens the next cell instead. */
static hj_status try_move(stretch *s, size_t node, int side, bool *moved, hj_error *err)
{
    *moved = false;
    const size_t next = ahead(node, side, 1);
    const size_t far = s->ends[!side];
    if (next == far) return HJ_OK;
    const size_t beyond = ahead(node, side, 2);
    double v[5] = {node == s->ends[side] ? NAN : s->v[ahead(node, !side, 1)], s->v[node],
                   s->v[next], s->v[beyond], beyond == far ? NAN : s->v[ahead(node, side, 3)]};
    double least, cost;
    HJ_TRY(cell_cost(s, node, side, v + 1, &least, err));
    HJ_TRY(cell_cost(s, next, side, v + 2, &cost, err));
    least += cost + entropy_ahead(s, node, side, v);
    least -= LEAST_GAIN * (least + s->chain->size * s->chain->lengths[cell_ahead(node, side)]);
    roots found;
    HJ_TRY(find_roots(s, cell_ahead(node, side), side, v[1], true, &found, err));
    for (int k = 0; k < found.count; k++) {
        v[2] = found.values[k];
        HJ_TRY(cell_cost(s, next, side, v + 2, &cost, err));
        cost += entropy_ahead(s, node, side, v);
        if (!(cost < least)) continue;
        least = cost;
        s->v[next] = v[2];
        *moved = true;
    }
    return hj_poll(NULL, 0, err);
}

static hj_status move_break(stretch *s, size_t cell, hj_error *err)
{
    bool moved = true;
    for (size_t moves = 0; moved && moves < s->ends[1] - s->ends[0]; moves++) {
        s->steps++;
        HJ_TRY(try_move(s, cell + 1, 1, &moved, err));
        if (moved) {
            cell--;
        } else {
            HJ_TRY(try_move(s, cell, 0, &moved, err));
            cell += moved;
        }
    }
    return HJ_OK;
}

hj_status solve_nonlinear(stretch *s, int variant, hj_error *err)
{
    size_t nodes[2] = {s->ends[0], s->ends[1]};
    HJ_TRY((variant == PRINTED ? advance_printed : advance_lowest)(s, nodes, err));
    const bool have_met = s->given[0] && s->given[1] && nodes[1] - nodes[0] == 1;
    return have_met ? move_break(s, nodes[0], err) : HJ_OK;
}
