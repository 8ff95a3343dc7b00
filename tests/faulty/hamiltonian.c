/* H = (1 + x)^2 p^2 - 1 in one dimension, with every extension. */
#include "fault.h"

#include <signal.h>

static double speed_at(double x)
{
    return 1 + x;
}

static double value_at(double x, double p)
{
    return pow(speed_at(x) * p, 2) - 1;
}

static double slope_at(double x, double p)
{
    return 2 * pow(speed_at(x), 2) * p;
}

static hj_status open_on_mesh(const void *config, const hj_scope *scope, hj_binding *out,
                              hj_error *err)
{
    (void)config;
    (void)out;
    if (hj_mesh_describe(scope->mesh)->dim == 1 && !fault("refuses")) return HJ_OK;
    return hj_fail(err, fault("errs") ? HJ_ERR_NUMERIC : HJ_ERR_UNSUPPORTED, "not on this mesh");
}

static hj_status eval(const void *state, const hj_phase *in, const hj_slope *out, hj_error *err)
{
    (void)state;
    (void)err;
    for (size_t i = 0; i < in->at.count; i++) {
        const double x = in->at.x[0][fault("batch") ? i % 256 : i];
        const double p = in->p[0][i];
        out->value[i] = fault("nan") && p > 1 ? NAN : value_at(x, p);
        if (!out->du) continue;
        if (!fault("unfilled")) out->du[i] = 0;
        out->dp[0][i] = slope_at(x, p) * (fault("slope") ? 1.01 : 1);
        if (fault("flat") && p == 0) out->dp[0][i] = NAN;
    }
    return HJ_OK;
}

static hj_status hessian(const void *state, const hj_phase *in, double *const *out, hj_error *err)
{
    (void)state;
    (void)err;
    if (fault("crashes")) raise(SIGSEGV);
    if (fault("aborts")) abort();
    if (fault("exits")) exit(0);
    if (fault("exits with 7")) exit(7);
    while (fault("hangs")) pause();
    if (fault("prints")) puts("not ok 99 - a line of the plugin");
    for (size_t i = 0; i < in->at.count; i++)
        out[0][i] = slope_at(in->at.x[0][i], fault("hessian") ? 0.5 : 1);
    return HJ_OK;
}

static hj_bounds_quality quality(const void *state)
{
    (void)state;
    return HJ_BOUNDS_SHARP;
}

static void bounds(const void *state, const hj_phase *in, const double *const *other, double *value,
                   double *const *low, double *const *high)
{
    (void)state;
    for (size_t i = 0; i < in->at.count; i++) {
        const double x = in->at.x[0][i];
        const double p = in->p[0][i];
        value[i] = value_at(x, (p + other[0][i]) / 2);
        low[0][i] = slope_at(x, fault("bounds") ? p : fmin(p, other[0][i]));
        high[0][i] = fault("wide bounds") ? 100 : slope_at(x, fmax(p, other[0][i]));
    }
}

static unsigned traits(const void *state)
{
    (void)state;
    if (fault("free of x")) return HJ_FREE_OF_X;
    return fault("affine") ? HJ_AFFINE_IN_P : HJ_FREE_OF_U | HJ_FREE_OF_T;
}

static hj_status speeds(const void *state, const hj_points *at, double *out, hj_error *err)
{
    (void)state;
    (void)err;
    for (size_t i = 0; i < at->count; i++) out[i] = fault("speed") ? 1 : speed_at(at->x[0][i]);
    return HJ_OK;
}

static bool available(const void *state)
{
    (void)state;
    return true;
}

static hj_status enclose(const void *state, const hj_boxes *in, const hj_expansion *out,
                         hj_error *err)
{
    (void)state;
    (void)err;
    for (size_t i = 0; i < in->count; i++) {
        for (size_t k = 0; k <= out->order; k++)
            out->coefficients[k][i] = (hj_interval){-INFINITY, INFINITY};
        const hj_interval p = in->p[0][i];
        const double steepest = fault("enclosure") ? p.high : fmax(p.high, -p.low);
        out->coefficients[0][i] = (hj_interval){-1, value_at(in->x[0][i].high, steepest)};
        if (fault("taylor") && out->order >= 2) out->coefficients[2][i] = (hj_interval){0, 0};
    }
    return HJ_OK;
}

static void destroy(void *config)
{
    (void)config;
    if (fault("aborts at the end")) abort();
}

static const hj_hamiltonian_ops ops = {.size = sizeof ops, .open = open_on_mesh, .eval = eval};
static const hj_extension extensions[] = {
    {HJ_HESSIAN, &(const hj_hessian_ops){hessian}},
    {HJ_BOUNDS, &(const hj_bounds_ops){quality, bounds}},
    {HJ_TRAITS, &(const hj_traits_ops){traits}},
    {HJ_EIKONAL, &(const hj_eikonal_ops){speeds}},
    {HJ_ENCLOSURE, &(const hj_enclosure_ops){available, enclose}},
    {0}};

const hj_plugin hj_plugin_entry = {FAULTY_PLUGIN("hamiltonian"), .destroy = destroy,
                                   .extensions = extensions};
