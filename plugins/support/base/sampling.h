/* Evaluating data at points where the user need not have defined it. */
#ifndef SUPPORT_SAMPLING_H
#define SUPPORT_SAMPLING_H

#include <hjlab.h>

/** Where the function fails, all the values are NaN. */
hj_status try_function(const hj_sampler *f, const hj_points *at, double *values, hj_error *err);

/** The enclosures of a function, or NULL if it has none. */
const hj_enclosure_ops *enclosures_of(const hj_sampler *f);

/** Expand a function that has enclosures over one box.
 *  @param t  NULL for the time 0 */
hj_status expand_over_box(const hj_sampler *f, const hj_interval x[HJ_MAX_DIM],
                          const hj_interval *t, const hj_expansion *wanted, hj_error *err);

#endif
