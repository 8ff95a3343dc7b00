/* Other names for the quadrature rules of hjlab/support/elements.h. */
#ifndef SUPPORT_RESIDUAL_TERM_H
#define SUPPORT_RESIDUAL_TERM_H

#include "lagrange.h"

typedef hj_rule cell_rule;
#define cell_rule_make hj_cell_rule

#endif
