/* One stage of a step, as a scheme sees it:
 *
 *     to = from + rate (du/dt at `from`) + the sum of weight (extra - from).
 *
 * The scheme finds du/dt for a piece of the state, and finishes the stage there while the piece is
 * still in the cache. */
#ifndef EVOLUTION_STAGE_H
#define EVOLUTION_STAGE_H

#include "observations.h"

/** The kernel mixes in this many arrays, which is enough for the classical Runge-Kutta method. */
enum { MOST_EXTRAS = 3 };

/** Boundary data are interpolated in time through these shares of a step: five, for steppers up to
 *  the fourth order, and close to Chebyshev's points. */
enum { DATA_TIMES = 5 };
static const double DATA_SHARES[DATA_TIMES] = {0, 0.15, 0.5, 0.85, 1};

typedef struct {
    double t;
    const double *from; /**< reading may overrun it by SLACK values */
    double *to;         /**< it may be one of the extras */
    double rate;
    int extra_count;
    const double *extras[MOST_EXTRAS];
    double weights[MOST_EXTRAS];
    size_t first, end;  /**< the layers to do */
    bool measure;       /**< also observe `decay` and `error` */
    bool shares_errors; /**< stage_sample uses the times and weights, and not just the data at t */
    double data_times[DATA_TIMES], data_weights[DATA_TIMES];
} stage;

/** Boundary data as a stage must see it. A stage has errors of low order, which cancel in the whole
 *  step; exact data would not share them, and would lower the order near the boundary. */
hj_status stage_sample(const stage *s, const hj_sampler *data, hj_points at, double *out,
                       observations *seen, hj_error *err);

/** Finish a stage for some rows of values, `pitch` apart from `offset` on.
 *  @param falls  minus du/dt there, row after row */
void stage_combine(const stage *s, size_t offset, size_t rows, size_t pitch, size_t width,
                   const double *falls);

#endif
