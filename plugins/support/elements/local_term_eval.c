/* Evaluating a plugin of kind "term". It gets the values of the iterate at its points, and its
 * derivatives in them become a row of the Jacobian by the chain rule. For the basis function b_k,
 *
 *     dr/dv_k = r_u b_k + r_p . Db_k + r_beyond . (Db_k in the second cell) + r_hessian : D2b_k. */
#include "local_term.h"

#include <hjlab/support/base.h>
#include <math.h>
#include <string.h>

enum { AXES = 2, PAIRS = HJ_PAIR(0, AXES) };

/* The arrays of a batch. A list takes a run of them. */
enum {
    X = 0,
    U = X + AXES,
    P = U + 1,
    NORMAL = P + AXES,
    BEYOND = NORMAL + AXES,
    HESSIAN = BEYOND + AXES,
    DIAMETER = HESSIAN + PAIRS,
    SPEED = DIAMETER + 1,
    VALUE = SPEED + 1,
    DU = VALUE + 1,
    DP = DU + 1,
    DBEYOND = DP + AXES,
    DHESSIAN = DBEYOND + AXES,
    WORK = DHESSIAN + PAIRS,
    ARRAYS = WORK + 3 * (AXES + 2)
};

typedef struct {
    const local_term *self;
    double *residuals, *jacobian;
} job;

/* The iterate at point q of a site, in one of its cells. */
static hj_shape iterate_at(const hj_residual *r, const term_site *site, int side, size_t q,
                           int order)
{
    const size_t width = r->element.width;
    return hj_shape_combine(site->rules[side]->shapes + width * q, width,
                            r->space->nodes + width * site->cells[side], r->values, order);
}

/* Fill entry i of the arguments with those of a row. */
static void gather(const local_term *self, size_t row, double *const *arrays, size_t i)
{
    const hj_residual *r = self->residual;
    const term_site *site = &self->sites[row / self->rows_per_site];
    const size_t q = row % self->rows_per_site;
    const hj_simplex *cell = &r->cells[site->cells[0]];
    const bool curved = self->info.place == HJ_IN_CELLS && r->element.degree > 1;
    const hj_shape v = iterate_at(r, site, 0, q, curved ? 2 : 1);
    double x[AXES];
    hj_simplex_position(r->info->cells, cell, site->rules[0]->points[q], x);
    arrays[U][i] = v.value;
    arrays[DIAMETER][i] = site->diameter;
    arrays[SPEED][i] = site->speed;
    for (int d = 0; d < AXES; d++) {
        arrays[X + d][i] = x[d];
        arrays[P + d][i] = hj_shape_slope(&v, cell, d);
        arrays[NORMAL + d][i] = site->normal[d];
        for (int c = 0; c <= d; c++)
            arrays[HESSIAN + HJ_PAIR(c, d)][i] = curved ? hj_shape_curvature(&v, cell, c, d) : 0;
    }
    if (site->cells[1] == HJ_NONE) return;
    const hj_shape beyond = iterate_at(r, site, 1, q, 1);
    for (int d = 0; d < AXES; d++)
        arrays[BEYOND + d][i] = hj_shape_slope(&beyond, &r->cells[site->cells[1]], d);
}

/* Fill one row of the Jacobian from entry i of the derivatives. */
static void apply_chain_rule(const local_term *self, size_t row, double *const *arrays, size_t i,
                             double *jacobian)
{
    const hj_residual *r = self->residual;
    const size_t index = row / self->rows_per_site;
    const term_site *site = &self->sites[index];
    const size_t width = r->element.width;
    const size_t first_shape = width * (row % self->rows_per_site);
    const hj_simplex *cell = &r->cells[site->cells[0]];
    memset(jacobian, 0, self->term.width * sizeof *jacobian);
    for (size_t k = 0; k < width; k++) {
        const hj_shape *basis = &site->rules[0]->shapes[first_shape + k];
        jacobian[k] = arrays[DU][i] * basis->value;
        for (int d = 0; d < AXES; d++) {
            jacobian[k] += arrays[DP + d][i] * hj_shape_slope(basis, cell, d);
            for (int c = 0; c <= d; c++) {
                const double factor = arrays[DHESSIAN + HJ_PAIR(c, d)][i];
                if (factor != 0) jacobian[k] += factor * hj_shape_curvature(basis, cell, c, d);
            }
        }
    }
    for (size_t k = 0; k < width && site->cells[1] != HJ_NONE; k++) {
        const hj_shape *basis = &site->rules[1]->shapes[first_shape + k];
        for (int d = 0; d < AXES; d++)
            jacobian[self->places[width * index + k]] +=
                arrays[DBEYOND + d][i] * hj_shape_slope(basis, &r->cells[site->cells[1]], d);
    }
}

static hj_term_batch describe_batch(const local_term *self, double *const *arrays, size_t count,
                                    bool derivatives)
{
    const hj_residual *r = self->residual;
    const double *const *arguments = (const double *const *)arrays;
    const bool in_cells = self->info.place == HJ_IN_CELLS;
    const bool two_sided = self->info.place == HJ_ON_INNER_FACES;
    return (hj_term_batch){.size = sizeof(hj_term_batch),
                           .count = count,
                           .dim = r->info->dim,
                           .h = r->h,
                           .x = arguments + X,
                           .u = arguments[U],
                           .p = arguments + P,
                           .normal = in_cells ? NULL : arguments + NORMAL,
                           .beyond = two_sided ? arguments + BEYOND : NULL,
                           .hessian = in_cells ? arguments + HESSIAN : NULL,
                           .diameter = arguments[DIAMETER],
                           .speed = arguments[SPEED],
                           .slope = r->mean.slope,
                           .extent = r->info->extent,
                           .value = arrays[VALUE],
                           .du = arrays[DU],
                           .dp = arrays + DP,
                           .dbeyond = two_sided ? arrays + DBEYOND : NULL,
                           .dhessian = in_cells ? arrays + DHESSIAN : NULL,
                           .derivatives = derivatives,
                           .work = arrays + WORK};
}

/* A line search asks for no derivatives, and may overshoot to where the value is +infinity. */
static hj_status check_results(const local_term *self, double *const *arrays, size_t i,
                               bool derivatives, hj_error *err)
{
    if (!derivatives && arrays[VALUE][i] == INFINITY) return HJ_OK;
    for (int k = VALUE; k < (derivatives ? WORK : DU); k++) {
        if (isfinite(arrays[k][i])) continue;
        const int dim = self->residual->info->dim;
        const double x[AXES] = {arrays[X][i], arrays[X + 1][i]};
        const double p[AXES] = {arrays[P][i], arrays[P + 1][i]};
        return hj_fail(err, HJ_ERR_NUMERIC, "%sthe term '%s' is %s at x = %s, u = %g, p = %s",
                       k == VALUE ? "" : "a derivative of ", self->term.name,
                       isnan(arrays[k][i]) ? "NaN" : "infinite", hj_point_label(dim, x).text,
                       arrays[U][i], hj_point_label(dim, p).text);
    }
    return HJ_OK;
}

static hj_status eval_chunk(const void *context, size_t first, size_t count, hj_error *err)
{
    const job *work = context;
    const local_term *self = work->self;
    const bool derivatives = work->jacobian != NULL;
    double storage[ARRAYS][HJ_CHUNK];
    double *arrays[ARRAYS];
    for (int k = 0; k < ARRAYS; k++) arrays[k] = storage[k];
    for (int k = VALUE; k < WORK; k++) memset(arrays[k], 0, count * sizeof(double));
    for (size_t i = 0; i < count; i++) gather(self, first + i, arrays, i);

    const hj_term_batch points = describe_batch(self, arrays, count, derivatives);
    HJ_TRY(self->ops.eval(self->binding.state, &points, err));

    for (size_t i = 0; i < count; i++) {
        const size_t row = first + i;
        HJ_TRY(check_results(self, arrays, i, derivatives, err));
        work->residuals[row] = arrays[VALUE][i];
        if (derivatives)
            apply_chain_rule(self, row, arrays, i, work->jacobian + self->term.width * row);
    }
    return HJ_OK;
}

hj_status local_term_eval(const local_term *self, double *residuals, double *jacobian,
                          hj_error *err)
{
    const bool serial = self->binding.serial || hj_hamiltonian_binding(self->residual->h)->serial;
    const job work = {self, residuals, jacobian};
    return hj_parallel_chunks(self->term.rows, serial, eval_chunk, &work, err);
}
