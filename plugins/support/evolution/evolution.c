/* Opening all that one solve of an evolution needs, apart from its scheme. */
#include "scheme.h"

hj_status evolution_open(evolution *job, const hj_evolution_config *config,
                         const hj_problem *problem, const hj_mesh *mesh, hj_error *err)
{
    *job = (evolution){.config = config, .problem = problem};
    HJ_TRY(flux_open(&job->flux, config->flux, problem, mesh, &job->pool, err));
    HJ_TRY(stepper_open(&job->stepper, config->stepper, &job->pool, err));
    HJ_TRY(limiter_open(&job->limiter, config->limiter, problem, mesh, &job->pool, err));
    return inflow_open(&job->inflow, problem, mesh, &job->pool, err);
}

void evolution_close(evolution *job)
{
    inflow_close(&job->inflow);
    limiter_close(&job->limiter);
    flux_close(&job->flux);
    hj_pool_release(&job->pool);
}

double evolution_bytes_per_value(const evolution *job)
{
    const int spare_state = 1;
    const int field = 1;
    return (double)sizeof(double) * (job->stepper.array_count + spare_state + field);
}

hj_status hj_evolution_accepts_box(const hj_problem *problem, const hj_mesh *mesh, int dim,
                                   bool uniform, hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    if (!hj_problem_is(problem, "evolution"))
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "it solves evolutions only");
    if (!info->grid)
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       "it needs an interval, or a box that is not cut into triangles");
    if (info->dim > dim)
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "it needs at most %d dimensions, not %d-D", dim,
                       info->dim);
    for (int d = 0; d < info->dim && uniform; d++)
        if (info->grid->nodes[d])
            return hj_fail(err, HJ_ERR_UNSUPPORTED, "it needs cells of equal size");
    return HJ_OK;
}
