/* A table of text: a header such as "x,y,u", and then a line for each node of a field, or for each
 * vertex of a mesh. */
#include <hjlab.h>

static hj_status write_csv(const void *config, const hj_subject *subject, const hj_target *target,
                           hj_error *err)
{
    (void)config;
    const hj_field *u = subject->field;
    const hj_mesh_info *info = hj_mesh_describe(subject->mesh);
    const size_t count = u ? hj_field_describe(u)->node_count : info->vertex_count;
    fprintf(target->stream, "%.*s%s\n", 2 * info->dim - 1, "x,y,z,w", u ? ",u" : "");
    for (size_t i = 0; i < count && !ferror(target->stream); i++) {
        double row[HJ_MAX_DIM + 1];
        if (u) row[info->dim] = hj_field_node(u, i, row);
        else hj_mesh_vertex(subject->mesh, i, row);
        for (int k = 0; k < info->dim + (u != NULL); k++)
            fprintf(target->stream, k ? ",%.17g" : "%.17g", row[k]);
        putc('\n', target->stream);
        HJ_TRY(hj_poll(NULL, 0, err));
    }
    return HJ_OK;
}

static const hj_writer_ops ops = {.size = sizeof ops, .extensions = "csv", .write = write_csv};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("writer", "csv"),
                                   .doc = ".csv with the coordinates and the value of each node",
                                   .ops = &ops};
