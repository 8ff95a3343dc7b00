/* A cloud: many slopes at one point, for a search among them. */
#ifndef EVOLUTION_CLOUD_H
#define EVOLUTION_CLOUD_H

#include <hjlab.h>

/** Three slopes along each of four axes. */
enum { CLOUD = 81 };

typedef struct {
    double x[HJ_MAX_DIM][CLOUD], u[CLOUD], p[HJ_MAX_DIM][CLOUD];
    double value[CLOUD], du[CLOUD], dp[HJ_MAX_DIM][CLOUD];
} cloud;

/** Put `count` entries at one point of some arrays. The caller fills in the slopes.
 *  @return the arguments of H, which point into the cloud */
static inline hj_phase cloud_at(cloud *c, int dim, const double *const *x, const double *u,
                                double t, size_t point, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        for (int d = 0; d < dim; d++) c->x[d][k] = x[d][point];
        c->u[k] = u[point];
    }
    return (hj_phase){.at = {.count = count, .x = {c->x[0], c->x[1], c->x[2], c->x[3]}, .t = t},
                      .u = c->u,
                      .p = {c->p[0], c->p[1], c->p[2], c->p[3]}};
}

/** The cloud's own arrays for H and its slopes. */
static inline hj_slope cloud_results(cloud *c)
{
    return (hj_slope){
        .value = c->value, .du = c->du, .dp = {c->dp[0], c->dp[1], c->dp[2], c->dp[3]}};
}

#endif
