/* A format that reads any file as a field on a box of five axes. It writes nothing. */
#include <hjlab.h>

static hj_status write_nothing(const void *config, const hj_subject *subject,
                               const hj_target *target, hj_error *err)
{
    (void)config;
    (void)subject;
    (void)target;
    (void)err;
    return HJ_OK;
}

static hj_status compute(const void *state, size_t cell, const hj_inputs *in, const hj_outputs *out,
                         hj_error *err)
{
    (void)state;
    (void)cell;
    (void)err;
    for (size_t i = 0; i < in->count && out->value; i++) out->value[i] = 0;
    return HJ_OK;
}

static double node(const void *mesh, size_t vertex, double *x)
{
    hj_mesh_vertex(mesh, vertex, x);
    return 0;
}

static hj_status read_box(const char *path, hj_field **out, hj_record *entries, hj_error *err)
{
    (void)path;
    (void)entries;
    static const hj_field_ops zero = {.size = sizeof zero, .node = node, .compute = compute};
    const hj_axis axis = {.cells = 1, .to = 1};
    hj_field_info info = {.size = sizeof info};
    HJ_TRY(hj_mesh_from_axes(5, (hj_axis[]){axis, axis, axis, axis, axis}, &info.mesh, err));
    info.node_count = hj_mesh_describe(info.mesh)->vertex_count;
    const hj_status status = hj_field_create(&info, &zero, info.mesh, out, err);
    hj_mesh_release(info.mesh);
    return status;
}

static const hj_writer_ops ops = {
    .size = sizeof ops, .extensions = "wide", .write = write_nothing, .read = read_box};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("writer", "wide"), .doc = "five axes from any file",
                                   .ops = &ops, .understands = "6d"};
