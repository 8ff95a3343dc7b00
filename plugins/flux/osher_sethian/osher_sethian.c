/* The flux of Osher and Sethian, for H = F(px^2, py^2, ...). Each square is the sum of those of the
 * slopes that are upwind:
 *
 *     p^2 = max(p-, 0)^2 + min(p+, 0)^2      if F rises in all of them,
 *     p^2 = min(p-, 0)^2 + max(p+, 0)^2      if it falls in all. */
#include "evolution/cloud.h"

#include <math.h>

static double square_if_positive(double value)
{
    return value > 0 ? value * value : 0;
}

/* @param sign  1 if F rises, -1 if it falls, and 0 for H at p = 0 */
static hj_status upwind_hamiltonian(const hj_flux_batch *b, double sign, double *out, hj_error *err)
{
    for (int d = 0; d < b->dim; d++)
        for (size_t i = 0; i < b->count; i++)
            b->work[d][i] = sqrt(square_if_positive(sign * b->minus[d][i]) +
                                 square_if_positive(-sign * b->plus[d][i]));
    return hj_flux_hamiltonian(b, b->work, out, err);
}

/* Whether F rises or falls may depend on the point, as the sign of a speed does. */
static hj_status eval(const void *state, const hj_flux_batch *b, hj_error *err)
{
    (void)state;
    double *if_rising = b->value;
    double *if_falling = b->work[b->dim];
    double *at_rest = b->work[b->dim + 1];
    HJ_TRY(upwind_hamiltonian(b, 1, if_rising, err));
    HJ_TRY(upwind_hamiltonian(b, -1, if_falling, err));
    HJ_TRY(upwind_hamiltonian(b, 0, at_rest, err));
    for (size_t i = 0; i < b->count; i++)
        if (if_rising[i] + if_falling[i] < 2 * at_rest[i]) b->value[i] = if_falling[i];
    return HJ_OK;
}

/* The form of H is tried at this many vertices, each with this many pairs of slopes. */
enum { VERTICES_TRIED = 16, PAIRS = CLOUD / 2 };

/* The slopes of a pair differ in the sign of one axis. Their sizes run from 0.004 to 5, and differ
 * from axis to axis. */
static void place_pairs(cloud *c, int dim)
{
    for (size_t pair = 0; pair < PAIRS; pair++)
        for (int d = 0; d < dim; d++) {
            const double slope = (1 + 0.3 * d) * pow(1.2, (double)pair - 30);
            c->p[d][2 * pair] = slope;
            c->p[d][2 * pair + 1] = (int)pair % dim == d ? -slope : slope;
        }
}

static bool is_even_and_monotone(const cloud *c, int dim)
{
    const double rounding = 1e-12;
    bool rises = false;
    bool falls = false;
    for (size_t k = 0; k < 2 * (size_t)PAIRS; k += 2) {
        if (!(fabs(c->value[k] - c->value[k + 1]) <= rounding * fabs(c->value[k]))) return false;
        for (int d = 0; d < dim; d++) {
            rises = rises || c->dp[d][k] > 0;
            falls = falls || c->dp[d][k] < 0;
        }
    }
    return !(rises && falls);
}

static hj_status check_form(const void *config, const hj_scope *scope, const hj_hamiltonian *h,
                            hj_binding *out, hj_error *err)
{
    (void)config;
    (void)out;
    const hj_mesh_info *info = hj_mesh_describe(scope->mesh);
    for (size_t k = 0; k < VERTICES_TRIED; k++) {
        double x[HJ_MAX_DIM] = {0};
        hj_mesh_vertex(scope->mesh, (2 * k + 1) * info->vertex_count / 2 / VERTICES_TRIED, x);
        const double *const axes[HJ_MAX_DIM] = {x, x + 1, x + 2, x + 3};
        cloud c;
        const hj_phase in = cloud_at(&c, info->dim, axes, &(double){0}, 0, 0, 2 * (size_t)PAIRS);
        const hj_slope results = cloud_results(&c);
        place_pairs(&c, info->dim);
        HJ_TRY(hj_hamiltonian_eval(h, &in, &results, err));
        if (!is_even_and_monotone(&c, info->dim))
            return hj_fail(err, HJ_ERR_UNSUPPORTED,
                           "the flux osher_sethian needs an H that is a monotone function of the "
                           "squares of the slopes, such as |p|; godunov takes any H");
    }
    return HJ_OK;
}

static const hj_flux_ops ops = {
    .size = sizeof ops, .eval = eval, .region = HJ_OVER_NODE, .open = check_form};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("flux", "osher_sethian"),
    .doc = "the flux of Osher and Sethian, for a monotone function of the squares of the slopes",
    .ops = &ops};
