/* The global flux of Lax and Friedrichs: alpha is the greatest |dH/dp| in the domain. The driver
 * forms it, so there is nothing left to do. */
#include <hjlab.h>

static const hj_flux_ops ops = {.size = sizeof ops, .region = HJ_OVER_DOMAIN};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("flux", "global"),
                                   .doc = "Lax-Friedrichs, with the speeds of the whole domain",
                                   .ops = &ops};
