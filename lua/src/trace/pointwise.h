/* Calling a Lua function point by point, with derivatives from central differences. */
#ifndef HJLAB_POINTWISE_H
#define HJLAB_POINTWISE_H

#include "tape.h"

/** A Lua function, and how its parameters divide: x, then for a Hamiltonian u and p, then t. */
typedef struct {
    lua_State *L;
    const void *key;
    const char *role;
    int dim, parameters;
    bool hamiltonian;
    double extent;
    uint64_t random_key; /**< from when it was opened */
} signature;

/** The outputs of a call, in order. A Hamiltonian is differentiated in u and p; a data function,
 *  in x. */
typedef enum {
    VALUE,
    SLOPES,    /**< the value and first derivatives */
    CURVATURE, /**< a Hamiltonian's second derivatives in p alone; everything for a data function */
    BOUNDS,    /**< as hj_bounds_ops; from a tape only */
    REQUESTS
} request;

/** Push the function. */
void signature_push(const signature *f);

/** Run `body(data)` on f's Lua state under lua_pcall, so that no error jumps through a solver. */
hj_status signature_protect(const signature *f, lua_CFunction body, void *data, hj_error *err);

/** With the arguments of tape_run. */
hj_status pointwise_run(const signature *f, request wanted, size_t count,
                        const double *const *inputs, double t, double *const *outputs,
                        hj_error *err);

/** Whether the running Lua code was called by that, and so is not in step with other ranks. */
bool pointwise_is_running(void);

#endif
