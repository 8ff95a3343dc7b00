/* Sparse LU factorization by UMFPACK: P A Q = L U. It is set up for matrices with a symmetric
 * pattern and a strong diagonal. */
#include "linear/suitesparse.h"

#include <hjlab.h>

#include <stdlib.h>
#include <string.h>
#include <umfpack.h>

_Static_assert(sizeof(size_t) == sizeof(SuiteSparse_long), "patterns are passed without a copy");

/* Per entry of L and U: the value, and as much again for indices and work space. */
enum { BYTES_PER_ENTRY = 16 };

typedef struct {
    const SuiteSparse_long *starts, *rows;
    size_t order;
    void *symbolic, *numeric;
    double control[UMFPACK_CONTROL];
    double right[];
} solver;

static hj_status outcome(SuiteSparse_long status, hj_error *err)
{
    if (status == UMFPACK_ERROR_out_of_memory || status == UMFPACK_ERROR_ordering_failed)
        return hj_no_memory(err);
    if (status == UMFPACK_WARNING_singular_matrix)
        return hj_fail(err, HJ_ERR_NUMERIC, "the matrix is singular");
    return status < 0 ? hj_fail(err, HJ_ERR_ARG, "UMFPACK failed with status %ld", status) : HJ_OK;
}

static void destroy(void *state)
{
    solver *self = state;
    umfpack_dl_free_numeric(&self->numeric);
    umfpack_dl_free_symbolic(&self->symbolic);
    free(self);
}

static hj_status analyse(const void *options_given, const hj_pattern *pattern, void **state,
                         hj_error *err)
{
    if (pattern->symmetric)
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       "umfpack needs the whole matrix; for a symmetric one, use cholmod");
    HJ_TRY(require_for_ordering(pattern, err));
    solver *self = calloc(1, sizeof *self + pattern->order * sizeof(double));
    if (!self) return hj_no_memory(err);
    self->starts = (const SuiteSparse_long *)pattern->starts;
    self->rows = (const SuiteSparse_long *)pattern->rows;
    self->order = pattern->order;
    umfpack_dl_defaults(self->control);
    self->control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    self->control[UMFPACK_ORDERING] =
        ((const factor_config *)options_given)->ordering == ORDER_BY_METIS ? UMFPACK_ORDERING_METIS
                                                                           : UMFPACK_ORDERING_AMD;
    self->control[UMFPACK_IRSTEP] = 0; /* so that solving does not need the values */
    double info[UMFPACK_INFO];
    const SuiteSparse_long order = (SuiteSparse_long)pattern->order;
    hj_status status = outcome(umfpack_dl_symbolic(order, order, self->starts, self->rows, NULL,
                                                   &self->symbolic, self->control, info),
                               err);
    if (status == HJ_OK)
        status =
            hj_memory_require(BYTES_PER_ENTRY * info[UMFPACK_SYMMETRIC_LUNZ] + BLAS_BUFFER_BYTES,
                              "the LU factorization", err);
    if (status == HJ_OK) *state = self;
    else destroy(self);
    return status;
}

static hj_status factor(void *state, const double *values, hj_error *err)
{
    solver *self = state;
    umfpack_dl_free_numeric(&self->numeric);
    const threading previous = swap_threading(one_thread);
    const SuiteSparse_long status = umfpack_dl_numeric(
        self->starts, self->rows, values, self->symbolic, &self->numeric, self->control, NULL);
    swap_threading(previous);
    return outcome(status, err);
}

static hj_status solve(void *state, double *x, hj_error *err)
{
    solver *self = state;
    memcpy(self->right, x, self->order * sizeof *x);
    return outcome(umfpack_dl_solve(UMFPACK_A, NULL, NULL, NULL, x, self->right, self->numeric,
                                    self->control, NULL),
                   err);
}

static const hj_linear_ops ops = {
    .size = sizeof ops, .analyse = analyse, .factor = factor, .solve = solve, .destroy = destroy};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("linear", "umfpack"), .doc = "sparse LU factorization by UMFPACK",
    .options = factor_options, .config_size = sizeof(factor_config), .ops = &ops};
