/* The check of steepness.h. With p the gradient of u in a cell, the cell is too steep if
 *
 *     H(0) < 0 < H(p / TOO_STEEP)
 *
 * at all three of its corners. */
#include "steepness.h"
#include "base/numbers.h"
#include "elements/batch.h"

/* Somewhat above the factor sqrt(2) that cells without obtuse angles allow. */
static const double TOO_STEEP = 1.6;

/* The share of the cells that may be too steep. Round a source in a constant metric, that is
 * reached once u is about half as high again as it should be along the fast axis. */
static const double MOST_STEEP_SHARE = 0.015;

/* A coarse mesh has this many beside a source or a ridge in any case. */
enum { FEWEST_STEEP = 8 };

enum {
    POINTS_PER_CELL = 3 * 2, /* two slopes at each corner */
    CELLS_PER_CHUNK = HJ_CHUNK / POINTS_PER_CELL,
    MOST_CELLS = 2048 /* of a larger mesh, a scattered sample is taken */
};

/* At each corner, H at rest and at the reduced slope. */
static void place_cell(const stationary *s, size_t index, batch *b, size_t first)
{
    const hj_simplex cell = hj_simplex_at(s->info->cells, index);
    double p[2];
    const double u = hj_simplex_linear(&cell, 2, s->values, p);
    const double reduced[2] = {p[0] / TOO_STEEP, p[1] / TOO_STEEP};
    for (size_t k = 0; k < 3; k++) {
        const double *x = s->info->cells->coordinates + 2 * (size_t)cell.corners[k];
        batch_place(b, first + 2 * k, x, u, (double[2]){0});
        batch_place(b, first + 2 * k + 1, x, u, reduced);
    }
}

static bool is_too_steep(const double *values)
{
    bool steep = true;
    for (size_t k = 0; k < 3; k++) steep = steep && values[2 * k] < 0 && values[2 * k + 1] > 0;
    return steep;
}

hj_status warn_if_too_steep(const stationary *s, hj_error *err)
{
    if (s->info->dim == 1) return HJ_OK;
    const size_t cells = s->info->cell_count;
    const size_t count = cells < MOST_CELLS ? cells : MOST_CELLS;
    size_t steep = 0;
    for (size_t first = 0; first < count; first += CELLS_PER_CHUNK) {
        const size_t size = count - first < CELLS_PER_CHUNK ? count - first : CELLS_PER_CHUNK;
        batch b;
        for (size_t i = 0; i < size; i++) {
            const double place = ((double)(first + i) + scatter(first + i)) / (double)count;
            place_cell(s, (size_t)(place * (double)cells) % cells, &b, POINTS_PER_CELL * i);
        }
        HJ_TRY(batch_eval(&b, s->h, POINTS_PER_CELL * size, false, err));
        for (size_t i = 0; i < size; i++) steep += is_too_steep(b.value + POINTS_PER_CELL * i);
    }
    if (steep >= FEWEST_STEEP && (double)steep > MOST_STEEP_SHARE * (double)count)
        hj_warn(
            "the cells are too obtuse for an H as anisotropic as this: in %.2g%% of them u is far "
            "steeper than H allows, so it may be far too high in the fast direction; refine the "
            "mesh, or let its edges follow that direction",
            100 * (double)steep / (double)count);
    return HJ_OK;
}
