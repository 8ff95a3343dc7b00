/* The usual sizes of Du, dH/dp and H, from which a functional takes its units. */
#ifndef SUPPORT_ELEMENTS_SCALES_H
#define SUPPORT_ELEMENTS_SCALES_H

#include <hjlab/support/elements.h>

/** Fill `scales`, `mean` and `magnitude` of a residual whose other members are ready.
 *  @param row_scales  receives the scale of each of its rows */
hj_status measure_residual_scales(hj_residual *r, double *row_scales, hj_error *err);

#endif
