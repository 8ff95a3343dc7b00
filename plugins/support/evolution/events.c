/* Finding sudden events in time from enclosures.
 *
 * Samples miss a burst that is very short, or that lies between the probes. An enclosure of the
 * rate of change in time, of H over the whole domain or of data over its part of the boundary, does
 * not. If it is far greater over a step than at the times of the stages, something happens between
 * them. */
#include "base/sampling.h"
#include "run.h"

/* The stages see what happens if they see this share of the bound of the rate. */
static const double SEEN = 0.25;

/* What changes u by less than this share of its range in a step does not matter. */
static const double NEGLIGIBLE = 1e-6;

/* Nor, while u is still constant, does this share of the most that H could change it. */
static const double NEGLIGIBLE_FROM_REST = 1e-11;

/* H, or boundary data. */
typedef struct {
    const run *run;
    const hj_enclosure_ops *ops;
    const void *state;
    bool is_data;
    hj_interval x[HJ_MAX_DIM];
} encloser;

/* The greatest size of the function or of its rate over the box and some times; for H, with the
 * least u and slopes, and with the greatest. */
static hj_status bound(const encloser *e, size_t order, double from, double to, double *out,
                       hj_error *err)
{
    const flux *f = e->run->flux;
    hj_interval x[HJ_MAX_DIM][2], p[HJ_MAX_DIM][2], results[2][2];
    for (int d = 0; d < f->dim; d++) {
        x[d][0] = x[d][1] = e->x[d];
        p[d][0] = (hj_interval){f->seen.lowest[d], f->seen.lowest[d]};
        p[d][1] = (hj_interval){f->seen.highest[d], f->seen.highest[d]};
    }
    const hj_interval t[2] = {{from, to}, {from, to}};
    const hj_interval u[2] = {{f->range.least, f->range.least},
                              {f->range.greatest, f->range.greatest}};
    const hj_boxes boxes = {.size = sizeof boxes,
                            .count = e->is_data ? 1 : 2,
                            .x = (const hj_interval *[]){x[0], x[1], x[2], x[3]},
                            .t = t,
                            .u = u,
                            .p = (const hj_interval *[]){p[0], p[1], p[2], p[3]}};
    const hj_expansion in_time = {.size = sizeof in_time,
                                  .order = order,
                                  .coefficients = (hj_interval *[]){results[0], results[1]},
                                  .dt = 1};
    HJ_TRY(e->ops->eval(e->state, &boxes, &in_time, err));
    *out = 0;
    for (size_t k = 0; k < (e->is_data ? 1 : 2); k++)
        *out = greater(greater(results[order][k].high, -results[order][k].low), *out);
    return HJ_OK;
}

/* The second greatest at five times, so that what shows fills a good part of the step. It is
 * infinite if an edge moves through the domain, or if the enclosures are of no use. */
static hj_status bound_at_stages(const encloser *e, double dt, double *out, hj_error *err)
{
    enum { TIMES = 5 };
    double greatest = 0;
    *out = 0;
    for (int k = 0; k < TIMES; k++) {
        const double t = e->run->now.t + (k + 0.5) / TIMES * dt;
        double own;
        HJ_TRY(bound(e, 1, t, t, &own, err));
        *out = greater(lesser(own, greatest), *out);
        greatest = greater(own, greatest);
    }
    return HJ_OK;
}

/* By bisection, for a step over which the rate has no bound. If it has none just ahead either, that
 * is no jump but a stretch of time, and the step is left alone: it would creep through it. */
static hj_status end_before_jump(const encloser *e, double *dt, bool *is_jump, hj_error *err)
{
    const double t = e->run->now.t;
    const double shortest = SHORTEST_FOR_BURSTS * e->run->problem->time;
    double clear = 0;
    double not_clear = *dt;
    double rate;
    while (not_clear - clear > shortest / 2) {
        const double middle = (clear + not_clear) / 2;
        HJ_TRY(bound(e, 1, t + clear, t + middle, &rate, err));
        if (isinf(rate)) not_clear = middle;
        else clear = middle;
    }
    *is_jump = clear > shortest / 2;
    if (*is_jump) {
        /* If all the pieces have bounds, the enclosure of the whole was merely too wide. */
        *dt = not_clear < *dt ? clear : *dt / 2;
        return HJ_OK;
    }
    HJ_TRY(bound(e, 1, t + shortest, t + 2 * shortest, &rate, err));
    *is_jump = isfinite(rate);
    if (*is_jump) *dt = lesser(shortest, *dt);
    return HJ_OK;
}

/* @param blind  set if the enclosures cannot tell what happens in the step */
static hj_status shorten(const encloser *e, double negligible, double *dt, bool *sudden,
                         bool *blind, hj_error *err)
{
    const double t = e->run->now.t;
    *blind = false;
    while (*dt > SHORTEST_FOR_BURSTS * e->run->problem->time && !*blind) {
        double over_step, at_stages;
        HJ_TRY(bound(e, 1, t, t + *dt, &over_step, err));
        const double effect = over_step * *dt * (e->is_data ? 1 : *dt); /* H acts over time */
        if (effect <= negligible) break;
        HJ_TRY(bound_at_stages(e, *dt, &at_stages, err));
        *blind = isinf(at_stages);
        if (at_stages >= SEEN * over_step) break;
        const double before = *dt;
        if (isinf(over_step)) {
            bool is_jump;
            HJ_TRY(end_before_jump(e, dt, &is_jump, err));
            *sudden = true;
            *blind = !is_jump;
        }
        if (*dt == before && !*blind) *dt /= 2;
    }
    return HJ_OK;
}

/* @param reach  from the size of the function to the most that it could change u */
static hj_status find_negligible(const encloser *e, double reach, double *out, hj_error *err)
{
    double size;
    HJ_TRY(bound(e, 0, 0, e->run->problem->time, &size, err));
    *out = TINY + greater(NEGLIGIBLE * interval_width(e->run->flux->range),
                          isinf(size) ? 0 : NEGLIGIBLE_FROM_REST * size * reach);
    return HJ_OK;
}

hj_status shorten_for_events(const run *r, double *dt, bool *sudden, double *negligible,
                             hj_error *err)
{
    *negligible = 0;
    const flux *f = r->flux;
    if (!f->enclosures) return HJ_OK;
    encloser e = {.run = r, .ops = f->enclosures, .state = hj_hamiltonian_binding(f->h)->state};
    for (int d = 0; d < r->info->dim; d++)
        e.x[d] = (hj_interval){r->info->lower[d], r->info->upper[d]};
    HJ_TRY(find_negligible(&e, r->problem->time, negligible, err));
    bool blind; /* H is sampled in any case */
    return shorten(&e, *negligible, dt, sudden, &blind, err);
}

hj_status shorten_for_data_events(const run *r, const hj_sampler *data, const boundary_part *part,
                                  double *dt, bool *sudden, bool *blind, hj_error *err)
{
    encloser e = {.run = r,
                  .ops = enclosures_of(data),
                  .state = hj_sampler_binding(data)->state,
                  .is_data = true};
    for (int d = 0; d < HJ_MAX_DIM; d++) e.x[d] = part->box[d];
    double negligible;
    HJ_TRY(find_negligible(&e, 1, &negligible, err));
    return shorten(&e, negligible, dt, sudden, blind, err);
}
