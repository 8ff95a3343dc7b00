/* Enclosures: intervals that are proved to hold a function's values over a whole box of arguments.
 * Unlike samples, they miss no feature, however thin. */
#ifndef HJLAB_ENCLOSURE_H
#define HJLAB_ENCLOSURE_H

#include "function.h"

/** The numbers from `low` to `high`. An end may be infinite, but is never NaN. */
typedef struct {
    double low, high;
} hj_interval;

/** Closed boxes of arguments. Each array of intervals has an entry per box. */
typedef struct {
    size_t size;
    size_t count;
    const hj_interval *const *x; /**< an array per axis of the mesh */
    const hj_interval *t;        /**< NULL for the time 0 */
    const hj_interval *u;        /**< for a Hamiltonian */
    const hj_interval *const *p; /**< for a Hamiltonian: an array per axis */
} hj_boxes;

/** What to enclose: the Taylor coefficients (d/ds)^k f(z + s d) / k! at s = 0, for every z in a
 *  box. The first, with k = 0, is f itself, and needs no direction d. */
typedef struct {
    size_t size;
    size_t order;                     /**< the greatest k */
    hj_interval *const *coefficients; /**< to fill: an array per k, with an entry per box */
    const double *dx;                 /**< d along each axis; NULL for zeros */
    double dt, du;                    /**< d along t and u */
    const double *dp;                 /**< d along each axis of p; NULL for zeros */
} hj_expansion;

/** Extension of a function or a Hamiltonian. Its intervals are rounded outwards, and hold at every
 *  point of the box where f is defined.
 *
 *  A bounded coefficient k > 0 also promises that, on every line along d through the box, f has a
 *  Lipschitz continuous derivative of order k - 1. So a kink leaves only k = 0 and 1 bounded, and a
 *  jump only k = 0. The whole real line is always a right answer. */
#define HJ_ENCLOSURE "hj.enclosure/1"
typedef struct {
    /** False if this state has no enclosures, as for a Lua function that is not traced. Do not call
     *  `eval` then. */
    bool (*available)(const void *state);
    /** Fill the coefficients from 0 to `out->order` for each box. All arrays are the caller's, and
     *  last for the call; on failure their content is unspecified.
     *  @param state  that of the binding, from hj_sampler_binding or hj_hamiltonian_binding
     *  Threads: several at once, unless the binding is serial. */
    hj_status (*eval)(const void *state, const hj_boxes *in, const hj_expansion *out,
                      hj_error *err);
} hj_enclosure_ops;

#endif
