/* The numerical Hamiltonians that add no dissipation of their own. */
#include "flux.h"

#include <math.h>

enum { SAMPLES = 17 };

/* Godunov's is, axis by axis, the least H between p- and p+ if p- <= p+, and else the greatest.
 * Where H is monotone in an axis, that is at the upwind end. */
typedef struct {
    const flux *f;
    const flux_batch *b;
    size_t point;
    int open[HJ_MAX_DIM], count; /* the axes that need a search */
    double p[HJ_MAX_DIM];
} search;

static hj_status extremum(search *s, int level, double *out, hj_error *err);

static hj_status sample_axis(search *s, int level, const double *at, double *values, hj_error *err)
{
    const int axis = s->open[level];
    for (size_t k = 0; k < SAMPLES && level + 1 < s->count; k++) {
        s->p[axis] = at[k];
        HJ_TRY(extremum(s, level + 1, &values[k], err));
    }
    if (level + 1 < s->count) return HJ_OK;
    cloud c;
    const hj_phase in = cloud_at(&c, s->b, s->f->dim, s->point, SAMPLES);
    for (int d = 0; d < s->f->dim; d++)
        for (size_t k = 0; k < SAMPLES; k++) c.p[d][k] = d == axis ? at[k] : s->p[d];
    return hj_hamiltonian_eval(s->f->h, &in, &(hj_slope){.value = values}, err);
}

/* Sample, and zoom in on the best; less far where searches are nested. */
static hj_status extremum(search *s, int level, double *out, hj_error *err)
{
    double from = s->b->minus[s->open[level]][s->point], to = s->b->plus[s->open[level]][s->point];
    const double sign = from <= to ? 1 : -1;
    for (int round = 0; round < (s->count == 1 ? 4 : s->count == 2 ? 2 : 1); round++) {
        double at[SAMPLES], values[SAMPLES];
        for (int k = 0; k < SAMPLES; k++) at[k] = from + (to - from) * k / (SAMPLES - 1);
        HJ_TRY(sample_axis(s, level, at, values, err));
        int best = 0;
        for (int k = 1; k < SAMPLES; k++)
            if (sign * values[k] < sign * values[best]) best = k;
        *out = values[best];
        from = at[best - (best > 0)], to = at[best + (best + 1 < SAMPLES)];
    }
    return HJ_OK;
}

hj_status flux_godunov(const flux *f, const flux_batch *b, hj_error *err)
{
    for (int d = 0; d < f->dim; d++)
        for (size_t i = 0; i < b->count; i++)
            b->spare[0][d][i] = b->low[d][i] >= 0 ? b->minus[d][i] : b->plus[d][i];
    const hj_phase in = flux_phase(b, b->spare[0]);
    HJ_TRY(hj_hamiltonian_eval(f->h, &in, &(hj_slope){.value = b->value}, err));
    for (size_t i = 0; i < b->count; i++) {
        search s = {f, b, .point = i};
        for (int d = 0; d < f->dim; d++) {
            s.p[d] = b->spare[0][d][i];
            if (b->low[d][i] < 0 && b->high[d][i] > 0 && !flux_is_flat(f, b, d, i))
                s.open[s.count++] = d;
        }
        if (s.count) HJ_TRY(extremum(&s, 0, &b->value[i], err));
    }
    return HJ_OK;
}

/* For H = F(px^2, py^2, ...), with F rising in all of them or falling in all: each square is the
 * sum of those of the slopes that are upwind. */
hj_status flux_osher_sethian(const flux *f, const flux_batch *b, hj_error *err)
{
    double *results[3] = {b->value, b->spare_values[0],
                          b->spare_values[1]}; /* if rising; if falling; at rest */
    for (int k = 0; k < 3; k++) {
        const double sign = k == 0 ? 1 : k == 1 ? -1 : 0;
        for (int d = 0; d < f->dim; d++)
            for (size_t i = 0; i < b->count; i++) {
                const double behind = sign * b->minus[d][i], ahead = -sign * b->plus[d][i];
                b->spare[0][d][i] =
                    sqrt((behind > 0 ? behind * behind : 0) + (ahead > 0 ? ahead * ahead : 0));
            }
        const hj_phase in = flux_phase(b, b->spare[0]);
        HJ_TRY(hj_hamiltonian_eval(f->h, &in, &(hj_slope){.value = results[k]}, err));
    }
    for (size_t i = 0; i < b->count; i++)
        if (results[0][i] + results[1][i] < 2 * results[2][i]) b->value[i] = results[1][i];
    return HJ_OK;
}

hj_status flux_check_even(const flux *f, const hj_mesh *mesh, hj_error *err)
{
    const size_t vertices = hj_mesh_describe(mesh)->vertex_count;
    for (size_t trial = 0; trial < 16; trial++) {
        double x[HJ_MAX_DIM] = {0}, u = 0;
        hj_mesh_vertex(mesh, (2 * trial + 1) * vertices / 32, x);
        cloud c;
        const hj_phase in = cloud_at(&c, &(flux_batch){.x = {x, x + 1, x + 2, x + 3}, .u = &u},
                                     f->dim, 0, CLOUD - 1);
        for (int d = 0; d < f->dim; d++) /* in pairs, which differ in the sign of one axis */
            for (int k = 0; k < CLOUD - 1; k++)
                c.p[d][k] = (k % 2 && k / 2 % f->dim == d ? -1 : 1) * (1 + 0.3 * d) *
                            pow(1.2, (k >> 1) - 30);
        HJ_TRY(hj_hamiltonian_eval(
            f->h, &in, &(hj_slope){c.value, c.du, {c.dp[0], c.dp[1], c.dp[2], c.dp[3]}}, err));
        bool rises = false, falls = false, even = true;
        for (int k = 0; k < CLOUD - 1; k += 2) {
            even = even && fabs(c.value[k] - c.value[k + 1]) <= 1e-12 * fabs(c.value[k]);
            for (int d = 0; d < f->dim; d++)
                rises = rises || c.dp[d][k] > 0, falls = falls || c.dp[d][k] < 0;
        }
        if (!even || (rises && falls))
            return hj_fail(err, HJ_ERR_UNSUPPORTED,
                           "the flux osher_sethian needs an H that is a monotone function of the "
                           "squares of the slopes, such as |p|; godunov takes any H");
    }
    return HJ_OK;
}
