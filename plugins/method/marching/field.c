/* The values between the nodes of a finished march.
 *
 * Plain interpolation would blunt the cone at a source, and lead through walls. transform.factored
 * does better, from three lists of numbers: the sources, which of them factors each node, and the
 * cells with a wall in them. This file makes those lists. */
#include "march.h"

#include <stdlib.h>

/* The value of an option: a list that grows. */
typedef struct {
    hj_value *items;
    size_t count, capacity;
    bool failed;
} list;

static void append(list *self, double number)
{
    if (self->count == self->capacity) {
        const size_t capacity = 2 * self->capacity + 16;
        hj_value *more = realloc(self->items, capacity * sizeof *more);
        self->failed |= !more;
        if (!more) return;
        self->items = more;
        self->capacity = capacity;
    }
    self->items[self->count++] = (hj_value){.type = HJ_VALUE_NUMBER, .number = number};
}

/* For each source: its coordinates, its value, and the slowness there. */
static void list_sources(const march *m, list *out)
{
    for (size_t k = 0; k < m->problem->source_count; k++) {
        const hj_source *source = &m->problem->sources[k];
        for (int d = 0; d < source->dim; d++) append(out, source->x[d]);
        append(out, source->value);
        append(out, m->source_slowness[k]);
    }
}

/* The source that factors the node at x, from 1; 0 if none does. This is may_factor, squared. */
static size_t factoring_source(const march *m, size_t node, const double *x)
{
    const hj_id origin = *march_origin(m, node);
    if (origin == HJ_NONE || isinf(m->values[node])) return 0;
    const hj_source *source = &m->problem->sources[origin];
    double square = 0;
    for (int d = 0; d < source->dim; d++) square += (x[d] - source->x[d]) * (x[d] - source->x[d]);
    const double rise = m->values[node] - source->value;
    const double straight = square * m->slowness[node] * m->slowness[node];
    const bool alike =
        ALIKE * ALIKE * rise * rise >= straight && rise * rise <= ALIKE * ALIKE * straight;
    return alike || m->flags[node] & PINNED ? (size_t)origin + 1 : 0;
}

/* Wherever the factoring source changes: the node, and the new source. Along a row of a box only x
 * changes, which is far cheaper than asking the mesh. */
static void list_runs(const march *m, list *out)
{
    const hj_grid *grid = hj_mesh_describe(m->mesh)->grid;
    const size_t row = grid ? grid->cells[0] + 1 : 1;
    const double step = grid ? (grid->to[0] - grid->from[0]) / (double)grid->cells[0] : 0;
    size_t current = 0;
    for (size_t first = 0; first < m->count; first += row) {
        spot at = vertex_spot(m->mesh, first);
        const double start = at.x[0];
        for (size_t k = 0; k < row; k++) {
            at.x[0] = start + (double)k * step;
            const size_t source = factoring_source(m, first + k, at.x);
            if (source == current) continue;
            append(out, (double)(first + k));
            append(out, (double)source);
            current = source;
        }
    }
}

static bool has_finite_corners(const march *m, size_t cell)
{
    size_t corners[HJ_MAX_CORNERS];
    const int count = hj_mesh_corners(m->mesh, cell, corners);
    for (int k = 0; k < count; k++)
        if (!isfinite(m->values[corners[k]])) return false;
    return true;
}

/* A cell with an infinite corner is infinite already, and need not be listed. */
static void list_walled(const march *m, list *out)
{
    const size_t cells = hj_mesh_describe(m->mesh)->cell_count;
    for (size_t cell = 0; cell < cells; cell++)
        if (m->walled[cell] && has_finite_corners(m, cell)) append(out, (double)cell);
}

static hj_status transform(const hj_value *settings, size_t count, hj_field **u, hj_error *err)
{
    const hj_plugin *plugin;
    hj_object *factored;
    HJ_TRY(hj_plugin_find("transform", "factored", &plugin, err));
    HJ_TRY(hj_object_create(plugin, settings, count, &factored, err));
    hj_field *plain = *u;
    const hj_status status = hj_transform(factored, NULL, plain, u, err);
    hj_field_release(plain);
    hj_object_release(factored);
    return status;
}

hj_status march_complete_field(const march *m, hj_field **u, hj_error *err)
{
    enum { SOURCES, RUNS, WALLED, LISTS };
    static const char *const names[LISTS] = {"sources", "runs", "walled"};
    list lists[LISTS] = {{0}};
    if (m->origins) list_sources(m, &lists[SOURCES]);
    if (m->origins) list_runs(m, &lists[RUNS]);
    if (m->walled) list_walled(m, &lists[WALLED]);

    hj_value settings[LISTS];
    size_t count = 0;
    hj_status status = HJ_OK;
    for (int k = 0; k < LISTS; k++) {
        if (lists[k].failed) status = hj_no_memory(err);
        if (lists[k].count == 0) continue;
        settings[count++] = (hj_value){.name = names[k],
                                       .type = HJ_VALUE_TABLE,
                                       .items = lists[k].items,
                                       .count = lists[k].count};
    }
    if (status == HJ_OK && count > 0) status = transform(settings, count, u, err);
    for (int k = 0; k < LISTS; k++) free(lists[k].items);
    return status;
}
