/* A check that the mesh resolves the data. A lit spot or a wall that lies between the nodes does
 * not exist for the scheme, and the result is then wrong by its whole effect. So each narrow spike
 * of the initial data, the speed and the source must have a witness: a node nearby that shares it.
 */
#include "spikes.h"

/* A node is near a spike within this many spacings along each axis: every point has one. */
static const double NEAR = 0.8;

/* A wall runs along a row if it keeps to it for this many spacings. */
static const double STRAIGHT = 12;

/* The widest, where they differ. */
static double node_spacing(const run *r, int axis)
{
    const hj_grid *grid = r->info->grid;
    const double cell = !grid || grid->nodes[axis]
                            ? r->info->h
                            : (grid->to[axis] - grid->from[axis]) / (double)grid->cells[axis];
    return cell / (r->scheme->degree + 1);
}

/* Set the flag of each spike for which a node of this rank is nearer to its value than to that of
 * its flanks. */
static hj_status find_witnesses(const search *s, double *witnessed, hj_error *err)
{
    const scheme *method = s->run->scheme;
    const size_t end = s->count ? slab_end(&method->slab) - method->hidden : 0;
    for (size_t i = slab_begin(&method->slab); i < end; i++) {
        double x[HJ_MAX_DIM];
        method->position(method->state, i + method->slab.origin, x);
        for (size_t k = 0; k < s->count; k++) {
            const spike *one = &s->spikes[k];
            bool near = witnessed[k] == 0;
            for (int d = 0; d < s->run->info->dim && near; d++)
                near = fabs(x[d] - one->x[d]) <= NEAR * s->spacings[d];
            if (!near) continue;
            double value = s->run->states[0][i];
            if (s->examined != INITIAL_DATA)
                HJ_TRY(examined_at(s, (hj_points){1, {x, x + 1, x + 2, x + 3}, 0}, &value, err));
            witnessed[k] = belongs_to(one, value);
        }
    }
    return HJ_OK;
}

/* A thin wall leaks even if some nodes lie in it; unless it runs along a row of an even lattice.
 * A line that merely grazes a thick body has that on one side, and not on the
 * other. */
static hj_status has_gaps(const search *s, const spike *wall, bool *gaps, hj_error *err)
{
    const double widest_gap = 1.25; /* between the nodes of a cell, in spacings */
    const run *r = s->run;
    *gaps = false;
    if (s->examined != SPEED || wall->value > wall->flank || wall->width > widest_gap) return HJ_OK;
    bool along_a_row = r->info->grid && r->scheme->degree == 0;
    for (int axis = 0; axis < r->info->dim; axis++) {
        if (axis == wall->axis) continue;
        const double offsets[4] = {-1, 1, -STRAIGHT, STRAIGHT};
        double x[HJ_MAX_DIM][4], values[4];
        for (int d = 0; d < r->info->dim; d++)
            for (int k = 0; k < 4; k++)
                x[d][k] = clamp(wall->x[d] + (d == axis) * offsets[k] * s->spacings[d],
                                r->info->lower[d], r->info->upper[d]);
        HJ_TRY(examined_at(s, (hj_points){4, {x[0], x[1], x[2], x[3]}, 0}, values, err));
        if (belongs_to(wall, values[0]) != belongs_to(wall, values[1])) return HJ_OK;
        along_a_row = along_a_row && (belongs_to(wall, values[2]) || belongs_to(wall, values[3]));
    }
    *gaps = !along_a_row;
    return HJ_OK;
}

/* What is carried through a source gathers it over its width, but the nodes count whole spacings.
 */
static bool is_too_narrow_to_weigh(const search *s, const spike *one)
{
    const double least_width = 1.5;
    return s->examined == SOURCE && s->run->flux->traits & HJ_AFFINE_IN_P && one->width > 0 &&
           one->width < least_width;
}

static hj_status find_nodal_sources(search *s, hj_error *err)
{
    const scheme *method = s->run->scheme;
    const size_t end = slab_end(&method->slab) - method->hidden;
    hj_status status = HJ_OK;
    interval range = interval_empty();
    for (size_t first = slab_begin(&method->slab); first < end && status == HJ_OK; first += LINE) {
        double x[HJ_MAX_DIM][LINE], values[LINE];
        const hj_points at = {end - first < LINE ? end - first : LINE, {x[0], x[1], x[2], x[3]}, 0};
        for (size_t i = 0; i < at.count; i++) {
            double point[HJ_MAX_DIM];
            method->position(method->state, first + i + method->slab.origin, point);
            for (int d = 0; d < s->run->info->dim; d++) x[d][i] = point[d];
        }
        status = examined_at(s, at, values, err);
        for (size_t i = 0; i < at.count && status == HJ_OK; i++)
            if (isfinite(values[i])) range = interval_with(range, values[i]);
    }
    HJ_TRY(range_over_ranks(status, &range, err));
    s->range = s->nodal = range;
    return HJ_OK;
}

static void warn(const search *s, const spike *missed)
{
    const hj_label where = hj_point_label(s->run->info->dim, missed->x);
    const char *feature = s->examined == SOURCE           ? "source"
                          : missed->value < missed->flank ? "slow layer"
                                                          : "fast channel";
    if (s->examined == INITIAL_DATA)
        hj_warn("the mesh does not resolve the initial data: it is %g at x = %s, but no node near "
                "there has such a value, so the result lacks that feature. Refine the mesh, or "
                "widen the feature",
                missed->value, where.text);
    else
        hj_warn("the mesh does not resolve H: at x = %s it has a %s that is thinner than the "
                "distance between the nodes, so the result may lack its effect. Refine the mesh, "
                "or widen the feature",
                where.text, feature);
}

/* @param ready  the outcome of preparing the search on this rank */
static hj_status examine(search *s, hj_status ready, bool *warned, hj_error *err)
{
    for (int d = 0; d < s->run->info->dim; d++) s->spacings[d] = node_spacing(s->run, d);
    double witnessed[MOST_SPIKES] = {0};
    hj_status status = ready == HJ_OK ? find_all_spikes(s, err) : ready;
    if (status == HJ_OK) status = find_witnesses(s, witnessed, err);
    for (size_t k = 0; k < s->count && status == HJ_OK; k++) {
        bool gaps;
        status = has_gaps(s, &s->spikes[k], &gaps, err);
        if (gaps || is_too_narrow_to_weigh(s, &s->spikes[k])) witnessed[k] = 0;
    }
    HJ_TRY(hj_team_reduce(status, HJ_REDUCE_MAX, witnessed, MOST_SPIKES, err));
    size_t k = 0;
    while (k < s->count && witnessed[k] > 0) k++;
    *warned = k < s->count;
    if (*warned) warn(s, &s->spikes[k]);
    return HJ_OK;
}

hj_status warn_of_unresolved_data(const run *r, hj_error *err)
{
    const interval range = r->flux->range;
    const hj_scope scope = initial_scope(r);
    hj_sampler *initial = NULL;
    hj_status status = hj_sampler_open(r->problem->initial, &scope, &initial, err);
    search s = {
        .run = r, .examined = INITIAL_DATA, .initial = initial, .nodal = range, .range = range};
    bool warned;
    status = examine(&s, status, &warned, err);
    hj_sampler_close(initial);
    if (status != HJ_OK || r->flux->traits & HJ_FREE_OF_X) return status;

    s = (search){.run = r, .examined = SPEED, .range = interval_empty()};
    HJ_TRY(examine(&s, HJ_OK, &warned, err));

    s = (search){.run = r, .examined = SOURCE};
    bool even;
    HJ_TRY(source_is_even(&s, &even, err));
    if (warned || even) return HJ_OK;
    HJ_TRY(find_nodal_sources(&s, err));
    return examine(&s, HJ_OK, &warned, err);
}
