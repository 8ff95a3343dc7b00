/* Merging observations, and packing them for other ranks and for checkpoints. */
#include "observations.h"

/* Along an axis in which u is constant, the slopes spread by rounding: about this share of those
 * along the others. */
static const double ROUNDING = 1e-8;

observations observations_empty(void)
{
    observations seen = {.data = interval_empty()};
    for (int d = 0; d < HJ_MAX_DIM; d++) {
        seen.highest[d] = -INFINITY;
        seen.lowest[d] = INFINITY;
    }
    return seen;
}

void observations_merge(observations *into, const observations *other)
{
    for (int d = 0; d < HJ_MAX_DIM; d++) {
        into->speeds[d] = fmax(into->speeds[d], other->speeds[d]);
        into->highest[d] = fmax(into->highest[d], other->highest[d]);
        into->lowest[d] = fmin(into->lowest[d], other->lowest[d]);
    }
    into->data = interval_hull(into->data, other->data);
    into->roughness = fmax(into->roughness, other->roughness);
    into->jump = fmax(into->jump, other->jump);
    into->height = fmax(into->height, other->height);
    into->enters |= other->enters;
    into->frequency = fmax(into->frequency, other->frequency);
    into->decay = fmax(into->decay, other->decay);
    into->error = fmax(into->error, other->error);
}

/* Minima are negated, so that all merge by taking the greatest. */
void observations_pack(const observations *seen, double *out)
{
    *out++ = seen->frequency;
    *out++ = seen->decay;
    *out++ = seen->error;
    *out++ = seen->enters;
    for (int d = 0; d < HJ_MAX_DIM; d++) {
        *out++ = seen->speeds[d];
        *out++ = seen->highest[d];
        *out++ = -seen->lowest[d];
    }
    *out++ = -seen->data.least;
    *out++ = seen->data.greatest;
    *out++ = seen->roughness;
    *out++ = seen->jump;
    *out = seen->height;
}

observations observations_unpack(const double *values)
{
    observations seen;
    seen.frequency = *values++;
    seen.decay = *values++;
    seen.error = *values++;
    seen.enters = *values++ != 0;
    for (int d = 0; d < HJ_MAX_DIM; d++) {
        seen.speeds[d] = *values++;
        seen.highest[d] = *values++;
        seen.lowest[d] = -*values++;
    }
    seen.data.least = -*values++;
    seen.data.greatest = *values++;
    seen.roughness = *values++;
    seen.jump = *values++;
    seen.height = *values;
    return seen;
}

double steepest_of(const double *lowest, const double *highest, int dim)
{
    double steepest = 0;
    for (int d = 0; d < dim; d++) steepest = greater(steepest, greater(highest[d], -lowest[d]));
    return steepest;
}

double slope_spread(const double *lowest, const double *highest, int dim, int axis)
{
    const double spread = greater(highest[axis] - lowest[axis], 0);
    return spread + ROUNDING * steepest_of(lowest, highest, dim) + TINY;
}
