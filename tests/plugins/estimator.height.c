/* An estimator that reports the greatest value of u, in each cell and overall. */
#include <hjlab.h>

#include <math.h>

static hj_status estimate(const void *config, const hj_problem *problem, const hj_field *u,
                          hj_record *figures, hj_error *err)
{
    (void)config, (void)problem, (void)err;
    const hj_mesh *mesh = hj_field_describe(u)->mesh;
    double overall = -INFINITY, x[HJ_MAX_DIM];
    for (size_t cell = 0, corners[HJ_MAX_CORNERS]; cell < hj_mesh_describe(mesh)->cell_count;
         cell++) {
        double greatest = -INFINITY;
        for (int k = hj_mesh_corners(mesh, cell, corners); k-- > 0;)
            greatest = fmax(greatest, hj_field_node(u, corners[k], x));
        hj_record_put(figures, "indicators", HJ_ENTRY_SERIES, greatest);
        overall = fmax(overall, greatest);
    }
    hj_record_put(figures, "estimate", HJ_ENTRY_REAL, overall);
    return HJ_OK;
}

static const hj_estimator_ops ops = {sizeof ops, estimate};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("estimator", "height"), .doc = "the greatest value",
                                   .ops = &ops};
