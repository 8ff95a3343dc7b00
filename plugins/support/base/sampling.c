/* Evaluating data at points where the user need not have defined it. */
#include "sampling.h"

#include <math.h>

/* A failure is put down to the points, unless a second try shows that it was not their fault. */
hj_status try_function(const hj_sampler *f, const hj_points *at, double *values, hj_error *err)
{
    const hj_jet out = {.value = values};
    const hj_status status = hj_sampler_eval(f, at, &out, err);
    if (status == HJ_ERR_CALLBACK && hj_sampler_eval(f, at, &out, &(hj_error){0}) == HJ_OK)
        return status;
    for (size_t j = 0; j < at->count && status != HJ_OK; j++) values[j] = NAN;
    return status == HJ_ERR_INTERRUPTED ? status : HJ_OK;
}

const hj_enclosure_ops *enclosures_of(const hj_sampler *f)
{
    const hj_enclosure_ops *ops = hj_sampler_extension(f, HJ_ENCLOSURE);
    return ops && ops->available(hj_sampler_binding(f)->state) ? ops : NULL;
}

hj_status expand_over_box(const hj_sampler *f, const hj_interval x[HJ_MAX_DIM],
                          const hj_interval *t, const hj_expansion *wanted, hj_error *err)
{
    const hj_enclosure_ops *ops = hj_sampler_extension(f, HJ_ENCLOSURE);
    const hj_interval *const axes[HJ_MAX_DIM] = {x, x + 1, x + 2, x + 3};
    const hj_boxes in = {.size = sizeof in, .count = 1, .x = axes, .t = t};
    return ops->eval(hj_sampler_binding(f)->state, &in, wanted, err);
}
