/* The points of a shipped path, or some of them. */
#include "fault.h"

static void copy_points(const hj_entry *points, size_t dim, hj_record *path)
{
    const size_t count = points->count / dim / (fault("stops") ? 2 : 1);
    const double *before = points->values;
    double length = 0;
    for (size_t k = 0; k < count; k++) {
        if (fault("straight") && k > 0 && k + 1 < count) continue;
        const double *x = points->values + k * dim;
        double step = 0;
        for (size_t d = 0; d < dim; d++) {
            hj_record_put(path, "points", HJ_ENTRY_SERIES, x[d]);
            step = hypot(step, x[d] - before[d]);
        }
        length += step;
        before = x;
    }
    if (!fault("no length")) hj_record_put(path, "length", HJ_ENTRY_REAL, length);
}

static hj_status follow(const void *config, const hj_problem *problem, const hj_field *u,
                        const double *x, hj_record *path, hj_error *err)
{
    (void)config;
    hj_object *inner;
    hj_record *whole = NULL;
    hj_status status = shipped("path", "characteristic", &inner, err);
    if (status == HJ_OK) status = hj_record_create(&whole, err);
    if (status == HJ_OK) status = hj_follow(inner, problem, u, x, whole, err);
    const size_t dim = (size_t)hj_mesh_describe(hj_field_describe(u)->mesh)->dim;
    if (status == HJ_OK) copy_points(hj_record_find(whole, "points"), dim, path);
    hj_record_release(whole);
    hj_object_release(inner);
    return status;
}

static const hj_path_ops ops = {.size = sizeof ops, .follow = follow};

const hj_plugin hj_plugin_entry = {FAULTY_PLUGIN("path")};
