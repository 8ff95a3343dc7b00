/* Where to refine. */
#ifndef ALEXANDROV_INDICATORS_H
#define ALEXANDROV_INDICATORS_H

#include "residual.h"

/** The choices of the option `indicator`. */
enum { DISTANCE, BOUND, PAPER };

/** The plugin's options. */
typedef struct {
    int indicator;
    bool mix, quiet;
} config;

/** Put "indicators", one per cell, and "contact" and "epsilon_share".
 *  @param distance  of the paper's inner rectangle from the boundary */
hj_status put_indicators(const config *self, const residuals *r, double distance, hj_record *stats,
                         hj_pool *pool, hj_error *err);

/** Put "marked", the cells to refine whatever their indicators, and "marked_only". The bounds must
 * be in `stats` already.
 *  @param on_boundary  the misfit of the boundary data is the error that matters */
hj_status put_marks(const config *self, const residuals *r, bool on_boundary, hj_record *stats,
                    hj_pool *pool, hj_error *err);

#endif
