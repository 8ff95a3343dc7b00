/* The flux of Lax and Friedrichs, from which every other starts:
 *
 *     H((p- + p+) / 2) - the sum over the axes of alpha (p+ - p-) / 2,
 *
 * where alpha bounds |dH/dp|. The same pass finds the greatest speeds, and the frequency: the
 * greatest sum of alpha / h, by which the stable step is divided. */
#include "every_dim.h"
#include "flux.h"

EVERY_DIM void dissipate_in(int dim, const flux *f, const flux_batch *batch,
                            const double *given_rates, observations *seen)
{
    /* Local copies, which the compiler knows not to overlap the results. */
    const flux_batch b = *batch;
    double least_alpha[HJ_MAX_DIM], rates[HJ_MAX_DIM];
    for (int d = 0; d < dim; d++) {
        least_alpha[d] = f->ops.region == HJ_OVER_DOMAIN ? f->seen.speeds[d] : 0;
        rates[d] = given_rates[d];
    }
    /* A scalar for each axis, since a reduction over an array is not vectorized. */
    double along_x = seen->speeds[0];
    double along_y = seen->speeds[1];
    double along_z = seen->speeds[2];
    double along_w = seen->speeds[3];
    double frequency = seen->frequency;
#pragma omp simd reduction(max : frequency, along_x, along_y, along_z, along_w)
    for (size_t i = 0; i < b.count; i++) {
        double damping = 0;
        double own_frequency = 0;
#pragma GCC unroll 4
        for (int d = 0; d < dim; d++) {
            const double speed = greater(b.high[d][i], -b.low[d][i]);
            const double alpha = greater(speed, least_alpha[d]);
            damping += alpha * (b.plus[d][i] - b.minus[d][i]);
            own_frequency += alpha * rates[d];
            if (d == 0) along_x = greater(speed, along_x);
            if (d == 1) along_y = greater(speed, along_y);
            if (d == 2) along_z = greater(speed, along_z);
            if (d == 3) along_w = greater(speed, along_w);
        }
        b.value[i] -= damping / 2;
        frequency = greater(own_frequency, frequency);
    }
    seen->frequency = frequency;
    seen->speeds[0] = along_x;
    seen->speeds[1] = along_y;
    seen->speeds[2] = along_z;
    seen->speeds[3] = along_w;
}

HJ_SIMD_CLONES void lax_friedrichs_dissipate(const flux *f, const flux_batch *b,
                                             const double *rates, observations *seen)
{
    FOR_DIM(f->dim, dissipate_in, f, b, rates, seen);
}
