/* For Hamiltonian plugins whose coefficients are data functions: samples them block by block. */
#ifndef SUPPORT_COEFFICIENTS_H
#define SUPPORT_COEFFICIENTS_H

#include <hjlab.h>

enum { BLOCK = 128, MOST_COEFFICIENTS = HJ_MAX_DIM * HJ_MAX_DIM };

/** At most BLOCK points. The slopes in `out` are always there to be filled. */
typedef struct {
    int dim;
    size_t count;
    hj_phase in;
    hj_slope out;
    double *hessian[HJ_MAX_PAIRS];
    const double *c[MOST_COEFFICIENTS]; /**< in the order of coefficients_add */
} block;

typedef hj_status block_kernel(const block *b, hj_error *err);

typedef struct {
    hj_scope scope;
    block_kernel *eval, *hessian; /**< `hessian` runs after `eval`, and sees its results */
    int count;
    hj_object *functions[MOST_COEFFICIENTS]; /**< NULL stands for 0, or for 1 if `unit` */
    bool unit[MOST_COEFFICIENTS];
    const char *roles[MOST_COEFFICIENTS];
    hj_sampler *samplers[MOST_COEFFICIENTS];
} coefficients;

void coefficients_add(coefficients *list, hj_object *function, const char *role);

/** Add one coefficient per axis. If `vector` is NULL, they are 1 on `unit_axis` and else 0. */
hj_status coefficients_add_vector(coefficients *list, const hj_value *vector, int unit_axis,
                                  const char *role, hj_error *err);

/* The members of hj_hamiltonian_ops. */
hj_status coefficients_open(const coefficients *list, hj_binding *out, hj_error *err);
void coefficients_close(const void *state);
hj_status coefficients_eval(const void *state, const hj_phase *in, const hj_slope *out,
                            hj_error *err);
extern const hj_hessian_ops coefficients_hessian;
extern const hj_extension coefficients_extensions[]; /**< that one alone */

/** Fill the second derivative (d, e) of H = sqrt(p . M p) - 1, given M's entry (NULL for 0). */
void norm_hessian(const block *b, int d, int e, const double *entry);

/** Point i of a block, for a message. */
hj_label block_point(const block *b, size_t i);

#endif
