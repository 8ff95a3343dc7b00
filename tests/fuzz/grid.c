/* Files for hj.grid. The length of the input chooses the options. */
#include "fuzz.h"

static void sample(hj_object *grid, int dim)
{
    static const double x[] = {0, 1, 0.5, 0.3};
    hj_error err;
    hj_mesh *mesh;
    hj_sampler *f;
    const hj_grid box = {.size = sizeof box, .dim = dim, .cells = {1, 1, 1, 1}, .to = {1, 1, 1, 1}};
    REQUIRE(hj_mesh_from_grid(&box, &mesh, &err) == HJ_OK);
    if (hj_sampler_open(grid, &(hj_scope){sizeof(hj_scope), .mesh = mesh}, &f, &err) == HJ_OK) {
        double values[4];
        hj_sampler_eval(f, &(hj_points){4, .x = {x, x, x, x}}, &(hj_jet){.value = values}, &err);
        hj_sampler_close(f);
    }
    hj_mesh_release(mesh);
}

/* The labels and the columns are left to themselves, but for a few lengths. */
static size_t add_rare_settings(size_t size, hj_value *out)
{
    static const hj_value names[] = {{.type = HJ_VALUE_STRING, .string = "x"},
                                     {.type = HJ_VALUE_STRING, .string = "y"},
                                     {.type = HJ_VALUE_NUMBER, .number = 3}};
    static const hj_value rare[] = {{"columns", HJ_VALUE_TABLE, .items = names, .count = 3},
                                    {"columns", HJ_VALUE_STRING, .string = "v"},
                                    {"row_labels", HJ_VALUE_STRING, .string = "names"},
                                    {"row_labels", HJ_VALUE_STRING, .string = "positions"},
                                    {"column_labels", HJ_VALUE_STRING, .string = "names"},
                                    {"column_labels", HJ_VALUE_STRING, .string = "positions"}};
    enum { SHORTEST = 64, PERIOD = 17 };
    if (size < SHORTEST || size % PERIOD >= sizeof rare / sizeof *rare) return 0;
    *out = rare[size % PERIOD];
    return 1;
}

hj_status fuzz_one(input in, hj_error *err)
{
    static const char *const layouts[] = {"auto", "auto", "auto", "xy", "points"};
    static const char *const marks[] = {"auto", "auto", ","};
    const bool is_npy = in.size > 0 && *in.bytes == 0x93; /* the first byte of that format */
    hj_value settings[5] = {
        {"file", HJ_VALUE_STRING, .string = write_input(in, is_npy ? "npy" : "csv")},
        {"layout", HJ_VALUE_STRING, .string = layouts[in.size % 5]},
        {"decimal", HJ_VALUE_STRING, .string = marks[in.size % 3]},
        {"skip", HJ_VALUE_NUMBER, .number = in.size % 7 == 0 ? 1 : -1}};
    const size_t count = 4 + add_rare_settings(in.size, &settings[4]);
    const hj_plugin *plugin;
    hj_object *grid;
    HJ_TRY(hj_plugin_find("function", "grid", &plugin, err));
    HJ_TRY(hj_object_create(plugin, settings, count, &grid, err));
    for (int dim = 1; dim <= HJ_MAX_DIM; dim++) sample(grid, dim);
    hj_object_release(grid);
    return HJ_OK;
}
