/* Cutting the nodes of a box into the pieces that the workers take.
 *
 * Short rows are grouped, so that a piece has up to MOST_NODES nodes. A longer row is cut into runs
 * of about equal length. Pieces are numbered as their nodes are: by run, then by group of rows,
 * then along the further axes. */
#include "weno.h"

static size_t fewer(size_t a, size_t b)
{
    return a < b ? a : b;
}

void pieces_open(weno *s, evolution *job)
{
    const lattice *g = &s->grid;
    const size_t row = g->sizes[0];
    s->runs_per_row = (row - 1) / MOST_NODES + 1;
    if (s->runs_per_row == 1) {
        s->run_length = row;
        s->rows_per_piece = fewer(MOST_NODES / row, MOST_ROWS);
    } else {
        s->run_length = ((row - 1) / s->runs_per_row / VECTOR + 1) * VECTOR;
        s->rows_per_piece = 1;
    }

    s->worker_count = worker_count(job, g->count);
    s->workers = hj_pool_take(&job->pool, (size_t)s->worker_count, sizeof *s->workers);
    if (!s->workers) return;
    for (int k = 0; k < s->worker_count; k++) {
        worker *w = &s->workers[k];
        w->batch = flux_batch_take(&job->pool, g->dim, MOST_NODES);
        for (int d = 1; d < g->dim; d++)
            w->carried[d] = hj_pool_take(&job->pool, g->strides[d], sizeof(double));
    }
}

static size_t groups_of_rows(const weno *s)
{
    return (s->to[1] - s->from[1] - 1) / s->rows_per_piece + 1;
}

/* Layers lie across the last axis. An interval is a single layer. */
size_t pieces_begin(weno *s, size_t first, size_t end)
{
    const int dim = s->grid.dim;
    for (int d = 0; d < HJ_MAX_DIM; d++) {
        s->from[d] = 0;
        s->to[d] = d < dim ? s->grid.sizes[d] : 1;
    }
    if (dim > 1) {
        s->from[dim - 1] = first;
        s->to[dim - 1] = end;
    }
    for (int k = 0; k < s->worker_count; k++) s->workers[k].streak = SIZE_MAX;
    if (first == end) return 0;
    const size_t planes = (s->to[2] - s->from[2]) * (s->to[3] - s->from[3]);
    return s->runs_per_row * groups_of_rows(s) * planes;
}

/* One coordinate of every node of the piece, by whole vectors. The loop counts in an int, since
 * AVX2 cannot convert wider integers to doubles. */
__attribute__((always_inline)) static inline void fill_coordinates(const weno *s, worker *w,
                                                                   int axis)
{
    const double from = s->grid.from[axis];
    const double step = s->grid.steps[axis];
    const double along_row = axis == 0 ? 1 : 0;
    const int count = (int)(s->run_length + VECTOR - 1) / VECTOR * VECTOR;
    for (size_t row = 0; row < s->rows_per_piece; row++) {
        const double first = (double)(w->index[axis] + (axis == 1 ? row : 0));
        double *x = w->batch.x[axis] + row * s->run_length;
#pragma omp simd
        for (int i = 0; i < count; i++) x[i] = from + step * (first + along_row * i);
    }
}

HJ_SIMD_CLONES void piece_select(const weno *s, worker *w, size_t piece)
{
    const lattice *g = &s->grid;
    const size_t groups = groups_of_rows(s);
    const size_t run = piece % s->runs_per_row;
    const size_t group = piece / s->runs_per_row % groups;
    const size_t plane = piece / s->runs_per_row / groups;
    const size_t index[HJ_MAX_DIM] = {
        [0] = run * s->run_length,
        [1] = s->from[1] + group * s->rows_per_piece,
        [2] = s->from[2] + (g->dim > 3 ? plane % g->sizes[2] : plane),
        [3] = g->dim > 3 ? s->from[3] + plane / g->sizes[2] : 0,
    };

    const size_t after_last_piece = w->node + w->batch.count;
    w->node = 0;
    for (int d = 0; d < g->dim; d++) {
        w->node += index[d] * g->strides[d];
        const bool has_coordinates = w->index[d] == index[d] && w->batch.count > 0;
        if (has_coordinates) continue;
        w->index[d] = index[d];
        fill_coordinates(s, w, d);
    }
    if (w->node != after_last_piece || w->streak > w->node) w->streak = w->node;
    w->width = fewer(g->sizes[0] - index[0], s->run_length);
    w->rows = fewer(s->to[1] - index[1], s->rows_per_piece);
    w->batch.count = w->rows * w->width;
    w->batch.cells = w->batch.count;
}
