/* The search for spots and pulses of the boundary data, which thin_data.h describes.
 *
 * With enclosures it is a branch and bound in two stages: search_slots halves a piece down to
 * single slots, and search_within_slot goes on inside one. Without them, sample_slots tries fixed
 * points. Either way, only a value that was really computed, in test_point, leads to a warning. */
#include "thin_data.h"
#include "base/numbers.h"
#include "base/sampling.h"

#include <math.h>

enum {
    AXES = HJ_MAX_DIM, /* of a region: those of its piece, and then the time */
    MOST_NODES_PER_SLOT = MOST_NODES_PER_EDGE * MOST_NODES_PER_EDGE, /* only weno has 3-D sides */
    ENCLOSURES_IN_ALL = 1 << 14,                                     /* about 10 ms */
    ENCLOSURES_PER_SLOT = 128, /* so that one slot cannot use them all up */
    HALVINGS_PER_AXIS = 20,    /* within a slot */
    SAMPLED_SLOTS = 512,       /* in a part, for data without enclosures */
    SAMPLES_PER_SLOT = 16
};

/* In a stationary problem a feature counts from this share of the range of u, and from what u
 * changes over this many cells. */
static const double LEAST_SHARE = 0.05;
static const double LEAST_CELLS = 3;

/* This share of |u| is added to the margin, so that round-off in a constant is no feature. */
static const double ROUNDING = 1e-9;

/* Ranges of the parameters, in cells and in slots of time. */
typedef struct {
    hj_interval along[AXES];
} region;

typedef struct {
    const hj_sampler *data;
    const data_resolution *resolution;
    const boundary_piece *piece;
    int axes;                   /* of the present piece, with the time */
    double slot_time;           /* the length of a slot in time */
    size_t budget, slot_budget; /* the enclosures that are left, in all and for the present slot */
    hj_interval allowed;        /* the values that are no feature, in the present slot */
    bool found;
} search;

static double time_at(const search *s, double slots)
{
    return fmin(fmax(slots * s->slot_time, 0), s->resolution->end);
}

static hj_status enclose(search *s, const region *r, hj_interval *out, hj_error *err)
{
    hj_interval x[HJ_MAX_DIM];
    piece_box(s->piece, r->along, x);
    const hj_interval slots = r->along[s->piece->rank];
    const hj_interval t = {time_at(s, slots.low), time_at(s, slots.high)};
    const hj_expansion values = {sizeof values, .coefficients = &out};
    s->budget -= s->budget > 0;
    return expand_over_box(s->data, x, &t, &values, err);
}

/* Set the allowed values to the range of the data at the nodes round a slot, widened by the margin.
 * In time, the nodes are a slot before and a slot after, so that a pulse is found wherever it
 * falls. Where the data fail at the nodes, anything is allowed. */
static hj_status enter_slot(search *s, const region *slot, hj_error *err)
{
    const size_t per_axis = s->resolution->node_count;
    double x[HJ_MAX_DIM][MOST_NODES_PER_SLOT];
    hj_points at = {1, .x = {x[0], x[1], x[2], x[3]}};
    for (int a = 0; a < s->piece->rank; a++) at.count *= per_axis;
    for (size_t i = 0; i < at.count; i++) {
        double parameters[AXES];
        double point[HJ_MAX_DIM];
        size_t rest = i;
        for (int a = 0; a < s->piece->rank; a++) {
            parameters[a] = slot->along[a].low + s->resolution->nodes[rest % per_axis];
            rest /= per_axis;
        }
        piece_point(s->piece, parameters, point);
        for (int d = 0; d < HJ_MAX_DIM; d++) x[d][i] = point[d];
    }
    s->allowed = (hj_interval){INFINITY, -INFINITY};
    for (int later = 0; later <= (s->resolution->end > 0); later++) {
        double values[MOST_NODES_PER_SLOT];
        at.t = time_at(s, slot->along[s->piece->rank].low + (later ? 2 : -1));
        HJ_TRY(try_function(s->data, &at, values, err));
        for (size_t i = 0; i < at.count; i++) {
            const double margin = isnan(values[i]) ? INFINITY : s->resolution->margin;
            const double value = isnan(values[i]) ? 0 : values[i];
            s->allowed.low = fmin(s->allowed.low, value - margin);
            s->allowed.high = fmax(s->allowed.high, value + margin);
        }
    }
    s->slot_budget = ENCLOSURES_PER_SLOT;
    return HJ_OK;
}

/* Warn, and end the search, if the value at this point is not allowed. */
static hj_status test_point(search *s, const double *parameters, hj_error *err)
{
    double x[HJ_MAX_DIM];
    double value;
    piece_point(s->piece, parameters, x);
    const hj_points at = {1, {x, x + 1, x + 2, x + 3}, time_at(s, parameters[s->piece->rank])};
    HJ_TRY(try_function(s->data, &at, &value, err));
    s->found = value < s->allowed.low || value > s->allowed.high;
    if (!s->found) return HJ_OK;
    hj_error when = {""};
    if (s->resolution->end > 0) hj_error_set(&when, ", t = %g", at.t);
    hj_warn("the mesh does not resolve the boundary data: it is %g at x = %s%s, in a %s that is "
            "narrower than a cell, so the result may lack its effect. Refine the mesh, or widen "
            "the feature",
            value, hj_point_label(s->resolution->dim, x).text, when.message,
            s->resolution->end > 0 ? "spot or pulse" : "spot");
    return HJ_OK;
}

static region half_of(region r, int axis, double cut, bool upper)
{
    if (upper) r.along[axis].low = cut;
    else r.along[axis].high = cut;
    return r;
}

/* While a region's enclosure holds values that are not allowed, test its middle and halve it, along
 * each axis in turn. */
static hj_status search_within_slot(search *s, const region *r, int depth, hj_error *err)
{
    if (s->found || s->slot_budget == 0 || depth > HALVINGS_PER_AXIS * s->axes) return HJ_OK;
    s->slot_budget--;
    hj_interval enclosure;
    HJ_TRY(enclose(s, r, &enclosure, err));
    if (enclosure.low >= s->allowed.low && enclosure.high <= s->allowed.high) return HJ_OK;
    double middle[AXES];
    for (int a = 0; a < AXES; a++) middle[a] = (r->along[a].low + r->along[a].high) / 2;
    HJ_TRY(test_point(s, middle, err));
    const int axis = depth % s->axes;
    for (int upper = 0; upper < 2; upper++) {
        const region half = half_of(*r, axis, middle[axis], upper);
        HJ_TRY(search_within_slot(s, &half, depth + 1, err));
    }
    return HJ_OK;
}

static double slots_along(const region *r, int axis)
{
    return r->along[axis].high - r->along[axis].low;
}

/* A region of whole slots has no feature if all its values are within one margin. */
static hj_status search_slots(search *s, const region *r, hj_error *err)
{
    if (s->found || s->budget == 0) return HJ_OK;
    hj_interval enclosure;
    HJ_TRY(enclose(s, r, &enclosure, err));
    if (enclosure.high - enclosure.low <= s->resolution->margin) return HJ_OK;
    int longest = 0;
    for (int a = 1; a < s->axes; a++)
        if (slots_along(r, a) > slots_along(r, longest)) longest = a;
    if (slots_along(r, longest) <= 1) {
        HJ_TRY(enter_slot(s, r, err));
        return search_within_slot(s, r, 0, err);
    }
    const double cut = r->along[longest].low + floor(slots_along(r, longest) / 2);
    for (int upper = 0; upper < 2; upper++) {
        const region half = half_of(*r, longest, cut, upper);
        HJ_TRY(search_slots(s, &half, err));
    }
    return HJ_OK;
}

/* Along each axis the slots follow multiples of an irrational number, and so are spread evenly. The
 * strides are the fractional parts of the golden ratio and of the roots of 2, 3 and 7. Within a
 * slot, the samples take each of SAMPLES_PER_SLOT strata once along every axis. */
static hj_status sample_slots(search *s, const region *whole, size_t wanted, hj_error *err)
{
    static const double STRIDES[AXES] = {0.6180339887, 0.4142135624, 0.7320508076, 0.6457513111};
    double slots = 1;
    for (int a = 0; a < s->axes; a++) slots *= slots_along(whole, a);
    const bool takes_all = s->axes == 1 && slots <= (double)wanted;
    const size_t count = takes_all ? (size_t)slots : (size_t)fmin((double)wanted, 2 * slots);
    for (size_t k = 0; k < count && !s->found; k++) {
        region slot = {{{0}}};
        for (int a = 0; a < s->axes; a++) {
            const double share = fmod((double)k * STRIDES[a], 1);
            slot.along[a].low = takes_all ? (double)k : floor(share * slots_along(whole, a));
        }
        HJ_TRY(enter_slot(s, &slot, err));
        for (size_t i = 0; i < SAMPLES_PER_SLOT && !s->found; i++) {
            double parameters[AXES];
            for (int a = 0; a < AXES; a++) {
                const size_t place = i * (2 * (size_t)a + 1) % SAMPLES_PER_SLOT;
                parameters[a] = slot.along[a].low + ((double)place + scatter(k)) / SAMPLES_PER_SLOT;
            }
            HJ_TRY(test_point(s, parameters, err));
        }
    }
    return HJ_OK;
}

hj_status warn_of_thin_data(const hj_sampler *data, const boundary_part *part,
                            const data_resolution *resolution, bool *found, hj_error *err)
{
    const double time_slots =
        resolution->end > 0 ? ceil(resolution->end / resolution->shortest_pulse) : 1;
    const bool can_enclose = enclosures_of(data) != NULL;
    search s = {.data = data,
                .resolution = resolution,
                .slot_time = resolution->end / time_slots,
                .budget = ENCLOSURES_IN_ALL + part->count};
    for (size_t k = 0; k < part->count && !s.found; k++) {
        s.piece = &part->pieces[k];
        s.axes = s.piece->rank + (resolution->end > 0);
        if (s.axes == 0) continue;
        region whole = {{{0}}};
        for (int a = 0; a < s.piece->rank; a++) whole.along[a].high = s.piece->cells[a];
        whole.along[s.piece->rank].high = time_slots;
        HJ_TRY(can_enclose ? search_slots(&s, &whole, err)
                           : sample_slots(&s, &whole, 1 + SAMPLED_SLOTS / part->count, err));
        HJ_TRY(hj_poll(NULL, 0, err));
    }
    *found = s.found;
    return HJ_OK;
}

hj_status check_stationary_data(const hj_value *boundary, const hj_mesh *mesh, hj_interval range,
                                hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    if (!boundary || info->dim == 1) return HJ_OK;
    const double share = fmax(LEAST_SHARE, LEAST_CELLS * info->h / info->extent);
    const data_resolution at_vertices = {.dim = info->dim,
                                         .node_count = 2,
                                         .nodes = {0, 1},
                                         .margin = share * (range.high - range.low) +
                                                   ROUNDING * fmax(range.high, -range.low)};
    const hj_scope scope = {sizeof scope, mesh, .role = "boundary"};
    hj_pool pool = {0};
    const boundary_part *parts = boundary_parts(mesh, boundary, &pool);
    hj_status status = parts ? HJ_OK : hj_no_memory(err);
    bool found = false;
    for (size_t k = 0; k < boundary->count && status == HJ_OK && !found; k++) {
        hj_sampler *data;
        status = hj_sampler_open(boundary->items[k].object, &scope, &data, err);
        if (status == HJ_OK) status = warn_of_thin_data(data, &parts[k], &at_vertices, &found, err);
        hj_sampler_close(data);
    }
    hj_pool_release(&pool);
    return status;
}
