/* Algorithm 1, and the proof that its result is a minimum.
 *
 * With n unknowns and n + 1 residuals, the dual of the linear program has one direction: the
 * multipliers y of the cells, with no net pull on any node. The break belongs in the cell where |y|
 * is greatest. Algorithm 1 finds that cell for converging flows; for others it is moved there. */
#include "fronts.h"

#include <math.h>

enum { BLOCK = 256 }; /* cells whose coefficients are found at once */

/* Values at the ends of a cell, in units of a typical rise. The first three fix the coefficients,
 * and the others, which are arbitrary, test them. */
enum { FIXING_TRIALS = 3, TRIALS = 5 };
static const double TRIAL_ENDS[TRIALS][2] = {{0, 0}, {1, 0}, {0, 1}, {-1.3, 0.9}, {0.7, -2.1}};

/* Round-off, relative to the terms of a residual: in the test for linearity, whose coefficients are
 * differences, and in a residual that a front has made vanish. */
static const double LINEAR_WITHIN = 1e-12;
static const double VANISHES_WITHIN = 1e-14;

/* A zero coefficient counts as this share of its neighbour, to keep a logarithm finite. */
static const double TINY_SHARE = 1e-30;

/* Fronts may overrun each other. After this many steps per cell, the dual decides alone. */
enum { MOST_STEPS_PER_CELL = 4 };

hj_status find_coefficients(const chain_ops *chain, void *state, hj_pool *pool, double (**out)[3],
                            hj_error *err)
{
    double(*c)[3] = hj_pool_take(pool, chain->cells, sizeof *c);
    if (!c) return hj_no_memory(err);
    double level = 0;
    double rise = 0;
    for (size_t i = 0; i <= chain->cells; i++) {
        if (chain->unknowns[i] == HJ_NONE) level = chain->values[i];
        if (i < chain->cells) rise += chain->slope * chain->lengths[i];
    }
    *out = NULL;
    for (size_t first = 0; first < chain->cells; first += BLOCK) {
        const size_t count = chain->cells - first < BLOCK ? chain->cells - first : BLOCK;
        double left[BLOCK], right[BLOCK], r[TRIALS][BLOCK][3];
        for (int t = 0; t < TRIALS; t++) {
            for (size_t i = 0; i < count; i++) {
                left[i] = level + rise * TRIAL_ENDS[t][0];
                right[i] = level + rise * TRIAL_ENDS[t][1];
            }
            const hj_status status = chain->residuals(state, first, count, left, right, r[t], err);
            if (status == HJ_ERR_NUMERIC) return HJ_OK; /* undefined there, so not linear */
            HJ_TRY(status);
        }
        for (size_t i = 0; i < count; i++) {
            const double base = r[0][i][0];
            const double a = r[1][i][0] - base;
            const double b = r[2][i][0] - base;
            for (int t = FIXING_TRIALS; t < TRIALS; t++) {
                const double error =
                    base + a * TRIAL_ENDS[t][0] + b * TRIAL_ENDS[t][1] - r[t][i][0];
                if (!(fabs(error) <= LINEAR_WITHIN * (fabs(base) + fabs(a) + fabs(b))))
                    return HJ_OK;
            }
            double *own = c[first + i];
            own[1] = a / rise;
            own[2] = b / rise;
            own[0] = base - (own[1] + own[2]) * level;
        }
    }
    *out = c;
    return HJ_OK;
}

/* The value at the far end of a cell for no residual; `side` is that of the near end. */
static double carry(const double c[3], int side, double near)
{
    return -(c[0] + c[1 + side] * near) / c[2 - side];
}

static double misfit(const stretch *s, double (*c)[3], size_t cell, int side, double near,
                     double far)
{
    return s->chain->lengths[cell] *
           fabs(c[cell][0] + c[cell][1 + side] * near + c[cell][2 - side] * far);
}

/* One step of the front at `node`, from node i to k, with j beyond. The value at k can clear the
 * residual of the cell before it or of the cell after it. The front moves if the first choice costs
 * no more than the second, and otherwise stops and returns false. */
static bool advance(stretch *s, double (*c)[3], int side, size_t *node, bool *visited, bool *tied)
{
    const size_t i = *node;
    const size_t k = side ? i - 1 : i + 1;
    if (k == s->ends[!side]) return false;
    const size_t j = side ? k - 1 : k + 1;
    const size_t cell = side ? k : i;
    const size_t next = side ? j : k;
    const double ours = carry(c[cell], side, s->v[i]);
    const double theirs = carry(c[next], !side, s->v[j]);
    const double if_ours = misfit(s, c, next, side, ours, s->v[j]);
    const double if_theirs = misfit(s, c, cell, side, s->v[i], theirs);
    if (!isfinite(ours) || if_ours > if_theirs) return false;
    *tied = if_ours == if_theirs && visited[k];
    s->v[k] = ours;
    visited[k] = true;
    *node = k;
    return true;
}

static void run_fronts(stretch *s, double (*c)[3], bool *visited)
{
    const size_t most = s->steps + MOST_STEPS_PER_CELL * (s->ends[1] - s->ends[0]);
    size_t nodes[2] = {s->ends[0], s->ends[1]};
    bool alive[2] = {true, true};
    bool tied = false;
    for (size_t i = nodes[0] + 1; i < nodes[1]; i++) s->v[i] = 0;
    for (int side = 0; (alive[0] || alive[1]) && !tied && s->steps < most; side = !side) {
        if (!alive[side]) continue;
        alive[side] = advance(s, c, side, &nodes[side], visited, &tied);
        s->steps++;
    }
}

/* log |y| of the next cell, less that of this one. */
static double growth(const stretch *s, double (*c)[3], size_t cell)
{
    const double *lengths = s->chain->lengths;
    const double from = fabs(lengths[cell] * c[cell][2]);
    const double to = fabs(lengths[cell + 1] * c[cell + 1][1]);
    const double tiny = TINY_SHARE * (from + to);
    return from + to > 0 ? log((from + tiny) / (to + tiny)) : 0;
}

static size_t best_break(const stretch *s, double (*c)[3])
{
    size_t best = s->ends[0];
    double height = 0; /* above the best so far */
    for (size_t cell = best; cell + 1 < s->ends[1]; cell++) {
        height += growth(s, c, cell);
        if (height > 0) {
            best = cell + 1;
            height = 0;
        }
    }
    return best;
}

/* Whether every cell but the break has no residual, up to round-off. */
static bool only_break(const stretch *s, double (*c)[3], size_t at)
{
    for (size_t cell = s->ends[0]; cell < s->ends[1]; cell++) {
        const double left = c[cell][1] * s->v[cell];
        const double right = c[cell][2] * s->v[cell + 1];
        if (cell != at && !(fabs(c[cell][0] + left + right) <=
                            VANISHES_WITHIN * (fabs(c[cell][0]) + fabs(left) + fabs(right))))
            return false;
    }
    return true;
}

void solve_linear(stretch *s, double (*c)[3], bool *visited)
{
    /* Towards a wall there are as many unknowns as residuals, and so no break. */
    size_t at = s->given[1] ? SIZE_MAX : s->ends[1];
    if (s->given[0] && s->given[1]) {
        run_fronts(s, c, visited);
        at = best_break(s, c);
        if (only_break(s, c, at)) return;
    }
    for (size_t node = s->ends[0]; s->given[0] && node < at; node++) {
        s->v[node + 1] = carry(c[node], 0, s->v[node]);
        s->steps++;
    }
    const size_t last_from_right = s->given[0] ? at + 1 : s->ends[0];
    for (size_t node = s->ends[1]; s->given[1] && node > last_from_right; node--) {
        s->v[node - 1] = carry(c[node - 1], 1, s->v[node]);
        s->steps++;
    }
    s->converged = s->converged && only_break(s, c, at);
    for (size_t i = s->ends[0]; i <= s->ends[1]; i++)
        if (!isfinite(s->v[i])) s->v[i] = s->chain->values[i];
}
