/* On a box of more than four axes, each call of the core works or refuses. */
#include "tap.h"

enum { DIM = 6, PAIRS = HJ_PAIR(0, DIM) };

static const double NODES[] = {0, 0.5, 2};
static const hj_axis AXES[DIM] = {{.cells = 2, .to = 1},
                                  {.cells = 1, .from = -1, .to = 1},
                                  {.cells = 3, .to = 1, .periodic = true},
                                  {.cells = 1, .to = 1},
                                  {.cells = 2, .nodes = NODES},
                                  {.cells = 1, .to = 3}};

static void the_description_is_of_all_axes(void)
{
    hj_mesh *mesh;
    CHECK_OK(hj_mesh_from_axes(DIM, AXES, &mesh, &err));
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    CHECK(info->dim == DIM && !info->grid && !info->cells && strcmp(info->words, "6d") == 0);
    CHECK(info->cell_count == 12 && info->vertex_count == 288 && info->measure == 12);
    CHECK(info->extent == 3 && info->h == 3 && info->boundary_measure == 2 * (12 + 6 + 12 + 6 + 4));
    CHECK(info->lower[1] == -1 && info->upper[3] == 1 && info->periodic[2]);
    CHECK(info->axes[4].to == 2 && info->axes[4].nodes != NODES && info->group_count == 10);
    const hj_group *group;
    CHECK_OK(hj_mesh_group(mesh, "upper5", &group, &err));
    CHECK(group->side == 9 && group->dim == 5 && group->count == 6 && group->measure == 6);
    CHECK_FAILS(hj_mesh_group(mesh, "upper7", &group, &err), "lower6");
    CHECK(hj_mesh_corners(mesh, 0, (size_t[HJ_MAX_CORNERS]){0}) == 0);
    CHECK(hj_mesh_face(mesh, 0, 1) == HJ_NONE);
    double x[DIM];
    hj_mesh_vertex(mesh, 1 + 3 * (1 + 2 * (3 + 4 * (0 + 2 * (1 + 3 * 1)))), x);
    for (int d = 0; d < DIM; d++) CHECK(x[d] == ((double[]){0.5, 1, 1, 0, 0.5, 3}[d]));
    hj_mesh_release(mesh);
}

static void a_box_of_few_axes_has_both_descriptions(void)
{
    hj_mesh *mesh;
    CHECK_OK(hj_mesh_from_axes(4, AXES + 1, &mesh, &err));
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    CHECK(!info->words && info->grid->dim == 4 && info->grid->nodes[3][1] == 0.5);
    hj_mesh *twin;
    CHECK_OK(hj_mesh_from_grid(info->grid, &twin, &err));
    const hj_axis *axes = hj_mesh_describe(twin)->axes;
    CHECK(axes[0].from == -1 && axes[1].periodic && axes[1].cells == 3 && axes[3].to == 2);
    hj_mesh_release(twin);
    hj_mesh_release(mesh);
}

static void points_are_located_before_and_after_refining(void)
{
    hj_mesh *meshes[2];
    CHECK_OK(hj_mesh_from_axes(DIM, AXES, &meshes[0], &err));
    CHECK_OK(hj_mesh_refine(meshes[0], &meshes[1], &err));
    const hj_mesh_info *fine = hj_mesh_describe(meshes[1]);
    CHECK(fine->cell_count == 768 && fine->axes[4].nodes[3] == 1.25 && fine->axes[2].periodic);
    for (int trial = 0; trial < 2000; trial++) {
        double x[DIM];
        double lower[DIM];
        double upper[DIM];
        size_t cell;
        for (int d = 0; d < DIM; d++)
            x[d] = fine->axes[d].from + seeded() * (fine->axes[d].to - fine->axes[d].from);
        CHECK_OK(hj_mesh_locate(meshes[trial % 2], x, &cell, &err));
        hj_mesh_cell_bounds(meshes[trial % 2], cell, lower, upper);
        for (int d = 0; d < DIM; d++) CHECK(lower[d] <= x[d] && x[d] <= upper[d]);
        CHECK(upper[5] - lower[5] == (trial % 2 ? 1.5 : 3));
    }
    CHECK_FAILS(hj_mesh_locate(meshes[0], (double[]){0, 0, 0, 0, 1, 4}, &(size_t){0}, &err),
                "the point (0, 0, 0, 0, 1, 4) is outside");
    hj_mesh_release(meshes[0]);
    hj_mesh_release(meshes[1]);
}

/* u = x_5 x_6, with one node at each end of the box. */
static hj_status compute(const void *state, size_t cell, const hj_inputs *in, const hj_outputs *out,
                         hj_error *error)
{
    (void)cell;
    (void)error;
    const int dim = hj_mesh_describe(state)->dim;
    for (size_t i = 0; i < in->count; i++) {
        if (out->value) out->value[i] = in->x[4][i] * in->x[5][i];
        for (int d = 0; out->dx && d < dim; d++)
            out->dx[d][i] = d == 4 || d == 5 ? in->x[9 - d][i] : 0;
        for (int k = 0; out->dxx && k < HJ_PAIR(0, dim); k++) out->dxx[k][i] = k == HJ_PAIR(4, 5);
    }
    return HJ_OK;
}

static double node(const void *state, size_t index, double *x)
{
    hj_mesh_vertex(state, index * (hj_mesh_describe(state)->vertex_count - 1), x);
    return x[4] * x[5];
}

static hj_status make_product(int dim, const hj_axis *axes, hj_field **out)
{
    hj_mesh *mesh;
    HJ_TRY(hj_mesh_from_axes(dim, axes, &mesh, &err));
    const hj_field_ops ops = {.size = sizeof ops, .node = node, .compute = compute};
    const hj_field_info info = {.size = sizeof info, .mesh = mesh, .degree = 1, .node_count = 2};
    const hj_status status = hj_field_create(&info, &ops, mesh, out, &err);
    hj_mesh_release(mesh);
    return status;
}

/* The first four axes have the measure 2. Over the last two, x_5^2 and x_6^2 integrate to 8 and 18,
 * and their product to 24. */
static void a_field_is_probed_and_measured(void)
{
    hj_field *u;
    hj_object *zero;
    CHECK_OK(make_product(DIM, AXES, &u));
    CHECK_OK(hj_function_constant(0, &zero, &err));
    double value;
    double gradient[DIM];
    CHECK_OK(hj_field_probe(u, (double[]){0, 0, 0, 0, 1.5, 2}, &value, gradient, &err));
    CHECK(value == 3 && gradient[0] == 0 && gradient[4] == 2 && gradient[5] == 1.5);
    double range[2];
    hj_field_range(u, range);
    CHECK(range[0] == 0 && range[1] == 6);
    const char *const norms[] = {"L1", "L2", "H1", "H2", "Linf", "nodal"};
    const double wanted[] = {18, sqrt(48), sqrt(48 + 52), sqrt(48 + 52 + 2 * 12), 6, 6};
    for (int k = 0; k < 6; k++) {
        CHECK_OK(hj_field_error(u, norms[k], zero, &value, &err));
        CHECK_NEAR(value, wanted[k], 1e-12);
    }
    hj_object_release(zero);
    hj_field_release(u);
}

static void a_field_serves_as_a_function(void)
{
    hj_field *u;
    hj_object *function;
    hj_sampler *f;
    CHECK_OK(make_product(DIM, AXES, &u));
    CHECK_OK(hj_field_function(u, &function, &err));
    const hj_scope scope = {.size = sizeof scope, .mesh = hj_field_describe(u)->mesh};
    CHECK_OK(hj_sampler_open(function, &scope, &f, &err));
    const double zeros[2] = {0, 0};
    const double *x[DIM] = {zeros, zeros, zeros, zeros, (double[]){1, 2}, (double[]){3, 0.25}};
    double results[1 + PAIRS][2];
    double *dxx[PAIRS];
    for (int k = 0; k < PAIRS; k++) dxx[k] = results[1 + k];
    const hj_inputs in = {.size = sizeof in, .count = 2, .x = x};
    const hj_outputs out = {.size = sizeof out, .value = results[0], .dxx = dxx};
    CHECK_OK(hj_sampler_compute(f, &in, &out, &err));
    CHECK(results[0][0] == 3 && results[0][1] == 0.5);
    CHECK(dxx[HJ_PAIR(4, 5)][1] == 1 && dxx[HJ_PAIR(5, 5)][1] == 0);

    const hj_points at = {1, .x = {zeros, zeros, zeros, zeros}};
    const hj_jet jet = {.value = results[0]};
    CHECK_FAILS(hj_sampler_eval(f, &at, &jet, &err), "but field has 6; call hj_sampler_compute");
    hj_field_eval(u, 0, &at, &jet);
    CHECK(isnan(results[0][0]));
    hj_sampler_close(f);
    hj_object_release(function);
    hj_field_release(u);
}

static hj_status never_called(const void *state, const hj_phase *in, const hj_slope *out,
                              hj_error *error)
{
    (void)state;
    (void)in;
    (void)out;
    return hj_fail(error, HJ_ERR_PLUGIN, "eval was called");
}

static hj_status give_nan(const void *state, const hj_inputs *in, const hj_outputs *out,
                          hj_error *error)
{
    (void)state;
    (void)error;
    for (size_t i = 0; i < in->count; i++) out->value[i] = NAN;
    return HJ_OK;
}

static void eval_is_never_given_more_axes_than_it_holds(void)
{
    hj_mesh *mesh;
    hj_object *object;
    hj_hamiltonian *h;
    hj_hamiltonian_ops ops = {.size = sizeof ops, .eval = never_called};
    const hj_plugin plugin = {HJ_PLUGIN("hamiltonian", "h"), .ops = &ops, .understands = "6d"};
    CHECK_OK(hj_mesh_from_axes(5, AXES, &mesh, &err));
    CHECK_OK(hj_object_wrap(&plugin, NULL, &object, &err));
    const hj_scope scope = {.size = sizeof scope, .mesh = mesh};
    CHECK_FAILS(hj_hamiltonian_open(object, &scope, &h, &err), "needs 'compute' for 5 axes");
    ops.compute = give_nan;
    CHECK_OK(hj_hamiltonian_open(object, &scope, &h, &err));
    double value;
    CHECK_FAILS(hj_hamiltonian_eval(h, &(hj_phase){0}, &(hj_slope){.value = &value}, &err),
                "call hj_hamiltonian_compute");
    const double *x[] = {NODES, NODES, NODES, NODES + 1, NODES + 2};
    const hj_inputs in = {.size = sizeof in, .count = 1, .x = x, .u = NODES, .p = x};
    CHECK_FAILS(
        hj_hamiltonian_compute(h, &in, &(hj_outputs){sizeof(hj_outputs), .value = &value}, &err),
        "h is NaN at x = (0, 0, 0, 0.5, 2), u = 0, p = (0, 0, 0, 0.5, 2)");
    hj_hamiltonian_close(h);
    hj_object_release(object);
    hj_mesh_release(mesh);
}

/* It returns the field that is its configuration. */
static hj_status give_field(const void *config, const hj_problem *problem, hj_field *u,
                            hj_field **out, hj_error *error)
{
    (void)problem;
    (void)u;
    (void)error;
    *out = *(hj_field *const *)config;
    return HJ_OK;
}

static hj_status transform_into(hj_field *result, hj_field *u, hj_field **out)
{
    static const hj_transform_ops ops = {sizeof ops, give_field};
    static const hj_plugin plugin = {HJ_PLUGIN("transform", "swap"),
                                     .config_size = sizeof(hj_field *), .ops = &ops,
                                     .understands = "6d"};
    hj_object *transform;
    HJ_TRY(hj_object_wrap(&plugin, &result, &transform, &err));
    const hj_status status = hj_transform(transform, NULL, u, out, &err);
    hj_object_release(transform);
    return status;
}

static void no_mesh_slips_past_the_gate_by_a_transform(void)
{
    hj_field *large;
    hj_field *small;
    hj_field *made;
    CHECK_OK(make_product(DIM, AXES, &large));
    CHECK_OK(make_product(2, AXES, &small));
    CHECK_OK(transform_into(small, large, &made));
    CHECK(made == small && !hj_field_describe(made)->source);
    CHECK_FAILS(transform_into(large, small, &made), "this program does not understand '6d'");
    hj_field_release(small);
}

static void the_limits_are_errors(void)
{
    enum { MOST = 53 };
    hj_axis axes[MOST + 1];
    for (int d = 0; d <= MOST; d++) axes[d] = (hj_axis){.cells = 1, .to = 1};
    hj_mesh *mesh;
    CHECK_FAILS(hj_mesh_from_axes(MOST + 1, axes, &mesh, &err), "over 2^53 vertices");
    CHECK_FAILS(hj_mesh_from_axes(0, axes, &mesh, &err), "at least 1 axis, got 0");

    hj_field *u;
    hj_object *itself;
    double value;
    CHECK_OK(make_product(MOST, axes, &u));
    CHECK_OK(hj_field_function(u, &itself, &err));
    CHECK_OK(hj_field_error(u, "nodal", itself, &value, &err));
    CHECK(value == 0);
    CHECK_FAILS(hj_field_error(u, "L2", itself, &value, &err), "GB of memory");
    CHECK_FAILS(hj_mesh_refine(hj_field_describe(u)->mesh, &mesh, &err), "over 2^53 vertices");
    hj_object_release(itself);
    hj_field_release(u);

    for (int d = 0; d < DIM; d++) axes[d].to = 1e59;
    CHECK_FAILS(hj_mesh_from_axes(DIM, axes, &mesh, &err), "too large or too small");
    axes[5].cells = 0;
    CHECK_FAILS(hj_mesh_from_axes(DIM, axes, &mesh, &err), "axis 6 has no cells");
}

TAP_MAIN(TEST(the_description_is_of_all_axes), TEST(a_box_of_few_axes_has_both_descriptions),
         TEST(points_are_located_before_and_after_refining), TEST(a_field_is_probed_and_measured),
         TEST(a_field_serves_as_a_function), TEST(eval_is_never_given_more_axes_than_it_holds),
         TEST(no_mesh_slips_past_the_gate_by_a_transform), TEST(the_limits_are_errors))
