/* Finding that the values have run away, and saying when and where. */
#include "run.h"

/* If H fails where u is as large as this, it is not H that is at fault. */
static const double RUN_AWAY = 1e30;

hj_status find_largest(const run *r, const double *values, double *size, size_t *place,
                       hj_error *err)
{
    const slab *own = &r->scheme->slab;
    *size = -1;
    *place = 0;
    for (size_t i = slab_begin(own); i < slab_end(own) && *size < INFINITY; i++) {
        if (fabs(values[i]) <= *size) continue;
        *size = isnan(values[i]) ? INFINITY : fabs(values[i]);
        *place = i;
    }
    return hj_team_reduce(HJ_OK, HJ_REDUCE_MAX, size, 1, err);
}

static void append_advice(const run *r, hj_error *err)
{
    if (r->config->step > 0) hj_error_append(err, "; leave out 'step', or lower it");
    else if (r->scheme->lacks_cure) hj_error_append(err, "; a kink needs cure = true");
    else
        hj_error_append(err, " (with the flux %s and the stepper %s)",
                        hj_object_label(r->config->flux), hj_object_label(r->config->stepper));
}

hj_status blow_up(const run *r, const double *values, hj_error *err)
{
    const scheme *s = r->scheme;
    size_t place;
    double size;
    HJ_TRY(find_largest(r, values, &size, &place, err));
    const bool is_elsewhere = s->slab.count == 0 || fabs(values[place]) < size;
    if (is_elsewhere) return hj_team_agree(HJ_OK, err);
    double x[HJ_MAX_DIM];
    s->position(s->state, place + s->slab.origin, x);
    hj_error_set(err, "the solution blows up at t = %g near x = %s, where u = %g", r->now.t,
                 hj_point_label(r->info->dim, x).text, values[place]);
    append_advice(r, err);
    return hj_team_agree(HJ_ERR_NUMERIC, err);
}

hj_status explain_failure(const run *r, hj_status status, const double *values, hj_error *err)
{
    if (status != HJ_ERR_NUMERIC) return status;
    size_t place;
    double size;
    HJ_TRY(find_largest(r, values, &size, &place, err));
    return size < RUN_AWAY ? status : blow_up(r, values, err);
}
