/* How much u varies over the corners of each cell. */
#include <hjlab.h>

#include <math.h>

static hj_status estimate(const void *config, const hj_problem *problem, const hj_field *u,
                          hj_record *figures, hj_error *err)
{
    (void)config, (void)problem, (void)err;
    const hj_mesh *mesh = hj_field_describe(u)->mesh;
    double greatest = 0;
    for (size_t cell = 0; cell < hj_mesh_describe(mesh)->cell_count; cell++) {
        size_t corners[HJ_MAX_CORNERS];
        double low = INFINITY, high = -INFINITY, x[HJ_MAX_DIM], value;
        for (int k = hj_mesh_corners(mesh, cell, corners); k-- > 0;) {
            hj_mesh_vertex(mesh, corners[k], x);
            hj_field_eval(u, cell, &(hj_points){1, .x = {x, x + 1, x + 2, x + 3}},
                          &(hj_jet){.value = &value});
            low = fmin(low, value), high = fmax(high, value);
        }
        hj_record_put(figures, "indicators", HJ_ENTRY_SERIES, high - low);
        greatest = fmax(greatest, high - low);
    }
    hj_record_put(figures, "estimate", HJ_ENTRY_REAL, greatest);
    return HJ_OK;
}

static const hj_estimator_ops ops = {sizeof ops, estimate};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("estimator", "example"),
                                   .doc = "the variation of u in a cell", .ops = &ops};
