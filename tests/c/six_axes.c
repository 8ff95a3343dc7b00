/* A program with plugins of its own solves a problem in six dimensions, and no other plugin gets to
 * see the mesh:
 *
 *      u_t + |Du|^2 / 2 = 0 on [0, 1]^6,      u = the sum of a_d x_d^2 / (2 (1 + a_d t)).
 *
 * No characteristic enters the box, and all go upwards along each axis. */
#include "tap.h"

#include <hjlab/support/base.h>

#include <stdlib.h>

enum { DIM = 6 };
static const double A[DIM] = {0.5, 0.6, 0.7, 0.8, 0.9, 1};
static const double END = 0.25;

static hj_status build_cube(const void *config, hj_mesh **out, hj_error *error)
{
    hj_axis axes[DIM];
    for (int d = 0; d < DIM; d++) axes[d] = (hj_axis){.cells = *(const size_t *)config, .to = 1};
    return hj_mesh_from_axes(DIM, axes, out, error);
}

static hj_status compute_exact(const void *state, const hj_inputs *in, const hj_outputs *out,
                               hj_error *error)
{
    (void)state;
    (void)error;
    for (size_t i = 0; out->value && i < in->count; i++) {
        out->value[i] = 0;
        for (int d = 0; d < DIM; d++)
            out->value[i] += A[d] * in->x[d][i] * in->x[d][i] / (2 * (1 + A[d] * in->t));
    }
    return HJ_OK;
}

static hj_status compute_h(const void *state, const hj_inputs *in, const hj_outputs *out,
                           hj_error *error)
{
    (void)state;
    (void)error;
    for (size_t i = 0; i < in->count; i++) {
        double sum = 0;
        for (int d = 0; d < DIM; d++) sum += in->p[d][i] * in->p[d][i] / 2;
        if (out->value) out->value[i] = sum;
        if (out->du) out->du[i] = 0;
        for (int d = 0; out->dp && d < DIM; d++) out->dp[d][i] = in->p[d][i];
    }
    return HJ_OK;
}

/* Backward differences and Euler's steps, with all vertices in one batch. */
typedef struct {
    const hj_mesh_info *mesh;
    double *x[DIM], *p[DIM], *speeds[DIM];
    double *u, *h;
} upwind;

static hj_inputs inputs_of(const upwind *s, double t)
{
    return (hj_inputs){.size = sizeof(hj_inputs),
                       .count = s->mesh->vertex_count,
                       .t = t,
                       .x = (const double *const *)s->x,
                       .u = s->u,
                       .p = (const double *const *)s->p};
}

static hj_status start(upwind *s, const hj_scope *scope, hj_object *initial, hj_pool *pool,
                       hj_error *error)
{
    const size_t count = s->mesh->vertex_count;
    s->u = hj_pool_take(pool, count, sizeof(double));
    s->h = hj_pool_take(pool, count, sizeof(double));
    for (int d = 0; d < DIM; d++) {
        s->x[d] = hj_pool_take(pool, count, sizeof(double));
        s->p[d] = hj_pool_take(pool, count, sizeof(double));
        s->speeds[d] = hj_pool_take(pool, count, sizeof(double));
    }
    if (pool->failed) return hj_no_memory(error);
    for (size_t v = 0; v < count; v++) {
        double x[DIM];
        hj_mesh_vertex(scope->mesh, v, x);
        for (int d = 0; d < DIM; d++) s->x[d][v] = x[d];
    }
    hj_sampler *f;
    HJ_TRY(hj_sampler_open(initial, scope, &f, error));
    const hj_inputs in = inputs_of(s, 0);
    const hj_status status =
        hj_sampler_compute(f, &in, &(hj_outputs){sizeof(hj_outputs), .value = s->u}, error);
    hj_sampler_close(f);
    return status;
}

/* The step is the longest that is monotone: dt times the sum of dH/dp_d / h is at most 1. */
static hj_status step(upwind *s, const hj_hamiltonian *h, double *t, double end, hj_error *error)
{
    const size_t count = s->mesh->vertex_count;
    size_t stride = 1;
    for (int d = 0; d < DIM; d++) {
        for (size_t v = 0; v < count; v++)
            s->p[d][v] = s->x[d][v] > 0 ? (s->u[v] - s->u[v - stride]) / s->mesh->h : 0;
        stride *= s->mesh->axes[d].cells + 1;
    }
    const hj_inputs in = inputs_of(s, *t);
    const hj_outputs out = {.size = sizeof out, .value = s->h, .dp = s->speeds};
    HJ_TRY(hj_hamiltonian_compute(h, &in, &out, error));
    double speed = 0; /* it is greatest at the last vertex */
    for (int d = 0; d < DIM; d++) speed += s->speeds[d][count - 1];
    const double next = fmin(*t + s->mesh->h / speed, end);
    for (size_t v = 0; v < count; v++) s->u[v] -= (next - *t) * s->h[v];
    *t = next;
    return HJ_OK;
}

static hj_status accepts(const void *config, const hj_problem *problem, const hj_mesh *mesh,
                         hj_error *error)
{
    (void)config;
    if (problem->equation == HJ_EVOLUTION && hj_mesh_describe(mesh)->dim == DIM) return HJ_OK;
    return hj_fail(error, HJ_ERR_UNSUPPORTED, "it needs an evolution on six axes");
}

static hj_status solve(const void *config, const hj_problem *problem, hj_mesh *mesh, hj_field **out,
                       hj_record *stats, hj_error *error)
{
    (void)config;
    const hj_scope scope = {.size = sizeof scope, .mesh = mesh, .end = problem->time};
    hj_hamiltonian *h;
    HJ_TRY(hj_hamiltonian_open(problem->hamiltonian, &scope, &h, error));
    hj_pool pool = {0};
    upwind s = {.mesh = hj_mesh_describe(mesh)};
    hj_status status = start(&s, &scope, problem->initial, &pool, error);
    for (double t = 0; status == HJ_OK && t < problem->time;)
        status = step(&s, h, &t, problem->time, error);
    const hj_field_info info = {
        .size = sizeof info, .mesh = mesh, .degree = 1, .time = problem->time, .basis = "vertices"};
    if (status == HJ_OK) status = hj_field_from_values(info, s.u, s.mesh->vertex_count, out, error);
    hj_record_put(stats, "converged", HJ_ENTRY_REAL, 1);
    hj_pool_release(&pool);
    hj_hamiltonian_close(h);
    return status;
}

static const hj_mesh_ops cube_ops = {sizeof cube_ops, build_cube};
static const hj_function_ops exact_ops = {sizeof exact_ops, .compute = compute_exact};
static const hj_hamiltonian_ops h_ops = {sizeof h_ops, .compute = compute_h};
static const hj_method_ops upwind_ops = {sizeof upwind_ops, .accepts = accepts, .solve = solve};

enum { EXACT, HAMILTONIAN, METHOD, OWN };
static const hj_plugin cube = {HJ_PLUGIN("mesh", "cube"), .config_size = sizeof(size_t),
                               .ops = &cube_ops};
static const hj_plugin own_plugins[OWN] = {
    {HJ_PLUGIN("function", "parabola"), .ops = &exact_ops, .understands = "6d"},
    {HJ_PLUGIN("hamiltonian", "kinetic"), .ops = &h_ops, .understands = "6d"},
    {HJ_PLUGIN("method", "upwind"), .ops = &upwind_ops, .understands = "6d"}};

typedef struct {
    hj_object *own[OWN];
    hj_object *problem;
    hj_mesh *mesh;
    hj_record *stats;
    hj_field *u;
} solution;

static hj_status make_cube(size_t cells, hj_mesh **out)
{
    hj_object *recipe;
    HJ_TRY(hj_object_wrap(&cube, &cells, &recipe, &err));
    const hj_status status = hj_mesh_build(recipe, out, &err);
    hj_object_release(recipe);
    return status;
}

static hj_status solve_on_cube(size_t cells, solution *s)
{
    char folder[4096];
    snprintf(folder, sizeof folder, "%s/tests/plugins", getenv("HJLAB_BUILD"));
    HJ_TRY(hj_plugin_add_folder(folder, &err));
    for (int k = 0; k < OWN; k++)
        HJ_TRY(hj_object_create(&own_plugins[k], NULL, 0, &s->own[k], &err));
    const hj_value fields[] = {{"H", HJ_VALUE_OBJECT, .object = s->own[HAMILTONIAN]},
                               {"initial", HJ_VALUE_OBJECT, .object = s->own[EXACT]},
                               {"time", HJ_VALUE_NUMBER, .number = END}};
    HJ_TRY(make("problem", "evolution", fields, 3, &s->problem));
    HJ_TRY(make_cube(cells, &s->mesh));
    HJ_TRY(hj_record_create(&s->stats, &err));
    return hj_solve(hj_object_config(s->problem), s->mesh, s->own[METHOD], &s->u, s->stats, &err);
}

static void release(const solution *s)
{
    for (int k = 0; k < OWN; k++) hj_object_release(s->own[k]);
    hj_object_release(s->problem);
    hj_mesh_release(s->mesh);
    hj_record_release(s->stats);
    hj_field_release(s->u);
}

/* This test comes first, since a word stays allowed. */
static void the_program_must_allow_the_word(void)
{
    hj_mesh *mesh = NULL;
    hj_allow("surface");
    CHECK(make_cube(2, &mesh) == HJ_ERR_UNSUPPORTED && !mesh);
    CHECK(strstr(err.message, "mesh.cube: this program does not understand '6d'"));
    hj_allow("6d");
    CHECK_OK(make_cube(2, &mesh));
    hj_mesh_release(mesh);
}

/* A backward difference is short of the slope by at most a_d h / 2, and the speed is at most a_d.
 * So the error is below END h / 2 times the sum of a_d^2, which is 3.55. */
static void the_solution_converges_at_first_order(void)
{
    double errors[2];
    for (size_t k = 0; k < 2; k++) {
        const size_t cells = 3 * (k + 1);
        solution s;
        CHECK_OK(solve_on_cube(cells, &s));
        CHECK_OK(hj_field_error(s.u, "nodal", s.own[EXACT], &errors[k], &err));
        CHECK(errors[k] < END / (double)cells / 2 * 3.55);
        release(&s);
    }
    printf("# nodal errors %.4f and %.4f\n", errors[0], errors[1]);
    CHECK_NEAR(log2(errors[0] / errors[1]), 1, 0.2);
}

/* Hand the mesh or the solution to a plugin by the call for its kind. */
static hj_status offer(hj_object *object, const solution *s)
{
    const hj_problem *problem = hj_object_config(s->problem);
    const hj_scope scope = {.size = sizeof scope, .mesh = s->mesh};
    const double point[DIM] = {0};
    hj_field *made;
    if (hj_object_is(object, "method"))
        return hj_solve(problem, s->mesh, object, &made, s->stats, &err);
    if (hj_object_is(object, "hamiltonian"))
        return hj_hamiltonian_open(object, &scope, &(hj_hamiltonian *){NULL}, &err);
    if (hj_object_is(object, "function"))
        return hj_sampler_open(object, &scope, &(hj_sampler *){NULL}, &err);
    if (hj_object_is(object, "transform")) return hj_transform(object, problem, s->u, &made, &err);
    if (hj_object_is(object, "estimator"))
        return hj_estimate(object, problem, s->u, s->stats, &err);
    if (hj_object_is(object, "path"))
        return hj_follow(object, problem, s->u, point, s->stats, &err);
    if (hj_object_is(object, "refiner"))
        return hj_mesh_refine_by(object, s->mesh, (bool[]){true}, &(hj_mesh *){NULL}, &err);
    if (hj_object_is(object, "writer"))
        return hj_write(object, &(hj_subject){sizeof(hj_subject), .field = s->u}, "u.any", &err);
    hj_field_info info = *hj_field_describe(s->u);
    info.basis = hj_object_plugin(object)->name;
    return hj_field_from(&info, &made, &err);
}

/* The copy of its descriptor needs no options, which the gate does not look at. */
static void expect_refusal(const char *kind, const char *name, const solution *s)
{
    const hj_plugin *plugin;
    CHECK_OK(hj_plugin_find(kind, name, &plugin, &err));
    hj_plugin bare = *plugin;
    bare.config_size = 0;
    bare.destroy = NULL;
    hj_object *object;
    CHECK_OK(hj_object_wrap(&bare, NULL, &object, &err));
    const hj_status status = offer(object, s);
    hj_object_release(object);
    char words[128];
    snprintf(words, sizeof words, "%s.%s does not understand '6d'", kind, name);
    CHECK_FAILS(status, words);
    CHECK(status == HJ_ERR_UNSUPPORTED);
}

/* This test lists the plugins before any solve has added the folder of those for tests. */
static void shipped_plugins_are_refused_with_the_word(void)
{
    static const char *const kinds[] = {"method",    "hamiltonian", "function",
                                        "transform", "estimator",   "path",
                                        "refiner",   "writer",      "basis"};
    enum { KINDS = sizeof kinds / sizeof *kinds };
    hj_pool pool = {0};
    const char **names[KINDS];
    size_t counts[KINDS];
    for (size_t k = 0; k < KINDS; k++) {
        CHECK_OK(hj_plugin_list(kinds[k], &pool, &names[k], &counts[k], &err));
        CHECK(counts[k] > 0);
    }
    solution s;
    CHECK_OK(solve_on_cube(1, &s));
    for (size_t k = 0; k < KINDS; k++)
        for (size_t i = 0; i < counts[k]; i++) expect_refusal(kinds[k], names[k][i], &s);
    CHECK_FAILS(hj_mesh_refine_cells(s.mesh, (bool[]){true}, &(hj_mesh *){NULL}, &err),
                "refiner.quadtree does not understand '6d'");
    hj_pool_release(&pool);
    release(&s);
}

static void binaries_of_the_first_release_are_refused_with_the_word(void)
{
    CHECK(
        system("old=\"$HJLAB_ROOT/tests/compat/0.1\"; for kind in hamiltonian method estimator; do "
               "cc -shared -fPIC -I\"$old/include\" \"$old/plugins/$kind.example.c\" "
               "-L\"$HJLAB_BUILD/lib\" -lhjlab -lm -o $kind.example.so || exit 1; done") == 0);
    CHECK_OK(hj_plugin_add_folder(".", &err));
    solution s;
    CHECK_OK(solve_on_cube(1, &s));
    expect_refusal("hamiltonian", "example", &s);
    expect_refusal("method", "example", &s);
    expect_refusal("estimator", "example", &s);
    release(&s);
}

TAP_MAIN(TEST(the_program_must_allow_the_word), TEST(shipped_plugins_are_refused_with_the_word),
         TEST(the_solution_converges_at_first_order),
         TEST(binaries_of_the_first_release_are_refused_with_the_word))
