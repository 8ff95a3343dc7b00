/* Initial data on a box, cell by cell, in one of three ways: by interpolation at the nodes, by the
 * L2 projection, or by the Gauss-Radau projection, (7) and (14) in Xiong, Shu and Zhang.
 *
 * The last keeps the Legendre modes 0 to k - 1 of the L2 projection, and chooses mode k so that u
 * matches the data at the downwind end of the cell. Along an axis on which dH/dp changes its sign,
 * it is the L2 projection. */
#include "box.h"

#include <hjlab/support/base.h>

/* The projections sample the data at the points of the fine rule, and then at the two ends. */
enum { MOST_ALONG = MOST_FINE_POINTS + 2, MOST_SAMPLES = MOST_ALONG * MOST_ALONG * MOST_ALONG };

/* The memory of one thread. */
typedef struct {
    const dg_box *box;
    const hj_sampler *data;
    size_t count; /* of the sample points along an axis */
    double points[MOST_ALONG];
    matrix l2;       /* from the samples to the nodes */
    matrix radau[2]; /* likewise; radau[end] matches the data at that end of the cell */
    double x[3][MOST_SAMPLES];
    double samples[MOST_SAMPLES];
    double spare[MOST_SAMPLES];
    double result[MOST_SAMPLES]; /* u at the nodes of the cell */
    flux_batch nodes;
} projector;

/* Legendre's polynomial on [0, 1], by its three-term recurrence. */
static double legendre(size_t degree, double s)
{
    double value = 1;
    double previous = 0;
    for (size_t j = 1; j <= degree; j++) {
        const double k = (double)j;
        const double next = ((2 * k - 1) * (2 * s - 1) * value - (k - 1) * previous) / k;
        previous = value;
        value = next;
    }
    return value;
}

/* Radau f = L2 f + (f(end) - (L2 f)(end)) P_k / P_k(end), with P_k the Legendre polynomial. */
static matrix radau_projection(const dg_box *box, const matrix *l2, size_t end)
{
    const basis *b = &box->basis;
    const size_t degree = b->n - 1;
    matrix radau = *l2;
    for (size_t q = 0; q < l2->columns; q++) {
        double miss = q == box->fine_count + end ? 1 : 0;
        for (size_t m = 0; m < b->n; m++) miss -= b->traces[end][m] * l2->at[m][q];
        for (size_t i = 0; i < b->n; i++)
            radau.at[i][q] += miss * legendre(degree, b->nodes[i]) / legendre(degree, (double)end);
    }
    return radau;
}

static void choose_points(projector *p)
{
    const dg_box *box = p->box;
    if (box->config->initial == INTERPOLATION) {
        p->count = box->basis.n;
        for (size_t q = 0; q < p->count; q++) p->points[q] = box->basis.nodes[q];
        return;
    }
    p->count = box->fine_count + 2;
    for (size_t q = 0; q < box->fine_count; q++) p->points[q] = box->fine_points[q];
    p->l2 = box->from_fine;
    p->l2.columns = p->count; /* the columns of the ends are 0 */
    for (size_t end = 0; end < 2; end++) {
        p->points[box->fine_count + end] = (double)end;
        p->radau[end] = radau_projection(box, &p->l2, end);
    }
}

/* Choose the Gauss-Radau projection along each axis that has a downwind end, by the signs of dH/dp
 * at the nodes of the L2 projection, which is in p->result. */
static hj_status choose_ends(projector *p, const size_t *cell, const matrix **along, hj_error *err)
{
    const dg_box *box = p->box;
    const matrix slopes = basis_slopes(&box->basis, box->basis.nodes, box->basis.n);
    flux_batch *b = &p->nodes;
    b->count = box->nodes;
    for (int d = 0; d < box->dim; d++) {
        const size_t stride = node_stride(box, d);
        matrix_apply(&slopes, box->lines / stride, stride, p->result, b->minus[d]);
        for (size_t node = 0; node < box->nodes; node++) {
            const double share = box->basis.nodes[node / stride % box->basis.n];
            b->x[d][node] = dg_box_coordinate(box, d, cell[d], share);
            b->u[node] = p->result[node];
            b->minus[d][node] *= box->axes[d].rates[cell[d]];
            b->plus[d][node] = b->minus[d][node];
        }
    }
    HJ_TRY(flux_bounds(box->flux, b, err));
    for (int d = 0; d < box->dim; d++) {
        bool forward = true;
        bool backward = true;
        for (size_t node = 0; node < box->nodes; node++) {
            forward = forward && b->low[d][node] > 0;
            backward = backward && b->high[d][node] < 0;
        }
        if (forward || backward) along[d] = &p->radau[forward ? 1 : 0];
    }
    return HJ_OK;
}

static hj_status sample_cell(projector *p, const size_t *cell, double *out, hj_error *err)
{
    const dg_box *box = p->box;
    hj_points at = {.count = 1, .x = {p->x[0], p->x[1], p->x[2]}};
    double positions[3][MOST_ALONG] = {{0}};
    for (int d = 0; d < box->dim && d < 3; d++) {
        at.count *= p->count;
        for (size_t q = 0; q < p->count; q++)
            positions[d][q] = dg_box_coordinate(box, d, cell[d], p->points[q]);
    }
    size_t index[3] = {0};
    for (size_t i = 0; i < at.count; i++) {
        for (int d = 0; d < 3; d++) p->x[d][i] = positions[d][index[d]];
        next_point(index, p->count);
    }
    return hj_sampler_eval(p->data, &at, &(hj_jet){.value = out}, err);
}

/* Leave the values of one cell in p->result. */
static hj_status project_cell(projector *p, const size_t *cell, hj_error *err)
{
    const dg_box *box = p->box;
    if (box->config->initial == INTERPOLATION) return sample_cell(p, cell, p->result, err);

    HJ_TRY(sample_cell(p, cell, p->samples, err));
    const matrix *along[3] = {&p->l2, &p->l2, &p->l2};
    tensor_apply(along, box->dim, 1, p->samples, p->spare, p->result);
    if (box->config->initial == PROJECTION) return HJ_OK;

    HJ_TRY(choose_ends(p, cell, along, err));
    tensor_apply(along, box->dim, 1, p->samples, p->spare, p->result);
    return HJ_OK;
}

/* What all threads share. */
typedef struct {
    const dg_box *box;
    hj_sampler *data;
    double *values;
} projection;

static hj_status project_cells(const projection *all, size_t first, size_t count, hj_pool *pool,
                               hj_error *err)
{
    const dg_box *box = all->box;
    projector *p = hj_pool_take(pool, 1, sizeof *p);
    if (!p) return hj_no_memory(err);
    p->box = box;
    p->data = all->data;
    p->nodes = flux_batch_take(pool, box->dim, box->nodes);
    if (pool->failed) return hj_no_memory(err);
    choose_points(p);
    for (size_t number = first; number < first + count; number++) {
        size_t cell[3];
        cell_indices(box, number, cell);
        HJ_TRY(project_cell(p, cell, err));
        dg_box_put(box, number, p->result, all->values);
    }
    return hj_poll(NULL, 0, err);
}

static hj_status project_chunk(const void *context, size_t first, size_t count, hj_error *err)
{
    const projection *all = context;
    hj_pool pool = {0};
    const hj_status status =
        project_cells(all, first_own_cell(all->box) + first, count, &pool, err);
    hj_pool_release(&pool);
    return status;
}

hj_status dg_box_initialise(void *state, hj_object *data, double *values, hj_error *err)
{
    const dg_box *box = state;
    const hj_scope scope = {
        .size = sizeof scope, .mesh = box->mesh, .end = box->end, .role = "initial"};
    projection all = {.box = box, .values = values};
    HJ_TRY(hj_sampler_open(data, &scope, &all.data, err));
    const bool serial = box->workers == 1 || hj_sampler_binding(all.data)->serial;
    const hj_status status =
        hj_parallel_chunks(own_cell_count(box), serial, project_chunk, &all, err);
    hj_sampler_close(all.data);
    return status;
}
