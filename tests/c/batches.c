/* Either call is served from either member, `eval` or `compute`, of a function, a Hamiltonian or a
 * field. In the plane, f = x^2 y + t and H = u p^2 + x q. */
#include "tap.h"

enum { COUNT = 3 };
static const double X[COUNT] = {1, 2, 3};
static const double Y[COUNT] = {5, 7, 11};
static const double *const POINTS[2] = {X, Y};
static const double U[COUNT] = {-1, 4, 0.5};
static const double *const SLOPES[2] = {Y, U};
static const hj_inputs IN = {
    .size = sizeof IN, .count = COUNT, .t = 100, .x = POINTS, .u = U, .p = SLOPES};

static hj_status f_compute(const void *state, const hj_inputs *in, const hj_outputs *out,
                           hj_error *error)
{
    (void)state;
    for (size_t i = 0; i < in->count; i++) {
        const double x = in->x[0][i];
        const double y = in->x[1][i];
        if (x < 0) return hj_fail(error, HJ_ERR_CALLBACK, "x is negative");
        if (out->value) out->value[i] = x * x * y + in->t;
        if (out->dx) out->dx[0][i] = 2 * x * y;
        if (out->dx) out->dx[1][i] = x * x;
        for (int k = 0; out->dxx && k < 3; k++) out->dxx[k][i] = (double[]){2 * y, 2 * x, 0}[k];
    }
    return HJ_OK;
}

/* Like any old plugin, it fills all arrays up to the order without testing them. */
static hj_status f_eval(const void *state, const hj_points *at, const hj_jet *out, hj_error *error)
{
    (void)state;
    (void)error;
    for (size_t i = 0; i < at->count; i++) {
        const double x = at->x[0][i];
        const double y = at->x[1][i];
        out->value[i] = x * x * y + at->t;
        if (out->order > 0) out->gradient[0][i] = 2 * x * y;
        if (out->order > 0) out->gradient[1][i] = x * x;
        for (int k = 0; out->order > 1 && k < 3; k++)
            out->hessian[k][i] = (double[]){2 * y, 2 * x, 0}[k];
    }
    return HJ_OK;
}

static hj_status h_compute(const void *state, const hj_inputs *in, const hj_outputs *out,
                           hj_error *error)
{
    (void)state;
    (void)error;
    for (size_t i = 0; i < in->count; i++) {
        const double p = in->p[0][i];
        if (out->value) out->value[i] = in->u[i] * p * p + in->x[0][i] * in->p[1][i];
        if (out->du) out->du[i] = p * p;
        if (out->dp) out->dp[0][i] = 2 * in->u[i] * p;
        if (out->dp) out->dp[1][i] = in->x[0][i];
    }
    return HJ_OK;
}

static hj_status h_eval(const void *state, const hj_phase *in, const hj_slope *out, hj_error *error)
{
    (void)state;
    (void)error;
    for (size_t i = 0; i < in->at.count; i++) {
        const double p = in->p[0][i];
        out->value[i] = in->u[i] * p * p + in->at.x[0][i] * in->p[1][i];
        if (!out->du) continue;
        out->du[i] = p * p;
        out->dp[0][i] = 2 * in->u[i] * p;
        out->dp[1][i] = in->at.x[0][i];
    }
    return HJ_OK;
}

static hj_status field_compute(const void *state, size_t cell, const hj_inputs *in,
                               const hj_outputs *out, hj_error *error)
{
    (void)cell;
    return f_compute(state, in, out, error);
}

static void field_eval(const void *state, size_t cell, const hj_points *at, const hj_jet *out)
{
    (void)cell;
    f_eval(state, at, out, NULL);
}

static double field_node(const void *state, size_t node, double *x)
{
    (void)state;
    (void)node;
    x[0] = x[1] = 0;
    return 0;
}

/* All three, made from one of the members. */
typedef struct {
    hj_function_ops f_ops;
    hj_hamiltonian_ops h_ops;
    hj_plugin plugins[2];
    hj_mesh *mesh;
    hj_sampler *f;
    hj_hamiltonian *h;
    hj_field *u;
} subjects;

enum { ONLY_EVAL, ONLY_COMPUTE };

/* The ops with `eval` are as short as those of an old binary, and what follows must not be read. */
static hj_status open_subjects(int member, subjects *s)
{
    const bool old = member == ONLY_EVAL;
    s->f_ops =
        (hj_function_ops){old ? offsetof(hj_function_ops, compute) : sizeof s->f_ops,
                          .eval = old ? f_eval : NULL, .compute = old ? h_compute : f_compute};
    s->h_ops =
        (hj_hamiltonian_ops){old ? offsetof(hj_hamiltonian_ops, compute) : sizeof s->h_ops,
                             .eval = old ? h_eval : NULL, .compute = old ? f_compute : h_compute};
    s->plugins[0] = (hj_plugin){HJ_PLUGIN("function", "f"), .ops = &s->f_ops};
    s->plugins[1] = (hj_plugin){HJ_PLUGIN("hamiltonian", "h"), .ops = &s->h_ops};
    const hj_grid grid = {.size = sizeof grid, .dim = 2, .cells = {1, 1}, .to = {20, 20}};
    HJ_TRY(hj_mesh_from_grid(&grid, &s->mesh, &err));
    const hj_scope scope = {.size = sizeof scope, .mesh = s->mesh};
    hj_object *objects[2];
    for (int k = 0; k < 2; k++)
        HJ_TRY(hj_object_create(&s->plugins[k], NULL, 0, &objects[k], &err));
    HJ_TRY(hj_sampler_open(objects[0], &scope, &s->f, &err));
    HJ_TRY(hj_hamiltonian_open(objects[1], &scope, &s->h, &err));
    for (int k = 0; k < 2; k++) hj_object_release(objects[k]);
    const hj_field_ops ops = {.size = old ? offsetof(hj_field_ops, compute) : sizeof ops,
                              .eval = old ? field_eval : NULL,
                              .node = field_node,
                              .compute = field_compute};
    return hj_field_create(&(hj_field_info){sizeof(hj_field_info), .mesh = s->mesh}, &ops, NULL,
                           &s->u, &err);
}

static void close_subjects(const subjects *s)
{
    hj_sampler_close(s->f);
    hj_hamiltonian_close(s->h);
    hj_field_release(s->u);
    hj_mesh_release(s->mesh);
}

/* At the last point: f, its gradient and its Hessian; H, dH/du and dH/dp. */
static const double OF_F[6] = {199, 66, 9, 22, 6, 0};
static const double OF_H[4] = {62, 121, 11, 3};

/* Each bit of `wanted` stands for one output. */
static void every_choice_of_outputs_is_filled(void)
{
    for (int trial = 0; trial < 2 * 8; trial++) {
        const int wanted = trial / 2;
        subjects s;
        CHECK_OK(open_subjects(trial % 2, &s));
        for (int of_field = 0; of_field < 2; of_field++) {
            double r[6][COUNT] = {0};
            const hj_outputs out = {.size = sizeof out,
                                    .value = wanted & 1 ? r[0] : NULL,
                                    .dx = wanted & 2 ? (double *[]){r[1], r[2]} : NULL,
                                    .dxx = wanted & 4 ? (double *[]){r[3], r[4], r[5]} : NULL};
            CHECK_OK(of_field ? hj_field_compute(s.u, 0, &IN, &out, &err)
                              : hj_sampler_compute(s.f, &IN, &out, &err));
            for (int k = 0; k < 6; k++)
                CHECK(r[k][2] == (wanted & (int[]){1, 2, 2, 4, 4, 4}[k] ? OF_F[k] : 0));
        }
        double r[4][COUNT] = {0};
        const hj_outputs out = {.size = sizeof out,
                                .value = wanted & 1 ? r[0] : NULL,
                                .du = wanted & 2 ? r[1] : NULL,
                                .dp = wanted & 4 ? (double *[]){r[2], r[3]} : NULL};
        CHECK_OK(hj_hamiltonian_compute(s.h, &IN, &out, &err));
        for (int k = 0; k < 4; k++)
            CHECK(r[k][2] == (wanted & (int[]){1, 2, 4, 4}[k] ? OF_H[k] : 0));
        close_subjects(&s);
    }
}

static void the_old_calls_are_served_by_compute(void)
{
    subjects s;
    CHECK_OK(open_subjects(ONLY_COMPUTE, &s));
    const hj_points at = {COUNT, {X, Y}, IN.t};
    for (int trial = 0; trial < 2 * 3; trial++) {
        double r[6][COUNT] = {0};
        const hj_jet jet = {.order = trial / 2,
                            .value = r[0],
                            .gradient = {r[1], r[2]},
                            .hessian = {r[3], r[4], r[5]}};
        if (trial % 2) hj_field_eval(s.u, 0, &at, &jet);
        else CHECK_OK(hj_sampler_eval(s.f, &at, &jet, &err));
        for (int k = 0; k < 6; k++)
            CHECK(r[k][2] == (k < (int[]){1, 3, 6}[jet.order] ? OF_F[k] : 0));
    }
    for (int derivatives = 0; derivatives < 2; derivatives++) {
        double r[4][COUNT] = {0};
        const hj_slope slope = {r[0], derivatives ? r[1] : NULL, {r[2], r[3]}};
        CHECK_OK(hj_hamiltonian_eval(s.h, &(hj_phase){at, U, {Y, U}}, &slope, &err));
        for (int k = 0; k < 4; k++) CHECK(r[k][2] == (k == 0 || derivatives ? OF_H[k] : 0));
    }
    double value = 0;
    hj_field_eval(s.u, 0, &(hj_points){1, .x = {U, U}}, &(hj_jet){.value = &value});
    CHECK(isnan(value)); /* since compute has failed */
    close_subjects(&s);
}

static void results_that_are_not_finite_are_named(void)
{
    for (int member = ONLY_EVAL; member <= ONLY_COMPUTE; member++) {
        subjects s;
        CHECK_OK(open_subjects(member, &s));
        double r[3][COUNT];
        const hj_outputs values = {sizeof values, .value = r[0]};
        const hj_outputs slopes = {sizeof slopes, .dx = (double *[]){r[1], r[2]}};
        hj_inputs in = IN;
        in.t = NAN;
        CHECK_FAILS(hj_sampler_compute(s.f, &in, &values, &err), "f is NaN at x = (1, 5)");
        CHECK_OK(hj_sampler_compute(s.f, &in, &slopes, &err));
        in.x = (const double *[]){X, (double[]){1, INFINITY, 1}};
        CHECK_FAILS(hj_sampler_compute(s.f, &in, &slopes, &err),
                    "a derivative of f is infinite at x = (2, inf)");
        in = IN;
        in.u = (double[]){1, INFINITY, 1};
        CHECK_OK(hj_hamiltonian_compute(s.h, &in, &values, &err));
        in.u = (double[]){1, 1, -INFINITY};
        CHECK_FAILS(hj_hamiltonian_compute(s.h, &in, &values, &err),
                    "h is infinite at x = (3, 11), u = -inf, p = (11, 0.5)");
        close_subjects(&s);
    }
}

static void what_cannot_be_given_is_refused(void)
{
    for (int member = ONLY_EVAL; member <= ONLY_COMPUTE; member++) {
        subjects s;
        CHECK_OK(open_subjects(member, &s));
        double r[2][COUNT] = {0};
        const hj_outputs in_x = {sizeof in_x, .dx = (double *[]){r[0], r[1]}};
        CHECK(hj_hamiltonian_compute(s.h, &IN, &in_x, &err) == HJ_ERR_UNSUPPORTED);
        CHECK(strstr(err.message, "h does not give the derivative dx"));
        const hj_outputs in_u = {sizeof in_u, .du = r[0]};
        CHECK_FAILS(hj_sampler_compute(s.f, &IN, &in_u, &err), "only a Hamiltonian");
        CHECK_FAILS(hj_field_compute(s.u, 0, &IN, &in_u, &err), "only a Hamiltonian");
        CHECK_FAILS(hj_field_compute(s.u, 1, &IN, &in_x, &err), "from 0 to 0, got 1");
        CHECK_FAILS(hj_sampler_compute(s.f, &IN, &(hj_outputs){.value = r[0]}, &err), "'size'");
        hj_inputs in = IN;
        in.p = NULL;
        CHECK_FAILS(hj_hamiltonian_compute(s.h, &in, &in_u, &err), "lack p");
        close_subjects(&s);
    }
}

TAP_MAIN(TEST(every_choice_of_outputs_is_filled), TEST(the_old_calls_are_served_by_compute),
         TEST(results_that_are_not_finite_are_named), TEST(what_cannot_be_given_is_refused))
