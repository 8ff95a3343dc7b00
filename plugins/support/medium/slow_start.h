/* A slow skin on the data, thinner than a cell, as where the speed falls to nearly 0 at a shore.
 * Every way begins in it, so all of u is too low by the time that it takes to cross. */
#ifndef SUPPORT_SLOW_START_H
#define SUPPORT_SLOW_START_H

#include "medium.h"

/** Search near the data, and warn of the first such place.
 *  @param at_sources  look round the sources too; a method that samples its way out need not */
hj_status warn_of_slow_start(const medium *speeds, const hj_problem *problem, bool at_sources,
                             hj_error *err);

#endif
