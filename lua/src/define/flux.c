/* Fluxes written in Lua. The parameters of the kernel are x, u, p-, p+, the least and the greatest
 * dH/dp, and t. */
#include "kernel.h"

#include <math.h>

/* A flux is compared with H at so many points, and may differ by this share of the sizes of H and
 * of p dH/dp: far above round-off, and far below any mistake in a formula. */
enum { TRIALS = 8 };
static const double CONSISTENT = 1e-6;

/* Its dissipation is measured across this gap between p- and p+. That is small beside the slopes of
 * the trials, and moves the flux by less than CONSISTENT. */
static const double GAP = 1e-7;

/* Relative to that of Lax and Friedrichs, so much more or so much below 0 is worth a warning. */
static const double DISSIPATION_MARGIN = 0.1;

/* Relative to H, a dissipation below this is lost in rounding. */
static const double MEASURABLE = 1e-12;

/* A product with 0 is 0 if the number is finite, and NaN if not. */
HJ_SIMD_CLONES static bool all_finite(const double *values, size_t count)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < count; i++) sum += 0 * values[i];
    return sum == 0;
}

static hj_label label_of(int dim, const double *const *list, size_t i)
{
    double point[HJ_MAX_DIM];
    for (int d = 0; d < dim; d++) point[d] = list[d][i];
    return hj_point_label(dim, point);
}

static hj_status check_finite(const kernel *self, const hj_flux_batch *b, hj_error *err)
{
    if (all_finite(b->value, b->count)) return HJ_OK;
    size_t i = 0;
    while (isfinite(b->value[i])) i++;
    return hj_fail(err, HJ_ERR_NUMERIC, "%s is %s at x = %s, minus = %s, plus = %s, t = %g",
                   self->f.role, isnan(b->value[i]) ? "NaN" : "infinite",
                   label_of(b->dim, b->x, i).text, label_of(b->dim, b->minus, i).text,
                   label_of(b->dim, b->plus, i).text, b->t);
}

static hj_status eval(const void *state, const hj_flux_batch *batch, hj_error *err)
{
    kernel_batch points = {.count = batch->count,
                           .t = batch->t,
                           .output_count = 1,
                           .outputs = {batch->value},
                           .h = batch->h,
                           .work = batch->work};
    int at = kernel_inputs(&points, 0, batch->x, batch->dim);
    at = kernel_inputs(&points, at, &batch->u, 1);
    at = kernel_inputs(&points, at, batch->minus, batch->dim);
    at = kernel_inputs(&points, at, batch->plus, batch->dim);
    at = kernel_inputs(&points, at, batch->low, batch->dim);
    kernel_inputs(&points, at, batch->high, batch->dim);
    HJ_TRY(kernel_run(state, &points, err));
    return check_finite(state, batch, err);
}

/* A point with p- and p+ close to p. */
typedef struct {
    double x[HJ_MAX_DIM];
    double u;
    double p[HJ_MAX_DIM];
    double value;             /* of H */
    double speed[HJ_MAX_DIM]; /* dH/dp */
    double flux;
} trial;

/* H at the point, and the flux with p+ - p- = gap along each axis. */
static hj_status evaluate_trial(const kernel *self, const hj_hamiltonian *h, trial *at, double gap,
                                hj_error *err)
{
    double du;
    double spare[HJ_MAX_DIM + 1];
    double *work[HJ_MAX_DIM + 1] = {&spare[0]};
    const double *speeds[HJ_MAX_DIM];
    double sides[2][HJ_MAX_DIM];
    const double *minus[HJ_MAX_DIM];
    const double *plus[HJ_MAX_DIM];
    hj_phase in = {.at.count = 1, .u = &at->u};
    hj_slope out = {.value = &at->value, .du = &du};
    for (int d = 0; d < self->f.dim; d++) {
        in.at.x[d] = &at->x[d];
        in.p[d] = &at->p[d];
        out.dp[d] = &at->speed[d];
        speeds[d] = &at->speed[d];
        sides[0][d] = at->p[d] - gap / 2;
        sides[1][d] = at->p[d] + gap / 2;
        minus[d] = &sides[0][d];
        plus[d] = &sides[1][d];
        work[1 + d] = &spare[1 + d];
    }
    HJ_TRY(hj_hamiltonian_eval(h, &in, &out, err));
    const hj_flux_batch batch = {.size = sizeof batch,
                                 .count = 1,
                                 .dim = self->f.dim,
                                 .h = h,
                                 .x = in.at.x,
                                 .u = &at->u,
                                 .minus = minus,
                                 .plus = plus,
                                 .low = speeds,
                                 .high = speeds,
                                 .value = &at->flux,
                                 .work = work};
    return eval(self, &batch, err);
}

static trial trial_number(int k, const hj_mesh *mesh)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    trial at = {.u = 1 + sin(k) / 2};
    hj_mesh_vertex(mesh, info->vertex_count / TRIALS * (size_t)k, at.x);
    for (int d = 0; d < info->dim; d++) at.p[d] = 2 * sin((1 + k) * (2 + d)); /* of either sign */
    return at;
}

/* A flux that is not H where p- = p+ solves another equation, and nothing else would show it. One
 * that divides by p+ - p- is tried across a small gap. The points are made up, so a NaN that
 * remains is no error. */
static hj_status check_consistency(const kernel *self, const hj_mesh *mesh, const hj_hamiltonian *h,
                                   hj_error *err)
{
    const int dim = self->f.dim;
    for (int k = 0; k < TRIALS; k++) {
        trial at = trial_number(k, mesh);
        hj_status status = evaluate_trial(self, h, &at, 0, err);
        if (status == HJ_ERR_NUMERIC) status = evaluate_trial(self, h, &at, GAP, err);
        if (status == HJ_ERR_NUMERIC) continue;
        HJ_TRY(status);
        double size = fabs(at.value);
        for (int d = 0; d < dim; d++) size += fabs(at.p[d] * at.speed[d]);
        if (fabs(at.flux - at.value) > CONSISTENT * size)
            return hj_fail(err, HJ_ERR_UNSUPPORTED,
                           "%s must equal H where minus = plus; but at x = %s, u = %g and p = %s "
                           "it is %g, and H is %g",
                           self->f.role, hj_point_label(dim, at.x).text, at.u,
                           hj_point_label(dim, at.p).text, at.flux, at.value);
    }
    return HJ_OK;
}

/* The steps are chosen for the dissipation of Lax and Friedrichs, H - flux = the sum of
 * |dH/dp| gap / 2. A flux with a speed of its own has more where H is slow, and that is sound; so
 * only the least multiple over all trials counts. */
static hj_status warn_of_dissipation(const kernel *self, const hj_mesh *mesh,
                                     const hj_hamiltonian *h, hj_error *err)
{
    double least = INFINITY;
    for (int k = 0; k < TRIALS; k++) {
        trial at = trial_number(k, mesh);
        const hj_status status = evaluate_trial(self, h, &at, GAP, err);
        if (status == HJ_ERR_NUMERIC) continue;
        HJ_TRY(status);
        double usual = 0;
        for (int d = 0; d < self->f.dim; d++) usual += fabs(at.speed[d]) * GAP / 2;
        const bool above_rounding = usual > MEASURABLE * fabs(at.value);
        if (above_rounding) least = fmin(least, (at.value - at.flux) / usual);
    }
    if (least < -DISSIPATION_MARGIN)
        hj_warn("%s rises with plus or falls with minus, so it is unstable; check its signs",
                self->f.role);
    else if (isfinite(least) && least > 1 + DISSIPATION_MARGIN)
        hj_warn("%s has %.2g times the dissipation that the steps are chosen for, so it may be "
                "unstable unless cfl is at most %.2g",
                self->f.role, least, (1 - DISSIPATION_MARGIN) / least);
    return HJ_OK;
}

static hj_status open_flux(const void *config, const hj_scope *scope, const hj_hamiltonian *h,
                           hj_binding *out, hj_error *err)
{
    HJ_TRY(kernel_open(config, scope, 0, out, err));
    HJ_TRY(check_consistency(out->state, scope->mesh, h, err));
    return warn_of_dissipation(out->state, scope->mesh, h, err);
}

#define FLUX_OVER(its_region)                                                                      \
    [its_region] = {                                                                               \
        .size = sizeof(hj_flux_ops), .eval = eval, .region = (its_region), .open = open_flux}

int define_flux(lua_State *L)
{
    static const char *const regions[] = {"node", "cell", "domain", NULL};
    static const hj_flux_ops ops[] = {FLUX_OVER(HJ_OVER_NODE), FLUX_OVER(HJ_OVER_CELL),
                                      FLUX_OVER(HJ_OVER_DOMAIN)};
    piece_push(L, "flux", &ops[definition_choice(L, "over", regions)], sizeof(piece));
    return 1;
}
