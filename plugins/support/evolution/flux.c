/* Opening the Hamiltonian and the flux of an evolution, and calling them on a batch. */
#include "flux.h"

static hj_status open_hamiltonian(flux *f, const hj_problem *problem, const hj_mesh *mesh,
                                  hj_error *err)
{
    const hj_scope scope = {.size = sizeof scope, .mesh = mesh, .end = problem->time, .role = "H"};
    HJ_TRY(hj_hamiltonian_open(problem->hamiltonian, &scope, &f->h, err));
    const void *state = hj_hamiltonian_binding(f->h)->state;

    const hj_bounds_ops *bounds = hj_hamiltonian_extension(f->h, HJ_BOUNDS);
    f->quality = bounds ? bounds->quality(state) : HJ_BOUNDS_NONE;
    f->bounds = f->quality == HJ_BOUNDS_NONE ? NULL : bounds;

    const hj_enclosure_ops *enclosures = hj_hamiltonian_extension(f->h, HJ_ENCLOSURE);
    f->enclosures = enclosures && enclosures->available(state) ? enclosures : NULL;

    const hj_traits_ops *traits = hj_hamiltonian_extension(f->h, HJ_TRAITS);
    f->traits = traits ? traits->of(state) : 0;
    return HJ_OK;
}

hj_status flux_open(flux *f, const hj_object *object, const hj_problem *problem,
                    const hj_mesh *mesh, hj_pool *pool, hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    f->dim = info->dim;
    f->seen = observations_empty();
    f->barriers = (interval){-INFINITY, INFINITY};
    HJ_TRY(open_hamiltonian(f, problem, mesh, err));

    hj_flux_ops ops;
    HJ_TRY(hj_object_ops(object, "flux", info->words, &ops, sizeof ops, err));
    if ((unsigned)ops.region > HJ_OVER_DOMAIN)
        return hj_fail(err, HJ_ERR_PLUGIN, "the flux %s has an unknown region, %d",
                       hj_object_label(object), (int)ops.region);
    f->object = object;
    f->binding = (hj_binding){.state = hj_object_config(object), .pool = pool};
    const hj_scope scope = {
        .size = sizeof scope, .mesh = mesh, .end = problem->time, .role = "flux"};
    if (ops.open) HJ_TRY(ops.open(hj_object_config(object), &scope, f->h, &f->binding, err));
    f->ops = ops;
    return HJ_OK;
}

void flux_close(flux *f)
{
    if (f->ops.close) f->ops.close(f->binding.state);
    hj_hamiltonian_close(f->h);
}

bool flux_is_serial(const flux *f)
{
    return f->binding.serial || hj_hamiltonian_binding(f->h)->serial;
}

/* The bounds of a flux over the domain: those of the node, widened to the greatest speeds. The
 * scheme still needs the node's own, so these go into spare arrays. */
static void widen_to_domain(const flux *f, const flux_batch *b, hj_flux_batch *shown)
{
    double *const *low = b->spare[1];
    double *const *high = b->spare[2];
    for (int d = 0; d < f->dim; d++)
        for (size_t i = 0; i < b->count; i++) {
            low[d][i] = lesser(b->low[d][i], -f->seen.speeds[d]);
            high[d][i] = greater(b->high[d][i], f->seen.speeds[d]);
        }
    shown->low = (const double *const *)low;
    shown->high = (const double *const *)high;
}

static hj_status call_plugin(const flux *f, const flux_batch *b, hj_error *err)
{
    double *work[HJ_MAX_DIM + 2];
    for (int d = 0; d < f->dim; d++) work[d] = b->spare[0][d];
    work[f->dim] = b->spare_values[0];
    work[f->dim + 1] = b->spare_values[1];
    hj_flux_batch shown = {.size = sizeof shown,
                           .count = b->count,
                           .dim = f->dim,
                           .t = b->t,
                           .h = f->h,
                           .x = (const double *const *)b->x,
                           .u = b->u,
                           .minus = (const double *const *)b->minus,
                           .plus = (const double *const *)b->plus,
                           .low = (const double *const *)b->low,
                           .high = (const double *const *)b->high,
                           .least_slopes = f->seen.lowest,
                           .greatest_slopes = f->seen.highest,
                           .value = b->value,
                           .work = work,
                           .traits = f->traits};
    if (f->ops.region == HJ_OVER_DOMAIN) widen_to_domain(f, b, &shown);
    return f->ops.eval(f->binding.state, &shown, err);
}

/* Only in the stages that measure, since it costs a pass. Those include the first. A NaN that comes
 * later ends the run too, as a blow-up. */
static hj_status refuse_nan(const flux *f, const flux_batch *b, hj_error *err)
{
    for (size_t i = 0; i < b->count; i++) {
        if (!isnan(b->value[i])) continue;
        double x[HJ_MAX_DIM], minus[HJ_MAX_DIM], plus[HJ_MAX_DIM];
        for (int d = 0; d < f->dim; d++) {
            x[d] = b->x[d][i];
            minus[d] = b->minus[d][i];
            plus[d] = b->plus[d][i];
        }
        return hj_fail(err, HJ_ERR_NUMERIC,
                       "the flux %s is NaN at x = %s, t = %g, between the slopes %s and %s",
                       hj_object_label(f->object), hj_point_label(f->dim, x).text, b->t,
                       hj_point_label(f->dim, minus).text, hj_point_label(f->dim, plus).text);
    }
    return HJ_OK;
}

/* Raise `decay` to the greatest |dH/du|. */
static hj_status measure_decay(const flux *f, const flux_batch *b, double *decay, hj_error *err)
{
    double *const *dp = b->spare[1];
    double *du = b->spare_values[1];
    const hj_phase in = flux_phase(b, b->minus);
    const hj_slope out = {
        .value = b->spare_values[0], .du = du, .dp = {dp[0], dp[1], dp[2], dp[3]}};
    HJ_TRY(hj_hamiltonian_eval(f->h, &in, &out, err));
    for (size_t i = 0; i < b->count; i++) *decay = greater(fabs(du[i]), *decay);
    return HJ_OK;
}

hj_status flux_eval(const flux *f, const flux_batch *b, const double *rates, bool measure,
                    observations *seen, hj_error *err)
{
    const bool per_cell = f->ops.region == HJ_OVER_CELL;
    HJ_TRY(per_cell ? flux_bounds_per_cell(f, b, err) : flux_bounds(f, b, err));
    lax_friedrichs_dissipate(f, b, rates, seen);
    if (f->ops.eval) HJ_TRY(call_plugin(f, b, err));
    if (!measure) return HJ_OK;
    HJ_TRY(measure_decay(f, b, &seen->decay, err));
    return f->ops.eval ? refuse_nan(f, b, err) : HJ_OK;
}

/* A failure is put down to the arguments, unless a second try shows that it was not their fault. */
hj_status try_hamiltonian(const flux *f, const hj_phase *in, double *values, hj_error *err)
{
    const hj_slope out = {.value = values};
    for (size_t j = 0; j < in->at.count; j++) values[j] = NAN;
    const hj_status status = hj_hamiltonian_eval(f->h, in, &out, err);
    if (status == HJ_ERR_CALLBACK && hj_hamiltonian_eval(f->h, in, &out, &(hj_error){0}) == HJ_OK)
        return status;
    return status == HJ_ERR_INTERRUPTED ? status : HJ_OK;
}
