/* Branch and bound for the greatest v - G.
 *
 * Where v > G, G is affine along a segment, so v - G can be greatest only where v is not convex.
 * Every plane below v is below G. So on a patch where v is not convex, v - G is at most the
 * greatest v - plane there, less the least v - plane anywhere. The plane comes from the simplex
 * method for
 *
 *     G(x) = least of sum of s_i v(z_i), over the triangles z_i that hold x = sum of s_i z_i.
 *
 * Both extremes are taken over samples, with the error of bilinear interpolation added. */
#include "gap.h"
#include "base/heap.h"

#include <math.h>

/* The limits on the work. */
enum {
    SPARE_PATCHES = 1000, /* beyond two per cell */
    MOST_PIVOTS = 24,     /* of the simplex method, on one patch */
    DEEPEST_LOOK = 12     /* halvings of a cell, in the search for the least v - plane */
};

/* Looks between the samples of a cell: so many to begin with, and so many more for each patch. */
static const double SPARE_LOOKS = 20000;
static const double LOOKS_PER_PATCH = 20;

/* The result may be too large by this share of itself, whatever the tolerance. */
static const double SHARP = 0.1;

/* A point within a patch's first triangle, and on no line between samples. */
static const double OFF_CENTRE[2] = {0.4871, 0.5173};

typedef struct {
    double x[2], v;
} point;

typedef struct {
    point through;
    double slope[2];
} plane;

/* A patch on which the greatest v - G may lie. */
typedef struct {
    region place;
    size_t cell;
    double gap; /* at least the greatest v - G on it */
} candidate;

typedef struct {
    const residuals *r;
    double *sags; /* per node of the tree: how far v can be below the interpolant of its samples */
    double tolerance;
    double found; /* at most the greatest v - G */
    double looks_left;
    plane support; /* the last plane that was made, lowered until it is below v */
    bool has_support;
} search;

/* The search for the least v - plane. */
typedef struct {
    const plane *plane;
    double precision;
    point lowest;     /* the sample with the least v - plane so far */
    double at_lowest; /* that value, or 0 if none is negative */
    double least;     /* at most v - plane, on the regions that have been ruled out */
} descent;

static double height(const plane *p, const double *x)
{
    return p->through.v + p->slope[0] * (x[0] - p->through.x[0]) +
           p->slope[1] * (x[1] - p->through.x[1]);
}

/* By how much the result may be too large. */
static double allowance(const search *s)
{
    return fmax(s->tolerance, SHARP * s->found);
}

/* How far v can be below the bilinear interpolant of a region's samples; or above it. */
static double interpolation_error(const curvature *c, const region *place, bool above)
{
    double error = 0;
    for (int d = 0; d < 2; d++) {
        const double step = (place->high[d] - place->low[d]) / (ALONG - 1);
        error += step * step / 8 * fmax(above ? -c->second[d].low : c->second[d].high, 0);
    }
    return error;
}

static void sample(const search *s, size_t cell, const region *place, point *points)
{
    double x[SAMPLES], y[SAMPLES], v[SAMPLES];
    const hj_points at = rectangle_lattice(place, CONTACT_SHARES, ALONG, x, y);
    const bool whole_cell = rectangle_area(place) == rectangle_area(&s->r->cells[cell]);
    if (!whole_cell) hj_field_eval(s->r->u, cell, &at, &(hj_jet){.value = v});
    const double *values = whole_cell ? s->r->contact.samples[cell] : v;
    for (size_t i = 0; i < SAMPLES; i++) points[i] = (point){{x[i], y[i]}, values[i]};
}

/* Rule out a region of a cell by its samples, or else by those of its quarters. */
static void look_within(search *s, descent *d, size_t cell, const region *place, double sag,
                        int depth)
{
    point points[SAMPLES];
    sample(s, cell, place, points);
    double least = INFINITY;
    for (const point *p = points; p < points + SAMPLES; p++) {
        const double over_plane = p->v - height(d->plane, p->x);
        least = over_plane < least ? over_plane : least;
        if (over_plane >= d->at_lowest) continue;
        d->at_lowest = over_plane;
        d->lowest = *p;
    }
    if (least - sag >= d->at_lowest - d->precision || depth == DEEPEST_LOOK || s->looks_left <= 0) {
        d->least = fmin(d->least, least - sag);
        return;
    }
    s->looks_left -= 4;
    for (int k = 0; k < 4; k++) {
        const region quarter = rectangle_quarter(place, k);
        look_within(s, d, cell, &quarter, sag / 4, depth + 1);
    }
}

/* At most the least v - plane under a node of the tree. */
static double least_under(const search *s, const descent *d, size_t node)
{
    const plane *p = d->plane;
    return contact_least(&s->r->contact, node, p->through.x, p->slope) - p->through.v -
           s->sags[node];
}

/* The lower child comes first, so that the other is more often ruled out. */
static void descend(search *s, descent *d, size_t node, double least)
{
    const box_node *nodes = s->r->contact.nodes;
    if (least >= d->at_lowest - d->precision) {
        d->least = fmin(d->least, least);
    } else if (nodes[node].end == node + 1) {
        look_within(s, d, nodes[node].item, &nodes[node].bounds, s->sags[node], 0);
    } else {
        const size_t children[2] = {node + 1, nodes[node + 1].end};
        const double under[2] = {least_under(s, d, children[0]), least_under(s, d, children[1])};
        const bool first = under[1] < under[0];
        descend(s, d, children[first], under[first]);
        descend(s, d, children[!first], under[!first]);
    }
}

/* Twice the signed area of a triangle. */
static double cross(const double *origin, const double *a, const double *b)
{
    return (a[0] - origin[0]) * (b[1] - origin[1]) - (a[1] - origin[1]) * (b[0] - origin[0]);
}

static plane plane_through(const point *t)
{
    const double area = cross(t[0].x, t[1].x, t[2].x);
    const double first = t[1].v - t[0].v;
    const double second = t[2].v - t[0].v;
    return (plane){t[0],
                   {(first * (t[2].x[1] - t[0].x[1]) - second * (t[1].x[1] - t[0].x[1])) / area,
                    (second * (t[1].x[0] - t[0].x[0]) - first * (t[2].x[0] - t[0].x[0])) / area}};
}

/* Put a point in the place of the corner without which the triangle still holds x. */
static void pivot(point *t, const double *x, const point *entering)
{
    const double area = cross(t[0].x, t[1].x, t[2].x);
    int leaving = 0;
    double least = INFINITY;
    for (int k = 0; k < 3; k++) {
        const double *a = t[(k + 1) % 3].x;
        const double *b = t[(k + 2) % 3].x;
        const double share = cross(entering->x, a, b) / area;
        if (share <= 0 || cross(x, a, b) / area >= least * share) continue;
        least = cross(x, a, b) / area / share;
        leaving = k;
    }
    t[leaving] = *entering;
}

static double greatest_above(const point *points, const plane *p)
{
    double greatest = -INFINITY;
    for (size_t i = 0; i < SAMPLES; i++)
        greatest = fmax(greatest, points[i].v - height(p, points[i].x));
    return greatest;
}

/* Lower the gap of a patch, until it no longer matters or the plane touches G at its centre. */
static void tighten(search *s, candidate *c, const curvature *bent)
{
    point points[SAMPLES];
    sample(s, c->cell, &c->place, points);
    const double hump = interpolation_error(bent, &c->place, true);
    if (s->has_support) c->gap = fmin(c->gap, greatest_above(points, &s->support) + hump);

    point centre;
    for (int d = 0; d < 2; d++)
        centre.x[d] = c->place.low[d] + OFF_CENTRE[d] * (c->place.high[d] - c->place.low[d]);
    hj_field_eval(s->r->u, c->cell, &(hj_points){1, .x = {centre.x, centre.x + 1}},
                  &(hj_jet){.value = &centre.v});
    point triangle[3] = {points[0], points[ALONG - 1], points[SAMPLES - 1 - ALONG / 2]};
    s->looks_left += LOOKS_PER_PATCH;
    for (int step = 0; step < MOST_PIVOTS && c->gap > s->found + allowance(s); step++) {
        const plane trial = plane_through(triangle);
        if (!isfinite(trial.slope[0]) || !isfinite(trial.slope[1])) return;
        descent d = {.plane = &trial, .precision = allowance(s) / 4, .least = INFINITY};
        descend(s, &d, 0, -INFINITY);
        s->support = trial;
        s->support.through.v += d.least;
        s->has_support = true;
        c->gap = fmin(c->gap, greatest_above(points, &s->support) + hump);
        s->r->gaps[c->cell] = fmax(s->r->gaps[c->cell], centre.v - height(&trial, centre.x));
        s->found = fmax(s->found, s->r->gaps[c->cell]);
        if (d.at_lowest >= -d.precision) return;
        pivot(triangle, centre.x, &d.lowest);
    }
}

/* Fill `sags`, and return a first bound, with each cell's own in `gaps`. If D2v >= -c on the unit
 * square, then v plus c/2 times |x - centre|^2 is convex, and v - G <= c/4. */
static double bound_by_curvature(const search *s)
{
    const contact *tree = &s->r->contact;
    double least = 0;
    for (size_t k = tree->node_count; k-- > 0;) {
        const box_node *node = &tree->nodes[k];
        if (node->end > k + 1) {
            s->sags[k] = fmax(s->sags[k + 1], s->sags[node[1].end]);
            continue;
        }
        const curvature bent = rectangle_curvature(s->r->u, node->item, &node->bounds);
        s->sags[k] = interpolation_error(&bent, &node->bounds, false);
        s->r->gaps[node->item] = fmax(-bent.least / 4, 0);
        least = fmin(least, bent.least);
    }
    return fabs(least) / 4;
}

/* Queue a patch, the widest gap first, unless v is convex on it. */
static void consider(search *s, candidate *all, hj_id index, heap *queue)
{
    candidate *c = &all[index];
    const curvature bent = rectangle_curvature(s->r->u, c->cell, &c->place);
    if (bent.least >= 0) return;
    tighten(s, c, &bent);
    heap_push(queue, index, -c->gap);
}

hj_status gap_bound(residuals *r, double tolerance, double *out, hj_pool *pool, hj_error *err)
{
    const size_t cells = r->info->cell_count;
    const size_t room = 2 * cells + SPARE_PATCHES;
    search s = {.r = r,
                .sags = hj_pool_take(pool, 2 * cells, sizeof(double)),
                .tolerance = tolerance,
                .looks_left = SPARE_LOOKS};
    r->gaps = hj_pool_take(pool, cells, sizeof *r->gaps);
    candidate *all = hj_pool_take(pool, room, sizeof *all);
    heap queue = heap_create(pool, room);
    if (pool->failed) return hj_no_memory(err);
    const double first = bound_by_curvature(&s);
    *out = first;
    /* Samples cannot tell a gap that is well below the error of their interpolation. */
    if (first <= tolerance || first <= s.sags[0] / 4) return HJ_OK;

    hj_id count = 0;
    for (size_t cell = 0; cell < cells; cell++) {
        r->gaps[cell] = 0;
        all[count] = (candidate){r->cells[cell], cell, first};
        consider(&s, all, count++, &queue);
        HJ_TRY(hj_poll(NULL, 0, err));
    }
    *out = 0;
    while (queue.count > 0) {
        const candidate worst = all[heap_pop(&queue).item];
        if (worst.gap <= s.found + allowance(&s) || count + 4 > room) {
            *out = fmax(worst.gap, 0);
            break;
        }
        for (int k = 0; k < 4; k++) {
            all[count] = (candidate){rectangle_quarter(&worst.place, k), worst.cell, worst.gap};
            consider(&s, all, count++, &queue);
        }
        HJ_TRY(hj_poll(NULL, 0, err));
    }
    return HJ_OK;
}
