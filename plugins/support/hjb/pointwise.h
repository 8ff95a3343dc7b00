/* The regularized operator of Gallistl and Tran, at one point:
 *
 *     F(M) = max of -A : M + f sqrt(det A), over the A with trace 1 and eigenvalues from epsilon.
 *
 * With M = m I + d N, where N has the eigenvalues 1 and -1, the best A is (I - s N) / 2 for some s
 * in [0, 1 - 2 epsilon], and the expression is -m + s d + (f / 2) sqrt(1 - s^2). */
#ifndef HJB_POINTWISE_H
#define HJB_POINTWISE_H

#include <hjlab.h>

/** A symmetric matrix as m I + d N. Its eigenvalues are m + d and m - d. */
typedef struct {
    double m, d;
    double n[2]; /**< the first row of N */
} spectrum;

spectrum spectrum_of(double xx, double xy, double yy);

/** Set point i of `coefficients` to a I - b N. */
void spectrum_compose(const spectrum *s, double a, double b, double *const *coefficients, size_t i);

/** f = 2 sqrt(det) at point i; an error if det is negative by more than round-off. */
hj_status source_from(const double *det, const hj_points *at, size_t i, double *f, hj_error *err);

/** F(M), for the matrix with the spectrum h. */
double hjb_plain(const spectrum *h, double f, double epsilon);

/** The same with the weight 2 / (1 + s^2) inside the maximum, which is tr A / |A|^2.
 *  @param s  gets the maximizer */
double hjb_weighted(const spectrum *h, double f, double epsilon, double *s);

/** The f for which F is zero: Lemma 5 of their paper. It can be negative. */
double hjb_source(const spectrum *h, double epsilon);

#endif
