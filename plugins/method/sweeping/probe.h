/* Minimizing a convex H over a line or a plane of gradients, for many points in step. */
#ifndef SWEEPING_PROBE_H
#define SWEEPING_PROBE_H

#include "elements/batch.h"

/** H at a point, with dH/du and a subgradient q in p. */
typedef struct {
    double value, du, q[2];
} tangent;

/** One problem of minimization, at fixed x and u. */
typedef struct {
    double x[2], u;
    double p[2];      /**< where to start; comes back as the minimizer */
    double axis[2];   /**< the direction of the line, of length 1 */
    double step;      /**< a first guess at the distance to the minimizer */
    tangent least;    /**< the result */
    bool is_negative; /**< the search ended early, at a clearly negative H: `least` is not the
                         minimum */
} probe;

/** What all probes share. */
typedef struct {
    const hj_hamiltonian *h;
    double size;       /**< a typical |H| */
    bool rises_with_u; /**< set once dH/du > 0 is seen */
} prober;

/** For at most HJ_CHUNK probes, minimize over `freedom` = 0, 1 or 2 directions. At a kink the
 *  subgradient returned is the one with no component along them. */
hj_status probe_minimum(prober *self, int freedom, probe *const *probes, size_t count,
                        hj_error *err);

#endif
