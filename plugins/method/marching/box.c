/* Marching on a uniform box: the loop over the queue, and the choice of upwind neighbours.
 * box_stencil.h turns those into a value.
 *
 * The neighbours of a node are numbered by side: 2d before it along axis d, and 2d + 1 after it.
 * The loop is inlined once for each dimension and order, so that its inner loops unroll. */
#include "boundary/box_data.h"
#include "box_stencil.h"

#include <stdlib.h>

enum { LOOK_AHEAD = 4 }; /* how many nodes early the memory round a node is asked for */
enum { REACH = 3 };      /* from a node, to the end of the stencil of its neighbour */

/* Constant in each inlined copy of the loop, so that it has no test that it can do without. */
typedef struct {
    int dim, order;
    bool factored;
    bool inner; /* the sides of the box are out of reach */
} variant;

/* Along one axis, take the lower neighbour if it is below the node; and at order 2 the node beyond
 * it too, if that is no higher. */
INLINED upwind look_upwind(const marcher *s, variant v, size_t node, size_t index, int axis)
{
    const double *at = s->m.values + node;
    const ptrdiff_t stride = (ptrdiff_t)s->strides[axis];
    const double before = v.inner || index > 0 ? at[-stride] : INFINITY;
    const double after = v.inner || index + 1 < s->sizes[axis] ? at[stride] : INFINITY;
    const bool back = before <= after;
    const ptrdiff_t step = back ? -stride : stride;
    upwind u = {.sign = back ? 1 : -1,
                .values = {before < after ? before : after},
                .node = (size_t)((ptrdiff_t)node + step)};
    u.count = u.values[0] < *at;
    if (u.count && v.order == 2 && (v.inner || (back ? index > 1 : index + 2 < s->sizes[axis])) &&
        at[2 * step] <= u.values[0]) {
        u.values[1] = at[2 * step];
        u.count = 2;
    }
    return u;
}

INLINED bool has_neighbour(const marcher *s, variant v, const size_t *index, int side)
{
    return v.inner || index[side / 2] != (side % 2 ? s->sizes[side / 2] - 1 : 0);
}

INLINED size_t neighbour(const marcher *s, size_t node, int side)
{
    return side % 2 ? node + s->strides[side / 2] : node - s->strides[side / 2];
}

/* The neighbours above a node that has changed are no longer up to date. */
INLINED void outdate_neighbours(marcher *s, variant v, size_t node, const size_t *index,
                                double least)
{
    march *m = &s->m;
#pragma GCC unroll 6
    for (int side = 0; side < 2 * v.dim; side++) {
        const size_t next = neighbour(s, node, side);
        if (has_neighbour(s, v, index, side) && m->flags[next] & FRESH && m->values[next] > least)
            m->flags[next] &= (unsigned char)~FRESH;
    }
}

/* A node that is NEAR_JUMP is never FRESH, so each of its lower neighbours updates it. */
static void update_near_jump(marcher *s, size_t node, const size_t *index)
{
    const double old = s->m.values[node];
    hj_id origin = HJ_NONE;
    const double value = value_near_jump(s, node, index, &origin);
    if (isfinite(value) &&
        march_set(&s->m, node, value, origin, s->order == 2 || origin != HJ_NONE))
        outdate_neighbours(s, (variant){.dim = s->dim}, node, index, fmin(old, value));
}

INLINED void update(marcher *s, variant v, size_t node, const size_t *index)
{
    const int dim = v.dim;
    march *m = &s->m;
    upwind up[3];
    upwind lowest = {0};
    int lowest_axis = 0;
#pragma GCC unroll 3
    for (int d = 0; d < dim; d++) {
        up[d] = look_upwind(s, v, node, index[d], d);
        if (d == 0 || up[d].values[0] < lowest.values[0]) {
            lowest = up[d];
            lowest_axis = d;
        }
    }
    const hj_id origin = v.factored ? *march_origin(m, lowest.node) : HJ_NONE;
    const double old = m->values[node];
    const double value =
        upwind_value(s, dim, up, lowest, lowest_axis, index, origin, m->slowness[node]);
    const bool changed = march_set(m, node, value, origin, v.order == 2 || origin != HJ_NONE);
    /* Another update would give the same, unless the new value makes other neighbours upwind. */
    bool fresh = true;
#pragma GCC unroll 3
    for (int d = 0; d < dim; d++)
        fresh &= !changed || (up[d].values[0] < value) == (up[d].count > 0);
    if (fresh) m->flags[node] |= FRESH;
    if (changed) outdate_neighbours(s, v, node, index, old < value ? old : value);
}

/* A front is spread over the whole array, so nearly every node would wait for memory. */
INLINED void prefetch_round(const marcher *s, int dim, hj_id node)
{
    const march *m = &s->m;
    const size_t margin = 2 * s->strides[dim - 1];
    if (node < margin || node + margin >= m->count) return;
#pragma GCC unroll 4
    for (int side = 2; side < 2 * dim; side++) {
        const size_t next = neighbour(s, node, side);
        __builtin_prefetch(m->values + next);
        __builtin_prefetch(m->values + neighbour(s, next, side));
        __builtin_prefetch(m->slowness + next);
        __builtin_prefetch(m->flags + next);
        if (m->origins && m->origin_mask) __builtin_prefetch(march_origin(m, next));
    }
}

/* Updates also use values that are still queued, so the first one is nearly always final: the node
 * then stays FRESH, and its other upwind neighbours pass it by. */
INLINED void update_round(marcher *s, variant v, hj_id node, const size_t *index)
{
    unsigned sides = 0; /* a bit for each neighbour that is not FRESH */
#pragma GCC unroll 6
    for (int side = 0; side < 2 * v.dim; side++)
        if (has_neighbour(s, v, index, side))
            sides |= (unsigned)!(s->m.flags[neighbour(s, node, side)] & FRESH) << side;
    for (; sides; sides &= sides - 1) { /* the lowest bit, each time */
        const int side = __builtin_ctz(sides);
        const size_t next = neighbour(s, node, side);
        size_t there[3];
#pragma GCC unroll 3
        for (int d = 0; d < v.dim; d++) there[d] = index[d] + (side == 2 * d + 1) - (side == 2 * d);
        if (!march_may_update(&s->m, node, next, s->steps[side / 2])) continue;
        if (s->m.flags[next] & NEAR_JUMP) update_near_jump(s, next, there);
        else update(s, v, next, there);
    }
}

INLINED void empty_bucket(marcher *s, int dim, int order)
{
    for (hj_id node; (node = march_next(&s->m)) != HJ_NONE;) {
        size_t index[3];
        prefetch_round(s, dim, queue_peek(&s->m.queue, LOOK_AHEAD));
        hj_id rest = node;
        for (int d = 0; d < dim - 1; d++) {
            index[d] = rest % (hj_id)s->sizes[d];
            rest /= (hj_id)s->sizes[d];
        }
        index[dim - 1] = rest;
        bool inner = true;
#pragma GCC unroll 3
        for (int d = 0; d < dim; d++) inner &= index[d] >= REACH && index[d] + REACH < s->sizes[d];
        const variant near_side = {.dim = dim, .order = order, .factored = s->m.origins != NULL};
        const variant inner_factored = {
            .dim = dim, .order = order, .factored = true, .inner = true};
        const variant inner_plain = {.dim = dim, .order = order, .inner = true};
        if (!inner) update_round(s, near_side, node, index);
        else if (s->m.origins) update_round(s, inner_factored, node, index);
        else update_round(s, inner_plain, node, index);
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

/* Returns the shortest step. */
static double measure_box(marcher *s)
{
    const hj_grid *grid = hj_mesh_describe(s->m.mesh)->grid;
    double spacing = INFINITY;
    for (int d = 0; d < s->dim; d++) {
        s->sizes[d] = grid->cells[d] + 1;
        s->strides[d] = d ? s->strides[d - 1] * s->sizes[d - 1] : 1;
        s->from[d] = grid->from[d];
        s->steps[d] = (grid->to[d] - grid->from[d]) / (double)grid->cells[d];
        s->rates[d] = 1 / s->steps[d];
        spacing = fmin(spacing, s->steps[d]);
    }
    return spacing;
}

static hj_status prepare_and_run(marcher *s, const hj_hamiltonian *h, bool factored, hj_error *err)
{
    march *m = &s->m;
    const double spacing = measure_box(s);
    m->flags = hj_pool_take(m->pool, m->count, sizeof *m->flags);
    if (!m->flags) return hj_no_memory(err);
    double *values = m->values;
    const size_t count = m->count;
    for (size_t node = 0; node < count; node++) values[node] = INFINITY;
    HJ_TRY(sample_box_sides(m->problem->boundary, m->mesh, m->values, err));
    for (size_t node = 0; m->problem->boundary && node < count; node++)
        if (values[node] < INFINITY) m->flags[node] = FIXED;
    HJ_TRY(march_open(m, h, factored, err));
    HJ_TRY(find_box_jumps(s, err));
    HJ_TRY(march_begin(m, spacing, err));
    return run(s, err);
}

hj_status march_on_box(const hj_problem *problem, hj_mesh *mesh, int order, bool factored,
                       hj_field **out, hj_record *stats, hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    hj_hamiltonian *h;
    HJ_TRY(hj_hamiltonian_open(problem->hamiltonian,
                               &(hj_scope){sizeof(hj_scope), mesh, .role = "H"}, &h, err));
    hj_field_info field = {.size = sizeof field, .mesh = mesh, .degree = 1, .basis = "multilinear"};
    hj_status status = hj_array_create(NULL, info->vertex_count, &field.coefficients, err);
    hj_pool pool = {0};
    marcher s = {
        .m = {.problem = problem, .mesh = mesh, .pool = &pool, .count = info->vertex_count},
        .dim = info->dim,
        .order = order};
    if (status == HJ_OK) s.m.values = hj_array_values(field.coefficients);
    if (status == HJ_OK) status = prepare_and_run(&s, h, factored, err);
    if (status == HJ_OK) status = march_report(&s.m, stats, err);
    if (status == HJ_OK) status = hj_field_from(&field, out, err);
    if (status == HJ_OK) status = march_complete_field(&s.m, out, err);
    queue_release(&s.m.queue);
    free(s.sides);
    hj_pool_release(&pool);
    hj_hamiltonian_close(h);
    hj_array_release(field.coefficients);
    return status;
}
