/* The misfit on the boundary. On a side of the rectangle, G is the envelope of the side's own
 * values of v, so it is below both v and the lower hull of samples of v. The data g is convex
 * there, so g - G is greatest where g - v is.
 *
 * Each side is cut into pieces, on which g is within its leeway of a quartic. The greatest
 * difference of two quartics is at most their greatest Bernstein coefficient. */
#include "hjb/leeway.h"
#include "residual.h"

#include <math.h>
#include <stdlib.h>

enum {
    PER_EDGE = 12,            /* the pieces of a cell's edge, at the start */
    SPARE_PIECES = 1024,      /* per side, for halving */
    LAST = LEEWAY_SAMPLES - 1 /* the index of a piece's last sample */
};

/* A round halves the pieces whose leeway is within this factor of the greatest. */
static const double NEAR_WORST = 4;

/* A piece is halved while its leeway is above this share of the greatest misfit. */
static const double SHARP = 0.01;

typedef struct {
    region place;
    size_t cell;
    double positions[LEEWAY_SAMPLES], v[LEEWAY_SAMPLES], g[LEEWAY_SAMPLES];
    double leeway;  /* of g */
    bool unbounded; /* g has no finite enclosure here, so that is a guess from its samples */
} piece;

typedef struct {
    residuals *r;
    int side;
    piece *pieces;
    size_t count, room;
    double misfit; /* the greatest at a sample */
} side_pieces;

/* A kink between the samples shows in their third differences. */
static double guess_leeway(const double *g)
{
    double most = 0;
    for (int i = 0; i + 3 <= LAST; i++)
        most = fmax(most, fabs((g[i + 3] - g[i]) - 3 * (g[i + 2] - g[i + 1])));
    return most;
}

/* Fill a piece: v and g at its even samples, and the leeway of g between them. */
static hj_status sample(side_pieces *w, piece *p, const region *place, size_t cell, hj_error *err)
{
    const hj_sampler *data = w->r->data.sides[w->side];
    *p = (piece){*place, .cell = cell};
    double level[LEEWAY_SAMPLES]; /* the coordinate across the side, which is not kept */
    const hj_points at =
        rectangle_edge(place, w->side, LEEWAY_SAMPLES, w->side < 2 ? level : p->positions,
                       w->side < 2 ? p->positions : level);
    HJ_TRY(hj_sampler_eval(data, &at, &(hj_jet){.value = p->g}, err));
    hj_field_eval(w->r->u, cell, &at, &(hj_jet){.value = p->v});
    for (int i = 0; i <= LAST; i++)
        w->r->misfits[cell] = fmax(w->r->misfits[cell], fabs(p->v[i] - p->g[i]));
    w->misfit = fmax(w->misfit, w->r->misfits[cell]);
    leeway room = {.most = guess_leeway(p->g)};
    if (leeway_is_known(data)) HJ_TRY(leeway_in(data, place, &room, err));
    p->unbounded = !isfinite(room.most);
    p->leeway = p->unbounded ? guess_leeway(p->g) : room.most;
    return HJ_OK;
}

static hj_status cut_edges(side_pieces *w, hj_error *err)
{
    const residuals *r = w->r;
    const int along = w->side < 2;
    for (size_t cell = 0; cell < r->info->cell_count; cell++) {
        if (!rectangle_touches(r->mesh, &r->cells[cell], w->side)) continue;
        double ends[2][PER_EDGE + 1];
        rectangle_edge(&r->cells[cell], w->side, PER_EDGE + 1, ends[0], ends[1]);
        region place = rectangle_side(&r->cells[cell], w->side);
        for (size_t k = 0; k < PER_EDGE; k++) {
            place.low[along] = ends[along][k];
            place.high[along] = ends[along][k + 1];
            HJ_TRY(sample(w, &w->pieces[w->count++], &place, cell, err));
        }
    }
    return HJ_OK;
}

static bool can_halve(const side_pieces *w, const piece *p)
{
    return leeway_can_halve(w->r->info, &p->place, w->side < 2);
}

/* Halve the pieces with the most leeway, until none has enough to matter. */
static hj_status sharpen(side_pieces *w, hj_error *err)
{
    for (size_t before = 0; before < w->count;) {
        before = w->count;
        double limit = SHARP * w->misfit + w->r->noise;
        for (const piece *p = w->pieces; p < w->pieces + before; p++)
            if (can_halve(w, p)) limit = fmax(limit, p->leeway / NEAR_WORST);
        for (piece *p = w->pieces; p < w->pieces + before && w->count < w->room; p++) {
            if (!can_halve(w, p) || !(p->unbounded || p->leeway > limit)) continue;
            const region lower = rectangle_half(&p->place, w->side < 2, false);
            const region upper = rectangle_half(&p->place, w->side < 2, true);
            HJ_TRY(sample(w, &w->pieces[w->count++], &upper, p->cell, err));
            HJ_TRY(sample(w, p, &lower, p->cell, err));
        }
        HJ_TRY(hj_poll(NULL, 0, err));
    }
    return HJ_OK;
}

/* At least the greatest a - b on a piece, for quartics that are given by their even samples. */
static double greatest_difference(const double *a, const double *b)
{
    /* The three inner coefficients, from the samples. The outer two are the samples at the ends. */
    static const double TO_BERNSTEIN[3][LEEWAY_SAMPLES] = {
        {-13.0 / 12, 4, -3, 4.0 / 3, -1.0 / 4},
        {13.0 / 18, -32.0 / 9, 20.0 / 3, -32.0 / 9, 13.0 / 18},
        {-1.0 / 4, 4.0 / 3, -3, 4, -13.0 / 12}};
    double greatest = fmax(a[0] - b[0], a[LAST] - b[LAST]);
    for (int k = 0; k < 3; k++) {
        double coefficient = 0;
        for (int i = 0; i <= LAST; i++) coefficient += TO_BERNSTEIN[k][i] * (a[i] - b[i]);
        greatest = fmax(greatest, coefficient);
    }
    return greatest;
}

typedef struct {
    double position, v;
} point;

static double chord(point a, point b, double position)
{
    return a.v + (b.v - a.v) * ((position - a.position) / (b.position - a.position));
}

/* The lower hull of the samples of v, from pieces in order; returns its size. */
static size_t make_hull(const side_pieces *w, point *hull)
{
    size_t size = 0;
    for (const piece *p = w->pieces; p < w->pieces + w->count; p++)
        for (int i = 0; i <= LAST; i++) {
            const point next = {p->positions[i], p->v[i]};
            if (size > 0 && next.position <= hull[size - 1].position) continue;
            while (size > 1 &&
                   hull[size - 1].v >= chord(hull[size - 2], next, hull[size - 1].position))
                size--;
            hull[size++] = next;
        }
    return size;
}

static int by_position(const void *a, const void *b)
{
    const double first = ((const piece *)a)->positions[0];
    const double second = ((const piece *)b)->positions[0];
    return (first > second) - (first < second);
}

/* Raise r->above and r->below to what this side needs. `hull` is room for all its samples. */
static void compare_with_hull(const side_pieces *w, point *hull)
{
    residuals *r = w->r;
    qsort(w->pieces, w->count, sizeof *w->pieces, by_position);
    const size_t size = make_hull(w, hull);
    size_t k = 1;
    for (const piece *p = w->pieces; p < w->pieces + w->count; p++) {
        /* The hull is convex, so it is below its own chord over the piece. */
        double ends[2], over_hull[LEEWAY_SAMPLES];
        for (size_t end = 0; end < 2; end++) {
            const double position = p->positions[end * LAST];
            while (k + 1 < size && hull[k].position < position) k++;
            ends[end] = chord(hull[k - 1], hull[k], position);
        }
        for (int i = 0; i <= LAST; i++) over_hull[i] = ends[0] + (ends[1] - ends[0]) * i / LAST;
        const double above =
            fmin(greatest_difference(p->v, p->g), greatest_difference(over_hull, p->g));
        r->above = fmax(r->above, above + p->leeway);
        r->below = fmax(r->below, greatest_difference(p->g, p->v) + p->leeway);
        if (p->unbounded && can_halve(w, p)) residuals_unbounded(r, "the boundary data", &p->place);
    }
}

hj_status residuals_on_boundary(residuals *r, hj_pool *pool, hj_error *err)
{
    r->misfits = hj_pool_take(pool, r->info->cell_count, sizeof *r->misfits);
    for (int side = 0; side < 4; side++) {
        side_pieces w = {.r = r, .side = side, .room = SPARE_PIECES};
        for (size_t cell = 0; cell < r->info->cell_count; cell++)
            w.room += rectangle_touches(r->mesh, &r->cells[cell], side) ? PER_EDGE : 0;
        w.pieces = hj_pool_take(pool, w.room, sizeof *w.pieces);
        point *hull = hj_pool_take(pool, w.room, LEEWAY_SAMPLES * sizeof *hull);
        if (pool->failed) return hj_no_memory(err);
        HJ_TRY(cut_edges(&w, err));
        HJ_TRY(sharpen(&w, err));
        compare_with_hull(&w, hull);
    }
    return HJ_OK;
}
