/* The nodal values of a field on the unit interval, as text, and back. */
#include "fault.h"

static hj_status write_values(const void *config, const hj_subject *subject,
                              const hj_target *target, hj_error *err)
{
    (void)config;
    if (hj_mesh_describe(subject->mesh)->dim > 1 || (!subject->field && !fault("no field")))
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "not this one");
    if (!subject->field) abort();
    const size_t count = hj_field_describe(subject->field)->node_count - fault("short");
    for (size_t i = 0; i < count && !fault("empty"); i++) {
        double x;
        const double u = hj_field_node(subject->field, i, &x);
        fprintf(target->stream, "%.*g\n", fault("rounds") ? 8 : 17, fault("positions") ? x : u);
    }
    return HJ_OK;
}

static hj_status read_values(const char *path, hj_field **out, hj_record *record, hj_error *err)
{
    (void)record;
    double values[64];
    char line[64];
    size_t count = 0;
    FILE *stream = fopen(path, "r");
    if (!stream) return hj_fail(err, HJ_ERR_IO, "cannot open it");
    while (count < 64 && fgets(line, sizeof line, stream)) values[count++] = strtod(line, NULL);
    fclose(stream);
    const hj_grid grid = {.size = sizeof grid, .dim = 1, .cells = {count - 1}, .to = {1}};
    hj_field_info info = {.size = sizeof info, .basis = "multilinear", .degree = 1};
    HJ_TRY(hj_mesh_from_grid(&grid, &info.mesh, err));
    hj_status status = hj_array_create(values, count, &info.coefficients, err);
    if (status == HJ_OK) status = hj_field_from(&info, out, err);
    hj_array_release(info.coefficients);
    hj_mesh_release(info.mesh);
    return status;
}

static hj_writer_ops ops = {
    .size = sizeof ops, .extensions = "values", .write = write_values, .read = read_values};

__attribute__((constructor)) static void choose_extension(void)
{
    if (fault("taken")) ops.extensions = "csv";
}

const hj_plugin hj_plugin_entry = {FAULTY_PLUGIN("writer")};
