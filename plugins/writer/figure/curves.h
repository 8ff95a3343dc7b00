/* Curves on logarithmic axes, with a legend: convergence histories. */
#ifndef FIGURE_CURVES_H
#define FIGURE_CURVES_H

#include "axes.h"

#include <hjlab.h>

/** Set the ranges to whole decades, as logarithms. Points that are not positive are left out. */
hj_status curves_range(const hj_value *curves, axis *x, axis *y, hj_error *err);

/** Replace the ticks by powers of ten. */
void curves_ticks(cairo_t *cr, axis *a);

/** Draw the curves, with their legend in the lower left corner.
 *  @param labels  may be NULL, or shorter than `curves`
 *  @param guides  how many of the last curves are lines of reference, which are grey and dotted */
void curves_draw(cairo_t *cr, const hj_value *curves, const hj_value *labels, size_t guides,
                 const axis *x, const axis *y);

#endif
