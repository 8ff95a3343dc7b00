/* Sparse Cholesky factorization by CHOLMOD: P A P^T = L L^T, with P chosen to reduce fill. */
#include "linear/suitesparse.h"

#include <hjlab.h>

#include <cholmod.h>
#include <stdlib.h>
#include <string.h>

_Static_assert(sizeof(size_t) == sizeof(SuiteSparse_long), "patterns are passed without a copy");

typedef struct {
    cholmod_common common;
    cholmod_sparse matrix;
    cholmod_factor *factor;
    cholmod_dense *solution, *work[2];
} solver;

static hj_status outcome(const solver *self, hj_error *err)
{
    const int status = self->common.status;
    if (status == CHOLMOD_OUT_OF_MEMORY || status == CHOLMOD_TOO_LARGE) return hj_no_memory(err);
    if (status == CHOLMOD_NOT_POSDEF)
        return hj_fail(err, HJ_ERR_NUMERIC, "the matrix is not positive definite");
    if (status < 0) return hj_fail(err, HJ_ERR_ARG, "CHOLMOD failed with status %d", status);
    return HJ_OK;
}

static void destroy(void *state)
{
    solver *self = state;
    cholmod_l_free_factor(&self->factor, &self->common);
    cholmod_l_free_dense(&self->solution, &self->common);
    for (int k = 0; k < 2; k++) cholmod_l_free_dense(&self->work[k], &self->common);
    cholmod_l_finish(&self->common);
    free(self);
}

static void configure(cholmod_common *common, const factor_config *options)
{
    cholmod_l_start(common);
    common->print = 0;
    common->supernodal = CHOLMOD_AUTO;
    common->final_asis = false;
    common->final_ll = true; /* the default, L D L^T, accepts indefinite matrices */
    /* Each supernode costs several calls of OpenMP and BLAS, so small ones are merged more freely
     * than by default. `nrelax` has sizes, and `zrelax` the shares of zeros allowed up to them. */
    common->nrelax[0] = 16;
    common->nrelax[1] = 48;
    common->nrelax[2] = 96;
    common->zrelax[0] = 0.6;
    common->zrelax[1] = 0.2;
    common->nmethods = 1;
    common->method[0].ordering = options->ordering == ORDER_BY_AMD ? CHOLMOD_AMD : CHOLMOD_METIS;
}

/* After the analysis. A simplicial factor stores an index beside each value, and CHOLMOD makes a
 * permuted copy of the matrix, with indices too. */
static double bytes_to_factor(const solver *self)
{
    const cholmod_factor *l = self->factor;
    const double words = l->is_super ? (double)(l->xsize + l->maxcsize) : 2 * self->common.lnz;
    return sizeof(double) * (words + 2 * (double)self->matrix.nzmax) + BLAS_BUFFER_BYTES;
}

static hj_status analyse(const void *options_given, const hj_pattern *pattern, void **state,
                         hj_error *err)
{
    if (!pattern->symmetric)
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "cholmod needs a symmetric matrix");
    HJ_TRY(require_for_ordering(pattern, err));
    solver *self = calloc(1, sizeof *self);
    if (!self) return hj_no_memory(err);
    configure(&self->common, options_given);
    self->matrix = (cholmod_sparse){.nrow = pattern->order,
                                    .ncol = pattern->order,
                                    .nzmax = pattern->starts[pattern->order],
                                    .p = (void *)pattern->starts,
                                    .i = (void *)pattern->rows,
                                    .stype = 1,
                                    .itype = CHOLMOD_LONG,
                                    .xtype = CHOLMOD_PATTERN,
                                    .dtype = CHOLMOD_DOUBLE,
                                    .sorted = true,
                                    .packed = true};
    self->factor = cholmod_l_analyze(&self->matrix, &self->common);
    const hj_status status =
        self->factor ? hj_memory_require(bytes_to_factor(self), "the Cholesky factor", err)
                     : hj_no_memory(err);
    if (status == HJ_OK) *state = self;
    else destroy(self);
    return status;
}

static hj_status factor(void *state, const double *values, hj_error *err)
{
    solver *self = state;
    self->matrix.x = (void *)values;
    self->matrix.xtype = CHOLMOD_REAL;
    const threading previous = swap_threading(one_thread);
    cholmod_l_factorize(&self->matrix, self->factor, &self->common);
    swap_threading(previous);
    return outcome(self, err);
}

static hj_status solve(void *state, double *x, hj_error *err)
{
    solver *self = state;
    const size_t n = self->matrix.nrow;
    cholmod_dense right = {.nrow = n,
                           .ncol = 1,
                           .nzmax = n,
                           .d = n,
                           .x = x,
                           .xtype = CHOLMOD_REAL,
                           .dtype = CHOLMOD_DOUBLE};
    const threading previous = swap_threading(one_thread);
    cholmod_l_solve2(CHOLMOD_A, self->factor, &right, NULL, &self->solution, NULL, &self->work[0],
                     &self->work[1], &self->common);
    swap_threading(previous);
    HJ_TRY(outcome(self, err));
    memcpy(x, self->solution->x, n * sizeof *x);
    return HJ_OK;
}

static const hj_linear_ops ops = {
    .size = sizeof ops, .analyse = analyse, .factor = factor, .solve = solve, .destroy = destroy};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("linear", "cholmod"), .doc = "sparse Cholesky factorization by CHOLMOD",
    .options = factor_options, .config_size = sizeof(factor_config), .ops = &ops};
