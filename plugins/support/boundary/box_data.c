/* Boundary data on the sides of a box: which entry applies, and its values at the vertices. */
#include "box_data.h"

#include <hjlab/support/base.h>
#include <math.h>
#include <string.h>

const hj_value *data_on_side(const hj_value *boundary, const hj_group *side)
{
    for (size_t i = 0; boundary && i < boundary->count; i++)
        if (!boundary->items[i].name || strcmp(boundary->items[i].name, side->name) == 0)
            return &boundary->items[i];
    return NULL;
}

/* Seen from the axis across the side, the vertices are an array [outer][size][stride]. Those on the
 * side have the first or the last middle index. */
static hj_status sample_side(const hj_sampler *f, const hj_mesh *mesh, int side, double *values,
                             hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    const int axis = side / 2;
    size_t stride = 1;
    for (int d = 0; d < axis; d++) stride *= info->grid->cells[d] + 1;
    const size_t size = info->grid->cells[axis] + 1;
    const size_t layer = side % 2 ? size - 1 : 0;
    const size_t count = info->vertex_count / size;
    for (size_t first = 0; first < count; first += HJ_CHUNK) {
        double x[HJ_MAX_DIM][HJ_CHUNK], results[HJ_CHUNK];
        size_t nodes[HJ_CHUNK] = {0};
        const hj_points at = {count - first < HJ_CHUNK ? count - first : HJ_CHUNK,
                              .x = {x[0], x[1], x[2], x[3]}};
        for (size_t i = 0; i < at.count; i++) {
            const size_t outer = (first + i) / stride;
            const size_t inner = (first + i) % stride;
            nodes[i] = (outer * size + layer) * stride + inner;
            double point[HJ_MAX_DIM];
            hj_mesh_vertex(mesh, nodes[i], point);
            for (int d = 0; d < info->dim; d++) x[d][i] = point[d];
        }
        HJ_TRY(hj_sampler_eval(f, &at, &(hj_jet){.value = results}, err));
        for (size_t i = 0; i < at.count; i++) values[nodes[i]] = fmin(values[nodes[i]], results[i]);
    }
    return HJ_OK;
}

hj_status sample_box_sides(const hj_value *boundary, const hj_mesh *mesh, double *values,
                           hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    for (const hj_group *side = info->groups; side < info->groups + info->group_count; side++) {
        const hj_value *data = data_on_side(boundary, side);
        if (!data) continue;
        hj_sampler *f;
        HJ_TRY(hj_sampler_open(data->object,
                               &(hj_scope){sizeof(hj_scope), mesh, .role = "boundary"}, &f, err));
        const hj_status status = sample_side(f, mesh, side->side, values, err);
        hj_sampler_close(f);
        HJ_TRY(status);
    }
    return HJ_OK;
}
