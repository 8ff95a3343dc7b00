/* SuiteSparse starts four OpenMP threads whatever it is told, on top of those of OpenBLAS, and on a
 * busy machine they make it a hundred times slower. Both are held to one while it runs. */
#ifndef SUPPORT_BLAS_THREADS_H
#define SUPPORT_BLAS_THREADS_H

#include <omp.h>

/* From OpenBLAS, whose cblas.h is not always the one on the include path. */
void openblas_set_num_threads(int count);
int openblas_get_num_threads(void);

enum { BLAS_BUFFER_BYTES = 200 << 20 };

typedef struct {
    int blas_threads, active_levels;
} threading;

static const threading one_thread = {1, 0};

static inline threading swap_threading(threading wanted)
{
    const threading previous = {openblas_get_num_threads(), omp_get_max_active_levels()};
    openblas_set_num_threads(wanted.blas_threads);
    omp_set_max_active_levels(wanted.active_levels);
    return previous;
}

#endif
