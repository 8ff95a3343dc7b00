/* Opening the boundary data of an evolution, and finding which of them change in time. */
#include "inflow.h"
#include "base/sampling.h"
#include "boundary/box_data.h"

/* Unless an enclosure of its derivative in time is exactly 0. */
static hj_status may_change(const hj_sampler *f, const boundary_part *part, double end, bool *out,
                            hj_error *err)
{
    *out = part->count > 0;
    if (!enclosures_of(f) || !*out) return HJ_OK;
    hj_interval value;
    hj_interval rate;
    const hj_expansion in_time = {.size = sizeof in_time,
                                  .order = 1,
                                  .coefficients = (hj_interval *[]){&value, &rate},
                                  .dt = 1};
    HJ_TRY(expand_over_box(f, part->box, &(hj_interval){0, end}, &in_time, err));
    *out = rate.low != 0 || rate.high != 0;
    return HJ_OK;
}

hj_status inflow_open(inflow *data, const hj_problem *problem, const hj_mesh *mesh, hj_pool *pool,
                      hj_error *err)
{
    *data = (inflow){0};
    if (!problem->boundary) return HJ_OK;
    data->samplers = hj_pool_take(pool, problem->boundary->count, sizeof(hj_sampler *));
    data->changes = hj_pool_take(pool, problem->boundary->count, sizeof *data->changes);
    data->parts = boundary_parts(mesh, problem->boundary, pool);
    if (pool->failed) return hj_no_memory(err);
    data->boundary = problem->boundary;
    const hj_scope scope = {
        .size = sizeof scope, .mesh = mesh, .end = problem->time, .role = "boundary"};
    for (size_t i = 0; i < data->boundary->count; i++) {
        HJ_TRY(hj_sampler_open(data->boundary->items[i].object, &scope, &data->samplers[i], err));
        HJ_TRY(
            may_change(data->samplers[i], &data->parts[i], problem->time, &data->changes[i], err));
        data->any_changes = data->any_changes || data->changes[i];
    }
    return HJ_OK;
}

void inflow_close(const inflow *data)
{
    for (size_t i = 0; data->boundary && i < data->boundary->count; i++)
        hj_sampler_close(data->samplers[i]);
}

const hj_sampler *inflow_on_side(const inflow *data, const hj_mesh *mesh, int side)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    for (const hj_group *g = info->groups; g < info->groups + info->group_count; g++) {
        const hj_value *entry = g->side == side ? data_on_side(data->boundary, g) : NULL;
        if (entry) return data->samplers[entry - data->boundary->items];
    }
    return NULL;
}
