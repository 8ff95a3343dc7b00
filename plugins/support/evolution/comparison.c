/* A check of the result by the comparison principle. If H(x, m, 0, t) <= 0 everywhere, the constant
 * m is a subsolution; so if the data are at least m, then u is too. Likewise from above. */
#include "run.h"

/* A result is wrong if it passes the data by this share of the range of both. Less is left to the
 * overshoot at a jump, and to extrema that lay between the nodes. */
static const double TOO_FAR = 0.1;

/* Whether a source drives u past the level at some of these nodes, at the ends or in the middle of
 * a step. So it does, for all that is known, where H fails. */
static hj_status find_source(const run *r, hj_phase *in, double outwards, bool *found,
                             hj_error *err)
{
    const flux *f = r->flux;
    const hj_entry *steps = hj_record_find(r->stats, "history");
    const size_t times = f->traits & HJ_FREE_OF_T || !steps ? 1 : 2 * steps->count + 1;
    in->at.t = 0;
    for (size_t k = 0; k < times && !*found; k++) {
        double h[HJ_CHUNK];
        if (k > 0) in->at.t = fmin(in->at.t + steps->values[(k - 1) / 2] / 2, r->problem->time);
        HJ_TRY(try_hamiltonian(f, in, h, err));
        for (size_t i = 0; i < in->at.count; i++) *found = *found || !(outwards * h[i] >= 0);
    }
    return hj_poll(NULL, 0, err);
}

/* @param outwards  -1 for the least value, 1 for the greatest */
static hj_status has_source(const run *r, double level, double outwards, bool *found, hj_error *err)
{
    static const double zeros[HJ_CHUNK] = {0};
    const scheme *s = r->scheme;
    double x[HJ_MAX_DIM][HJ_CHUNK], u[HJ_CHUNK];
    hj_phase in = {{0, {x[0], x[1], x[2], x[3]}, 0}, u, {zeros, zeros, zeros, zeros}};
    hj_status status = HJ_OK;
    const size_t end = slab_end(&s->slab);
    *found = false;
    for (size_t i = slab_begin(&s->slab); i < end && !*found && status == HJ_OK; i++) {
        double point[HJ_MAX_DIM];
        s->position(s->state, i + s->slab.origin, point);
        for (int d = 0; d < r->info->dim; d++) x[d][in.at.count] = point[d];
        u[in.at.count++] = level;
        if (in.at.count < HJ_CHUNK && i + 1 < end) continue;
        status = find_source(r, &in, outwards, found, err);
        in.at.count = 0;
    }
    double anywhere = *found;
    HJ_TRY(hj_team_reduce(status, HJ_REDUCE_MAX, &anywhere, 1, err));
    *found = anywhere > 0;
    return HJ_OK;
}

static const char *advice(const run *r)
{
    if (r->config->step > 0) return "Leave out 'step', or lower it";
    if (r->scheme->lacks_cure) return "A kink needs cure = true";
    return "Refine the mesh, and check that H is continuous in the slope. With a flux or a stepper "
           "of your own, lower cfl first";
}

hj_status warn_of_new_extrema(const run *r, hj_error *err)
{
    const interval data = {r->now.least, r->now.greatest};
    const interval barriers = r->flux->barriers;
    const bool closed = r->now.entered == 0 || r->config->walls;
    const interval range = r->flux->range;
    const interval both = interval_hull(data, range);
    const double margin = TOO_FAR * interval_width(both) + noise_in(both);
    for (int above = 0; above < 2; above++) {
        const double outwards = above ? 1 : -1;
        const double level = above ? data.greatest : data.least;
        const double reached = above ? range.greatest : range.least;
        const bool may_enter = !closed && isinf(above ? barriers.greatest : barriers.least);
        if (may_enter || !(outwards * (reached - level) > margin)) continue;
        bool explained;
        HJ_TRY(has_source(r, level, outwards, &explained, err));
        if (explained) continue;
        hj_warn("u reaches %g, but by the comparison principle it cannot go %s %g, the %s of its "
                "data: the result is wrong. %s",
                reached, above ? "above" : "below", level, above ? "greatest" : "least", advice(r));
    }
    return HJ_OK;
}
