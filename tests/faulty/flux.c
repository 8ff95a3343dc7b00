/* The flux of Lax and Friedrichs in one dimension, as the driver hands it over. */
#include "fault.h"

/* Roe's flux without an entropy fix: H at the side that is upwind for the speed of the jump. */
static hj_status roe(const hj_flux_batch *b, hj_error *err)
{
    double *at_plus = b->work[0];
    HJ_TRY(hj_flux_hamiltonian(b, (double *const *)b->minus, b->value, err));
    HJ_TRY(hj_flux_hamiltonian(b, (double *const *)b->plus, at_plus, err));
    for (size_t i = 0; i < b->count; i++)
        if ((at_plus[i] - b->value[i]) * (b->plus[0][i] - b->minus[0][i]) < 0)
            b->value[i] = at_plus[i];
    return HJ_OK;
}

static hj_status eval(const void *state, const hj_flux_batch *b, hj_error *err)
{
    (void)state;
    if (b->dim > 1 || fault("refuses")) return hj_fail(err, HJ_ERR_UNSUPPORTED, "not this one");
    if (fault("roe")) return roe(b, err);
    const double more = fault("central") ? -1 : fault("viscous") ? 2 : 0; /* of the dissipation */
    const double offset = fault("offset") ? 0.01 : fault("batch") ? 1e-6 * (double)b->count : 0;
    for (size_t i = 0; i < b->count; i++) {
        const double alpha = fmax(b->high[0][i], -b->low[0][i]);
        b->value[i] += offset - more * alpha * (b->plus[0][i] - b->minus[0][i]) / 2;
    }
    return HJ_OK;
}

static const hj_flux_ops ops = {.size = sizeof ops, .eval = eval, .region = HJ_OVER_NODE};

const hj_plugin hj_plugin_entry = {FAULTY_PLUGIN("flux")};
