/* The estimator `alexandrov`: bounds of the error of a Monge-Ampere solution, from Alexandrov's
 * maximum principle. It follows Gallistl and Tran ("the paper"); docs/monge-ampere.md has the
 * proof.
 *
 * Throughout, u is the true solution, g its boundary data, v the computed field, and G the convex
 * envelope of v. The error is split as v - u = (v - G) + (G - u):
 *
 *     gap.c                   bounds v - G
 *     boundary.c              bounds G - u on the boundary
 *     residual.c, contact.c   integrate the residual of G
 *     bounds.c                turns those integrals into a bound of G - u inside
 *     pole.c                  tests that det can be integrated
 *     indicators.c            says where to refine
 *     jumps.c                 gives an estimate for other operators, which have no bound */
#include "bounds.h"
#include "gap.h"
#include "hjb/bends.h"
#include "hjb/leeway.h"
#include "indicators.h"
#include "jumps.h"

#include <math.h>

static const hj_option options[] = {
    {"indicator", HJ_OPTION_CHOICE, offsetof(config, indicator),
     "the squared residual of `estimate` times the distance from the boundary; the same for that "
     "of `bound`; or as in section 5.1.3",
     .preset = "distance", .allows = "distance bound paper"},
    {"mix", HJ_OPTION_BOOL, offsetof(config, mix),
     "also refine every cell with less than a third of the refinements of the finest",
     .preset = "false"},
    {"quiet", HJ_OPTION_BOOL, offsetof(config, quiet),
     "give no note if the bound rests on samples of the data; the entry `sampled` still tells",
     .preset = "false"},
    {0}};

/* The boundary is refined first if this many times its misfit exceeds the bound inside. */
static const double BOUNDARY_WEIGHT = 10;

/* The units of round-off in v, its envelope and the data. */
static const double LOST_DIGITS = 64;

/* The gap between v and its envelope is sought to this share of the rest of the bound. */
static const double GAP_TOLERANCE = 0.02;

/* Whether the theorem applies. If not, a note says why. */
static hj_status check_hypotheses(const residuals *r, bool *hold, hj_error *err)
{
    bool pole = false;
    bool bends = false;
    double where[2];
    HJ_TRY(bends_find(&r->data, r->mesh, &bends, where, err));
    if (!bends) HJ_TRY(residuals_find_pole(r, &pole, where, err));
    if (bends)
        hj_note("no bound: no convex function takes the boundary data, at x = %s",
                hj_point_label(2, where).text);
    else if (pole)
        hj_note("no bound: f = 2 sqrt(det) is not in L2; the integral of det does not settle near "
                "x = %s",
                hj_point_label(2, where).text);
    else if (!r->settled)
        hj_note("no bound: the quadrature of the residual has not settled; refine the mesh");
    *hold = !bends && !pole && r->settled;
    return HJ_OK;
}

/* Tell whether the bound rests on samples of the data, for want of enclosures. */
static void put_sampled(const config *self, const residuals *r, hj_record *stats)
{
    const char *lacking = NULL;
    for (int side = 0; side < 4; side++)
        if (!leeway_is_known(r->data.sides[side])) lacking = "the boundary data";
    if (!leeway_is_known(r->data.det)) lacking = lacking ? "det and of the boundary data" : "det";
    hj_record_put(stats, "sampled", HJ_ENTRY_FLAG, lacking || r->unbounded);
    if (self->quiet) return;
    if (lacking)
        hj_note("the bound rests on samples of %s, and would miss a feature between them; numbers, "
                "grids and traced functions have enclosures, which miss none",
                lacking);
    else if (r->unbounded)
        hj_note("the bound rests on samples of %s near x = %s, where it has no finite enclosure",
                r->unbounded, hj_point_label(2, r->unbounded_at).text);
}

/* For every w between G and v, such as v and u:envelope(), w - u <= (v - G) + (G - u) and
 * u - w <= u - G. */
static hj_status put_bounds(const config *self, residuals *r, hj_record *stats, hj_pool *pool,
                            hj_error *err)
{
    double inside[BOUNDED_SUMS];
    HJ_TRY(bound_inside(r, inside, pool, err));
    const double too_high = r->above + inside[OF_SAFE_SHORTFALL] + r->noise;
    const double too_low = r->below + inside[OF_SAFE_EXCESS] + r->noise;
    const double likely_high = r->above + inside[OF_SHORTFALL];
    const double likely_low = r->below + inside[OF_EXCESS];
    double gap;
    const double tolerance = fmax(GAP_TOLERANCE * fmax(too_high, too_low), r->noise);
    HJ_TRY(gap_bound(r, tolerance, &gap, pool, err));
    hj_record_put(stats, "estimate", HJ_ENTRY_REAL, fmax(likely_high + gap, likely_low));
    hj_record_put(stats, "envelope_gap", HJ_ENTRY_REAL, gap);
    bool backed;
    HJ_TRY(check_hypotheses(r, &backed, err));
    if (!backed) return HJ_OK;
    hj_record_put(stats, "bound", HJ_ENTRY_REAL, fmax(too_high + gap, too_low));
    hj_record_put(stats, "envelope_bound", HJ_ENTRY_REAL, fmax(too_high, too_low));
    put_sampled(self, r, stats);
    return HJ_OK;
}

static hj_status examine(const config *self, residuals *r, hj_record *stats, hj_pool *pool,
                         hj_error *err)
{
    r->cells = hj_pool_take(pool, r->info->cell_count, sizeof *r->cells);
    if (!r->cells) return hj_no_memory(err);
    for (size_t cell = 0; cell < r->info->cell_count; cell++)
        r->cells[cell] = rectangle_cell(r->mesh, cell, NULL);
    HJ_TRY(contact_open(&r->contact, r->u, r->cells, pool, err));
    HJ_TRY(residuals_integrate(r, pool, err));
    HJ_TRY(residuals_on_boundary(r, pool, err));
    paper_bounds paper = {0};
    HJ_TRY(bound_as_in_paper(r, &paper, pool, err));
    double misfit = 0;
    for (size_t cell = 0; cell < r->info->cell_count; cell++)
        misfit = fmax(misfit, r->misfits[cell]);
    hj_record_put(stats, "rhs0", HJ_ENTRY_REAL, fmax(r->above, r->below) + paper.plain);
    hj_record_put(stats, "rhs_epsilon", HJ_ENTRY_REAL, misfit + paper.regularized);
    HJ_TRY(put_bounds(self, r, stats, pool, err));
    HJ_TRY(put_indicators(self, r, paper.first_minimum, stats, pool, err));
    return put_marks(self, r, paper.plain / BOUNDARY_WEIGHT < misfit, stats, pool, err);
}

static hj_status estimate(const void *options_given, const hj_problem *problem, const hj_field *u,
                          hj_record *stats, hj_error *err)
{
    const hj_field_info *field = hj_field_describe(u);
    if (!hj_problem_is(problem, "monge_ampere") || !rectangle_is_bicubic(u))
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       "alexandrov needs a solution of hj.monge_ampere by hjb");
    HJ_TRY(rectangle_check(field->mesh, err));
    if (!(field->epsilon > 0)) {
        hj_note("no bound: it is for Monge-Ampere, but u solves the equation of another operator");
        return jumps_estimate(u, stats, err);
    }
    double range[2];
    hj_field_range(u, range);
    const hj_mesh_info *info = hj_mesh_describe(field->mesh);
    residuals r = {.u = u,
                   .mesh = field->mesh,
                   .info = info,
                   .aspect = rectangle_aspect(field->mesh),
                   .noise = rectangle_round_off(info, range, LOST_DIGITS)};
    hj_pool pool = {0};
    hj_status status = rectangle_data_open(&r.data, problem, field->mesh, err);
    if (status == HJ_OK) status = examine(options_given, &r, stats, &pool, err);
    rectangle_data_close(&r.data);
    hj_pool_release(&pool);
    return status;
}

static const hj_estimator_ops ops = {sizeof ops, estimate};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("estimator", "alexandrov"),
    .doc =
        "a bound of the greatest error of a solution and of its convex envelope, for Monge-Ampere",
    .options = options, .config_size = sizeof(config), .ops = &ops};
