/* Sparse direct solvers: analyse a pattern once, then factor and solve many times. */
#ifndef HJLAB_LINEAR_H
#define HJLAB_LINEAR_H

#include "plugin.h"

/** A square pattern in compressed columns, with increasing rows. It outlives the factor. */
typedef struct {
    size_t order;
    const size_t *starts; /**< order + 1 places in `rows`, where each column begins */
    const size_t *rows;
    bool symmetric; /**< positive definite, with only the upper triangle stored */
} hj_pattern;

/** Plugins of kind "linear". All members are required. */
typedef struct {
    size_t size;
    /** Make a state for the pattern. On failure, leave nothing to destroy. */
    hj_status (*analyse)(const void *config, const hj_pattern *pattern, void **state,
                         hj_error *err);
    /** HJ_ERR_NUMERIC if the matrix is singular or not positive definite; other values may
     *  then be tried. */
    hj_status (*factor)(void *state, const double *values, hj_error *err);
    /** Replace the right-hand side by the solution. */
    hj_status (*solve)(void *state, double *x, hj_error *err);
    void (*destroy)(void *state);
} hj_linear_ops;

/** The factors of the matrices of one pattern. Threads: one at a time per factor. */
typedef struct hj_factor hj_factor;

/** Analyse a pattern.
 *  @param linear   an object of kind "linear"; it must outlive the factor, as must the pattern
 *  @return HJ_ERR_ARG for an object of another kind; or the plugin's failure, such as
 *          HJ_ERR_UNSUPPORTED for a sort of matrix that it does not take */
HJ_API hj_status hj_factor_create(const hj_object *linear, const hj_pattern *pattern,
                                  hj_factor **out, hj_error *err);

/** Factor a matrix of that pattern, in place of the one before.
 *  @param values  one per entry of the pattern's `rows`
 *  @return HJ_ERR_NUMERIC if it is singular, or is marked symmetric and is not positive definite.
 *          The factor then holds no matrix, but may be given other values. */
HJ_API hj_status hj_factor_update(hj_factor *factor, const double *values, hj_error *err);

/** Solve with the matrix that was last factored.
 *  @param x  the right-hand side, of `order` values; it receives the solution
 *  @return HJ_ERR_ARG if the factor holds no matrix */
HJ_API hj_status hj_factor_solve(hj_factor *factor, double *x, hj_error *err);

/** Free a factor. It has no count of references. Accepts NULL. */
HJ_API void hj_factor_release(hj_factor *factor);

#endif
