#include "residual.h"
#include "hjb/pointwise.h"
#include "parallel.h"

#include <math.h>

/* Five Gauss points per axis, checked against three. With two, or with the method's four, the
 * residual looks smaller than it is. */
enum { FINE = 5, COARSE = 3, MOST = FINE * FINE, SPARE_PATCHES = 4000, MOST_ROUNDS = 24 };
static const double SETTLED = 0.1, HOPELESS = 1;

typedef struct {
    size_t count;
    double shares[FINE], weights[MOST];
} rule;

static rule rule_make(size_t count)
{
    rule q = {.count = count};
    double weights[FINE];
    for (size_t i = 0; i < count; i++) q.shares[i] = hj_gauss_point(count, i, &weights[i]);
    for (size_t i = 0; i < count * count; i++)
        q.weights[i] = weights[i % count] * weights[i / count];
    return q;
}

static double area_of(const region *r)
{
    return (r->high[0] - r->low[0]) * (r->high[1] - r->low[1]);
}

static region quarter_of(const region *r, size_t k)
{
    region part = *r;
    for (int d = 0; d < 2; d++)
        (k >> d & 1 ? part.low : part.high)[d] = (r->low[d] + r->high[d]) / 2;
    return part;
}

double depth_of(const hj_mesh_info *info, const region *r)
{
    double depth = 0.5;
    for (int d = 0; d < 2; d++)
        depth = fmin(depth, fmin(r->high[d] - info->lower[d], info->upper[d] - r->low[d]) /
                                (info->upper[d] - info->lower[d]));
    return depth;
}

static double square(double x)
{
    return x * x;
}

static hj_status integrate(const residuals *r, const patch *p, const rule *q, double *sums,
                           size_t *witness, hj_error *err)
{
    double x[MOST], y[MOST], det[MOST], v[6][MOST];
    const hj_points at = rectangle_lattice(&p->place, q->shares, q->count, x, y);
    const double epsilon = hj_field_describe(r->u)->epsilon;
    HJ_TRY(hj_sampler_eval(r->data.det, &at, &(hj_jet){.value = det}, err));
    hj_field_eval(r->u, p->cell, &at, &(hj_jet){2, v[0], {v[1], v[2]}, {v[3], v[4], v[5]}});
    for (size_t i = 0; i < at.count; i++) {
        double f = 0;
        HJ_TRY(source_from(det, &at, i, &f, err));
        const spectrum h = spectrum_of(v[3][i], v[4][i], v[5][i]);
        const double own = h.m > h.d ? 2 * sqrt((h.m - h.d) * (h.m + h.d)) : 0;
        const bool touches =
            h.m >= h.d && contact_test(&r->contact, (double[]){x[i], y[i]}, v[0][i],
                                       (double[]){v[1][i], v[2][i]}, witness);
        const double gap = f - (touches ? own : 0), weight = q->weights[i] * area_of(&p->place);
        sums[gap > 0 ? SHORTFALL : EXCESS] += weight * gap * gap;
        sums[SAFE_EXCESS] += own > f ? weight * square(own - f) : 0;
        sums[REGULARIZED] += weight * square(f - hjb_source(&h, epsilon));
        sums[FROM_EPSILON] +=
            hjb_plain(&h, f, 0) > 2 * fabs(hjb_plain(&h, f, epsilon)) ? weight * gap * gap : 0;
        sums[TOUCHING] += touches ? weight : 0;
        sums[CURVATURE] += weight * (h.m * h.m + h.d * h.d);
    }
    return HJ_OK;
}

typedef struct {
    const residuals *r;
    const size_t *pending;
    rule fine, coarse;
} pass;

static hj_status integrate_chunk(const void *context, size_t first, size_t count, hj_error *err)
{
    const pass *now = context;
    for (size_t i = first, witness = 0; i < first + count; i++) {
        patch *p = &now->r->patches[now->pending[i]];
        double other[INTEGRALS] = {0};
        HJ_TRY(integrate(now->r, p, &now->fine, p->sums, &witness, err));
        HJ_TRY(integrate(now->r, p, &now->coarse, other, &witness, err));
        p->doubts[0] = fabs(p->sums[SHORTFALL] - other[SHORTFALL]);
        p->doubts[1] = fabs(p->sums[SAFE_EXCESS] - other[SAFE_EXCESS]);
    }
    return HJ_OK;
}

static double doubt_of(const residuals *r, const patch *p)
{
    return depth_of(r->info, &r->cells[p->cell]) * (p->doubts[0] + p->doubts[1]);
}

hj_status residuals_integrate(residuals *r, hj_pool *pool, hj_error *err)
{
    const size_t room = 2 * r->info->cell_count + SPARE_PATCHES;
    size_t *pending = hj_pool_take(pool, room, sizeof *pending),
           count = r->patch_count = r->info->cell_count;
    r->patches = hj_pool_take(pool, room, sizeof *r->patches);
    if (pool->failed) return hj_no_memory(err);
    for (size_t i = 0; i < count; i++) r->patches[pending[i] = i] = (patch){r->cells[i], .cell = i};
    const pass now = {r, pending, rule_make(FINE), rule_make(COARSE)};
    for (int round = 0; count > 0; round++) {
        HJ_TRY(parallel_chunks(count, hj_sampler_binding(r->data.det)->serial, integrate_chunk,
                               &now, err));
        HJ_TRY(hj_poll(NULL, 0, err));
        double total = 0, doubt = 0, worst = 0;
        for (const patch *p = r->patches; p < r->patches + r->patch_count; p++) {
            total += depth_of(r->info, &r->cells[p->cell]) *
                     (p->sums[SHORTFALL] + p->sums[SAFE_EXCESS] + 1e-12 * p->sums[CURVATURE]);
            doubt += doubt_of(r, p), worst = fmax(worst, doubt_of(r, p));
        }
        r->settled = doubt <= HOPELESS * total;
        if (doubt <= SETTLED * total || round == MOST_ROUNDS) break;
        count = 0;
        for (size_t i = r->patch_count; i-- > 0 && r->patch_count + 3 <= room;) {
            const patch whole = r->patches[i];
            for (size_t k = 0; k < 4 && doubt_of(r, &whole) > worst / 4; k++)
                r->patches[pending[count++] = k ? r->patch_count++ : i] =
                    (patch){quarter_of(&whole.place, k), .cell = whole.cell};
        }
    }
    return HJ_OK;
}

/* How much the two rules differ on det. */
static hj_status roughness(const residuals *r, const region *place, const rule *rules, double *out,
                           double *mean, hj_error *err)
{
    double sums[2] = {0, 0}, x[MOST], y[MOST], det[MOST];
    for (int k = 0; k < 2; k++) {
        const hj_points at = rectangle_lattice(place, rules[k].shares, rules[k].count, x, y);
        HJ_TRY(hj_sampler_eval(r->data.det, &at, &(hj_jet){.value = det}, err));
        for (size_t i = 0; i < at.count; i++) sums[k] += rules[k].weights[i] * det[i];
    }
    *out = fabs(sums[0] - sums[1]) * area_of(place), *mean = sums[0];
    return HJ_OK;
}

/* Follow the roughest quarter down. If det grows without bound, and four quarters are together as
 * rough as their whole, each level adds as much to the integral as the one before. */
hj_status residuals_find_pole(const residuals *r, bool *found, double *where, hj_error *err)
{
    enum { SKIPPED = 8, LEVELS = 20 };
    const rule rules[2] = {rule_make(4), rule_make(2)};
    region place = r->cells[0];
    double worst = -1, its, mean, first_mean = 0, last_mean = 0, growth = 1;
    for (size_t cell = 0; cell < r->info->cell_count; cell++) {
        HJ_TRY(roughness(r, &r->cells[cell], rules, &its, &mean, err));
        if (its > worst) worst = its, place = r->cells[cell];
    }
    int level = 0;
    for (; level < SKIPPED + LEVELS && worst > 0 && depth_of(r->info, &place) > 1e-12; level++) {
        const region whole = place;
        const double before = worst;
        double sum = worst = 0;
        for (size_t k = 0; k < 4; k++) {
            const region part = quarter_of(&whole, k);
            HJ_TRY(roughness(r, &part, rules, &its, &mean, err));
            sum += its;
            if (its > worst) worst = its, place = part, last_mean = mean;
        }
        if (level < SKIPPED) first_mean = last_mean;
        else growth *= sum / before / 0.95;
    }
    *found = level > SKIPPED && last_mean > 10 * first_mean && growth >= 1;
    where[0] = place.low[0], where[1] = place.low[1];
    return HJ_OK;
}
