/* The rules of differentiation, up to the second order, at one point. */
#include "jets.h"

#include <math.h>

hj_jet jet_view(jet *f, int order)
{
    hj_jet view = {.order = order, .value = &f->value};
    for (int d = 0; d < HJ_MAX_DIM && order > 0; d++) view.gradient[d] = &f->gradient[d];
    for (int k = 0; k < HJ_MAX_PAIRS && order > 1; k++) view.hessian[k] = &f->hessian[k];
    return view;
}

/* The gradient is the unit vector n, and the Hessian (I - n n) / D. */
jet distance_jet(int dim, const double *centre, const double *x, int order)
{
    double square = 0;
    for (int d = 0; d < dim; d++) square += (x[d] - centre[d]) * (x[d] - centre[d]);
    jet f = {.value = sqrt(square)};
    for (int d = 0; d < dim && order > 0 && f.value > 0; d++) {
        f.gradient[d] = (x[d] - centre[d]) / f.value;
        for (int c = 0; c <= d && order > 1; c++)
            f.hessian[HJ_PAIR(c, d)] = ((c == d) - f.gradient[c] * f.gradient[d]) / f.value;
    }
    return f;
}

jet jet_product(int dim, const jet *f, const jet *g, int order)
{
    jet out = {.value = f->value * g->value};
    for (int d = 0; d < dim && order > 0; d++) {
        out.gradient[d] = f->gradient[d] * g->value + f->value * g->gradient[d];
        for (int c = 0; c <= d && order > 1; c++) {
            const int k = HJ_PAIR(c, d);
            out.hessian[k] = f->hessian[k] * g->value + f->gradient[c] * g->gradient[d] +
                             f->gradient[d] * g->gradient[c] + f->value * g->hessian[k];
        }
    }
    return out;
}

void jet_add(int dim, jet f, double factor, const hj_jet *out, size_t i)
{
    out->value[i] += factor * f.value;
    for (int d = 0; d < dim && out->order > 0; d++) {
        out->gradient[d][i] += factor * f.gradient[d];
        for (int c = 0; c <= d && out->order > 1; c++)
            out->hessian[HJ_PAIR(c, d)][i] += factor * f.hessian[HJ_PAIR(c, d)];
    }
}
