/* Finding the jumps of the slowness on a box.
 *
 * To look into every cell round every node would cost more than the march. So only the suspects are
 * examined, at which the nodal slowness bends sharply; and of those first a sample, since a rough
 * raster makes every node a suspect, and has no jumps. A jump that is found is then followed, since
 * round-off can hide stretches of it from the nodes. */
#include "base/numbers.h"
#include "box.h"
#include "medium/jumps.h"

#include <stdlib.h>

enum {
    SUSPECT = QUEUED,  /* a flag that has no other use before the march */
    PILOT_NODES = 512, /* the first sample; it finds a jump that has a hundredth of the suspects */
    FEWEST_PROBES = 1024, /* the cells that are tried for a layer without nodes */
    PROBES_PER_ROW = 16   /* a layer across the box then holds 16 of the probes, on average */
};

/* A second difference above this share of the slowness is sharp. */
static const double BEND = 2e-3;

static void index_of(const marcher *s, size_t node, size_t *index)
{
    for (int d = 0; d < s->dim; d++) index[d] = node / s->strides[d] % s->sizes[d];
}

/* Where the second difference along the axis is at least the share `least` of the slowness, all its
 * three nodes are suspects. */
static void mark_bends(marcher *s, int axis, double least)
{
    const size_t stride = s->strides[axis];
    const size_t block = stride * s->sizes[axis];
    const double *slowness = s->m.slowness;
    unsigned char *flags = s->m.flags;
    for (size_t first = 0; first < s->m.count; first += block)
        for (size_t node = first + stride; node < first + block - stride; node++) {
            const double a = slowness[node - stride];
            const double b = slowness[node];
            const double c = slowness[node + stride];
            if (fabs(a + c - 2 * b) < least * b || (a == b && b == c)) continue;
            const bool abrupt = s->order == 2 && (is_abrupt(a, b) || is_abrupt(b, c));
            const unsigned char marks = abrupt ? SUSPECT | NEAR_JUMP : SUSPECT;
            flags[node - stride] |= marks;
            flags[node] |= marks;
            flags[node + stride] |= marks;
        }
}

/* The speed at the centre of a cell without suspects, as its corners give it; else NaN. */
static double expected_speed(const marcher *s, const cell_outline *cell)
{
    double slowness = 0;
    for (int k = 0; k < cell->count; k++) {
        if (s->m.flags[cell->vertices[k]] & SUSPECT) return NAN;
        slowness += s->m.slowness[cell->vertices[k]] / cell->count;
    }
    return 1 / slowness;
}

/* A layer one cell thick, such as 0.4 < x < 0.5, may have no node in it. */
static hj_status look_for_hidden_cells(const marcher *s, bool *found, hj_error *err)
{
    const size_t cells = hj_mesh_describe(s->m.mesh)->cell_count;
    size_t count = FEWEST_PROBES;
    for (int d = 0; d < s->dim; d++)
        if (PROBES_PER_ROW * s->sizes[d] > count) count = PROBES_PER_ROW * s->sizes[d];
    if (count > cells) count = cells;
    *found = false;
    for (size_t first = 0; first < count && !*found; first += HJ_CHUNK) {
        spot centres[HJ_CHUNK];
        double expected[HJ_CHUNK];
        size_t size = 0;
        for (size_t k = first; k < first + HJ_CHUNK && k < count; k++) {
            const double place = ((double)k + scatter(k)) * ((double)cells / (double)count);
            cell_outline cell;
            outline_cell(s->m.mesh, (size_t)place % cells, &cell);
            centres[size] = cell.centre;
            expected[size] = expected_speed(s, &cell);
            if (!isnan(expected[size])) size++;
        }
        double actual[HJ_CHUNK];
        HJ_TRY(medium_sample(&s->m.speeds.medium, centres, size, actual, err));
        for (size_t i = 0; i < size; i++)
            *found |= fabs(actual[i] - expected[i]) > BEND * expected[i];
    }
    return HJ_OK;
}

/* Whether all of a set of orthants, a bit for each, can be reached from one through their faces. */
static bool is_connected(int dim, unsigned set)
{
    unsigned reached = set & (~set + 1); /* its lowest bit */
    for (int round = 0; round < 1 << dim; round++)
        for (int orthant = 0; orthant < 1 << dim; orthant++)
            for (int d = 0; d < dim && reached >> orthant & 1; d++)
                reached |= set & 1U << (orthant ^ 1 << d);
    return reached == set;
}

/* What is found at a node. */
typedef struct {
    size_t node;
    unsigned cells, open; /* a bit for each orthant with a cell; and with a speed */
    bool on_jump;
    double slowness[8]; /* per orthant */
} finding;

/* Complete a finding from the results of find_sides, one for each of its cells. */
static void judge_sides(const marcher *s, const double *sides, finding *f)
{
    const double own = s->m.slowness[f->node];
    bool barrier = true;
    for (int orthant = 0; orthant < 1 << s->dim; orthant++) {
        f->slowness[orthant] = INFINITY;
        if (!(f->cells >> orthant & 1)) continue;
        const double side = *sides++;
        f->on_jump |= !isnan(side);
        barrier &= is_faster_side(side, 1 / own);
        f->slowness[orthant] = isnan(side) ? own : 1 / side;
        f->open |= (unsigned)(isfinite(f->slowness[orthant]) != 0) << orthant;
    }
    f->on_jump &= !barrier;
}

/* So many nodes fill a chunk with their cells. */
enum { BATCH = HJ_CHUNK / 8 };

/* Look into the cells round at most BATCH nodes. */
static hj_status examine(const marcher *s, finding *findings, size_t count, hj_error *err)
{
    if (count == 0) return HJ_OK;
    cell_corner corners[HJ_CHUNK];
    size_t firsts[HJ_CHUNK];
    size_t size = 0;
    for (size_t i = 0; i < count; i++) {
        size_t index[3] = {0};
        const size_t node = findings[i].node;
        index_of(s, node, index);
        const spot vertex = vertex_spot(s->m.mesh, node);
        firsts[i] = size;
        for (int orthant = 0; orthant < 1 << s->dim; orthant++) {
            if (!has_orthant(s, index, orthant)) continue;
            findings[i].cells |= 1U << orthant;
            corners[size] = (cell_corner){vertex, vertex, 1 / s->m.slowness[node]};
            for (int d = 0; d < s->dim; d++)
                corners[size].centre.x[d] += s->steps[d] * (orthant >> d & 1 ? 0.5 : -0.5);
            size++;
        }
    }
    double sides[HJ_CHUNK];
    HJ_TRY(find_sides(&s->m.speeds.medium, corners, size, LEAST_JUMP, sides, err));
    for (size_t i = 0; i < count; i++) judge_sides(s, sides + firsts[i], &findings[i]);
    return HJ_OK;
}

/* Whether any of about PILOT_NODES scattered suspects is on a jump. */
static hj_status run_pilot(const marcher *s, size_t suspects, bool *found, hj_error *err)
{
    const double chance = PILOT_NODES / (double)suspects;
    *found = false;
    for (size_t node = 0; node < s->m.count && !*found;) {
        finding findings[BATCH];
        size_t count = 0;
        for (; node < s->m.count && count < BATCH; node++)
            if (s->m.flags[node] & SUSPECT && scatter(node) < chance)
                findings[count++] = (finding){.node = node};
        HJ_TRY(examine(s, findings, count, err));
        for (size_t i = 0; i < count; i++) *found |= findings[i].on_jump;
    }
    return HJ_OK;
}

static size_t cell_in_orthant(const marcher *s, const size_t *index, int orthant)
{
    size_t cell = 0;
    size_t stride = 1;
    for (int d = 0; d < s->dim && d < 3; d++) {
        cell += stride * (index[d] - !(orthant >> d & 1));
        stride *= s->sizes[d] - 1;
    }
    return cell;
}

/* The suspects that wait to be examined. */
typedef struct {
    hj_id *nodes;
    size_t count;
    size_t found, room; /* in the marcher's `sides` */
} worklist;

/* A node whose stencil reaches a jump. If it is adjacent, the jump may go on through it. */
static void mark_neighbour(marcher *s, worklist *list, size_t node, bool adjacent)
{
    s->m.flags[node] |= NEAR_JUMP;
    if (!adjacent || s->m.flags[node] & SUSPECT) return;
    s->m.flags[node] |= SUSPECT;
    list->nodes[list->count++] = (hj_id)node;
}

static hj_status make_room(marcher *s, worklist *list, hj_error *err)
{
    if (list->found < list->room) return HJ_OK;
    list->room = 2 * list->room + HJ_CHUNK;
    HJ_TRY(hj_memory_require((double)(list->room * sizeof *s->sides), "marching with these jumps",
                             err));
    double(*more)[8] = realloc(s->sides, list->room * sizeof *s->sides);
    if (!more) return hj_no_memory(err);
    s->sides = more;
    return HJ_OK;
}

/* Store the sides of a node on a jump, and mark the nodes round it. Its own slowness becomes the
 * least of its cells'; but where obstacles meet at a corner, nothing passes between them. */
static hj_status record_jump(marcher *s, worklist *list, const finding *f, hj_error *err)
{
    march *m = &s->m;
    size_t index[3] = {0};
    index_of(s, f->node, index);
    HJ_TRY(make_room(s, list, err));
    double least = INFINITY;
    for (int orthant = 0; orthant < 1 << s->dim; orthant++) {
        s->sides[list->found][orthant] = f->slowness[orthant];
        least = fmin(least, f->slowness[orthant]);
        if ((f->cells & ~f->open) >> orthant & 1)
            HJ_TRY(march_wall_in(m, cell_in_orthant(s, index, orthant), err));
    }
    s->places[f->node] = (hj_id)list->found++;
    m->slowness[f->node] = is_connected(s->dim, f->open) ? least : INFINITY;
    m->flags[f->node] |= ON_JUMP | NEAR_JUMP;
    for (int d = 0; d < s->dim; d++)
        for (size_t reach = 1; reach <= 2; reach++) {
            const size_t offset = reach * s->strides[d];
            if (index[d] >= reach) mark_neighbour(s, list, f->node - offset, reach == 1);
            if (index[d] + reach < s->sizes[d])
                mark_neighbour(s, list, f->node + offset, reach == 1);
        }
    return HJ_OK;
}

static hj_status examine_all(marcher *s, hj_error *err)
{
    march *m = &s->m;
    HJ_TRY(hj_memory_require(2.0 * (double)m->count * sizeof(hj_id), "marching with jumps", err));
    s->places = hj_pool_take(m->pool, m->count, sizeof *s->places);
    worklist list = {.nodes = hj_pool_take(m->pool, m->count, sizeof *list.nodes)};
    if (m->pool->failed) return hj_no_memory(err);
    for (hj_id node = 0; node < m->count; node++)
        if (m->flags[node] & SUSPECT) list.nodes[list.count++] = node;
    while (list.count > 0) {
        finding findings[BATCH];
        size_t count = 0;
        while (count < BATCH && list.count > 0)
            findings[count++] = (finding){.node = list.nodes[--list.count]};
        HJ_TRY(examine(s, findings, count, err));
        for (size_t i = 0; i < count; i++)
            if (findings[i].on_jump) HJ_TRY(record_jump(s, &list, &findings[i], err));
    }
    return HJ_OK;
}

hj_status find_box_jumps(marcher *s, hj_error *err)
{
    unsigned char *flags = s->m.flags;
    const size_t count = s->m.count;
    for (int d = 0; d < s->dim; d++) mark_bends(s, d, BEND);
    bool found;
    HJ_TRY(look_for_hidden_cells(s, &found, err));
    for (size_t node = 0; found && node < count; node++) flags[node] |= SUSPECT;

    size_t suspects = 0;
    for (size_t node = 0; node < count; node++) suspects += (flags[node] & SUSPECT) != 0;
    if (suspects == 0) return HJ_OK;
    if (!found) HJ_TRY(run_pilot(s, suspects, &found, err));
    /* Where the mesh follows some jumps, it is worth looking for faint ones too. */
    for (int d = 0; d < s->dim && found; d++) mark_bends(s, d, LEAST_JUMP);
    if (found) HJ_TRY(examine_all(s, err));
    for (size_t node = 0; node < count; node++) flags[node] &= (unsigned char)~SUSPECT;
    return HJ_OK;
}
