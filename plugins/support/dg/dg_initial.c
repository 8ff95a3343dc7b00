/* Initial data on a box: interpolated, L2-projected, or by the Gauss-Radau projection (7) and (14).
 */
#include "dg_box.h"

#include <hjlab/support/base.h>

enum { BATCH = 2304 }; /* at least MOST_FINE^3 */

typedef struct {
    const dg_box *box;
    const hj_sampler *data;
    size_t count; /* of points along an axis */
    double points[MOST_FINE];
    matrix l2, radau[2]; /* from those; radau[end] matches the data at that end of the cell */
    double x[3][BATCH], values[BATCH], spare[BATCH], result[BATCH];
    flux_batch nodes;
} projector;

static double legendre(size_t degree, double s)
{
    double value = 1, previous = 0;
    for (size_t j = 1; j <= degree; j++) {
        const double k = (double)j,
                     next = ((2 * k - 1) * (2 * s - 1) * value - (k - 1) * previous) / k;
        previous = value, value = next;
    }
    return value;
}

/* The points are the Gauss points and then the two ends. Radau's changes only the highest mode. */
static void make_projections(projector *p)
{
    const dg_box *box = p->box;
    const basis *b = &box->basis;
    p->count = box->fine_count + 2;
    for (size_t q = 0; q < p->count; q++)
        p->points[q] = q < box->fine_count ? box->fine_points[q] : (double)(q - box->fine_count);
    p->l2 = box->from_fine;
    p->l2.columns = p->count;
    for (size_t end = 0; end < 2; end++) {
        p->radau[end] = p->l2;
        for (size_t q = 0; q < p->count; q++) {
            double miss = q == box->fine_count + end;
            for (size_t m = 0; m < b->n; m++) miss -= b->traces[end][m] * p->l2.at[m][q];
            for (size_t i = 0; i < b->n; i++)
                p->radau[end].at[i][q] +=
                    miss * legendre(b->n - 1, b->nodes[i]) / legendre(b->n - 1, (double)end);
        }
    }
}

/* The downwind end along each axis, from the signs of dH/dp at the nodes of the L2 projection. */
static hj_status choose_ends(projector *p, const size_t *cell, const matrix **along, hj_error *err)
{
    const dg_box *box = p->box;
    const matrix slopes = basis_sample(&box->basis, box->basis.nodes, box->basis.n, 1);
    flux_batch *b = &p->nodes;
    b->count = box->nodes;
    for (int d = 0; d < box->dim; d++) {
        const size_t stride = node_stride(box, d);
        matrix_apply(&slopes, box->lines / stride, stride, p->result, b->minus[d]);
        for (size_t node = 0; node < box->nodes; node++) {
            b->u[node] = p->result[node];
            b->plus[d][node] = b->minus[d][node] *= box->axes[d].rates[cell[d]];
            b->x[d][node] =
                box_position(box, d, cell[d], box->basis.nodes[node / stride % box->basis.n]);
        }
    }
    HJ_TRY(flux_bounds(box->flux, b, err));
    for (int d = 0; d < box->dim; d++) {
        bool forward = true, backward = true;
        for (size_t node = 0; node < box->nodes; node++)
            forward = forward && b->low[d][node] > 0, backward = backward && b->high[d][node] < 0;
        if (forward || backward) along[d] = &p->radau[forward];
    }
    return HJ_OK;
}

static hj_status project_cell(projector *p, const size_t *cell, hj_error *err)
{
    const dg_box *box = p->box;
    const bool plain = box->config->initial == INTERPOLATION;
    hj_points at = {1, .x = {p->x[0], p->x[1], p->x[2]}};
    double positions[3][MOST_FINE] = {{0}};
    for (int d = 0; d < box->dim && d < 3; d++) {
        at.count *= p->count;
        for (size_t q = 0; q < p->count; q++)
            positions[d][q] = box_position(box, d, cell[d], p->points[q]);
    }
    for (size_t i = 0, index[3] = {0}; i < at.count; i++) {
        for (int d = 0; d < 3; d++) p->x[d][i] = positions[d][index[d]];
        for (int d = 0; d < 3 && ++index[d] == p->count; d++) index[d] = 0;
    }
    HJ_TRY(hj_sampler_eval(p->data, &at, &(hj_jet){.value = plain ? p->result : p->values}, err));
    if (plain) return HJ_OK;
    const matrix *along[3] = {&p->l2, &p->l2, &p->l2};
    tensor_apply(along, box->dim, 1, p->values, p->spare, p->result);
    if (box->config->initial == PROJECTION) return HJ_OK;
    HJ_TRY(choose_ends(p, cell, along, err));
    tensor_apply(along, box->dim, 1, p->values, p->spare, p->result);
    return HJ_OK;
}

static hj_status project_cells(projector *p, size_t first, size_t count, double *values,
                               hj_error *err)
{
    const dg_box *box = p->box;
    const size_t across = box->axes[0].cells;
    p->count = box->basis.n;
    for (size_t q = 0; q < p->count; q++) p->points[q] = box->basis.nodes[q];
    if (box->config->initial != INTERPOLATION) make_projections(p);
    for (size_t i = first; i < first + count; i++) {
        const size_t cell[3] = {i % across, i / across % box->axes[1].cells,
                                i / across / box->axes[1].cells};
        HJ_TRY(project_cell(p, cell, err));
        dg_box_put(box, i, p->result, values);
    }
    return HJ_OK;
}

typedef struct {
    const dg_box *box;
    hj_sampler *data;
    double *values;
} job;

static hj_status project_chunk(const void *context, size_t first, size_t count, hj_error *err)
{
    const job *j = context;
    hj_pool pool = {0};
    projector *p = hj_pool_take(&pool, 1, sizeof *p);
    if (p)
        p->box = j->box, p->data = j->data,
        p->nodes = flux_batch_take(&pool, j->box->dim, j->box->nodes);
    const hj_status status =
        p && !pool.failed ? project_cells(p, j->box->slab.first * cells_per_layer(j->box) + first,
                                          count, j->values, err)
                          : hj_no_memory(err);
    hj_pool_release(&pool);
    return status == HJ_OK ? hj_poll(NULL, 0, err) : status;
}

hj_status dg_box_initialise(void *state, hj_object *data, double *values, hj_error *err)
{
    const dg_box *box = state;
    job j = {box, .values = values};
    HJ_TRY(hj_sampler_open(data, &(hj_scope){sizeof(hj_scope), box->mesh, box->end, "initial"},
                           &j.data, err));
    const bool serial = box->workers == 1 || hj_sampler_binding(j.data)->serial;
    const hj_status status =
        hj_parallel_chunks(box->slab.count * cells_per_layer(box), serial, project_chunk, &j, err);
    hj_sampler_close(j.data);
    return status;
}
