/* Calling a Lua function point by point, with derivatives from central differences. */
#ifndef HJLAB_POINTWISE_H
#define HJLAB_POINTWISE_H

#include "reference.h"
#include "tape.h"

/** A Lua function of numbers, with its parameters. They begin with x. For a Hamiltonian u and p
 *  follow, and for a flux, a limiter or a term whatever it is given. The time, if any, is last. */
typedef struct {
    reference function;
    const char *role; /**< for messages */
    int dim;
    int parameters;
    bool hamiltonian;
    double extent;       /**< of the mesh */
    uint64_t random_key; /**< from when it was opened */
} callable;

/** The outputs of a call, in order. A Hamiltonian is differentiated in u and p; a data function,
 *  in x. */
typedef enum {
    VALUE,
    SLOPES,    /**< the value and first derivatives */
    CURVATURE, /**< a Hamiltonian's second derivatives in p alone; everything for a data function */
    BOUNDS,    /**< as hj_bounds_ops; from a tape only */
    REQUESTS
} request;

/** Call the function at each point, with the arguments of tape_run. Only for the thread that runs
 *  Lua.
 *  @return HJ_ERR_CALLBACK, naming the point, if it raises an error or returns no number */
hj_status pointwise_run(const callable *f, request wanted, size_t count,
                        const double *const *inputs, double t, double *const *outputs,
                        hj_error *err);

/** Whether the running Lua code was called by that, and so is not in step with other ranks. */
bool pointwise_is_running(void);

#endif
