/* The local flux of Lax and Friedrichs, as Xiong, Shu and Zhang have it: alpha bounds |dH/dp| over
 * all the points and slopes of a cell. The driver forms it, so there is nothing left to do. */
#include <hjlab.h>

static const hj_flux_ops ops = {.size = sizeof ops, .region = HJ_OVER_CELL};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("flux", "local"),
                                   .doc = "Lax-Friedrichs, with the speeds of the whole cell",
                                   .ops = &ops};
