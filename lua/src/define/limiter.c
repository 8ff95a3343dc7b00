/* Limiters written in Lua. The parameters of the kernel are x and u at a node; the mean, the least
 * and the greatest value of its cell; the means of the cells beyond its faces; and t. */
#include "kernel.h"

#include <string.h>

/* The numbers of a cell, in the order of the parameters. */
enum { MEAN, LEAST, GREATEST, NEIGHBOURS, MOST_PER_CELL = NEIGHBOURS + 2 * HJ_MAX_DIM };

/* So many nodes are limited at once, with arrays on the stack. */
enum { NODES_AT_ONCE = 256 };

typedef struct {
    const kernel *kernel;
    size_t face_count;
    unsigned wanted; /* a bit for each number of a cell that the function reads */
} limiter;

static void find_range(const double *values, size_t count, double *least, double *greatest)
{
    double low = values[0];
    double high = values[0];
    for (size_t i = 1; i < count; i++) {
        low = values[i] < low ? values[i] : low;
        high = values[i] > high ? values[i] : high;
    }
    *least = low;
    *greatest = high;
}

/* The range of the cell that was last looked at. A cell may straddle two rounds, and by the second
 * some of its values have been limited already. */
typedef struct {
    size_t cell;
    double least;
    double greatest;
} cell_range;

/* Repeat the numbers of each cell for its nodes, from the node `first` on. */
static void spread_cells(const limiter *self, const hj_limiter_batch *batch, size_t first,
                         size_t count, cell_range *range, double (*out)[NODES_AT_ONCE])
{
    const bool needs_range = self->wanted & (1U << LEAST | 1U << GREATEST);
    for (size_t done = 0, cell = first / batch->nodes; done < count; cell++) {
        const size_t cell_end = (cell + 1) * batch->nodes - first;
        const size_t end = cell_end < count ? cell_end : count;
        if (needs_range && range->cell != cell) {
            range->cell = cell;
            find_range(batch->u + cell * batch->nodes, batch->nodes, &range->least,
                       &range->greatest);
        }
        const double own[NEIGHBOURS] = {batch->means[cell], range->least, range->greatest};
        for (size_t k = 0; self->wanted >> k; k++) {
            if (!(self->wanted >> k & 1)) continue;
            const double value = k < NEIGHBOURS ? own[k] : batch->neighbours[k - NEIGHBOURS][cell];
            for (size_t i = done; i < end; i++) out[k][i] = value;
        }
        done = end;
    }
}

/* With one node in a cell, all that the kernel reads is in the batch already. */
static const double *of_single_nodes(const hj_limiter_batch *batch, size_t number)
{
    if (number == MEAN) return batch->means;
    return number < NEIGHBOURS ? batch->u : batch->neighbours[number - NEIGHBOURS];
}

static hj_status limit(const void *state, const hj_limiter_batch *batch, hj_error *err)
{
    const limiter *self = state;
    if (batch->face_count != self->face_count)
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "%s expects cells of %zu faces, but they have %zu",
                       self->kernel->f.role, self->face_count, batch->face_count);
    double of_cells[MOST_PER_CELL][NODES_AT_ONCE];
    double limited[NODES_AT_ONCE];
    cell_range range = {.cell = SIZE_MAX};
    kernel_batch points = {.t = batch->t, .output_count = 1, .outputs = {limited}};
    const size_t total = batch->count * batch->nodes;
    for (size_t first = 0; first < total; first += points.count) {
        points.count = total - first < NODES_AT_ONCE ? total - first : NODES_AT_ONCE;
        const bool spreads = batch->nodes > 1 && self->wanted;
        if (spreads) spread_cells(self, batch, first, points.count, &range, of_cells);
        const double **input = points.inputs;
        for (int d = 0; d < batch->dim; d++) *input++ = batch->x[d] + first;
        *input++ = batch->u + first;
        for (size_t k = 0; k < NEIGHBOURS + self->face_count; k++) {
            if (!(self->wanted >> k & 1)) *input++ = batch->u + first; /* any numbers will do */
            else *input++ = spreads ? of_cells[k] : of_single_nodes(batch, k) + first;
        }
        HJ_TRY(kernel_run(self->kernel, &points, err));
        memcpy(batch->u + first, limited, points.count * sizeof *limited);
    }
    return HJ_OK;
}

static hj_status open_limiter(const void *config, const hj_scope *scope, hj_binding *out,
                              hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(scope->mesh);
    limiter *self = hj_pool_take(out->pool, 1, sizeof *self);
    if (!self) return hj_no_memory(err);
    self->face_count = info->cells ? info->cells->stride : 2 * (size_t)info->dim;
    HJ_TRY(kernel_open(config, scope, (int)self->face_count, out, err));
    self->kernel = out->state;
    const tape *value = self->kernel->tapes[VALUE];
    self->wanted = (1U << (NEIGHBOURS + self->face_count)) - 1;
    if (value) self->wanted &= tape_inputs_used(value, 0, 1) >> (info->dim + 1);
    out->state = self;
    return HJ_OK;
}

int define_limiter(lua_State *L)
{
    static const hj_limiter_ops ops = {.size = sizeof ops, .limit = limit, .open = open_limiter};
    piece_push(L, "limiter", &ops, sizeof(piece));
    return 1;
}
