/* Scattered nodes at which H is examined apart from the solution. */
#include "base/numbers.h"
#include "run.h"

/* A scan takes H at 2048 times, so one probe to 64 nodes costs about as much as a step. */
enum { NODES_PER_PROBE = 64, FEWEST_PROBES = 64, MOST_PROBES = 2048 };

/* Relative to its terms, an identity holds if it is missed by less than this. */
static const double ROUNDING = 1e-10;

/* Enough for every corner of a box of slopes, with the least and the greatest u. */
static size_t corner_count(int dim)
{
    return (size_t)2 << dim;
}

static size_t probe_count(const run *r)
{
    const flux *f = r->flux;
    if (f->traits & HJ_FREE_OF_X) return corner_count(f->dim);
    const double least = hj_hamiltonian_binding(f->h)->serial ? FEWEST_PROBES : 4 * FEWEST_PROBES;
    return (size_t)clamp((double)r->scheme->dofs / NODES_PER_PROBE, least, MOST_PROBES);
}

void probes_place(run *r)
{
    const scheme *s = r->scheme;
    probes *at = &r->probes;
    const int dim = r->info->dim;
    at->count = probe_count(r);
    at->u = hj_pool_take(&r->small, at->count, sizeof(double));
    for (size_t k = 0; k < sizeof at->work / sizeof *at->work; k++)
        at->work[k] = hj_pool_take(&r->small, at->count, sizeof(double));
    for (int d = 0; d < dim; d++) {
        at->x[d] = hj_pool_take(&r->small, at->count, sizeof(double));
        at->p[d] = hj_pool_take(&r->small, at->count, sizeof(double));
    }
    const double places_per_probe =
        (double)(s->slab.layers * s->slab.layer_size) / (double)at->count;
    for (size_t j = 0; j < at->count && !r->small.failed; j++) {
        double x[HJ_MAX_DIM];
        s->position(s->state, (size_t)(((double)j + scatter(j)) * places_per_probe), x);
        for (int d = 0; d < dim; d++) at->x[d][j] = x[d];
    }
}

hj_phase probes_phase(const probes *at, size_t count, double t)
{
    return (hj_phase){{count, {at->x[0], at->x[1], at->x[2], at->x[3]}, t},
                      at->u,
                      {at->p[0], at->p[1], at->p[2], at->p[3]}};
}

/* Of either sign, and from 1e-6 to 1e6 in size, since the units are not known. */
static double any_slope(size_t probe, int axis, int which)
{
    const uint64_t key = 16 * probe;
    const double size = pow(10, 12 * scatter(key) - 6);
    return size * (2 * scatter(key + 1 + (uint64_t)(2 * axis + which)) - 1);
}

/* For two slopes p and q, and two values u and v, an affine H has
 * H(u, p + q) - H(u, p) = H(v, q) - H(v, 0). */
static hj_status is_affine_at(run *r, size_t count, double t, bool *affine, hj_error *err)
{
    static const struct {
        double p, q, u;
    } terms[4] = {{1, 1, 0.3}, {1, 0, 0.3}, {0, 1, 0.7}, {0, 0, 0.7}};
    const probes *at = &r->probes;
    const hj_phase in = probes_phase(at, count, t);
    for (int k = 0; k < 4; k++) {
        for (size_t j = 0; j < count; j++) {
            at->u[j] = terms[k].u;
            for (int d = 0; d < r->info->dim; d++)
                at->p[d][j] = terms[k].p * any_slope(j, d, 0) + terms[k].q * any_slope(j, d, 1);
        }
        HJ_TRY(try_hamiltonian(r->flux, &in, at->work[k], err));
    }
    double *const *h = at->work;
    for (size_t j = 0; j < count; j++) {
        const double size = fabs(h[0][j]) + fabs(h[1][j]) + fabs(h[2][j]) + fabs(h[3][j]);
        *affine = *affine && fabs(h[0][j] - h[1][j] - h[2][j] + h[3][j]) <= ROUNDING * size;
    }
    return HJ_OK;
}

hj_status probes_learn_traits(run *r, hj_error *err)
{
    enum { TIMES = 16 };
    flux *f = r->flux;
    if (f->bounds) return HJ_OK;
    bool affine = true;
    for (int k = 0; k < (f->traits & HJ_FREE_OF_T ? 1 : TIMES) && affine; k++)
        HJ_TRY(is_affine_at(r, r->probes.count, r->problem->time * k / (TIMES - 1), &affine, err));
    if (affine) f->traits |= HJ_AFFINE_IN_P;
    return HJ_OK;
}
