/* The search for narrow spikes: by fine samples along some lines, and by enclosures, which lead to
 * a spot that no line meets. */
#include "spikes.h"
#include "base/numbers.h"
#include "base/sampling.h"

/* Samples from node to node. */
enum { FINER = 8 };

/* There are about as many samples as unknowns, which costs less than a stage; but within these
 * limits, and fewer for a function that Lua computes point by point. */
enum { FEWEST_SAMPLES = 8192, MOST_SAMPLES = 1 << 18, SAMPLES_IF_SLOW = 1024 };

/* A spike stands out from both its flanks by this share of the range of the function. */
static const double PROMINENT = 0.25;

/* One of the speed also differs from them by this factor, or it would delay a front by little. */
static const double CONTRAST = 5;

static double middle_of_u(const run *r)
{
    return (r->flux->range.least + r->flux->range.greatest) / 2;
}

/* H is taken half way through the run. The source is H for a level u, and the speed is how much H
 * changes from there to the steepest. NaN where that fails. */
hj_status examined_at(const search *s, hj_points at, double *out, hj_error *err)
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

bool belongs_to(const spike *one, double value)
{
    return !(fabs(value - one->value) > fabs(value - one->flank));
}

static void find_spikes(search *s, int axis, const hj_points *at, const double *values)
{
    for (size_t i = 0; i < at->count; i++)
        if (isfinite(values[i])) s->range = interval_with(s->range, values[i]);
    const double least_height = PROMINENT * interval_width(s->range) + noise_in(s->range);
    for (size_t i = FINER; i + FINER < at->count && s->count < MOST_SPIKES; i++) {
        const double before = values[i - FINER];
        const double after = values[i + FINER];
        spike found = {.value = values[i], .axis = axis};
        found.flank = clamp(found.value, lesser(before, after), greater(before, after));
        if (!(fabs(found.value - found.flank) > least_height) || isnan(before + after)) continue;
        const double ratio = found.value / found.flank;
        if (s->examined == SPEED && ratio < CONTRAST && ratio > 1 / CONTRAST) continue;
        size_t first = i;
        size_t last = i;
        while (first + FINER > i + 1 && belongs_to(&found, values[first - 1])) first--;
        while (last + 1 < i + FINER && belongs_to(&found, values[last + 1])) last++;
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
        HJ_TRY(examined_at(s, at, values, err));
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
    const double margin = 2 * PROMINENT * interval_width(nodal) + noise_in(nodal);
    if (held.low >= nodal.least - margin && held.high <= nodal.greatest + margin) return HJ_OK;
    spike middle = {0};
    for (int d = 0; d < dim; d++) middle.x[d] = (box[d].low + box[d].high) / 2;
    const double *x = middle.x;
    HJ_TRY(examined_at(s, (hj_points){1, {x, x + 1, x + 2, x + 3}, 0}, &middle.value, err));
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

hj_status find_all_spikes(search *s, hj_error *err)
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

hj_status source_is_even(const search *s, bool *even, hj_error *err)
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
