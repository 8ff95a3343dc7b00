/* The order and the stability limit of upwind DG. */
#include "options.h"

/* The longest stable step of ssprk3 times the frequency, by degree. The limits come from Fourier
 * analysis, and hold for any dissipation of at least |dH/dp|. */
static const struct {
    const char *name;
    double limit;
} stabilities[] = {{"dg0", 1},     {"dg1", 0.410}, {"dg2", 0.209}, {"dg3", 0.126},
                   {"dg4", 0.084}, {"dg5", 0.060}, {"dg6", 0.045}, {"dg7", 0.035}};

scheme dg_scheme(const dg_config *config, const stepper *in_time)
{
    const scheme_stability stability = {.name = stabilities[config->degree].name,
                                        .order = config->degree + 1,
                                        .limit = stabilities[config->degree].limit};
    return (scheme){.order = stability.order,
                    .degree = config->degree,
                    .lacks_cure = config->degree > 0 && !config->cure,
                    .limit = stepper_limit(in_time, stability)};
}
