/* Adaptive quadrature of the residuals. On a patch, det is within its leeway of the biquartic
 * through its samples. The safe sums are taken for that polynomial moved up or down by the leeway,
 * so all that the quadrature must resolve is made of polynomials. */
#include "residual.h"
#include "hjb/pointwise.h"
#include "rule.h"

#include <hjlab/support/base.h>
#include <math.h>

/* Five Gauss points per axis, checked against three. With two, or with the method's four, the
 * residual looks smaller than it is. */
enum { FINE = LEEWAY_SAMPLES, COARSE = 3 };

/* The limits on the work: the patches beyond two per cell, and the rounds of cutting. */
enum { SPARE_PATCHES = 4000, MOST_ROUNDS = 200 };

/* A round cuts the patches whose uncertainty is within this factor of the worst. */
static const double NEAR_WORST = 4;

/* The doubt at which cutting stops, and the doubt that leaves no bound, as shares of the squared
 * residual. */
static const double SETTLED = 0.1;
static const double HOPELESS = 1;

/* What the enclosures add costs only sharpness. It counts for less than a doubt, and for less
 * still the more patches have been cut, in units of the cells and this many more. */
static const double SLACK_WEIGHT = 0.5;
static const double CHEAP_PATCHES = 200;

/* A squared residual below this share of the squared curvature is not worth resolving. */
static const double NEGLIGIBLE = 1e-12;

/* The patches at a pole are too narrow to search. Their samples stand in for them without a word if
 * they add less than this share. */
static const double POLE_SHARE = 1e-3;

static const leeway NO_LEEWAY = {.range = {-INFINITY, INFINITY}};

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

/* Add the integrals over a patch to `sums`, by one rule. residual.h says what each is. */
static hj_status integrate(const residuals *r, const patch *p, const leeway *room, const rule *q,
                           double *sums, size_t *witness, hj_error *err)
{
    double x[MOST_POINTS], y[MOST_POINTS], det[MOST_POINTS];
    const hj_points at = rectangle_lattice(&p->place, q->shares, q->count, x, y);
    const double epsilon = hj_field_describe(r->u)->epsilon;
    const hj_status status = hj_sampler_eval(r->data.det, &at, &(hj_jet){.value = det}, err);
    if (status == HJ_ERR_NUMERIC && p->unbounded) return HJ_OK; /* a point is on the pole */
    HJ_TRY(status);
    double v[MOST_POINTS], vx[MOST_POINTS], vy[MOST_POINTS];
    double vxx[MOST_POINTS], vxy[MOST_POINTS], vyy[MOST_POINTS];
    const hj_jet jet = {.order = 2, .value = v, .gradient = {vx, vy}, .hessian = {vxx, vxy, vyy}};
    hj_field_eval(r->u, p->cell, &at, &jet);
    for (size_t i = 0; i < at.count; i++) {
        double f = 0;
        HJ_TRY(source_from(det, &at, i, &f, err));
        const spectrum h = spectrum_of(vxx[i] * r->aspect, vxy[i], vyy[i] / r->aspect);
        /* 2 sqrt(det D2v), where v is convex. */
        const double f_of_v = h.m > h.d ? 2 * sqrt((h.m - h.d) * (h.m + h.d)) : 0;
        const bool touches = h.m >= h.d && contact_test(&r->contact, (double[]){x[i], y[i]}, v[i],
                                                        (double[]){vx[i], vy[i]}, witness);
        const double f_h = touches ? f_of_v : 0;
        /* The extremes of f that the leeway of det allows. */
        const double most = 2 * sqrt(fmax(fmin(det[i] + room->most, room->range.high), 0));
        const double least = 2 * sqrt(fmax(fmax(det[i] - room->most, room->range.low), 0));
        const double weight = q->weights[i] * rectangle_area(&p->place);
        const bool from_epsilon = hjb_plain(&h, f, 0) > 2 * fabs(hjb_plain(&h, f, epsilon));
        sums[f > f_h ? SHORTFALL : EXCESS] += weight * square(f - f_h);
        sums[CONVEX_EXCESS] += weight * square(fmax(f_of_v - f, 0));
        sums[SAFE_SHORTFALL] += weight * square(fmax(most - f_h, 0));
        sums[SAFE_EXCESS] += weight * square(fmax(f_of_v - least, 0));
        sums[REGULARIZED] += weight * square(f - hjb_source(&h, epsilon));
        sums[FROM_EPSILON] += from_epsilon ? weight * square(f - f_h) : 0;
        sums[TOUCHING] += touches ? weight : 0;
        sums[CURVATURE] += weight * (h.m * h.m + h.d * h.d);
    }
    return HJ_OK;
}

/* Find the leeway of det on a patch. If there is no finite one, the samples stand in for it. */
static hj_status enclose(const residuals *r, patch *p, leeway *room, hj_error *err)
{
    *room = NO_LEEWAY;
    if (!leeway_is_known(r->data.det)) return HJ_OK;
    HJ_TRY(leeway_inside(r->data.det, r->info, &p->place, room, err));
    for (int d = 0; d < 2; d++) p->rough[d] = room->rough[d];
    const bool narrowest = room->most > 0 && !p->rough[0] && !p->rough[1];
    p->unbounded = narrowest || !isfinite(room->range.high);
    if (p->unbounded) *room = NO_LEEWAY;
    return HJ_OK;
}

/* The state of the rounds of integrating and cutting. */
typedef struct {
    residuals *r;
    rule fine, coarse;
    size_t room;     /* for patches */
    size_t *pending; /* the patches to integrate */
    size_t count;    /* of those */
    double slack_weight;
} pass;

static hj_status integrate_chunk(const void *context, size_t first, size_t count, hj_error *err)
{
    const pass *now = context;
    size_t witness = 0; /* see contact_test; neighbouring points mostly have the same one */
    for (size_t i = first; i < first + count; i++) {
        patch *p = &now->r->patches[now->pending[i]];
        double other[INTEGRALS] = {0};
        leeway room;
        HJ_TRY(enclose(now->r, p, &room, err));
        HJ_TRY(integrate(now->r, p, &room, &now->fine, p->sums, &witness, err));
        HJ_TRY(integrate(now->r, p, &room, &now->coarse, other, &witness, err));
        p->doubts[0] = fabs(p->sums[SAFE_SHORTFALL] - other[SAFE_SHORTFALL]);
        p->doubts[1] = fabs(p->sums[SAFE_EXCESS] - other[SAFE_EXCESS]);
    }
    return HJ_OK;
}

/* What a patch adds to the squared bound, each times the depth of its cell. */
typedef struct {
    double sampled; /* the squared residual at the samples */
    double slack;   /* what the enclosure of det adds */
    double doubt;   /* of the quadrature */
} patch_sizes;

static patch_sizes sizes_of(const residuals *r, const patch *p)
{
    const double depth = depth_of(r->info, &r->cells[p->cell]);
    const double sampled = p->sums[SHORTFALL] + p->sums[CONVEX_EXCESS];
    const double safe = p->sums[SAFE_SHORTFALL] + p->sums[SAFE_EXCESS];
    return (patch_sizes){depth * (sampled + NEGLIGIBLE * p->sums[CURVATURE]),
                         depth * fmax(safe - sampled, 0), depth * (p->doubts[0] + p->doubts[1])};
}

static double uncertainty(const pass *now, patch_sizes s)
{
    return s.doubt + now->slack_weight * s.slack;
}

static bool can_cut(const residuals *r, const patch *p)
{
    return leeway_can_halve(r->info, &p->place, 0) && leeway_can_halve(r->info, &p->place, 1);
}

/* Replace a patch by its halves or quarters. */
static void cut(pass *now, size_t index, const bool along[2])
{
    residuals *r = now->r;
    const size_t cell = r->patches[index].cell;
    region pieces[4];
    const size_t count = leeway_split(&r->patches[index].place, along, pieces);
    for (size_t k = 0; k < count; k++) {
        const size_t place = k == 0 ? index : r->patch_count++;
        r->patches[place] = (patch){pieces[k], .cell = cell};
        now->pending[now->count++] = place;
    }
}

/* Cut the patches that are more uncertain than `limit`. Those without a finite enclosure are cut
 * too, but get only half of the spare room, since a pole along a curve would take it all. */
static void cut_uncertain(pass *now, double limit)
{
    residuals *r = now->r;
    now->count = 0;
    for (size_t i = r->patch_count; i-- > 0 && r->patch_count + 3 <= now->room;) {
        const patch *p = &r->patches[i];
        const patch_sizes sizes = sizes_of(r, p);
        const bool rough = p->rough[0] || p->rough[1];
        const bool at_pole = p->unbounded && r->patch_count + SPARE_PATCHES / 2 < now->room;
        const bool uncertain = uncertainty(now, sizes) > limit;
        if (rough && (at_pole || (uncertain && sizes.slack > sizes.doubt))) cut(now, i, p->rough);
        else if (uncertain && can_cut(r, p)) cut(now, i, (bool[]){true, true});
    }
}

static void note_unbounded(residuals *r, double total)
{
    for (const patch *p = r->patches; p < r->patches + r->patch_count; p++) {
        const bool searchable = p->rough[0] || p->rough[1];
        if (p->unbounded && (searchable || sizes_of(r, p).sampled > POLE_SHARE * total))
            residuals_unbounded(r, "det", &p->place);
    }
}

hj_status residuals_integrate(residuals *r, hj_pool *pool, hj_error *err)
{
    const size_t cells = r->info->cell_count;
    pass now = {.r = r,
                .fine = rule_make(FINE),
                .coarse = rule_make(COARSE),
                .room = 2 * cells + SPARE_PATCHES,
                .count = cells};
    now.pending = hj_pool_take(pool, now.room, sizeof *now.pending);
    r->patches = hj_pool_take(pool, now.room, sizeof *r->patches);
    if (pool->failed) return hj_no_memory(err);
    r->patch_count = cells;
    for (size_t i = 0; i < cells; i++) {
        now.pending[i] = i;
        r->patches[i] = (patch){r->cells[i], .cell = i};
    }
    patch_sizes total = {0};
    for (int round = 0; now.count > 0; round++) {
        const bool serial = hj_sampler_binding(r->data.det)->serial;
        HJ_TRY(hj_parallel_chunks(now.count, serial, integrate_chunk, &now, err));
        HJ_TRY(hj_poll(NULL, 0, err));
        const double cost = (double)(r->patch_count - cells) / (CHEAP_PATCHES + (double)cells);
        now.slack_weight = SLACK_WEIGHT / (1 + cost);
        double worst = 0;
        total = (patch_sizes){0};
        for (const patch *p = r->patches; p < r->patches + r->patch_count; p++) {
            const patch_sizes sizes = sizes_of(r, p);
            total.sampled += sizes.sampled;
            total.slack += sizes.slack;
            total.doubt += sizes.doubt;
            if (can_cut(r, p) || p->rough[0] || p->rough[1])
                worst = fmax(worst, uncertainty(&now, sizes));
        }
        if (round == MOST_ROUNDS) break;
        cut_uncertain(&now, uncertainty(&now, total) <= SETTLED * total.sampled
                                ? INFINITY
                                : worst / NEAR_WORST);
    }
    r->settled = total.doubt <= HOPELESS * (total.sampled + total.slack);
    note_unbounded(r, total.sampled);
    return HJ_OK;
}
