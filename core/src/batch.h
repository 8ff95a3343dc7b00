/* Batches of points: passing between those of legacy.h and those without a limit on axes, for which
 * only pointers move; and checking what callers and plugins do with the latter. */
#ifndef HJLAB_INTERNAL_BATCH_H
#define HJLAB_INTERNAL_BATCH_H

#include "internal.h"

/* Each of these four points into its argument. */

static inline hj_inputs hj_inputs_of_points(const hj_points *at)
{
    return (hj_inputs){.size = sizeof(hj_inputs), .count = at->count, .t = at->t, .x = at->x};
}

static inline hj_inputs hj_inputs_of_phase(const hj_phase *phase)
{
    hj_inputs in = hj_inputs_of_points(&phase->at);
    in.u = phase->u;
    in.p = phase->p;
    return in;
}

static inline hj_outputs hj_outputs_of_jet(const hj_jet *jet)
{
    return (hj_outputs){.size = sizeof(hj_outputs),
                        .value = jet->value,
                        .dx = jet->order > 0 ? jet->gradient : NULL,
                        .dxx = jet->order > 1 ? jet->hessian : NULL};
}

static inline hj_outputs hj_outputs_of_slope(const hj_slope *slope)
{
    return (hj_outputs){.size = sizeof(hj_outputs),
                        .value = slope->value,
                        .du = slope->du,
                        .dp = slope->du ? slope->dp : NULL};
}

/* The other way, for at most HJ_MAX_DIM axes. An `eval` fills its arrays in sets, so those of a set
 * that are not wanted come from `scratch`. Test `scratch->failed` afterwards. */

static inline hj_points hj_points_of_inputs(const hj_inputs *in, int dim)
{
    hj_points at = {.count = in->count, .t = in->t};
    for (int d = 0; d < dim; d++) at.x[d] = in->x[d];
    return at;
}

static inline double *hj_wanted_or_scratch(double *wanted, size_t count, hj_pool *scratch)
{
    return wanted ? wanted : hj_pool_take(scratch, count, sizeof *wanted);
}

static inline hj_jet hj_jet_of_outputs(const hj_outputs *out, int dim, size_t count,
                                       hj_pool *scratch)
{
    hj_jet jet = {.order = out->dxx ? 2 : out->dx != NULL,
                  .value = hj_wanted_or_scratch(out->value, count, scratch)};
    for (int d = 0; jet.order > 0 && d < dim; d++)
        jet.gradient[d] = hj_wanted_or_scratch(out->dx ? out->dx[d] : NULL, count, scratch);
    for (int k = 0; out->dxx && k < HJ_PAIR(0, dim); k++) jet.hessian[k] = out->dxx[k];
    return jet;
}

static inline hj_slope hj_slope_of_outputs(const hj_outputs *out, int dim, size_t count,
                                           hj_pool *scratch)
{
    hj_slope slope = {.value = hj_wanted_or_scratch(out->value, count, scratch)};
    if (!out->du && !out->dp) return slope;
    slope.du = hj_wanted_or_scratch(out->du, count, scratch);
    for (int d = 0; d < dim; d++)
        slope.dp[d] = hj_wanted_or_scratch(out->dp ? out->dp[d] : NULL, count, scratch);
    return slope;
}

/** The arrays of a list from their entry `first` on; NULL if the list is.
 *  @param room  receives the `count` pointers, and is returned */
static inline double **hj_arrays_from(double *const *list, int count, size_t first, double **room)
{
    if (!list) return NULL;
    for (int k = 0; k < count; k++) room[k] = list[k] + first;
    return room;
}

/** Refuse the batches of a caller if they lack something, or ask for what does not exist. */
hj_status hj_batch_check(const hj_inputs *in, const hj_outputs *out, bool of_hamiltonian,
                         hj_error *err);

/** Before a call of `compute`: put a mark into each derivative that is wanted. */
void hj_outputs_mark(const hj_outputs *out, size_t count);

/** After it: HJ_ERR_UNSUPPORTED if a mark is still there.
 *  @param role  names what was evaluated */
hj_status hj_outputs_check_marks(const hj_outputs *out, size_t count, const char *role,
                                 hj_error *err);

#endif
