/* Upwind differences of order 1 or 2 on a uniform box.
 *
 * Near a point source u is a cone, which spoils any order. So u is written as the source's value
 * plus D tau, with D the distance from it, and the differences are taken of tau, which is smooth.
 */
#include "box_data.h"
#include "box_field.h"
#include "march.h"

enum { LOOK_AHEAD = 4 };

typedef struct {
    march m;
    int dim, order;
    size_t sizes[3], strides[3];
    double from[3], steps[3], rates[3]; /* rates are 1 / steps */
} marcher;

/* Along one axis, the upwind derivative of u is a (z - root), with z the unknown: u, or tau. */
typedef struct {
    double a, root;
} difference;

/* The z at which the positive parts of the differences have the length `slowness`. */
static inline double solve_upwind(difference *terms, int count, double slowness)
{
    for (int i = 1; i < count; i++)
        for (int j = i; j > 0 && terms[j].root < terms[j - 1].root; j--) {
            const difference swapped = terms[j];
            terms[j] = terms[j - 1], terms[j - 1] = swapped;
        }
    double a = terms[0].a * terms[0].a, b = 0, c = -slowness * slowness,
           rise = slowness / terms[0].a;
    for (int k = 1; k < count && terms[0].root + rise > terms[k].root; k++) {
        const double weight = terms[k].a * terms[k].a, gap = terms[k].root - terms[0].root;
        a += weight, b += weight * gap, c += weight * gap * gap;
        const double discriminant = b * b - a * c;
        rise = (b + sqrt(discriminant > 0 ? discriminant : 0)) / a;
    }
    return terms[0].root + rise;
}

/* Along one axis: the lower neighbour, and the one beyond it if that is lower still. */
typedef struct {
    int count;
    double sign; /* +1 if they come before the node */
    double values[2];
    size_t node;
} upwind;

static inline void look_upwind(const marcher *s, int order, size_t node, size_t index, int axis,
                               upwind *u)
{
    const double *at = s->m.values + node;
    const ptrdiff_t stride = (ptrdiff_t)s->strides[axis];
    const double before = index > 0 ? at[-stride] : INFINITY,
                 after = index + 1 < s->sizes[axis] ? at[stride] : INFINITY;
    const bool back = before <= after;
    const ptrdiff_t step = back ? -stride : stride;
    u->sign = back ? 1 : -1;
    u->values[0] = back ? before : after;
    u->node = (size_t)((ptrdiff_t)node + step);
    u->count = u->values[0] < *at;
    if (u->count && order == 2 && (back ? index > 1 : index + 2 < s->sizes[axis]) &&
        at[2 * step] <= u->values[0])
        u->values[u->count++] = at[2 * step];
}

static inline double plain_value(const marcher *s, int dim, const upwind *up, double slowness)
{
    difference terms[3];
    int count = 0;
    for (int d = 0; d < dim; d++) {
        const double *v = up[d].values;
        if (up[d].count == 1) terms[count++] = (difference){s->rates[d], v[0]};
        if (up[d].count == 2)
            terms[count++] = (difference){1.5 * s->rates[d], v[0] + (v[0] - v[1]) * (1.0 / 3)};
    }
    return count ? solve_upwind(terms, count, slowness) : INFINITY;
}

/* The distance from a source, by way of the offsets from it along each axis. */
typedef struct {
    const hj_source *source;
    double slowness, offset[3], square;
} cone;

/* tau at a node with this value, whose squared distance is the cone's plus `more`. */
static inline double tau_at(const marcher *s, const cone *c, double value, double more)
{
    const double square = c->square + more;
    return square > 1e-8 * s->steps[0] * s->steps[0] ? (value - c->source->value) / sqrt(square)
                                                     : c->slowness;
}

/* What a move along an axis adds to the squared distance. */
static inline double moved_by(const cone *c, int axis, double length)
{
    return length * (2 * c->offset[axis] + length);
}

/* Where rays run along an axis, no neighbour across it is upwind. Yet u has a slope of order h / D
 * across it, and to take that as 0 costs half an order. It is found a step upwind instead. */
static double slope_across(const marcher *s, const cone *c, const upwind *along, int along_axis,
                           size_t index, int axis)
{
    const double *at = s->m.values + along->node, step = s->steps[axis], distance = sqrt(c->square);
    const double back = moved_by(c, along_axis, -along->sign * s->steps[along_axis]);
    const double tau = tau_at(s, c, *at, back);
    double change = NAN;
    if (index > 0 && index + 1 < s->sizes[axis])
        change = tau_at(s, c, at[s->strides[axis]], back + moved_by(c, axis, step)) -
                 tau_at(s, c, *(at - s->strides[axis]), back + moved_by(c, axis, -step));
    const double slope =
        tau * c->offset[axis] / distance + (isfinite(change) ? distance * change / (2 * step) : 0);
    return fabs(slope) * distance < tau * step ? slope
                                               : 0; /* a larger one belongs to a kink, or a wall */
}

static inline double factored_value(const marcher *s, int dim, const upwind *up, int lowest,
                                    const size_t *index, hj_id origin, double slowness)
{
    cone c = {&s->m.problem->sources[origin], .slowness = s->m.source_slowness[origin]};
    for (int d = 0; d < dim; d++) {
        c.offset[d] = s->from[d] - c.source->x[d] + (double)index[d] * s->steps[d];
        c.square += c.offset[d] * c.offset[d];
    }
    const double distance = sqrt(c.square), inverse = 1 / distance;
    difference terms[3];
    int count = 0;
    for (int d = 0; d < dim; d++) {
        if (up[d].count == 0) {
            const double slope = slope_across(s, &c, &up[lowest], lowest, index[d], d);
            slowness = sqrt(slowness * slowness - slope * slope);
            continue;
        }
        double tau[2] = {0, 0};
        for (int k = 0; k < up[d].count; k++)
            tau[k] = tau_at(s, &c, up[d].values[k],
                            moved_by(&c, d, -up[d].sign * (k + 1) * s->steps[d]));
        const double weight = distance * s->rates[d], second = up[d].count == 2;
        const double a = (1 + second / 2) * weight + up[d].sign * c.offset[d] * inverse;
        if (!(a > 0)) return NAN;
        terms[count++] = (difference){a, weight * (tau[0] + second * (tau[0] - tau[1] / 2)) / a};
    }
    return count ? c.source->value + distance * solve_upwind(terms, count, slowness) : NAN;
}

__attribute__((always_inline)) static inline void update(marcher *s, int dim, int order,
                                                         size_t node, const size_t *index)
{
    march *m = &s->m;
    upwind up[3];
    int lowest = 0;
    for (int d = 0; d < dim; d++) {
        look_upwind(s, order, node, index[d], d, &up[d]);
        if (up[d].values[0] < up[lowest].values[0]) lowest = d;
    }
    const hj_id origin = m->origins ? m->origins[up[lowest].node] : HJ_NONE;
    double value = origin == HJ_NONE
                       ? NAN
                       : factored_value(s, dim, up, lowest, index, origin, m->slowness[node]);
    /* Where the speed jumps tau is not smooth, and the result may even be below its neighbours. */
    if (!(value >= up[lowest].values[0])) value = plain_value(s, dim, up, m->slowness[node]);
    march_set(m, node, value, origin, order == 2 || origin != HJ_NONE);
}

/* A front is spread over the whole array, so nearly every node would wait for memory. */
__attribute__((always_inline)) static inline void prefetch_round(const marcher *s, int dim,
                                                                 hj_id node)
{
    const march *m = &s->m;
    for (int d = 1; d < dim && node != HJ_NONE; d++)
        for (size_t k = 0; k < 5; k++) {
            const size_t other = node + k * s->strides[d] - 2 * s->strides[d];
            if (other >= m->count) continue;
            __builtin_prefetch(m->values + other);
            if (k == 0 || k == 4) continue;
            __builtin_prefetch(m->slowness + other);
            __builtin_prefetch(m->flags + other);
            if (m->origins) __builtin_prefetch(m->origins + other);
        }
}

/* Inlined with constant `dim` and `order`, so that each case gets loops of its own. */
__attribute__((always_inline)) static inline void empty_bucket(marcher *s, int dim, int order)
{
    for (hj_id node; (node = march_next(&s->m)) != HJ_NONE;) {
        size_t index[3];
        prefetch_round(s, dim, queue_peek(&s->m.queue, LOOK_AHEAD));
        hj_id rest = node;
        for (int d = 0; d < dim - 1; d++, rest /= (hj_id)s->sizes[d - 1])
            index[d] = rest % (hj_id)s->sizes[d];
        index[dim - 1] = rest;
        for (int d = 0; d < dim; d++) {
            const size_t here = index[d];
            for (int side = 0; side < 2; side++) {
                if (side ? here + 1 == s->sizes[d] : here == 0) continue;
                const size_t next = side ? node + s->strides[d] : node - s->strides[d];
                index[d] = side ? here + 1 : here - 1;
                if (march_may_update(&s->m, node, next, s->steps[d]))
                    update(s, dim, order, next, index);
            }
            index[d] = here;
        }
    }
}

static hj_status run(marcher *s, hj_error *err)
{
    hj_status status = HJ_OK;
    while (march_goes_on(&s->m, &status, err)) {
        if (s->dim == 1) empty_bucket(s, 1, s->order);
        else if (s->dim == 2 && s->order == 1) empty_bucket(s, 2, 1);
        else if (s->dim == 2) empty_bucket(s, 2, 2);
        else if (s->order == 1) empty_bucket(s, 3, 1);
        else empty_bucket(s, 3, 2);
    }
    return status;
}

static hj_status prepare_and_run(marcher *s, bool factored, hj_pool *pool, hj_error *err)
{
    march *m = &s->m;
    const hj_grid *grid = hj_mesh_describe(m->mesh)->grid;
    double spacing = INFINITY;
    for (int d = 0; d < s->dim; d++) {
        s->sizes[d] = grid->cells[d] + 1;
        s->strides[d] = d ? s->strides[d - 1] * s->sizes[d - 1] : 1;
        s->from[d] = grid->from[d];
        s->steps[d] = (grid->to[d] - grid->from[d]) / (double)grid->cells[d];
        s->rates[d] = 1 / s->steps[d];
        spacing = fmin(spacing, s->steps[d]);
    }
    m->flags = hj_pool_take(pool, m->count, sizeof *m->flags);
    if (!m->flags || !m->values) return hj_no_memory(err);
    for (size_t node = 0; node < m->count; node++) m->values[node] = INFINITY;
    HJ_TRY(sample_box_sides(m->problem->boundary, m->mesh, m->values, err));
    for (size_t node = 0; node < m->count; node++)
        m->flags[node] = isinf(m->values[node]) ? 0 : FIXED;
    HJ_TRY(march_begin(m, factored, spacing, pool, err));
    return run(s, err);
}

hj_status march_on_box(const hj_problem *problem, hj_mesh *mesh, int order, bool factored,
                       hj_field **out, hj_record *stats, hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    hj_hamiltonian *h;
    HJ_TRY(hj_hamiltonian_open(problem->hamiltonian,
                               &(hj_scope){sizeof(hj_scope), mesh, .role = "H"}, &h, err));
    hj_pool kept = {0};
    marcher s = {{problem, mesh, h, info->vertex_count,
                  .values = hj_pool_take(&kept, info->vertex_count, sizeof(double))},
                 info->dim,
                 .order = order};
    hj_pool pool = {0};
    hj_status status = prepare_and_run(&s, factored, &pool, err);
    if (status == HJ_OK) march_report(&s.m, stats);
    queue_release(&s.m.queue);
    hj_pool_release(&pool);
    hj_hamiltonian_close(h);
    if (status == HJ_OK) status = box_field_create(mesh, &kept, s.m.values, 0, out, err);
    hj_pool_release(&kept);
    return status;
}
