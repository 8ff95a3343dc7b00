/* Refines a box so that it remains a box: along each axis, every layer of cells that holds a marked
 * one is halved. */
#include <hjlab.h>

/* `stride` is the difference between the numbers of cells that are neighbours along axis d. */
static hj_status refine_axis(const hj_mesh *mesh, const bool *marked, int d, size_t stride,
                             hj_pool *pool, hj_axis *out, hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    const hj_axis *coarse = &info->axes[d];
    bool *halved = hj_pool_take(pool, coarse->cells, sizeof *halved);
    double *nodes = hj_pool_take(pool, 2 * coarse->cells + 1, sizeof *nodes);
    if (!halved || !nodes) return hj_no_memory(err);
    for (size_t cell = 0; cell < info->cell_count; cell++)
        if (marked[cell]) halved[cell / stride % coarse->cells] = true;

    *out = (hj_axis){.nodes = nodes, .periodic = coarse->periodic};
    nodes[0] = coarse->from;
    for (size_t layer = 0; layer < coarse->cells; layer++) {
        double lower[HJ_MAX_DIM];
        double upper[HJ_MAX_DIM];
        hj_mesh_cell_bounds(mesh, layer * stride, lower, upper);
        if (halved[layer]) nodes[++out->cells] = (lower[d] + upper[d]) / 2;
        nodes[++out->cells] = upper[d];
    }
    return HJ_OK;
}

static hj_status refine(const void *config, const hj_mesh *mesh, const bool *marked, hj_mesh **out,
                        hj_error *err)
{
    (void)config;
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    hj_axis axes[HJ_MAX_DIM]; /* enough, since this plugin does not understand "6d" */
    hj_pool pool = {0};
    hj_status status = HJ_OK;
    size_t stride = 1;
    for (int d = 0; status == HJ_OK && d < info->dim; d++) {
        status = refine_axis(mesh, marked, d, stride, &pool, &axes[d], err);
        stride *= info->axes[d].cells;
    }
    if (status == HJ_OK) status = hj_mesh_from_axes(info->dim, axes, out, err);
    hj_pool_release(&pool);
    return status;
}

static const hj_refiner_ops ops = {.size = sizeof ops, .shapes = "interval box", .refine = refine};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("refiner", "example"),
                                   .doc = "halves whole layers of a box", .ops = &ops};
