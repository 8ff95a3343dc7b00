/* Bounds of the error of a solution's convex envelope, from Alexandrov's maximum principle; and
 * where to refine. */
#include "bounds.h"

#include <math.h>
#include <stdlib.h>

enum { DISTANCE, BOUND, PAPER };

typedef struct {
    int indicator;
    bool mix;
} config;

static const hj_option options[] = {
    {"indicator", HJ_OPTION_CHOICE, offsetof(config, indicator),
     "the squared residual of `estimate` times the distance from the boundary; the same for that "
     "of `bound`; or as in section 5.1.3",
     .preset = "distance", .allows = "distance bound paper"},
    {"mix", HJ_OPTION_BOOL, offsetof(config, mix),
     "also refine every cell with less than a third of the refinements of the finest",
     .preset = "false"},
    {0}};

/* Beyond this, round-off in the values swamps their second derivatives. */
static const double DEEPEST = 24;

static double level_of(const residuals *r, size_t cell)
{
    return log2((r->info->upper[0] - r->info->lower[0]) /
                (r->cells[cell].high[0] - r->cells[cell].low[0]));
}

static int greatest_first(const void *a, const void *b)
{
    return (*(const double *)a < *(const double *)b) - (*(const double *)a > *(const double *)b);
}

static hj_status put_indicators(const config *self, const residuals *r, double distance,
                                hj_record *figures, hj_pool *pool, hj_error *err)
{
    double *indicators = hj_pool_take(pool, r->info->cell_count, sizeof *indicators);
    if (!indicators) return hj_no_memory(err);
    const double width = r->info->upper[0] - r->info->lower[0],
                 height = r->info->upper[1] - r->info->lower[1];
    const double inner = pow(hypot(width - 2 * distance, height - 2 * distance), 2) / 2;
    double all = 1e-300, from_epsilon = 0, touching = 0;
    for (const patch *p = r->patches; p < r->patches + r->patch_count; p++) {
        const double depth = depth_of(r->info, &r->cells[p->cell]),
                     own = p->sums[SHORTFALL] +
                           p->sums[self->indicator == BOUND ? SAFE_EXCESS : EXCESS];
        const double printed =
            distance * hypot(width, height) + inner * share_inside(r->info, &p->place, distance);
        if (level_of(r, p->cell) < DEEPEST)
            indicators[p->cell] += own * (self->indicator == PAPER ? printed : depth);
        all += depth * own, from_epsilon += depth * p->sums[FROM_EPSILON],
            touching += p->sums[TOUCHING];
    }
    for (size_t cell = 0; cell < r->info->cell_count; cell++)
        hj_record_put(figures, "indicators", HJ_ENTRY_SERIES, indicators[cell]);
    hj_record_put(figures, "contact", HJ_ENTRY_REAL, touching / r->info->measure);
    hj_record_put(figures, "epsilon_share", HJ_ENTRY_REAL, from_epsilon / all);
    return HJ_OK;
}

/* If the boundary data is what matters, the worst fifth of the boundary cells, and no others. */
static hj_status put_marks(const config *self, const residuals *r, bool on_boundary,
                           hj_record *figures, hj_pool *pool, hj_error *err)
{
    double *sorted = hj_pool_take(pool, r->info->cell_count, sizeof *sorted), finest = 0;
    if (!sorted) return hj_no_memory(err);
    size_t count = 0;
    for (size_t cell = 0; cell < r->info->cell_count; cell++) {
        bool outer = false;
        for (int side = 0; side < 4; side++)
            outer = outer || rectangle_touches(r->mesh, &r->cells[cell], side);
        if (outer) sorted[count++] = r->misfits[cell];
        finest = fmax(finest, level_of(r, cell));
    }
    qsort(sorted, count, sizeof *sorted, greatest_first);
    const double least = fmax(sorted[(count - 1) / 5], 1e-9 * sorted[0]);
    bool any = false;
    for (size_t cell = 0; cell < r->info->cell_count; cell++) {
        const bool misfit = on_boundary && r->misfits[cell] >= least && level_of(r, cell) < DEEPEST;
        any = any || misfit;
        if (misfit || (self->mix && 3 * level_of(r, cell) < finest))
            hj_record_put(figures, "marked", HJ_ENTRY_SERIES, (double)cell + 1);
    }
    hj_record_put(figures, "marked_only", HJ_ENTRY_FLAG, any);
    return HJ_OK;
}

static hj_status put_bound(const residuals *r, const nested_bounds *nested, hj_record *figures,
                           hj_error *err)
{
    /* Samples of the boundary may miss a little of its worst point. */
    static const double UNSAMPLED = 1.05;
    bool pole = false, bends = false;
    double where[2], range[2];
    HJ_TRY(rectangle_data_bends(&r->data, r->mesh, &bends, where, err));
    if (!bends) HJ_TRY(residuals_find_pole(r, &pole, where, err));
    hj_field_range(r->u, range);
    if (bends)
        hj_note("no bound: no convex function takes the boundary data, at x = %s",
                hj_point_label(2, where).text);
    else if (pole)
        hj_note("no bound: f = 2 sqrt(det) is not in L2; the integral of det does not settle near "
                "x = %s",
                hj_point_label(2, where).text);
    else if (!r->settled)
        hj_note("no bound: the quadrature of the residual has not settled; refine the mesh");
    else
        hj_record_put(figures, "bound", HJ_ENTRY_REAL,
                      fmax(UNSAMPLED * r->above + nested->safe_shortfall,
                           UNSAMPLED * r->below + nested->safe_excess) +
                          1e-14 * fmax(range[1], -range[0]));
    return HJ_OK;
}

static hj_status examine(const config *self, residuals *r, hj_record *figures, hj_pool *pool,
                         hj_error *err)
{
    r->cells = hj_pool_take(pool, r->info->cell_count, sizeof *r->cells);
    if (!r->cells) return hj_no_memory(err);
    for (size_t cell = 0; cell < r->info->cell_count; cell++)
        r->cells[cell] = rectangle_cell(r->mesh, cell, NULL);
    HJ_TRY(contact_open(&r->contact, r->u, r->cells, pool, err));
    HJ_TRY(residuals_integrate(r, pool, err));
    HJ_TRY(residuals_on_boundary(r, pool, err));
    nested_bounds nested = {0};
    paper_bounds paper = {0};
    HJ_TRY(bound_by_nesting(r, &nested, pool, err));
    HJ_TRY(bound_as_in_paper(r, &paper, pool, err));
    double misfit = 0;
    for (size_t cell = 0; cell < r->info->cell_count; cell++)
        misfit = fmax(misfit, r->misfits[cell]);
    hj_record_put(figures, "estimate", HJ_ENTRY_REAL,
                  fmax(r->above + nested.shortfall, r->below + nested.excess));
    hj_record_put(figures, "rhs0", HJ_ENTRY_REAL, fmax(r->above, r->below) + paper.plain);
    hj_record_put(figures, "rhs_epsilon", HJ_ENTRY_REAL, misfit + paper.regularized);
    HJ_TRY(put_bound(r, &nested, figures, err));
    HJ_TRY(put_indicators(self, r, paper.first_minimum, figures, pool, err));
    return put_marks(self, r, paper.plain / 10 < misfit, figures, pool, err);
}

static hj_status estimate(const void *options_given, const hj_problem *problem, const hj_field *u,
                          hj_record *figures, hj_error *err)
{
    const hj_field_info *field = hj_field_describe(u);
    if (problem->equation != HJ_MONGE_AMPERE || !(field->epsilon > 0) || field->degree != 3)
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       "alexandrov needs a solution of hj.monge_ampere by hjb");
    HJ_TRY(rectangle_check(field->mesh, err));
    residuals r = {u, field->mesh, .info = hj_mesh_describe(field->mesh)};
    hj_pool pool = {0};
    hj_status status = rectangle_data_open(&r.data, problem, field->mesh, err);
    if (status == HJ_OK) status = examine(options_given, &r, figures, &pool, err);
    rectangle_data_close(&r.data);
    hj_pool_release(&pool);
    return status;
}

static const hj_estimator_ops ops = {sizeof ops, estimate};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("estimator", "alexandrov"),
    .doc = "a bound of the greatest error of the convex envelope, for Monge-Ampere",
    .options = options, .config_size = sizeof(config), .ops = &ops};
