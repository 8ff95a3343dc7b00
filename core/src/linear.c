/* Calling sparse solvers. */
#include "internal.h"

#include <stdlib.h>

struct hj_factor {
    hj_linear_ops ops;
    void *state;
    bool factored;
};

hj_status hj_factor_create(const hj_object *linear, const hj_pattern *pattern, hj_factor **out,
                           hj_error *err)
{
    *out = NULL;
    HJ_OPS(linear, linear, ops.analyse && ops.factor && ops.solve && ops.destroy, err);
    hj_factor *factor = calloc(1, sizeof *factor);
    if (!factor) return hj_no_memory(err);
    factor->ops = ops;
    const hj_status status = ops.analyse(hj_object_config(linear), pattern, &factor->state, err);
    if (status == HJ_OK) *out = factor;
    else free(factor);
    return status;
}

hj_status hj_factor_update(hj_factor *factor, const double *values, hj_error *err)
{
    const hj_status status = factor->ops.factor(factor->state, values, err);
    factor->factored = status == HJ_OK;
    return status;
}

hj_status hj_factor_solve(hj_factor *factor, double *x, hj_error *err)
{
    if (!factor->factored) return hj_fail(err, HJ_ERR_ARG, "the matrix has not been factored");
    return factor->ops.solve(factor->state, x, err);
}

void hj_factor_release(hj_factor *factor)
{
    if (factor) factor->ops.destroy(factor->state);
    free(factor);
}
