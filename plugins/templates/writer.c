/* The graph of a solution in two dimensions, as a surface in a Wavefront .obj file. It has a line
 * "v x y u" for each vertex, and a line "f a b c ..." with the vertices of each cell, from 1.
 *
 * u:write "graph.obj" finds this writer by the extension. The core opens the file, looks for errors
 * of the stream, and keeps an earlier file if anything fails. */
#include <hjlab.h>

#include <math.h>

static hj_status write_graph(const void *config, const hj_subject *subject, const hj_target *target,
                             hj_error *err)
{
    (void)config;
    const hj_mesh_info *mesh = hj_mesh_describe(subject->mesh);
    if (mesh->dim != 2)
        return hj_fail(err, HJ_ERR_UNSUPPORTED, ".obj needs a 2-D mesh, not %d-D", mesh->dim);
    for (size_t vertex = 0; vertex < mesh->vertex_count; vertex++) {
        double x[HJ_MAX_DIM];
        double height = 0; /* a mesh alone is flat */
        hj_mesh_vertex(subject->mesh, vertex, x);
        if (subject->field) HJ_TRY(hj_field_probe(subject->field, x, &height, NULL, err));
        if (!isfinite(height))
            return hj_fail(err, HJ_ERR_ARG, "u is %g at %s, which .obj cannot hold", height,
                           hj_point_label(2, x).text);
        fprintf(target->stream, "v %.17g %.17g %.17g\n", x[0], x[1], height);
        HJ_TRY(hj_poll(NULL, 0, err)); /* lets Ctrl-C through */
    }
    for (size_t cell = 0; cell < mesh->cell_count; cell++) {
        size_t corners[HJ_MAX_CORNERS];
        const int count = hj_mesh_corners(subject->mesh, cell, corners);
        fputc('f', target->stream);
        for (int k = 0; k < count; k++) fprintf(target->stream, " %zu", corners[k] + 1);
        fputc('\n', target->stream);
    }
    return HJ_OK;
}

static const hj_writer_ops ops = {.size = sizeof ops, .extensions = "obj", .write = write_graph};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("writer", "example"),
                                   .doc = ".obj with the graph of a solution", .ops = &ops};
