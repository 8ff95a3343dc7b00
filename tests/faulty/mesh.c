/* The unit square, in triangles. */
#include "fault.h"

static hj_status build(const void *config, hj_mesh **out, hj_error *err)
{
    (void)config;
    static int builds;
    const double top = fault("random") ? 1 + builds++ : 1;
    const double points[][2] = {{0, 0}, {1, 0}, {1, 1}, {0, top}, {0.5, 0.5}, {0, 0}, {1, 1}};
    const hj_id sound[] = {0, 2, 3, 0, 1, 2};
    const hj_id hanging[] = {0, 2, 3, 0, 1, 4, 4, 1, 2};
    const hj_id apart[] = {0, 2, 3, 5, 1, 6};
    const hj_cells cells = {.size = sizeof cells,
                            .dim = 2,
                            .vertex_count = 7,
                            .coordinates = points[0],
                            .cell_count = fault("hanging") ? 3 : 2,
                            .stride = 3,
                            .corners = fault("hanging") ? hanging
                                       : fault("apart") ? apart
                                                        : sound};
    return hj_mesh_from_cells(&cells, out, err);
}

static const hj_mesh_ops ops = {.size = sizeof ops, .build = build};

const hj_plugin hj_plugin_entry = {FAULTY_PLUGIN("mesh")};
