/* The data of a Monge-Ampere problem on a rectangle: det, and one function for each of the four
 * sides. A side takes the first entry of `boundary` whose group covers all of it. */
#include "rectangle.h"

#include <math.h>

/* An edge lies on a side if its ends are within this share of the mesh's extent from it. */
static const double ON_SIDE = 1e-10;

/* The share of a side's length that its edges may lack, for round-off in their sum. */
static const double LENGTH_TOLERANCE = 1e-8;

static bool covers(const hj_mesh *mesh, const hj_group *group, int side)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    if (info->grid) return group->side == side;
    const int d = side / 2;
    const double level = side % 2 ? info->upper[d] : info->lower[d];
    double length = 0;
    for (size_t i = 0; group->dim == 1 && i < group->count; i++) {
        const double *a = info->cells->coordinates + 2 * (size_t)group->items[2 * i];
        const double *b = info->cells->coordinates + 2 * (size_t)group->items[2 * i + 1];
        if (fabs(a[d] - level) + fabs(b[d] - level) <= ON_SIDE * info->extent)
            length += fabs(a[!d] - b[!d]);
    }
    return length >= (1 - LENGTH_TOLERANCE) * (info->upper[!d] - info->lower[!d]);
}

hj_status rectangle_data_open(rectangle_data *data, const hj_problem *problem, const hj_mesh *mesh,
                              hj_error *err)
{
    static const char *const names[] = {"left", "right", "bottom", "top"};
    *data = (rectangle_data){0};
    hj_scope scope = {sizeof scope, mesh, .role = "det"};
    HJ_TRY(hj_sampler_open(problem->det, &scope, &data->det, err));
    scope.role = "boundary";
    for (int side = 0; side < 4; side++) {
        for (size_t i = 0; i < problem->boundary->count && !data->sides[side]; i++) {
            const hj_value *entry = &problem->boundary->items[i];
            const hj_group *group = NULL;
            if (entry->name) HJ_TRY(hj_mesh_group(mesh, entry->name, &group, err));
            if (!group && side > 0) data->sides[side] = data->sides[0];
            else if (!group || covers(mesh, group, side))
                HJ_TRY(hj_sampler_open(entry->object, &scope, &data->sides[side], err));
        }
        if (!data->sides[side])
            return hj_fail(err, HJ_ERR_ARG,
                           "boundary must give u on all four sides, but no entry covers the %s one",
                           names[side]);
    }
    return HJ_OK;
}

void rectangle_data_close(const rectangle_data *data)
{
    hj_sampler_close(data->det);
    for (int side = 0; side < 4; side++)
        if (side == 0 || data->sides[side] != data->sides[0]) hj_sampler_close(data->sides[side]);
}
