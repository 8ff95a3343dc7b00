/* A limiter that keeps u above a floor. It scales a cell's polynomial towards its mean,
 *
 *     u = mean + theta (u - mean),      theta = (mean - floor) / (mean - the least value),
 *
 * which keeps the mean. If the mean itself is too low, the cell becomes the floor. */
#include <hjlab.h>
#include <math.h>

static const hj_option options[] = {
    {.name = "floor", .type = HJ_OPTION_REAL, .preset = "-10", .doc = "the least value of u"}, {0}};

static hj_status limit(const void *config, const hj_limiter_batch *b, hj_error *err)
{
    (void)err;
    const double lowest = *(const double *)config;
    for (size_t cell = 0; cell < b->count; cell++) {
        double *u = b->u + cell * b->nodes;
        double least = INFINITY;
        for (size_t k = 0; k < b->nodes; k++) least = fmin(least, u[k]);
        if (least >= lowest) continue;
        const double mean = b->means[cell];
        const double theta = mean > lowest ? (mean - lowest) / (mean - least) : 0;
        for (size_t k = 0; k < b->nodes; k++) u[k] = fmax(mean + theta * (u[k] - mean), lowest);
    }
    return HJ_OK;
}

static const hj_limiter_ops ops = {.size = sizeof ops, .limit = limit};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("limiter", "example"), .doc = "keeps u above a floor",
                                   .options = options, .config_size = sizeof(double), .ops = &ops};
