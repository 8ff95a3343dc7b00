/* The search for thin features, which thin_features.h describes. It has three stages: pick_edge
 * scatters edges over the mesh; find_on_edge and find_at_vertex look for a feature on each; and
 * follow walks along that feature, to see if it is long enough for a warning. */
#include "thin_features.h"
#include "base/numbers.h"
#include "holes.h"

#include <math.h>

enum {
    SAMPLES = 16, /* along an edge, its ends included */
    EDGES_PER_CHUNK = HJ_CHUNK / SAMPLES,
    FEWEST_EDGES = 2048,
    EDGES_PER_ROW = 8,    /* of cells; a wall across the mesh then meets several of the edges */
    MOST_FOLLOWED = 256,  /* features; beyond that, the mesh is strewn with harmless tips */
    STEPS = 8,            /* along a feature, each way */
    SAMPLES_PER_STEP = 96 /* across it; more than on the edge, so as not to lose it */
};

/* A speed that is out by less than this factor, over less than an edge, costs under two cells. */
static const double CONTRAST = 3;

/* As a share of the edge's length. Features that cross it at over 27 degrees are followed. */
static const double STEP_LENGTH = 0.25;

/* A slow layer that holds vertices counts as a cell thick. That is far too much if it ends within
 * this share of an edge on both sides. */
static const double FAR_THINNER = 0.2;

/* It matters if crossing a cell of it takes this share of the time to cross the domain. */
static const double WEIGHTY = 0.1;

/* A speed within this factor of that at an end has come back to it. Between the values of a raster
 * it has not, and such a layer is meant to be a cell thick. */
static const double RECOVERED = 1.5;

typedef struct {
    size_t cell;
    spot ends[2];  /* just inside the cell */
    spot centre;   /* of the cell */
    bool diagonal; /* of a box's cell: no front runs along it, but a channel may cross it */
} edge;

typedef struct {
    edge crossed;
    spot at;       /* a point in it, on that edge */
    double speed;  /* there */
    double around; /* the speed at the nearer-valued end of the edge */
    bool holds_vertex;
} feature;

typedef struct {
    const medium *speeds;
    const hj_mesh_info *info;
    double fastest;  /* against a speed above this, a faster one saves no time to speak of */
    bool of_sources; /* the medium stands for a source, so only its low values count */
    size_t followed; /* the features so far */
} search;

/* Any two corners of a cell; the cells are spread evenly over their numbers. */
static edge pick_edge(const search *s, size_t index, size_t count)
{
    const double place = ((double)index + scatter(3 * index)) / (double)count;
    edge e = {.cell = (size_t)(place * (double)s->info->cell_count) % s->info->cell_count};
    cell_outline cell;
    outline_cell(s->speeds->mesh, e.cell, &cell);
    const int first = (int)(scatter(3 * index + 1) * cell.count);
    const int second = (first + 1 + (int)(scatter(3 * index + 2) * (cell.count - 1))) % cell.count;
    int axes = 0;
    for (int d = 0; d < s->info->dim; d++)
        axes += cell.corners[first].x[d] != cell.corners[second].x[d];
    e.diagonal = s->info->grid && axes > 1;
    e.centre = cell.centre;
    e.ends[0] = inner_corner(&cell, first);
    e.ends[1] = inner_corner(&cell, second);
    return e;
}

/* Samples 0 and 1 are the ends. The others are evenly spaced, with an offset that differs from edge
 * to edge. */
static spot sample_place(const edge *e, size_t index, int k)
{
    if (k < 2) return e->ends[k];
    return spot_between(e->ends[0], e->ends[1], (k - 2 + scatter(~index)) / (SAMPLES - 2));
}

/* Whether a speed belongs to the feature, and not to its surroundings. */
static bool stands_out(const feature *f, double speed)
{
    return f->speed < f->around ? CONTRAST * speed < f->around : speed > CONTRAST * f->around;
}

/* Look for a sample that is far slower than both ends of the edge, or far faster. */
static bool find_on_edge(const search *s, const edge *e, size_t index, const double *speeds,
                         feature *out)
{
    if (isnan(speeds[0]) || isnan(speeds[1])) return false;
    const double slower = fmin(speeds[0], speeds[1]);
    const double faster = fmax(speeds[0], speeds[1]);
    for (int k = 2; k < SAMPLES; k++) {
        const bool is_wall = !e->diagonal && CONTRAST * speeds[k] < slower;
        const bool is_channel = s->info->dim > 1 && !s->of_sources &&
                                speeds[k] > CONTRAST * faster && faster < s->fastest;
        if (!is_wall && !is_channel) continue;
        *out = (feature){.crossed = *e,
                         .at = sample_place(e, index, k),
                         .speed = speeds[k],
                         .around = is_wall ? slower : faster};
        return true;
    }
    return false;
}

/* Look for a slow layer that holds one end of the edge, but ends just beside it on both sides. */
static hj_status find_at_vertex(const search *s, const edge *e, const double *speeds, feature *out,
                                bool *found, hj_error *err)
{
    const int slow = speeds[1] < speeds[0];
    const double ratio = speeds[!slow] / speeds[slow];
    *found = false;
    if (e->diagonal || isinf(ratio) || !(ratio > CONTRAST)) return HJ_OK;
    if (ratio * s->info->h < WEIGHTY * s->info->extent) return HJ_OK;
    const spot sides[2] = {spot_between(e->ends[slow], e->ends[!slow], FAR_THINNER),
                           spot_between(e->ends[slow], e->ends[!slow], -FAR_THINNER)};
    size_t cell;
    hj_error outside;
    if (hj_mesh_locate(s->speeds->mesh, sides[1].x, &cell, &outside) != HJ_OK) return HJ_OK;
    double beside[2];
    HJ_TRY(medium_sample(s->speeds, sides, 2, beside, err));
    *found = RECOVERED * beside[0] > speeds[!slow] && RECOVERED * beside[1] > speeds[!slow];
    *out = (feature){.crossed = *e,
                     .at = e->ends[slow],
                     .speed = speeds[slow],
                     .around = speeds[!slow],
                     .holds_vertex = true};
    return HJ_OK;
}

static spot moved(spot from, const spot *way, double times)
{
    for (int d = 0; d < HJ_MAX_DIM; d++) from.x[d] += times * way->x[d];
    return from;
}

/* A cell's width, at right angles to an edge if the cell were regular. */
static spot across_edge(const search *s, const edge *e, const spot *along)
{
    const hj_grid *grid = s->info->grid;
    spot across = {{0}};
    if (!grid) { /* the triangle's median */
        const spot middle = spot_between(e->ends[0], e->ends[1], 0.5);
        const spot to_centre = moved(e->centre, &middle, -1);
        return moved(across, &to_centre, 3);
    }
    int first = 0;
    while (along->x[first] == 0) first++;
    int second = (first + 1) % grid->dim;
    for (int d = first + 1; d < grid->dim; d++)
        if (along->x[d] != 0) second = d;
    const double stretch = (grid->to[second] - grid->from[second]) / (double)grid->cells[second] /
                           ((grid->to[first] - grid->from[first]) / (double)grid->cells[first]);
    across.x[first] = -along->x[second] / stretch;
    across.x[second] = along->x[first] * stretch;
    return across;
}

/* Move `at` to the nearest place on a line through it that is in the feature. Where the line is
 * outside the mesh, the feature has reached the boundary, and `at` stays. */
static hj_status find_again(const search *s, const feature *f, const spot *along, spot *at,
                            bool *found, hj_error *err)
{
    spot spots[SAMPLES_PER_STEP];
    size_t count = 0;
    *found = false;
    for (int k = 0; k < SAMPLES_PER_STEP; k++) {
        const int outwards = k % 2 ? (k + 1) / 2 : -(k / 2); /* 0, 1, -1, 2, -2, ... */
        size_t cell;
        hj_error outside;
        spots[count] = moved(*at, along, (double)outwards / SAMPLES_PER_STEP);
        if (hj_mesh_locate(s->speeds->mesh, spots[count].x, &cell, &outside) == HJ_OK) count++;
        else if (k == 0) *found = true;
        if (*found) return HJ_OK;
    }
    double speeds[SAMPLES_PER_STEP];
    HJ_TRY(medium_sample(s->speeds, spots, count, speeds, err));
    for (size_t i = 0; i < count && !*found; i++) {
        *found = stands_out(f, speeds[i]);
        if (*found) *at = spots[i];
    }
    return HJ_OK;
}

/* Step sideways from the edge, both ways, and find the feature again after each step. */
static hj_status follow(const search *s, const feature *f, bool *is_long, hj_error *err)
{
    *is_long = true;
    if (s->info->dim == 1) return HJ_OK;
    const spot along = moved(f->crossed.ends[1], &f->crossed.ends[0], -1);
    const spot across = across_edge(s, &f->crossed, &along);
    for (int way = -1; way <= 1; way += 2) {
        spot at = f->at;
        for (int step = 0; step < STEPS && *is_long; step++) {
            at = moved(at, &across, way * STEP_LENGTH);
            HJ_TRY(find_again(s, f, &along, &at, is_long, err));
        }
    }
    return HJ_OK;
}

static const char *feature_name(const search *s, const feature *f)
{
    if (s->of_sources) return "a source";
    if (f->speed == 0) return "a wall";
    return f->speed < f->around ? "a slow layer" : "a fast channel";
}

static const char *effect_on_u(const search *s, const feature *f)
{
    if (s->of_sources) return "off";
    const bool misses_delay = f->speed < f->around && !f->holds_vertex;
    return misses_delay ? "too low" : "too high";
}

static void warn(const search *s, const feature *f)
{
    hj_warn("the mesh does not resolve the data: near %s, %s %s, so u may be far %s; refine the "
            "mesh there, or let its edges follow that feature",
            hj_point_label(s->info->dim, f->at.x).text, feature_name(s, f),
            f->holds_vertex ? "is far thinner than the cells" : "passes between its vertices",
            effect_on_u(s, f));
}

/* Set `fastest` to the speed at which the whole domain is crossed in the time of a few of the
 * slowest cells. That time is within the error of a first-order method. */
static hj_status find_fastest(search *s, hj_error *err)
{
    spot spots[HJ_CHUNK];
    double speeds[HJ_CHUNK];
    for (size_t i = 0; i < HJ_CHUNK; i++) spots[i] = pick_edge(s, i, HJ_CHUNK).ends[0];
    HJ_TRY(medium_sample(s->speeds, spots, HJ_CHUNK, speeds, err));
    double slowest = INFINITY;
    for (size_t i = 0; i < HJ_CHUNK; i++)
        if (speeds[i] > 0) slowest = fmin(slowest, speeds[i]);
    s->fastest = slowest * fmax(1, s->info->extent / s->info->h / (2 * CONTRAST));
    return HJ_OK;
}

/* Some for each row of cells, and at least FEWEST_EDGES; but on a small mesh no more than will take
 * every edge several times. The result is a whole number of chunks. */
static size_t edges_to_sample(const hj_mesh_info *info)
{
    double rows = pow((double)info->cell_count, 1.0 / info->dim);
    for (int d = 0; info->grid && d < info->dim; d++)
        rows = fmax(rows, (double)info->grid->cells[d]);
    const double wanted = info->dim == 1 ? rows : EDGES_PER_ROW * rows;
    const double every_edge = 4 * EDGES_PER_ROW * (double)info->cell_count;
    const double count = fmin(fmax(wanted, FEWEST_EDGES), every_edge);
    return EDGES_PER_CHUNK * (size_t)ceil(count / EDGES_PER_CHUNK);
}

/* Sample at most EDGES_PER_CHUNK edges, numbered from `first`, and follow what is found. */
static hj_status examine(search *s, const edge *edges, size_t first, size_t count,
                         const bool *walled, bool *warned, hj_error *err)
{
    spot spots[HJ_CHUNK];
    double values[HJ_CHUNK];
    for (size_t i = 0; i < count; i++)
        for (int k = 0; k < SAMPLES; k++)
            spots[SAMPLES * i + (size_t)k] = sample_place(&edges[i], first + i, k);
    HJ_TRY(medium_sample(s->speeds, spots, SAMPLES * count, values, err));
    for (size_t i = 0; i < count && !*warned; i++) {
        feature f;
        bool found = find_on_edge(s, &edges[i], first + i, values + SAMPLES * i, &f);
        if (!found) HJ_TRY(find_at_vertex(s, &edges[i], values + SAMPLES * i, &f, &found, err));
        if (!found || (f.speed == 0 && walled && walled[edges[i].cell])) continue;
        s->followed++;
        HJ_TRY(follow(s, &f, warned, err));
        if (*warned) warn(s, &f);
    }
    return HJ_OK;
}

static hj_status examine_scattered(search *s, const bool *walled, bool *warned, hj_error *err)
{
    const size_t count = edges_to_sample(s->info);
    for (size_t first = 0; first < count && s->followed < MOST_FOLLOWED && !*warned;
         first += EDGES_PER_CHUNK) {
        edge edges[EDGES_PER_CHUNK];
        for (size_t i = 0; i < EDGES_PER_CHUNK; i++) edges[i] = pick_edge(s, first + i, count);
        HJ_TRY(examine(s, edges, first, EDGES_PER_CHUNK, walled, warned, err));
    }
    return HJ_OK;
}

hj_status warn_of_thin_features(const medium *speeds, const bool *walled, const double *slowness,
                                hj_error *err)
{
    search s = {.speeds = speeds, .info = hj_mesh_describe(speeds->mesh)};
    bool warned = false;
    HJ_TRY(find_fastest(&s, err));
    HJ_TRY(examine_scattered(&s, walled, &warned, err));
    if (warned || !slowness || s.info->dim != 3) return HJ_OK;
    hole_list holes;
    HJ_TRY(find_holes(speeds, slowness, CONTRAST, &holes, err));
    for (size_t k = 0; k < holes.count && !warned; k++) {
        const edge through = {.ends = {holes.ends[k][0], holes.ends[k][1]}};
        HJ_TRY(examine(&s, &through, k, 1, NULL, &warned, err));
    }
    return HJ_OK;
}

hj_status warn_of_thin_sources(const medium *calm, hj_error *err)
{
    search s = {.speeds = calm, .info = hj_mesh_describe(calm->mesh), .of_sources = true};
    bool warned = false;
    return examine_scattered(&s, NULL, &warned, err);
}
