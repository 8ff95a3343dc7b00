/* Gauss-Seidel by columns, for whole matrices whose diagonal dominates. */
#include "fault.h"

typedef struct {
    const hj_pattern *pattern;
    double values[1024];
    double diagonal[256];
    bool factored;
} solver;

static hj_status analyse(const void *config, const hj_pattern *pattern, void **state, hj_error *err)
{
    (void)config;
    if (pattern->symmetric && !fault("triangle"))
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "not symmetric ones");
    solver *self = calloc(1, sizeof *self);
    if (!self) return hj_no_memory(err);
    self->pattern = pattern;
    *state = self;
    return HJ_OK;
}

static hj_status factor(void *state, const double *values, hj_error *err)
{
    solver *self = state;
    const hj_pattern *a = self->pattern;
    if (self->factored && fault("stale")) return HJ_OK;
    for (size_t j = 0; j < a->order; j++)
        for (size_t k = a->starts[j]; k < a->starts[j + 1]; k++) {
            self->values[k] = values[k];
            if (a->rows[k] != j) continue;
            if (values[k] <= 0 && !fault("singular"))
                return hj_fail(err, HJ_ERR_NUMERIC, "singular");
            self->diagonal[j] = values[k];
        }
    self->factored = true;
    return HJ_OK;
}

static hj_status solve(void *state, double *x, hj_error *err)
{
    (void)err;
    const solver *self = state;
    const hj_pattern *a = self->pattern;
    double residual[256];
    memcpy(residual, x, a->order * sizeof *x);
    memset(x, 0, a->order * sizeof *x);
    for (int sweep = 0; sweep < (fault("rough") ? 3 : 100); sweep++)
        for (size_t j = 0; j < a->order; j++) {
            const double change = residual[j] / self->diagonal[j];
            x[j] += change;
            for (size_t k = a->starts[j]; k < a->starts[j + 1]; k++)
                residual[a->rows[k]] -= self->values[k] * change;
        }
    return HJ_OK;
}

static const hj_linear_ops ops = {
    .size = sizeof ops, .analyse = analyse, .factor = factor, .solve = solve, .destroy = free};

const hj_plugin hj_plugin_entry = {FAULTY_PLUGIN("linear")};
