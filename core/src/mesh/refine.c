/* Choosing a refiner by the shape of the cells, calling it, and checking what it returns. */
#include "mesh.h"

/* What is asked of a refiner. */
typedef struct {
    const hj_mesh *mesh;
    const char *shape;
    const bool *marked; /* NULL to halve every edge */
} request;

static const char *shape_of(const hj_mesh *mesh)
{
    if (mesh->info.axes) return mesh->info.dim == 1 ? "interval" : "box";
    if (mesh->cells.stride < 4) return mesh->cells.stride == 2 ? "segment" : "triangle";
    for (size_t cell = 0; cell < mesh->info.cell_count; cell++)
        if (hj_cell_size(&mesh->cells, cell) == 3) return "mixed";
    return "quadrilateral";
}

static hj_status find_refiner(const request *job, hj_pool *pool, const hj_plugin **out,
                              hj_error *err)
{
    const char **names;
    size_t count;
    HJ_TRY(hj_plugin_list("refiner", pool, &names, &count, err));
    hj_error refusal = {""};
    *out = NULL;
    for (size_t i = 0; i < count; i++) {
        const hj_plugin *plugin;
        hj_refiner_ops ops;
        HJ_TRY(hj_plugin_find("refiner", names[i], &plugin, err));
        HJ_TRY(hj_plugin_ops(plugin, "refiner", NULL, &ops, sizeof ops, err));
        if (!ops.shapes) return hj_plugin_lacks(plugin, err);
        if (hj_word_position(ops.shapes, job->shape) < 0 || !(job->marked || ops.halve)) continue;
        if (hj_gate(plugin, job->mesh->info.words, &refusal) != HJ_OK) continue;
        /* The installed folder is searched last. */
        if (!*out || (hj_plugin_is_installed(*out) && !hj_plugin_is_installed(plugin)))
            *out = plugin;
    }
    if (*out) return HJ_OK;
    return hj_fail(err, HJ_ERR_UNSUPPORTED, "no refiner takes this mesh, of the shape '%s'%s%s",
                   job->shape, *refusal.message ? ": " : "", refusal.message);
}

static hj_status check_result(const request *job, const hj_mesh *fine, hj_error *err)
{
    const hj_mesh_info *coarse = &job->mesh->info;
    if (!fine) return hj_fail(err, HJ_ERR_PLUGIN, "it gave no mesh");
    if (fine->info.dim != coarse->dim)
        return hj_fail(err, HJ_ERR_PLUGIN, "it made a %d-D mesh of a %d-D one", fine->info.dim,
                       coarse->dim);
    if (job->marked) return HJ_OK;
    const size_t children = coarse->cell_count << coarse->dim;
    if (!fine->info.cells || fine->info.cell_count != children)
        return hj_fail(err, HJ_ERR_PLUGIN, "to halve every edge makes %zu stored cells, not %zu",
                       children, fine->info.cells ? fine->info.cell_count : 0);
    return HJ_OK;
}

static hj_status call_refiner(const hj_object *refiner, const request *job, hj_mesh **out,
                              hj_error *err)
{
    HJ_GATED_OPS(refiner, refiner, job->mesh->info.words, ops.shapes && ops.refine, err);
    const char *name = hj_object_plugin(refiner)->name;
    if (hj_word_position(ops.shapes, job->shape) < 0)
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       "refiner.%s takes the shapes '%s', but this mesh has the shape '%s'", name,
                       ops.shapes, job->shape);
    const void *config = hj_object_config(refiner);
    hj_mesh *fine = NULL;
    hj_status status = job->marked ? ops.refine(config, job->mesh, job->marked, &fine, err)
                                   : ops.halve(config, job->mesh, &fine, err);
    if (status == HJ_OK) status = check_result(job, fine, err);
    if (status != HJ_OK) {
        hj_error_prepend(err, "refiner.%s: ", name);
        hj_mesh_release(fine);
        return status;
    }
    *out = fine;
    return HJ_OK;
}

static hj_status call_first_refiner(const request *job, hj_mesh **out, hj_error *err)
{
    hj_pool pool = {0};
    const hj_plugin *plugin;
    hj_object *refiner = NULL;
    hj_status status = find_refiner(job, &pool, &plugin, err);
    hj_pool_release(&pool);
    if (status == HJ_OK) status = hj_object_create(plugin, NULL, 0, &refiner, err);
    if (status == HJ_OK) status = call_refiner(refiner, job, out, err);
    hj_object_release(refiner);
    return status;
}

hj_status hj_mesh_refine_by(const hj_object *refiner, const hj_mesh *mesh, const bool *marked,
                            hj_mesh **out, hj_error *err)
{
    *out = NULL;
    if (!marked)
        return hj_fail(err, HJ_ERR_ARG,
                       "the marks are NULL; to cut all cells, call hj_mesh_refine");
    const request job = {mesh, shape_of(mesh), marked};
    return refiner ? call_refiner(refiner, &job, out, err) : call_first_refiner(&job, out, err);
}

hj_status hj_mesh_refine_cells(const hj_mesh *mesh, const bool *marked, hj_mesh **out,
                               hj_error *err)
{
    return hj_mesh_refine_by(NULL, mesh, marked, out, err);
}

hj_status hj_mesh_refine(hj_mesh *mesh, hj_mesh **out, hj_error *err)
{
    *out = NULL;
    if (mesh->info.axes) return hj_box_halve(mesh, out, err);
    const hj_status status = call_first_refiner(&(request){mesh, shape_of(mesh), NULL}, out, err);
    if (*out && !(*out)->info.coarser) (*out)->info.coarser = hj_mesh_retain(mesh);
    return status;
}
