/* For Hamiltonian plugins whose coefficients are data, such as a speed that depends on x.
 *
 * A plugin lists its coefficients, and writes two kernels: for H with its slopes, and for its
 * second derivatives in p. The calls here cut each batch into blocks, sample the coefficients on a
 * block, and hand it to the kernels. plugins/hamiltonian/eikonal is a short example. */
#ifndef SUPPORT_COEFFICIENTS_H
#define SUPPORT_COEFFICIENTS_H

#include <hjlab.h>

enum {
    BLOCK = 128, /**< few enough points for all their coefficients to fit on the stack */
    MOST_COEFFICIENTS = HJ_MAX_DIM * HJ_MAX_DIM /**< a full matrix */
};

/** What a kernel gets: at most BLOCK points. Every array in `out` is there to be filled, whether or
 *  not the caller wants it. */
typedef struct {
    int dim;
    size_t count;
    hj_phase in;
    hj_slope out;
    double *hessian[HJ_MAX_PAIRS];
    const double *c[MOST_COEFFICIENTS]; /**< the coefficients, in the order of their addition */
} block;

typedef hj_status block_kernel(const block *b, hj_error *err);

/** A plugin sets the scope and the kernels, adds its coefficients, and calls coefficients_open. */
typedef struct {
    hj_scope scope;
    block_kernel *eval, *hessian; /**< `hessian` runs after `eval`, and sees its results */
    int count;
    hj_object *functions[MOST_COEFFICIENTS]; /**< NULL stands for 0, or for 1 if `unit` */
    bool unit[MOST_COEFFICIENTS];
    const char *roles[MOST_COEFFICIENTS];
    hj_sampler *samplers[MOST_COEFFICIENTS];
} coefficients;

/** @param role  its name in messages */
void coefficients_add(coefficients *list, hj_object *function, const char *role);

/** Add one coefficient per axis. If `vector` is NULL, they are 1 on `unit_axis` and else 0. */
hj_status coefficients_add_vector(coefficients *list, const hj_value *vector, int unit_axis,
                                  const char *role, hj_error *err);

/** End a plugin's `open`: copy the list into the binding, and open its functions. */
hj_status coefficients_open(const coefficients *list, hj_binding *out, hj_error *err);

/** The `close` and the `eval` of hj_hamiltonian_ops. */
void coefficients_close(const void *state);
hj_status coefficients_eval(const void *state, const hj_phase *in, const hj_slope *out,
                            hj_error *err);

/** The extension HJ_HESSIAN, and a list of extensions that holds only that one. */
extern const hj_hessian_ops coefficients_hessian;
extern const hj_extension coefficients_extensions[];

/** Fill the second derivative (d, e) of H = sqrt(p . M p) - 1, given M's entry (NULL for 0). */
void norm_hessian(const block *b, int d, int e, const double *entry);

/** Point i of a block, for a message. */
hj_label block_point(const block *b, size_t i);

#endif
