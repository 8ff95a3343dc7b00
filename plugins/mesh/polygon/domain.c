/* Checking that the loops of a drawing bound a domain, and that its lines stay in it. */
#include "builder.h"
#include "search.h"

#include <math.h>

/* A point of the drawing in the user's coordinates, for a message. */
static hj_label where(const drawing *d, const double *x)
{
    return hj_point_label(
        2, (double[]){d->origin[0] + d->scale * x[0], d->origin[1] + d->scale * x[1]});
}

hj_status refuse_meeting(const drawing *d, const path *loop, const path *earlier, const double *x,
                         hj_error *err)
{
    return hj_fail(err, HJ_ERR_ARG, "the polygon %s crosses or touches %s at %s", loop->name,
                   earlier == loop ? "itself" : earlier->name, where(d, x).text);
}

/* Once joined, loops that cross or touch share a point. */
static hj_status check_loops(const builder *b, hj_error *err)
{
    drawing *d = b->d;
    const path **owners = hj_pool_take(b->pool, d->point_count, sizeof(const path *));
    if (!owners) return hj_no_memory(err);
    for (const path *p = d->paths; p < d->paths + d->loop_count; p++) {
        double area = 0;
        for (size_t i = 1; i < p->count; i++) {
            const path *owner = owners[p->points[i]];
            const double *x = d->points[p->points[i]];
            if (owner) return refuse_meeting(d, p, owner, x, err);
            owners[p->points[i]] = p;
            area += turn(d->points[p->points[0]], d->points[p->points[i - 1]], x) / 2;
        }
        d->area += (p == d->paths ? 1 : -1) * fabs(area);
    }
    return HJ_OK;
}

typedef struct {
    const box_node *loops;
    const box_node **segments; /* of each loop */
} loop_trees;

static const box_node *segment_tree(const builder *b, const path *loop)
{
    region *boxes = hj_pool_take(b->pool, loop->count - 1, sizeof *boxes);
    if (!boxes) return NULL;
    for (size_t i = 0; i + 1 < loop->count; i++)
        boxes[i] = region_between(b->d->points[loop->points[i]], b->d->points[loop->points[i + 1]]);
    return box_tree_make(boxes, loop->count - 1, b->pool);
}

static hj_status make_trees(const builder *b, loop_trees *out, hj_error *err)
{
    const drawing *d = b->d;
    region *boxes = hj_pool_take(b->pool, d->loop_count, sizeof *boxes);
    out->segments = hj_pool_take(b->pool, d->loop_count, sizeof(const box_node *));
    if (!boxes || !out->segments) return hj_no_memory(err);
    for (size_t k = 0; k < d->loop_count; k++) {
        out->segments[k] = segment_tree(b, &d->paths[k]);
        if (!out->segments[k]) return hj_no_memory(err);
        boxes[k] = out->segments[k]->bounds;
    }
    out->loops = box_tree_make(boxes, d->loop_count, b->pool);
    return out->loops ? HJ_OK : hj_no_memory(err);
}

typedef enum { OUTSIDE, ON_IT, INSIDE } side;

static bool lies_on(const builder *b, const double *a, const double *e, const double *x)
{
    const region box = region_between(a, e);
    for (int k = 0; k < 2; k++)
        if (x[k] < box.low[k] - b->near || x[k] > box.high[k] + b->near) return false;
    return fabs(turn(a, e, x)) <= b->near * hypot(e[0] - a[0], e[1] - a[1]);
}

/* A ray from x to the right crosses a loop round x an odd number of times. */
static side side_of(const builder *b, const path *loop, const box_node *segments, const double *x)
{
    const double end[2] = {fmax(x[0], segments->bounds.high[0]), x[1]};
    search ray = search_along(segments, x, end, 2 * b->near);
    bool inside = false;
    for (size_t i; search_next(&ray, &i);) {
        const double *a = b->d->points[loop->points[i]];
        const double *e = b->d->points[loop->points[i + 1]];
        if (lies_on(b, a, e, x)) return ON_IT;
        if ((a[1] > x[1]) != (e[1] > x[1]) && (turn(a, e, x) > 0) == (e[1] > a[1]))
            inside = !inside;
    }
    return inside ? INSIDE : OUTSIDE;
}

static hj_status check_point(const builder *b, const loop_trees *trees, const path *p,
                             const double *x, hj_error *err)
{
    const drawing *d = b->d;
    if (side_of(b, d->paths, trees->segments[0], x) == OUTSIDE)
        return hj_fail(err, HJ_ERR_ARG, "%s is outside the polygon outer at %s", p->name,
                       where(d, x).text);
    search round = search_along(trees->loops, x, x, b->near);
    for (size_t k; search_next(&round, &k);) {
        const path *hole = &d->paths[k];
        if (k > 0 && hole != p && side_of(b, hole, trees->segments[k], x) == INSIDE)
            return hj_fail(err, HJ_ERR_ARG, "%s is inside %s at %s", p->name, hole->name,
                           where(d, x).text);
    }
    return hj_poll(NULL, 0, err);
}

hj_status check_domain(const builder *b, hj_error *err)
{
    const drawing *d = b->d;
    HJ_TRY(check_loops(b, err));
    loop_trees trees;
    HJ_TRY(make_trees(b, &trees, err));
    /* A joined segment lies wholly on one side of each loop, so its middle tells which. The same
     * holds for a whole hole, so its first segment is enough. */
    for (const path *p = d->paths + 1; p < d->paths + d->path_count; p++)
        for (size_t i = 0; i < (p->closed ? 1 : p->count - 1); i++) {
            const double *a = d->points[p->points[i]];
            const double *e = d->points[p->points[i + 1]];
            const double middle[2] = {(a[0] + e[0]) / 2, (a[1] + e[1]) / 2};
            HJ_TRY(check_point(b, &trees, p, middle, err));
        }
    return HJ_OK;
}
