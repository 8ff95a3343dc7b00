/* Evaluating a tensor product of Lagrange polynomials. In two dimensions,
 *
 *     u(x, y) = sum over n of L_n(y) (sum over m of L_m(x) u_mn),
 *
 * and a derivative of u is the same sum with derivatives of the L in their place. */
#include "tensor.h"

void tensor_axis_at(tensor_axis *a, const double *nodes, double s, double rate)
{
    lagrange_line(nodes, a->count, s, a->shapes);
    for (size_t m = 0; m < a->count; m++) {
        a->shapes[m][1] *= rate;
        a->shapes[m][2] *= rate * rate;
    }
}

/* The sum over the axes from 0 to `axis`, with a derivative of order orders[d] along axis d.
 * `origin` is taken off every value, so that a constant is exact. */
static double contract(const double *values, double origin, const tensor_axis *axes, int axis,
                       const int *orders)
{
    double sum = 0;
    for (size_t m = 0; m < axes[axis].count; m++) {
        const double *at = values + axes[axis].offsets[m];
        const double weight = axes[axis].shapes[m][orders[axis]];
        if (weight != 0)
            sum += weight * (axis ? contract(at, origin, axes, axis - 1, orders) : *at - origin);
    }
    return sum;
}

void tensor_eval(const double *values, const tensor_axis *axes, int dim, const hj_jet *out,
                 size_t i)
{
    int orders[HJ_MAX_DIM] = {0};
    size_t middle = 0;
    for (int d = 0; d < dim; d++) middle += axes[d].offsets[axes[d].count / 2];
    out->value[i] = values[middle] + contract(values, values[middle], axes, dim - 1, orders);
    for (int d = 0; d < dim && out->order > 0; d++) {
        orders[d]++;
        out->gradient[d][i] = contract(values, values[middle], axes, dim - 1, orders);
        for (int c = 0; c <= d && out->order > 1; c++) {
            orders[c]++;
            out->hessian[HJ_PAIR(c, d)][i] =
                contract(values, values[middle], axes, dim - 1, orders);
            orders[c]--;
        }
        orders[d]--;
    }
}
