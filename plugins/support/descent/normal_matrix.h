/* The symmetric matrix that Newton-like minimizers build from the rows of an objective. */
#ifndef SUPPORT_NORMAL_MATRIX_H
#define SUPPORT_NORMAL_MATRIX_H

#include <hjlab.h>

typedef struct {
    hj_pool pool;
    const hj_objective *objective;
    hj_pattern pattern;
    double *values;
    hj_id **slots; /**< per term: where each pair of each row's columns goes in `values` */
    hj_factor *factor;
    size_t factorizations;
    double seconds; /**< spent in them */
} normal_matrix;

/** Close it afterwards, on failure too. It must not move while open. */
hj_status normal_matrix_open(normal_matrix *m, const hj_objective *objective,
                             const hj_object *linear, hj_error *err);
void normal_matrix_close(normal_matrix *m);

void normal_matrix_clear(normal_matrix *m);

/** Add factors[i] b b^T for each row b of a term's Jacobian. */
void normal_matrix_add_rows(normal_matrix *m, size_t term, const double *jacobian,
                            const double *factors);

/** Add a block per row of a term, as the curvature extension gives them. */
void normal_matrix_add_blocks(normal_matrix *m, size_t term, const double *blocks);

/** Factor, raising the diagonal as far as needed if the matrix is only semidefinite. */
hj_status normal_matrix_factor(normal_matrix *m, hj_error *err);

/** Put "factorizations" and "factorization_seconds" in `stats`. */
void normal_matrix_report(const normal_matrix *m, hj_record *stats);

#endif
