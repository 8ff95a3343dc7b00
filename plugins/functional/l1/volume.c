/* The volume entropy, from degree 2: h times the integral of (lambda)_+^p, where lambda is the
 * greatest eigenvalue of the Hessian. A row is h lambda, which is a slope like the jumps:
 *
 *     h lambda = a + sqrt(b^2 + m^2),
 *     (a, b, m) = h ((v_xx + v_yy) / 2, (v_xx - v_yy) / 2, v_xy). */
#include "l1.h"

#include <math.h>

/* The root is rounded off by this share of the slope. Without that, minimizers crawl wherever the
 * two eigenvalues meet, which is wherever v is a plane. */
static const double ROUNDING = 1e-3;

typedef struct {
    hj_rule rule;
    double *sizes; /* h, per cell */
} volume;

/* The linear forms a, b and m of one row, and their values. Returns the rounded root. */
static double forms_of(const l1 *f, const entropy_term *self, size_t row,
                       double forms[HJ_ELEMENT_MAX_NODES][3], double values[3])
{
    const volume *v = self->extra;
    const size_t width = self->term.width;
    const size_t cell = row / v->rule.count;
    const hj_simplex *at = &f->residual.cells[cell];
    const hj_id *nodes = self->nodes + width * row;
    values[0] = values[1] = values[2] = 0;
    for (size_t k = 0; k < width; k++) {
        const hj_shape *s = &v->rule.shapes[width * (row % v->rule.count) + k];
        const double xx = hj_shape_curvature(s, at, 0, 0);
        const double h = v->sizes[cell];
        const double yy = f->residual.element.dim == 2 ? hj_shape_curvature(s, at, 1, 1) : xx;
        forms[k][0] = h * (xx + yy) / 2;
        forms[k][1] = h * (xx - yy) / 2;
        forms[k][2] = h * hj_shape_curvature(s, at, 0, 1);
        const double rise = f->residual.values[nodes[k]] - f->residual.values[nodes[0]];
        for (int m = 0; m < 3; m++) values[m] += forms[k][m] * rise;
    }
    const double e = ROUNDING * self->scales[row];
    return sqrt(values[1] * values[1] + values[2] * values[2] + e * e);
}

static void eval(const l1 *f, const entropy_term *self, size_t row, double *residual,
                 double *jacobian)
{
    double forms[HJ_ELEMENT_MAX_NODES][3], v[3];
    const double root = forms_of(f, self, row, forms, v);
    *residual = v[0] + root - ROUNDING * self->scales[row];
    for (size_t k = 0; jacobian && k < self->term.width; k++)
        jacobian[k] = forms[k][0] + (v[1] * forms[k][1] + v[2] * forms[k][2]) / root;
}

/* The Hessian of the root in (b, m) is (I - n n^T) / root, with n = (b, m) / root. */
static void curvature(const l1 *f, const entropy_term *self, size_t row, double factor,
                      double *block)
{
    double forms[HJ_ELEMENT_MAX_NODES][3], v[3];
    const double root = forms_of(f, self, row, forms, v);
    const double b = v[1] / root;
    const double m = v[2] / root;
    const double scale = factor > 0 ? factor / root : 0;
    for (size_t j = 0; j < self->term.width; j++) {
        const double along = b * forms[j][1] + m * forms[j][2];
        for (size_t i = 0; i <= j; i++)
            *block++ = scale * ((forms[j][1] - along * b) * forms[i][1] +
                                (forms[j][2] - along * m) * forms[i][2]);
    }
}

hj_status add_volume(l1 *f, hj_error *err)
{
    const hj_residual *r = &f->residual;
    const size_t width = r->element.width;
    const double p = f->config->p1;
    const volume made = {hj_cell_rule(&r->element, r->element.degree - 1, f->pool),
                         hj_pool_take(f->pool, r->info->cell_count, sizeof(double))};
    const volume *v = hj_pool_copy(f->pool, &made, 1, sizeof made);
    entropy_term *self =
        entropy_add(f, "volume entropy", p, r->info->cell_count * made.rule.count, width);
    if (!self) return hj_no_memory(err);
    self->eval = eval;
    self->curvature = r->element.dim == 2 ? curvature : NULL;
    self->extra = v;
    for (hj_id cell = 0; cell < r->info->cell_count; cell++) {
        const hj_id alone[2] = {cell, cell};
        v->sizes[cell] = mesh_size(f, p, alone);
        const double weight =
            entropy_weight(f, p, alone) * r->cells[cell].measure * pow(v->sizes[cell], 1 - p);
        for (size_t q = 0; q < v->rule.count; q++) {
            for (size_t k = 0; k < width; k++)
                self->nodes[width * self->term.rows + k] = r->space->nodes[width * cell + k];
            entropy_commit_row(f, self, weight * v->rule.weights[q], r->scales[cell].slope);
        }
    }
    return HJ_OK;
}
