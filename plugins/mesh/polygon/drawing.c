/* Reading the user's polygon, holes and lines into a drawing. */
#include "builder.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Points are one if they are closer than a share of the polygon's extent, and some units in the
 * last place of its coordinates. */
static const double NEAR_SHARE = 1e-10;
static const double NEAR_ROUND_OFF = 8 * DBL_EPSILON;

/* A point that is this many extents away is refused at once, before its hash can overflow. */
static const double FAR_OUTSIDE = 1e3;

/* Add the points of a path, leaving out each that repeats the one before. */
static hj_status read_path(builder *b, const hj_value *given, path *p, hj_error *err)
{
    drawing *d = b->d;
    p->points = hj_pool_take(b->pool, given->count + 1, sizeof *p->points);
    if (!p->points) return hj_no_memory(err);
    for (size_t i = 0; i < given->count + p->closed && given->count > 0; i++) {
        const hj_value *x = given->items[i % given->count].items;
        for (int k = 0; k < 2; k++)
            if (!(fabs((x[k].number - d->origin[k]) / d->scale - 0.5) < FAR_OUTSIDE))
                return hj_fail(err, HJ_ERR_ARG, "%s is outside the polygon at %s", p->name,
                               hj_point_label(2, (double[]){x[0].number, x[1].number}).text);
        HJ_TRY(hj_poll(NULL, 0, err));
        const size_t point = add_point(b, (double[]){(x[0].number - d->origin[0]) / d->scale,
                                                     (x[1].number - d->origin[1]) / d->scale});
        if (point == d->given_count)
            memcpy(d->given[d->given_count++], (double[]){x[0].number, x[1].number},
                   sizeof *d->given);
        if (p->count == 0 || p->points[p->count - 1] != point) p->points[p->count++] = point;
    }
    if (p->count >= (p->closed ? 4 : 2)) return HJ_OK;
    return hj_fail(err, HJ_ERR_ARG, "%s needs at least %d different points", p->name,
                   2 + p->closed);
}

/* Find the origin and the scale from the outer polygon, and make room for the points of all paths.
 */
static hj_status set_frame(builder *b, const hj_value *const *given, hj_error *err)
{
    drawing *d = b->d;
    double low[2] = {INFINITY, INFINITY};
    double high[2] = {-INFINITY, -INFINITY};
    size_t count = 0;
    for (size_t k = 0; k < d->path_count; k++) {
        count += given[k]->count;
        for (size_t i = 0; i < given[k]->count; i++) {
            const hj_value *point = &given[k]->items[i];
            if (point->count != 2)
                return hj_fail(err, HJ_ERR_ARG,
                               "point %zu of %s must be {x, y}, but has %zu numbers", i + 1,
                               d->paths[k].name, point->count);
            for (int axis = 0; axis < 2 && k == 0; axis++) {
                low[axis] = fmin(low[axis], point->items[axis].number);
                high[axis] = fmax(high[axis], point->items[axis].number);
            }
        }
    }
    memcpy(d->origin, low, sizeof low);
    d->scale = fmax(high[0] - low[0], high[1] - low[1]);
    if (!(d->scale > 0) || isinf(d->scale))
        return hj_fail(err, HJ_ERR_ARG, "outer needs at least 3 different points");
    b->near = NEAR_SHARE + NEAR_ROUND_OFF * (fabs(low[0]) + fabs(low[1])) / d->scale;
    b->near = fmin(b->near, 1); /* the sum may overflow */
    d->given = hj_pool_take(b->pool, count, sizeof *d->given);
    return d->given && reserve_points(b, count) ? HJ_OK : hj_no_memory(err);
}

hj_status drawing_make(const hj_value *outer, const hj_value *holes, const hj_value *lines,
                       hj_pool *pool, drawing *out, hj_error *err)
{
    const size_t loops = 1 + (holes ? holes->count : 0);
    const size_t count = loops + (lines ? lines->count : 0);
    path *paths = hj_pool_take(pool, count, sizeof *paths);
    const hj_value **given = hj_pool_take(pool, count, sizeof(const hj_value *));
    if (!paths || !given) return hj_no_memory(err);
    *out = (drawing){.path_count = count, .loop_count = loops, .paths = paths};
    paths[0] = (path){"outer", .closed = true};
    given[0] = outer;
    for (size_t k = 1; k < count; k++) {
        const size_t number = k < loops ? k : k - loops + 1;
        paths[k].closed = k < loops;
        snprintf(paths[k].name, sizeof paths[k].name, "%s%zu", k < loops ? "hole" : "line", number);
        given[k] = (k < loops ? holes : lines)->items + (number - 1);
    }
    builder b = {.d = out, .pool = pool};
    HJ_TRY(set_frame(&b, given, err));
    for (size_t k = 0; k < count; k++) HJ_TRY(read_path(&b, given[k], &paths[k], err));
    HJ_TRY(join_paths(&b, err));
    return check_domain(&b, err);
}
