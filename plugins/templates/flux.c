/* The Roe flux with an entropy fix. Along an axis in which dH/dp keeps its sign, it takes the
 * upwind slope. Along any other it takes the mean, and subtracts alpha (p+ - p-) / 2, as Lax and
 * Friedrichs do; without that, a rarefaction would stay a kink. */
#include <hjlab.h>
#include <math.h>

static hj_status eval(const void *state, const hj_flux_batch *b, hj_error *err)
{
    (void)state;
    double *const *p = b->work;
    for (int d = 0; d < b->dim; d++)
        for (size_t i = 0; i < b->count; i++) {
            if (b->low[d][i] >= 0) p[d][i] = b->minus[d][i];
            else if (b->high[d][i] <= 0) p[d][i] = b->plus[d][i];
            else p[d][i] = (b->minus[d][i] + b->plus[d][i]) / 2;
        }
    HJ_TRY(hj_flux_hamiltonian(b, p, b->value, err));
    for (int d = 0; d < b->dim; d++)
        for (size_t i = 0; i < b->count; i++) {
            if (b->low[d][i] >= 0 || b->high[d][i] <= 0) continue;
            const double alpha = fmax(b->high[d][i], -b->low[d][i]);
            b->value[i] -= alpha * (b->plus[d][i] - b->minus[d][i]) / 2;
        }
    return HJ_OK;
}

static const hj_flux_ops ops = {.size = sizeof ops, .eval = eval, .region = HJ_OVER_NODE};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("flux", "example"),
                                   .doc = "the Roe flux, with an entropy fix", .ops = &ops};
