/* What the plugins for CHOLMOD and UMFPACK share. */
#ifndef SUPPORT_SUITESPARSE_H
#define SUPPORT_SUITESPARSE_H

#include <hjlab.h>

#include <omp.h>

typedef struct {
    int ordering;
} factor_config;

enum { ORDER_BY_AMD, ORDER_BY_METIS };

static const hj_option factor_options[] = {
    {"ordering", HJ_OPTION_CHOICE, offsetof(factor_config, ordering),
     "how to reduce fill: minimum degree, or nested dissection", .preset = "metis",
     .allows = "amd metis"},
    {0}};

/* Twice the most that CHOLMOD's manual has seen METIS take. */
enum { ORDERING_BYTES_PER_ENTRY = 80, ORDERING_BYTES_PER_COLUMN = 400 };

/** METIS may end the program when it runs out of memory, so refuse a matrix that might not fit. */
static inline hj_status require_for_ordering(const hj_pattern *pattern, hj_error *err)
{
    const double entries = (double)pattern->starts[pattern->order] * (pattern->symmetric ? 2 : 1);
    const double bytes =
        ORDERING_BYTES_PER_ENTRY * entries + ORDERING_BYTES_PER_COLUMN * (double)pattern->order;
    return hj_memory_require(bytes, "ordering the matrix", err);
}

/* From OpenBLAS, whose cblas.h is not always the one on the include path. */
void openblas_set_num_threads(int count);
int openblas_get_num_threads(void);

/* Room for the buffers that OpenBLAS maps on its first call. */
enum { BLAS_BUFFER_BYTES = 200 << 20 };

typedef struct {
    int blas_threads, active_levels;
} threading;

/* SuiteSparse starts four OpenMP threads whatever it is told, on top of those of OpenBLAS, and on a
 * busy machine they make it a hundred times slower. Both are held to one while it runs. */
static const threading one_thread = {1, 0};

static inline threading swap_threading(threading wanted)
{
    const threading previous = {openblas_get_num_threads(), omp_get_max_active_levels()};
    openblas_set_num_threads(wanted.blas_threads);
    omp_set_max_active_levels(wanted.active_levels);
    return previous;
}

#endif
