/* Where to refine. The indicator of a cell is its squared residual times a weight: its relative
 * distance from the boundary, or the weight of section 5.1.3 of the paper. Errors that the residual
 * does not show, on the boundary and above the envelope, are met by marking cells outright. */
#include "indicators.h"
#include "bounds.h"

#include <math.h>
#include <stdlib.h>

/* No cell is refined beyond this level, where round-off in the values swamps their second
 * derivatives. */
static const double DEEPEST = 24;

/* One boundary cell in so many is marked, the worst first; but none whose misfit is under this
 * share of the greatest. */
enum { BOUNDARY_CELLS_PER_MARK = 5 };
static const double NEGLIGIBLE_MISFIT = 1e-9;

/* With `mix`, a cell is marked if the finest level is over this many times its own. */
static const double MIX_RATIO = 3;

/* A sum starts here, so that a share of it is 0 and not NaN if there is no residual. */
static const double NEARLY_ZERO = 1e-300;

/* How often the mesh's width has been halved, to give that of the cell. */
static double level_of(const residuals *r, size_t cell)
{
    return log2((r->info->upper[0] - r->info->lower[0]) /
                (r->cells[cell].high[0] - r->cells[cell].low[0]));
}

static int greatest_first(const void *a, const void *b)
{
    return (*(const double *)a < *(const double *)b) - (*(const double *)a > *(const double *)b);
}

hj_status put_indicators(const config *self, const residuals *r, double distance, hj_record *stats,
                         hj_pool *pool, hj_error *err)
{
    double *indicators = hj_pool_take(pool, r->info->cell_count, sizeof *indicators);
    if (!indicators) return hj_no_memory(err);
    const double width = stretched(r, 0, r->info->upper[0] - r->info->lower[0]);
    const double height = stretched(r, 1, r->info->upper[1] - r->info->lower[1]);
    const double inner = pow(hypot(width - 2 * distance, height - 2 * distance), 2) / 2;
    double all = NEARLY_ZERO;
    double from_epsilon = 0;
    double touching = 0;
    for (const patch *p = r->patches; p < r->patches + r->patch_count; p++) {
        const double depth = depth_of(r->info, &r->cells[p->cell]);
        const double own = self->indicator == BOUND ? p->sums[SAFE_SHORTFALL] + p->sums[SAFE_EXCESS]
                                                    : p->sums[SHORTFALL] + p->sums[EXCESS];
        const double paper_weight =
            distance * hypot(width, height) + inner * share_inside(r, &p->place, distance);
        if (level_of(r, p->cell) < DEEPEST)
            indicators[p->cell] += own * (self->indicator == PAPER ? paper_weight : depth);
        all += depth * own;
        from_epsilon += depth * p->sums[FROM_EPSILON];
        touching += p->sums[TOUCHING];
    }
    for (size_t cell = 0; cell < r->info->cell_count; cell++)
        hj_record_put(stats, "indicators", HJ_ENTRY_SERIES, indicators[cell]);
    hj_record_put(stats, "contact", HJ_ENTRY_REAL, touching / r->info->measure);
    hj_record_put(stats, "epsilon_share", HJ_ENTRY_REAL, from_epsilon / all);
    return HJ_OK;
}

/* The residual does not show where v is above its envelope. If that is most of the bound, cells
 * with a gap above this are marked. */
static double gap_to_mark(const config *self, const residuals *r, const hj_record *stats)
{
    const bool leads = hj_record_get(stats, "envelope_gap") > hj_record_get(stats, "bound") / 2;
    if (self->indicator != BOUND || !leads) return INFINITY;
    double greatest = 0;
    for (size_t cell = 0; cell < r->info->cell_count; cell++)
        greatest = fmax(greatest, r->gaps[cell]);
    return greatest / 2;
}

/* If the boundary data is what matters, its worst cells are marked, and the indicators are not
 * used. */
hj_status put_marks(const config *self, const residuals *r, bool on_boundary, hj_record *stats,
                    hj_pool *pool, hj_error *err)
{
    double *sorted = hj_pool_take(pool, r->info->cell_count, sizeof *sorted);
    if (!sorted) return hj_no_memory(err);
    double finest = 0;
    size_t count = 0;
    for (size_t cell = 0; cell < r->info->cell_count; cell++) {
        bool outer = false;
        for (int side = 0; side < 4; side++)
            outer = outer || rectangle_touches(r->mesh, &r->cells[cell], side);
        if (outer) sorted[count++] = r->misfits[cell];
        finest = fmax(finest, level_of(r, cell));
    }
    qsort(sorted, count, sizeof *sorted, greatest_first);
    const double least =
        fmax(sorted[(count - 1) / BOUNDARY_CELLS_PER_MARK], NEGLIGIBLE_MISFIT * sorted[0]);
    const double wide_gap = gap_to_mark(self, r, stats);
    bool any = false;
    for (size_t cell = 0; cell < r->info->cell_count; cell++) {
        const double level = level_of(r, cell);
        const bool misfit = on_boundary && r->misfits[cell] >= least && level < DEEPEST;
        const bool apart = r->gaps[cell] > wide_gap && level < DEEPEST;
        const bool left_behind = self->mix && MIX_RATIO * level < finest;
        any = any || misfit;
        if (misfit || apart || left_behind)
            hj_record_put(stats, "marked", HJ_ENTRY_SERIES, (double)cell + 1);
    }
    hj_record_put(stats, "marked_only", HJ_ENTRY_FLAG, any);
    return HJ_OK;
}
