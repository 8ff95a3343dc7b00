#include "evolution/tensor_field.h"
#include "weno.h"

#include <math.h>

enum { STENCIL = 6 };

typedef struct {
    hj_pool pool;
    lattice grid;
    const double *values;
} weno_field;

static void eval(const void *state, size_t cell, const hj_points *at, const hj_jet *out)
{
    static const double nodes[STENCIL] = {0, 1, 2, 3, 4, 5};
    const weno_field *u = state;
    const lattice *g = &u->grid;
    tensor_axis axes[HJ_MAX_DIM];
    double firsts[HJ_MAX_DIM];
    for (int d = 0; d < g->dim; d++) {
        const size_t size = g->sizes[d], cells = size - !g->periodic[d], index = cell % cells;
        const size_t count = axes[d].count = g->periodic[d] || size > STENCIL ? STENCIL : size;
        firsts[d] = g->periodic[d] ? (double)index - 2
                                   : fmin(fmax((double)index - 2, 0), (double)(size - count));
        for (size_t m = 0; m < count; m++)
            axes[d].offsets[m] =
                (size_t)(firsts[d] + (double)(m + 2 * size)) % size * g->strides[d];
        cell /= cells;
    }
    for (size_t i = 0; i < at->count; i++) {
        for (int d = 0; d < g->dim; d++) {
            if (i > 0 && at->x[d][i] == at->x[d][i - 1]) continue;
            const double s = (at->x[d][i] - g->from[d]) / g->steps[d] - firsts[d];
            tensor_axis_at(&axes[d], nodes, fabs(s - round(s)) < 1e-11 ? round(s) : s,
                           1 / g->steps[d]);
        }
        tensor_eval(u->values, axes, g->dim, out, i);
    }
}

static double node(const void *state, size_t index, double *x)
{
    const weno_field *u = state;
    const lattice *g = &u->grid;
    hj_mesh_vertex(g->mesh, index, x);
    size_t place = 0;
    for (int d = 0; d < g->dim; index /= g->sizes[d] + g->periodic[d], d++)
        place += index % (g->sizes[d] + g->periodic[d]) % g->sizes[d] * g->strides[d];
    return u->values[place];
}

static void destroy(void *state)
{
    hj_pool_release(&((weno_field *)state)->pool);
}

hj_status weno_field_create(const lattice *grid, const double *values, double time, hj_field **out,
                            hj_error *err)
{
    static const hj_field_ops ops = {sizeof ops, eval, node, .destroy = destroy};
    hj_pool pool = {0};
    weno_field *u = hj_pool_take(&pool, 1, sizeof *u);
    const double *copy = hj_pool_copy(&pool, values, grid->count, sizeof *values);
    if (!u || !copy) {
        hj_pool_release(&pool);
        return hj_no_memory(err);
    }
    *u = (weno_field){pool, *grid, copy};
    /* Of degree 1 to the writers, which then keep to the vertices. */
    const hj_field_info info = {
        sizeof info, grid->mesh, 1, true, hj_mesh_describe(grid->mesh)->vertex_count, .time = time};
    return hj_field_create(&info, &ops, u, out, err);
}
