/* The field of a run's present state, for a snapshot, a checkpoint or the result. */
#include "run.h"

/* From each rank's coefficients, which are released. `made` is the outcome of making them. */
static hj_status join_field(hj_field_info info, hj_status made, hj_array *own, hj_field **out,
                            hj_error *err)
{
    hj_status status = hj_team_agree(made, err);
    if (status == HJ_OK) status = hj_array_join(own, &info.coefficients, err);
    if (status == HJ_OK) status = hj_field_from(&info, out, err);
    hj_array_release(info.coefficients);
    hj_array_release(own);
    return status;
}

static hj_status export_coefficients(const run *r, hj_array **out, hj_error *err)
{
    const scheme *s = r->scheme;
    const size_t count = s->slab.count * s->layer_coefficients;
    if (!s->export) return hj_array_create(r->states[0] + slab_begin(&s->slab), count, out, err);
    HJ_TRY(hj_array_create(NULL, count, out, err));
    s->export(s->state, r->states[0], hj_array_values(*out));
    return HJ_OK;
}

static hj_status remove_overshoots(const run *r, double *coefficients, hj_error *err)
{
    const scheme *s = r->scheme;
    slab_trade(&s->slab, r->states[0]);
    hj_team_await();
    return s->remove_overshoots(s->state, r->states[0], coefficients, err);
}

hj_status run_field(const run *r, field_use use, hj_field **out, hj_error *err)
{
    size_t place;
    double size;
    HJ_TRY(find_largest(r, r->states[0], &size, &place, err));
    if (isinf(size)) return blow_up(r, r->states[0], err);

    hj_array *own;
    hj_status made = export_coefficients(r, &own, err);
    if (use == FOR_THE_USER && r->scheme->remove_overshoots) {
        made = hj_team_agree(made, err);
        if (made == HJ_OK) made = remove_overshoots(r, hj_array_values(own), err);
    }
    hj_field_info info = r->scheme->field;
    info.time = r->now.t;
    return join_field(info, made, own, out, err);
}
