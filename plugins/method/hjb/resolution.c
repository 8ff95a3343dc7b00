/* The method sees sqrt(det) at the Gauss points of a cell, and can give the cell only a smooth
 * curvature. So it takes the density (mean of sqrt(det))^2, where the truth is the mean of det. The
 * difference is the cell's defect. At a jump it is a part of the change in density between the
 * cells around; at a peak or a ridge that is narrower than the cell it is more. The mass is then
 * spread evenly over the cell, which keeps u right away from it.
 *
 * Means are weighted as in Alexandrov's estimate, since mass near the boundary moves u little. */
#include "resolution.h"
#include "bfs.h"
#include "hjb/leeway.h"

#include <math.h>

enum { MOST_PATCHES = 4096 }; /* into which one cell is cut */

/* A straight jump through a cell gives a defect of up to 0.42 of its height. */
static const double MORE_THAN_A_JUMP = 0.5;

/* Shares of the greatest density nearby: a defect that is worth mending, and one that the user
 * should hear of, if it is also that share of the usual density. A patch is searched while it may
 * hide the first. */
static const double WORTH_MENDING = 0.02;
static const double UNRESOLVED = 0.75;

/* The search has patches for so many lines across the mesh, and a few more for each cell. */
static const double SEARCHED_LINES = 4;
static const double PATCHES_PER_CELL = 64;

/* Below this share of the greatest density, a negative det is round-off. */
static const double ROUND_OFF = 1e-9;

typedef struct {
    double weight, root, det; /* integrals of w, w sqrt(det) and w det */
    double greatest, peak[2];
    double least, pit[2];
} moments;

typedef struct {
    double seen; /* the density that the method takes */
    moments actual;
    bool searched;
    double beyond; /* a guess of the integral of w det that was too thin for the search */
} cell_mass;

typedef struct {
    const hj_sampler *det;
    const hj_mesh *mesh;
    const hj_mesh_info *info;
    double shares[GAUSS], weights[GAUSS];
    double negligible; /* an integral of w det that hardly moves u */
    double usual;      /* the det of a paraboloid that sags as much as u */
    double patches_left;
    cell_mass *cells;
    hj_interval *nearby; /* per vertex: the densities of its cells */
    region *queue;
} search;

static double density_of(const moments *m)
{
    return m->weight > 0 ? (m->root / m->weight) * (m->root / m->weight) : 0;
}

static void add_samples(const search *s, const region *place, const hj_points *at,
                        const double *det, moments *m)
{
    for (size_t i = 0; i < POINTS; i++) {
        const region point = {{at->x[0][i], at->x[1][i]}, {at->x[0][i], at->x[1][i]}};
        const double weight = s->weights[i % GAUSS] * s->weights[i / GAUSS] *
                              rectangle_area(place) * rectangle_weight(s->info, &point);
        m->weight += weight;
        m->root += weight * sqrt(fmax(det[i], 0));
        m->det += weight * fmax(det[i], 0);
        for (int d = 0; d < 2; d++) {
            if (det[i] >= m->greatest) m->peak[d] = point.low[d];
            if (det[i] <= m->least) m->pit[d] = point.low[d];
        }
        m->greatest = fmax(m->greatest, det[i]);
        m->least = fmin(m->least, det[i]);
    }
}

static hj_status add_patch(const search *s, const region *place, moments *m, hj_error *err)
{
    double x[POINTS], y[POINTS], det[POINTS];
    const hj_points at = rectangle_lattice(place, s->shares, GAUSS, x, y);
    const hj_status status = hj_sampler_eval(s->det, &at, &(hj_jet){.value = det}, err);
    if (status == HJ_ERR_NUMERIC && leeway_is_known(s->det)) return HJ_OK; /* it has hit a pole */
    if (status == HJ_OK) add_samples(s, place, &at, det, m);
    return status;
}

/* At least the integral of w det that the samples of a patch may miss, from the range of det. */
static hj_status weigh_roughly(const search *s, const region *place, double *hidden, hj_error *err)
{
    hj_interval range;
    HJ_TRY(leeway_range(s->det, s->info, place, &range, err));
    *hidden = (range.high - range.low) * rectangle_area(place) * rectangle_weight(s->info, place);
    return HJ_OK;
}

/* The axes along which to halve a patch, if its samples may miss more than `limit`. Without
 * enclosures, only the quarters of a cell are sampled. */
static hj_status choose_cuts(const search *s, const region *place, bool whole_cell, double limit,
                             bool along[2], hj_error *err)
{
    const bool known = leeway_is_known(s->det);
    along[0] = along[1] = whole_cell && !known;
    double hidden = 0;
    if (known) HJ_TRY(weigh_roughly(s, place, &hidden, err));
    if (hidden <= limit) return HJ_OK;
    leeway room;
    HJ_TRY(leeway_inside(s->det, s->info, place, &room, err));
    hidden = room.most * rectangle_area(place) * rectangle_weight(s->info, place);
    for (int d = 0; d < 2; d++) along[d] = room.rough[d] && hidden > limit;
    return HJ_OK;
}

/* A slanted ridge can use up the patches before any sample meets it. Follow one patch down to it,
 * and take the ridge to run on through the cell. */
static hj_status dive(const search *s, cell_mass *mass, const region *cell, region place,
                      hj_error *err)
{
    double most = INFINITY;
    while (most > 0 && leeway_can_halve(s->info, &place, 0) &&
           leeway_can_halve(s->info, &place, 1)) {
        const region whole = place;
        most = 0;
        moments found = {0};
        for (int k = 0; k < 4; k++) {
            const region quarter = rectangle_quarter(&whole, k);
            double hidden;
            HJ_TRY(weigh_roughly(s, &quarter, &hidden, err));
            HJ_TRY(add_patch(s, &quarter, &found, err));
            if (!(hidden > most)) continue;
            most = hidden;
            place = quarter;
        }
        const double guess = found.det * sqrt(rectangle_area(cell) / rectangle_area(&whole));
        if (guess <= mass->actual.det + mass->beyond) continue;
        mass->beyond = guess - mass->actual.det;
        for (int d = 0; d < 2; d++) mass->actual.peak[d] = found.peak[d];
    }
    return HJ_OK;
}

/* All the patches of a generation are treated alike, so that their order does not matter. */
static hj_status search_cell(search *s, size_t cell, double nearby, hj_error *err)
{
    cell_mass *mass = &s->cells[cell];
    const double scale = nearby * mass->actual.weight;
    moments found = {0};
    const region *suspect = NULL; /* the worst patch that there was no room to search */
    double suspected = 0;
    s->queue[0] = rectangle_cell(s->mesh, cell, NULL);
    s->patches_left += PATCHES_PER_CELL;
    size_t count = 1;
    for (size_t first = 0; first < count;) {
        const size_t end = count;
        const double limit = fmax(WORTH_MENDING * fmax(scale, found.det), s->negligible);
        const bool room = (double)(end + 4 * (end - first)) <= fmin(MOST_PATCHES, s->patches_left);
        for (const region *place = s->queue + first; place < s->queue + end; place++) {
            bool along[2];
            HJ_TRY(choose_cuts(s, place, first == 0, limit, along, err));
            const bool hides = along[0] || along[1];
            if (first == 0 && !hides) return HJ_OK;
            if (hides && room) count += leeway_split(place, along, s->queue + count);
            else HJ_TRY(add_patch(s, place, &found, err));
            double hidden = 0;
            if (hides && !room) HJ_TRY(weigh_roughly(s, place, &hidden, err));
            if (hidden > suspected) suspect = place;
            suspected = fmax(suspected, hidden);
        }
        first = end;
    }
    s->patches_left -= (double)count;
    mass->actual = found;
    mass->searched = true;
    const bool missed = suspect && found.det <= (1 + UNRESOLVED) * scale;
    if (missed) HJ_TRY(dive(s, mass, &s->queue[0], *suspect, err));
    return hj_poll(NULL, 0, err);
}

static hj_interval hull(hj_interval a, hj_interval b)
{
    return (hj_interval){fmin(a.low, b.low), fmax(a.high, b.high)};
}

static void spread_to_vertices(const search *s)
{
    for (size_t v = 0; v < s->info->vertex_count; v++) s->nearby[v] = (hj_interval){INFINITY, 0};
    for (size_t cell = 0; cell < s->info->cell_count; cell++) {
        size_t corners[4];
        rectangle_cell(s->mesh, cell, corners);
        const double density = density_of(&s->cells[cell].actual);
        for (int k = 0; k < 4; k++)
            s->nearby[corners[k]] = hull(s->nearby[corners[k]], (hj_interval){density, density});
    }
}

static hj_interval densities_near(const search *s, size_t cell)
{
    size_t corners[4];
    rectangle_cell(s->mesh, cell, corners);
    hj_interval densities = s->nearby[corners[0]];
    for (int k = 1; k < 4; k++) densities = hull(densities, s->nearby[corners[k]]);
    return densities;
}

/* A narrow peak on a Gauss point may give the right density by chance; it still counts. */
static double defect_of(const cell_mass *cell)
{
    if (!cell->searched || !(cell->actual.weight > 0)) return 0;
    const double mean = cell->actual.det / cell->actual.weight;
    return fmax(fabs(mean - cell->seen), mean - density_of(&cell->actual));
}

/* If any cell has a narrow feature, all the rough ones are mended: a ridge also clips the corners
 * of cells. */
static void mend(const search *s, double *at_points)
{
    double narrow = 0;
    for (size_t cell = 0; cell < s->info->cell_count; cell++) {
        const hj_interval near = densities_near(s, cell);
        const double defect = defect_of(&s->cells[cell]);
        if (defect > MORE_THAN_A_JUMP * (near.high - near.low) + WORTH_MENDING * near.high)
            narrow += defect * s->cells[cell].actual.weight;
    }
    for (size_t cell = 0; cell < s->info->cell_count && narrow > s->negligible; cell++) {
        const moments *m = &s->cells[cell].actual;
        if (defect_of(&s->cells[cell]) <= WORTH_MENDING * densities_near(s, cell).high) continue;
        for (size_t i = 0; i < POINTS; i++) at_points[POINTS * cell + i] = m->det / m->weight;
    }
}

static void find_unresolved(const search *s, resolution *out)
{
    double worst = 0;
    for (size_t cell = 0; cell < s->info->cell_count; cell++) {
        const moments *m = &s->cells[cell].actual;
        const double defect = defect_of(&s->cells[cell]) + s->cells[cell].beyond / m->weight;
        if (!(m->weight > 0) || defect <= UNRESOLVED * fmax(densities_near(s, cell).high, s->usual))
            continue;
        out->cells++;
        for (int d = 0; d < 2 && defect * m->weight > worst; d++) out->where[d] = m->peak[d];
        worst = fmax(worst, defect * m->weight);
    }
}

static void find_negative(const search *s, resolution *out)
{
    double greatest = s->negligible / s->info->measure;
    for (size_t cell = 0; cell < s->info->cell_count; cell++) {
        const moments *m = &s->cells[cell].actual;
        greatest = fmax(greatest, density_of(m));
        for (int d = 0; d < 2 && m->least < out->least; d++) out->least_at[d] = m->pit[d];
        out->least = fmin(out->least, m->least);
    }
    if (-out->least <= ROUND_OFF * greatest) out->least = 0;
}

/* A mass M moves u by at most sqrt(2 ab w M). That is negligible if it is far below (h / L)^2 times
 * the sag of u, which comes from the boundary data and from the mass that the method sees. */
static hj_status find_scales(search *s, const rectangle_data *data, hj_error *err)
{
    static const double FAR_BELOW = 1.0 / 8;
    const hj_mesh_info *info = s->info;
    const region whole = {{info->lower[0], info->lower[1]}, {info->upper[0], info->upper[1]}};
    double mass = 0;
    for (size_t cell = 0; cell < info->cell_count; cell++)
        mass += s->cells[cell].seen * s->cells[cell].actual.weight;
    double sag = sqrt(info->measure * mass / 2); /* half of the bound */
    for (int side = 0; side < 4; side++) {
        double x[3], y[3], g[3];
        const hj_points at = rectangle_edge(&whole, side, 3, x, y);
        HJ_TRY(hj_sampler_eval(data->sides[side], &at, &(hj_jet){.value = g}, err));
        sag = fmax(sag, (g[0] + g[2]) / 2 - g[1]);
    }
    const double error = FAR_BELOW * sag / (double)info->cell_count;
    s->usual = pow(8 * sag / info->measure, 2);
    s->negligible = error * error / (2 * info->measure);
    return HJ_OK;
}

static hj_status search_cells(search *s, const rectangle_data *data, const double *at_points,
                              hj_error *err)
{
    for (size_t q = 0; q < GAUSS; q++) s->shares[q] = hj_gauss_point(GAUSS, q, &s->weights[q]);
    for (size_t cell = 0; cell < s->info->cell_count; cell++) {
        double x[POINTS], y[POINTS];
        const region place = rectangle_cell(s->mesh, cell, NULL);
        const hj_points at = rectangle_lattice(&place, s->shares, GAUSS, x, y);
        add_samples(s, &place, &at, at_points + POINTS * cell, &s->cells[cell].actual);
        s->cells[cell].seen = density_of(&s->cells[cell].actual);
    }
    HJ_TRY(find_scales(s, data, err));
    spread_to_vertices(s);
    for (size_t cell = 0; cell < s->info->cell_count; cell++)
        HJ_TRY(search_cell(s, cell, densities_near(s, cell).high, err));
    spread_to_vertices(s);
    return HJ_OK;
}

hj_status resolution_search(const rectangle_data *data, const hj_mesh *mesh, double *at_points,
                            resolution *out, hj_error *err)
{
    *out = (resolution){0};
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    hj_pool pool = {0};
    search s = {.det = data->det,
                .mesh = mesh,
                .info = info,
                .patches_left = SEARCHED_LINES * MOST_PATCHES * sqrt((double)info->cell_count),
                .cells = hj_pool_take(&pool, info->cell_count, sizeof(cell_mass)),
                .nearby = hj_pool_take(&pool, info->vertex_count, sizeof(hj_interval)),
                .queue = hj_pool_take(&pool, MOST_PATCHES, sizeof(region))};
    const hj_status status =
        pool.failed ? hj_no_memory(err) : search_cells(&s, data, at_points, err);
    if (status == HJ_OK) {
        mend(&s, at_points);
        find_unresolved(&s, out);
        find_negative(&s, out);
    }
    hj_pool_release(&pool);
    return status;
}
