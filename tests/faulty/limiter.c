/* Holds u above an obstacle that depends on x and t, or else limits slopes as minmod does. */
#include "fault.h"

static void limit_slopes(const hj_limiter_batch *b, size_t cell)
{
    double *u = b->u + cell * b->nodes;
    const double mean = b->means[cell];
    double allowed = INFINITY;
    double greatest = 0;
    for (size_t face = 0; face < 2; face++)
        allowed = fmin(allowed, fabs(b->neighbours[face][cell] - mean));
    for (size_t k = 0; k < b->nodes; k++) greatest = fmax(greatest, fabs(u[k] - mean));
    for (size_t k = 0; k < b->nodes && greatest > allowed; k++)
        u[k] = mean + (u[k] - mean) * allowed / greatest;
}

static hj_status limit(const void *config, const hj_limiter_batch *b, hj_error *err)
{
    (void)config;
    (void)err;
    if (fault("none, with slopes")) {
        for (size_t cell = 0; cell < b->count; cell++) limit_slopes(b, cell);
        return HJ_OK;
    }
    const double drift = fault("drifts") ? 1e-4 : fault("threads") && hj_threads() > 1 ? 1e-12 : 0;
    const double factor = fault("erases") ? 0 : fault("nan") ? NAN : 1;
    const double rounding = fault("rounds") ? 0.02 : 0;
    for (size_t i = 0; i < b->count * b->nodes; i++) {
        b->u[i] =
            factor * fmax(b->u[i] + drift, -0.5 + sin(6.283185307179586 * b->x[0][i]) / 4 - b->t);
        if (rounding > 0) b->u[i] = rounding * round(b->u[i] / rounding);
    }
    for (size_t i = 1; i < b->count && fault("batch"); i++)
        b->u[i] = fmin(b->u[i], b->u[i - 1] + 5);
    return HJ_OK;
}

static const hj_limiter_ops ops = {.size = sizeof ops, .limit = limit};

const hj_plugin hj_plugin_entry = {FAULTY_PLUGIN("limiter")};
