/* What a scheme does with a stage: finishing it, and taking the boundary data for it. */
#include "stage.h"

/* to = from + wa (a - from) + wb (b - from) + wc (c - from) - rate falls. Extras that a stage lacks
 * have the weight 0, and repeat another array. */
HJ_SIMD_CLONES void stage_combine(const stage *s, size_t offset, size_t rows, size_t pitch,
                                  size_t width, const double *falls)
{
    const double rate = s->rate;
    const double wa = s->weights[0];
    const double wb = s->weights[1];
    const double wc = s->weights[2];
    for (size_t row = 0; row < rows; row++, offset += pitch, falls += width) {
        const double *from = s->from + offset;
        double *to = s->to + offset;
        if (s->extra_count == 0) {
#pragma omp simd
            for (size_t i = 0; i < width; i++) to[i] = from[i] - rate * falls[i];
            continue;
        }
        /* In differences from `from`, since the weights sum to 1: a constant then stays so. */
        const double *a = s->extras[0] + offset;
        const double *b = s->extras[s->extra_count > 1] + offset;
        const double *c = s->extras[s->extra_count - 1] + offset;
#pragma omp simd
        for (size_t i = 0; i < width; i++)
            to[i] = from[i] + (wa * (a[i] - from[i]) + wb * (b[i] - from[i]) +
                               wc * (c[i] - from[i]) - rate * falls[i]);
    }
}

/* The polynomial through the data of a step overshoots where they jump in time. The share of it
 * that is used falls from 1 to 0 as a third divided difference grows from 1.5 to 3 times the range
 * of the values: a cubic has at most 1, and a jump over 3. */
static double smooth_share(const double *values)
{
    const double smooth = 1.5;
    double differences[DATA_TIMES];
    interval range = interval_empty();
    for (int k = 0; k < DATA_TIMES; k++) {
        differences[k] = values[k];
        range = interval_with(range, values[k]);
    }
    for (int order = 1; order <= 3; order++)
        for (int k = 0; k + order < DATA_TIMES; k++)
            differences[k] =
                (differences[k + 1] - differences[k]) / (DATA_SHARES[k + order] - DATA_SHARES[k]);
    const double third = greater(fabs(differences[0]), fabs(differences[1]));
    return clamp(2 - third / (smooth * interval_width(range) + TINY), 0, 1);
}

/* Few enough for the samples at all times to stay on the stack. */
enum { CHUNK = 64 };

/* Add the errors of the stage to the exact data in `out`, at up to CHUNK points. */
static hj_status add_stage_errors(const stage *s, const hj_sampler *data, hj_points at, double *out,
                                  hj_error *err)
{
    double samples[DATA_TIMES][CHUNK];
    for (int k = 0; k < DATA_TIMES; k++) {
        at.t = s->data_times[k];
        HJ_TRY(hj_sampler_eval(data, &at, &(hj_jet){.value = samples[k]}, err));
    }
    for (size_t i = 0; i < at.count; i++) {
        double values[DATA_TIMES];
        double change = 0;
        for (int k = 0; k < DATA_TIMES; k++) {
            values[k] = samples[k][i] - out[i];
            change += s->data_weights[k] * values[k];
        }
        if (change != 0) out[i] += smooth_share(values) * change;
    }
    return HJ_OK;
}

hj_status stage_sample(const stage *s, const hj_sampler *data, hj_points at, double *out,
                       observations *seen, hj_error *err)
{
    at.t = s->t;
    HJ_TRY(hj_sampler_eval(data, &at, &(hj_jet){.value = out}, err));
    for (size_t i = 0; i < at.count; i++) seen->data = interval_with(seen->data, out[i]);
    for (size_t first = 0; first < at.count && s->shares_errors; first += CHUNK) {
        hj_points some = {.count = at.count - first < CHUNK ? at.count - first : CHUNK};
        for (int d = 0; d < HJ_MAX_DIM; d++) some.x[d] = at.x[d] ? at.x[d] + first : NULL;
        HJ_TRY(add_stage_errors(s, data, some, out + first, err));
    }
    return HJ_OK;
}
