/* A check that the mesh resolves the data. A lit spot or a wall that lies between the nodes does
 * not exist for the scheme, and the result is then wrong by its whole effect. So the initial data,
 * the speed and the source are sampled finely along some lines, in search of narrow spikes that no
 * node nearby shares. */
#include "base/numbers.h"
#include "base/sampling.h"
#include "run.h"

enum {
    FINER = 8,  /* samples from node to node */
    LINE = 512, /* the most samples that are taken together */
    MOST_SPIKES = 32,
    FEWEST_SAMPLES = 8192,
    MOST_SAMPLES = 1 << 18,
    SAMPLES_IF_SLOW = 1024
};

/* A spike stands out from both its flanks by this share of the range of the function. */
static const double PROMINENT = 0.25;

/* One of the speed also differs from them by this factor, or it would delay a front by little. */
static const double CONTRAST = 5;

/* A node is near a spike within this many spacings along each axis: every point has one. */
static const double NEAR = 0.8;

/* A wall runs along a row if it keeps to it for this many spacings. */
static const double STRAIGHT = 12;

typedef struct {
    double x[HJ_MAX_DIM];
    double value, flank;
    int axis;     /* of the line that found it */
    double width; /* along that, in spacings; 0 if it is not known */
} spike;

typedef enum { INITIAL_DATA, SPEED, SOURCE } subject;

typedef struct {
    const run *run;
    subject examined;
    const hj_sampler *initial;
    interval nodal; /* the range at the nodes; not of the speed */
    double spacings[HJ_MAX_DIM];
    interval range;
    size_t count;
    spike spikes[MOST_SPIKES];
} search;

/* The widest, where they differ. */
static double node_spacing(const run *r, int axis)
{
    const hj_grid *grid = r->info->grid;
    const double cell = !grid || grid->nodes[axis]
                            ? r->info->h
                            : (grid->to[axis] - grid->from[axis]) / (double)grid->cells[axis];
    return cell / (r->scheme->degree + 1);
}

static double middle_of_u(const run *r)
{
    return (r->flux->range.least + r->flux->range.greatest) / 2;
}

/* H is taken half way through the run. The source is H for a level u, and the speed is how much H
 * changes from there to the steepest. NaN where that fails. */
static hj_status evaluate(const search *s, hj_points at, double *out, hj_error *err)
{
    if (s->examined == INITIAL_DATA) return try_function(s->initial, &at, out, err);
    static const double zeros[LINE] = {0};
    const flux *f = s->run->flux;
    const double steepest = steepest_slope(&f->seen);
    double u[LINE], p[LINE], level[LINE];
    for (size_t i = 0; i < at.count; i++) {
        u[i] = middle_of_u(s->run);
        p[i] = steepest > 0 ? steepest : 1 / s->run->info->extent;
    }
    at.t = s->run->problem->time / 2;
    const hj_phase at_rest = {at, u, {zeros, zeros, zeros, zeros}};
    if (s->examined == SOURCE) return try_hamiltonian(f, &at_rest, out, err);
    HJ_TRY(try_hamiltonian(f, &(hj_phase){at, u, {p, p, p, p}}, out, err));
    HJ_TRY(try_hamiltonian(f, &at_rest, level, err));
    for (size_t i = 0; i < at.count; i++) out[i] = fabs(out[i] - level[i]);
    return HJ_OK;
}

static bool is_inside(const run *r, const double *x)
{
    size_t cell;
    hj_error outside;
    return r->info->grid || hj_mesh_locate(r->scheme->field.mesh, x, &cell, &outside) == HJ_OK;
}

static bool is_part_of(const spike *one, double value)
{
    return !(fabs(value - one->value) > fabs(value - one->flank));
}

static void find_spikes(search *s, int axis, const hj_points *at, const double *values)
{
    for (size_t i = 0; i < at->count; i++)
        if (isfinite(values[i])) s->range = interval_with(s->range, values[i]);
    const double least_height =
        PROMINENT * interval_width(s->range) + 1e-9 * greater(s->range.greatest, -s->range.least);
    for (size_t i = FINER; i + FINER < at->count && s->count < MOST_SPIKES; i++) {
        const double before = values[i - FINER], after = values[i + FINER];
        spike found = {.value = values[i], .axis = axis};
        found.flank = clamp(found.value, lesser(before, after), greater(before, after));
        if (!(fabs(found.value - found.flank) > least_height) || isnan(before + after)) continue;
        const double ratio = found.value / found.flank;
        if (s->examined == SPEED && ratio < CONTRAST && ratio > 1 / CONTRAST) continue;
        size_t first = i, last = i;
        while (first + FINER > i + 1 && is_part_of(&found, values[first - 1])) first--;
        while (last + 1 < i + FINER && is_part_of(&found, values[last + 1])) last++;
        found.width = (double)(last - first + 1) / FINER;
        for (int d = 0; d < s->run->info->dim; d++)
            found.x[d] = (at->x[d][first] + at->x[d][last]) / 2;
        if (is_inside(s->run, found.x)) s->spikes[s->count++] = found;
        i += FINER;
    }
}

/* Line number k crosses the whole domain along one axis. Its pieces overlap by two flanks. */
static hj_status scan_line(search *s, size_t k, size_t *samples, hj_error *err)
{
    const hj_mesh_info *info = s->run->info;
    const int axis = (int)(k % (size_t)info->dim);
    const double step = s->spacings[axis] / FINER;
    const size_t count = (size_t)((info->upper[axis] - info->lower[axis]) / step);
    for (size_t first = 0; first < count; first += LINE - 2 * FINER) {
        double x[HJ_MAX_DIM][LINE], values[LINE];
        const hj_points at = {
            count - first < LINE ? count - first : LINE, {x[0], x[1], x[2], x[3]}, 0};
        for (int d = 0; d < info->dim; d++) {
            const double share = scatter(k * HJ_MAX_DIM + (size_t)d);
            const double across = info->lower[d] + share * (info->upper[d] - info->lower[d]);
            for (size_t i = 0; i < at.count; i++)
                x[d][i] =
                    d == axis ? info->lower[d] + step * ((double)(first + i) + share) : across;
        }
        HJ_TRY(evaluate(s, at, values, err));
        find_spikes(s, axis, &at, values);
    }
    *samples += count + 1;
    return HJ_OK;
}

static const hj_binding *binding_of(const search *s)
{
    return s->examined == INITIAL_DATA ? hj_sampler_binding(s->initial)
                                       : hj_hamiltonian_binding(s->run->flux->h);
}

static const hj_enclosure_ops *find_enclosures(const search *s)
{
    if (s->examined == INITIAL_DATA) return enclosures_of(s->initial);
    return s->examined == SOURCE ? s->run->flux->enclosures : NULL;
}

static hj_status enclose(const search *s, const hj_enclosure_ops *ops, const hj_interval *box,
                         hj_interval *out, hj_error *err)
{
    const double t = s->examined == SOURCE ? s->run->problem->time / 2 : 0;
    const hj_interval zero = {0, 0};
    const hj_boxes in = {.size = sizeof in,
                         .count = 1,
                         .x = (const hj_interval *[]){box, box + 1, box + 2, box + 3},
                         .t = &(hj_interval){t, t},
                         .u = &(hj_interval){middle_of_u(s->run), middle_of_u(s->run)},
                         .p = (const hj_interval *[]){&zero, &zero, &zero, &zero}};
    const hj_expansion values = {sizeof values, .coefficients = &out};
    return ops->eval(binding_of(s)->state, &in, &values, err);
}

/* A spot far smaller than a cell escapes the lines. But if it holds a value that is well outside
 * those of all nodes, enclosures lead to it: halve each box that may hold such a value. */
static hj_status descend(search *s, const hj_enclosure_ops *ops, const hj_interval *box, int depth,
                         size_t *budget, hj_error *err)
{
    enum { DEEPEST_PER_AXIS = 24 };
    const int dim = s->run->info->dim;
    if (*budget == 0 || s->count == MOST_SPIKES || depth > DEEPEST_PER_AXIS * dim) return HJ_OK;
    --*budget;
    hj_interval held;
    HJ_TRY(enclose(s, ops, box, &held, err));
    const interval nodal = s->nodal;
    const double margin =
        2 * PROMINENT * interval_width(nodal) + 1e-9 * greater(nodal.greatest, -nodal.least);
    if (held.low >= nodal.least - margin && held.high <= nodal.greatest + margin) return HJ_OK;
    spike middle = {0};
    for (int d = 0; d < dim; d++) middle.x[d] = (box[d].low + box[d].high) / 2;
    const double *x = middle.x;
    HJ_TRY(evaluate(s, (hj_points){1, {x, x + 1, x + 2, x + 3}, 0}, &middle.value, err));
    middle.flank = clamp(middle.value, nodal.least, nodal.greatest);
    if (fabs(middle.value - middle.flank) > margin) {
        if (is_inside(s->run, x)) s->spikes[s->count++] = middle;
        return HJ_OK;
    }
    for (int upper = 0; upper < 2; upper++) {
        hj_interval half[HJ_MAX_DIM];
        for (int d = 0; d < dim; d++) half[d] = box[d];
        *(upper ? &half[depth % dim].low : &half[depth % dim].high) = x[depth % dim];
        HJ_TRY(descend(s, ops, half, depth + 1, budget, err));
    }
    return HJ_OK;
}

static hj_status find_all_spikes(search *s, hj_error *err)
{
    const run *r = s->run;
    const hj_enclosure_ops *ops = find_enclosures(s);
    if (ops) {
        hj_interval whole[HJ_MAX_DIM];
        for (int d = 0; d < r->info->dim; d++)
            whole[d] = (hj_interval){r->info->lower[d], r->info->upper[d]};
        size_t budget = SAMPLES_IF_SLOW;
        HJ_TRY(descend(s, ops, whole, 0, &budget, err));
    }
    const double wanted = binding_of(s)->serial
                              ? SAMPLES_IF_SLOW
                              : clamp((double)r->scheme->dofs, FEWEST_SAMPLES, MOST_SAMPLES);
    for (size_t k = 0, samples = 0; (double)samples < wanted || k < (size_t)r->info->dim; k++)
        HJ_TRY(scan_line(s, k, &samples, err));
    return HJ_OK;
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
                HJ_TRY(evaluate(s, (hj_points){1, {x, x + 1, x + 2, x + 3}, 0}, &value, err));
            witnessed[k] = is_part_of(one, value);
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
        HJ_TRY(evaluate(s, (hj_points){4, {x[0], x[1], x[2], x[3]}, 0}, values, err));
        if (is_part_of(wall, values[0]) != is_part_of(wall, values[1])) return HJ_OK;
        along_a_row = along_a_row && (is_part_of(wall, values[2]) || is_part_of(wall, values[3]));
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
        status = evaluate(s, at, values, err);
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

/* Most H have no source that depends on x, and their enclosures show it. */
static hj_status source_is_even(const search *s, bool *even, hj_error *err)
{
    const hj_enclosure_ops *ops = find_enclosures(s);
    hj_interval whole[HJ_MAX_DIM];
    hj_interval held = {-INFINITY, INFINITY};
    for (int d = 0; d < s->run->info->dim; d++)
        whole[d] = (hj_interval){s->run->info->lower[d], s->run->info->upper[d]};
    const hj_status status = ops ? enclose(s, ops, whole, &held, err) : HJ_OK;
    *even = held.low == held.high;
    return hj_team_agree(status, err);
}

hj_status warn_of_unresolved_data(const run *r, hj_error *err)
{
    const interval range = r->flux->range;
    const hj_scope scope = {sizeof scope, r->scheme->field.mesh, r->problem->time, "initial"};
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
