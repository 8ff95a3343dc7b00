/* Whether any convex function takes the boundary data g. For that, g must be continuous at the
 * corners, and convex along each side:
 *
 *     g(s - h) + g(s + h) - 2 g(s) >= 0.
 *
 * This is tested at even samples, and then wherever the enclosures of g leave room for a feature
 * between them. */
#include "bends.h"
#include "leeway.h"

#include <math.h>

enum {
    SAMPLES = 1025,    /* along a side, with both its ends */
    MOST_PIECES = 1024 /* of a side, in the search between the samples */
};

/* Data may lose this many times the round-off of one operation. */
static const double LOST_IN_DATA = 5e4;

/* A feature must be this many times the noise to be worth a search. */
static const double WORTH_A_SEARCH = 1e4;

typedef struct {
    const hj_mesh_info *info;
    double noise; /* a bend smaller than this may be round-off */
    bool found;
    double *where;
} search;

static void report(search *s, const hj_points *at, size_t i)
{
    s->found = true;
    s->where[0] = at->x[0][i];
    s->where[1] = at->x[1][i];
}

static void test_samples(search *s, const hj_points *at, const double *g)
{
    for (size_t i = 1; i + 1 < at->count && !s->found; i++)
        if (g[i - 1] + g[i + 1] - 2 * g[i] < -s->noise) report(s, at, i);
}

/* Halve, breadth first, the pieces that their samples do not describe. */
static hj_status test_between_samples(search *s, const hj_sampler *data, const region *whole,
                                      int side, hj_error *err)
{
    const int along = side < 2;
    region pieces[MOST_PIECES];
    pieces[0] = rectangle_side(whole, side);
    size_t count = 1;
    for (size_t k = 0; k < count && !s->found; k++) {
        double x[LEEWAY_SAMPLES], y[LEEWAY_SAMPLES], g[LEEWAY_SAMPLES];
        const hj_points at = rectangle_edge(&pieces[k], side, LEEWAY_SAMPLES, x, y);
        HJ_TRY(hj_sampler_eval(data, &at, &(hj_jet){.value = g}, err));
        test_samples(s, &at, g);
        if (count + 2 > MOST_PIECES || !leeway_can_halve(s->info, &pieces[k], along)) continue;
        leeway room;
        HJ_TRY(leeway_in(data, &pieces[k], &room, err));
        const bool may_hide_bend = room.most > WORTH_A_SEARCH * s->noise;
        if (!may_hide_bend) continue;
        for (int half = 0; half < 2; half++)
            pieces[count++] = rectangle_half(&pieces[k], along, half);
    }
    return HJ_OK;
}

hj_status bends_find(const rectangle_data *data, const hj_mesh *mesh, bool *found, double *where,
                     hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    const region whole = {{info->lower[0], info->lower[1]}, {info->upper[0], info->upper[1]}};
    double x[4][SAMPLES], y[4][SAMPLES], g[4][SAMPLES];
    hj_points at[4];
    double range[2] = {INFINITY, -INFINITY};
    for (int side = 0; side < 4; side++) {
        at[side] = rectangle_edge(&whole, side, SAMPLES, x[side], y[side]);
        HJ_TRY(hj_sampler_eval(data->sides[side], &at[side], &(hj_jet){.value = g[side]}, err));
        for (size_t i = 0; i < SAMPLES; i++) {
            range[0] = fmin(range[0], g[side][i]);
            range[1] = fmax(range[1], g[side][i]);
        }
    }
    /* Data such as sin(pi x) sin(pi y) is all round-off; the size of u then comes from det, which
     * is taken at one point inside. */
    double det = 0;
    HJ_TRY(hj_sampler_eval(data->det,
                           &(hj_points){1, .x = {&x[2][SAMPLES / 3], &y[0][SAMPLES / 5]}},
                           &(hj_jet){.value = &det}, err));
    range[0] -= sqrt(fabs(det)) * info->measure;
    search s = {.info = info, .noise = rectangle_round_off(info, range, LOST_IN_DATA)};
    s.where = where;
    for (int side = 0; side < 4 && !s.found; side++) {
        for (size_t end = 0; end < 2 && !s.found; end++) {
            /* The same corner, as a sample of this side and of the side that meets it there. */
            const size_t corner = end * (SAMPLES - 1);
            const size_t other_side = (side < 2 ? 2 : 0) + end;
            const size_t other_corner = side % 2 ? SAMPLES - 1 : 0;
            if (fabs(g[side][corner] - g[other_side][other_corner]) > s.noise)
                report(&s, &at[side], corner);
        }
        test_samples(&s, &at[side], g[side]);
        if (leeway_is_known(data->sides[side]))
            HJ_TRY(test_between_samples(&s, data->sides[side], &whole, side, err));
    }
    *found = s.found;
    return HJ_OK;
}
