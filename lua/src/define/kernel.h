/* Kernels: the functions of one point that fluxes, limiters and terms are. hjlab.define.kernel
 * gives each as a function of plain numbers, which begin with x and u, and tries to trace that. */
#ifndef HJLAB_KERNEL_H
#define HJLAB_KERNEL_H

#include "piece.h"
#include "trace/pointwise.h"

typedef struct {
    callable f;
    const tape *tapes[SLOPES + 1]; /**< by request; NULL if the function is not traced */
} kernel;

/** Prepare a piece for one mesh. The binding's state becomes a kernel; it is serial if the function
 *  is not traced.
 *  @param detail  what else its parameters depend on: the faces of a cell, or the degree */
hj_status kernel_open(const piece *self, const hj_scope *scope, int detail, hj_binding *out,
                      hj_error *err);

/** Points at which a kernel is wanted. */
typedef struct {
    size_t count;
    double t;
    const double *inputs[MOST_INPUTS]; /**< per parameter; NULL for the time */
    request wanted;                    /**< VALUE; or SLOPES, from a tape only */
    int output_count;
    double *outputs[MOST_OUTPUTS]; /**< none may be an input */
    const hj_hamiltonian *h;       /**< what the function gets as H, if it gets one */
    double *const *work;           /**< with H: dim + 1 arrays, or 2 dim + 2 for SLOPES */
} kernel_batch;

/** Put the arrays of `list` among the inputs, from position `at` on.
 *  @return the position after them */
static inline int kernel_inputs(kernel_batch *batch, int at, const double *const *list, int count)
{
    for (int k = 0; k < count; k++) batch->inputs[at + k] = list[k];
    return at + count;
}

/** Fill the outputs. Threads: several at once if the kernel is traced and H is not serial.
 *  @return HJ_ERR_CALLBACK if the function fails, or what H returns */
hj_status kernel_run(const kernel *self, kernel_batch *batch, hj_error *err);

/** For Lua: the H of the kernel that is being called point by point. It takes the list of the
 *  kernel's arguments, and a list of slopes. */
int kernel_hamiltonian_here(lua_State *L);

#endif
