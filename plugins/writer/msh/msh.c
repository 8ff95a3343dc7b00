/* Gmsh's format 2.2, which every reader knows. In it an element is listed once per group. */
#include "elements/simplices.h"
#include "io/tessellation.h"

typedef struct {
    const tessellation *t;
    const hj_group *groups;
    size_t group_count;
    FILE *stream; /* NULL to count the elements only */
    size_t count;
} element_writer;

static void put_element(element_writer *w, size_t group, const hj_id *corners, size_t size)
{
    /* Gmsh's numbers for a point, a segment, a triangle, a quadrilateral and a hexahedron. */
    static const int types[] = {[1] = 15, [2] = 1, [3] = 2, [4] = 3, [8] = 5};
    w->count++;
    if (!w->stream) return;
    fprintf(w->stream, "%zu %d 2 %zu %zu", w->count, types[size], group,
            group ? group : w->group_count + 1);
    for (size_t k = 0; k < size; k++) fprintf(w->stream, " %u", corners[k] + 1);
    putc('\n', w->stream);
}

static void put_cell(element_writer *w, size_t group, size_t cell)
{
    put_element(w, group, w->t->corners + w->t->stride * cell, tessellation_size(w->t, cell));
}

static void put_elements(element_writer *w, bool *grouped)
{
    w->count = 0;
    for (size_t g = 0; g < w->group_count; g++) {
        const hj_group *group = &w->groups[g];
        const size_t size = (size_t)group->dim + 1;
        for (size_t i = 0; i < group->count; i++) {
            if (group->dim < w->t->dim) {
                put_element(w, g + 1, group->items + size * i, size);
            } else {
                put_cell(w, g + 1, group->items[i]);
                grouped[group->items[i]] = true;
            }
        }
    }
    for (size_t cell = 0; cell < w->t->cell_count; cell++)
        if (!grouped[cell]) put_cell(w, 0, cell);
}

/* The format has no escapes, so a quote or a line break in a name has to go. */
static void write_names(FILE *stream, const hj_group *groups, size_t count)
{
    fprintf(stream, "$PhysicalNames\n%zu\n", count);
    for (size_t g = 0; g < count; g++) {
        fprintf(stream, "%d %zu \"", groups[g].dim, g + 1);
        for (const char *c = groups[g].name; *c; c++) {
            if (*c == '"') putc('\'', stream);
            else putc(*c == '\n' || *c == '\r' ? ' ' : *c, stream);
        }
        fputs("\"\n", stream);
    }
    fputs("$EndPhysicalNames\n", stream);
}

static hj_status write_all(const hj_subject *subject, tessellation *t, FILE *stream, hj_error *err)
{
    HJ_TRY(tessellate(subject, t, err));
    element_writer w = {.t = t};
    if (t->shared && t->dim < 3) {
        w.groups = groups_with_items(subject->mesh, &t->pool);
        w.group_count = hj_mesh_describe(subject->mesh)->group_count;
    }
    bool *grouped = hj_pool_take(&t->pool, t->cell_count, sizeof *grouped);
    if (t->pool.failed) return hj_no_memory(err);

    fputs("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n", stream);
    if (w.group_count) write_names(stream, w.groups, w.group_count);
    fprintf(stream, "$Nodes\n%zu\n", t->point_count);
    for (size_t i = 0; i < t->point_count; i++) {
        const double *x = t->points[i];
        fprintf(stream, "%zu %.17g %.17g %.17g\n", i + 1, x[0], x[1], x[2]);
        HJ_TRY(hj_poll(NULL, 0, err));
    }
    put_elements(&w, grouped); /* without a stream, to count them */
    fprintf(stream, "$EndNodes\n$Elements\n%zu\n", w.count);
    w.stream = stream;
    put_elements(&w, grouped);
    fputs("$EndElements\n", stream);
    if (!t->values) return HJ_OK;
    fprintf(stream, "$NodeData\n1\n\"u\"\n1\n%.17g\n3\n0\n1\n%zu\n",
            hj_field_describe(subject->field)->time, t->point_count);
    for (size_t i = 0; i < t->point_count; i++) fprintf(stream, "%zu %.17g\n", i + 1, t->values[i]);
    fputs("$EndNodeData\n", stream);
    return hj_poll(NULL, 0, err);
}

static hj_status write_msh(const void *config, const hj_subject *subject, const hj_target *target,
                           hj_error *err)
{
    (void)config;
    tessellation t;
    const hj_status status = write_all(subject, &t, target->stream, err);
    hj_pool_release(&t.pool);
    return status;
}

static const hj_writer_ops ops = {.size = sizeof ops, .extensions = "msh", .write = write_msh};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("writer", "msh"),
                                   .doc = ".msh for Gmsh, with the groups and the view u",
                                   .ops = &ops};
