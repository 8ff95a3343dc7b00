/* What the minimizer `fronts` needs of a functional. */
#ifndef SUPPORT_CHAIN_H
#define SUPPORT_CHAIN_H

#include <hjlab.h>

/** Extension of an objective for linear elements on an interval: all of J, cell by cell from left
 *  to right. Cell c joins the nodes c and c + 1. Unlike other extensions, the table belongs to one
 *  objective. */
#define CHAIN_EXTENSION "hj.chain/1"
typedef enum { CHAIN_NO_ENTROPY, CHAIN_KINK_ENTROPY, CHAIN_VARIATION_ENTROPY } chain_entropy;
typedef struct {
    size_t cells;
    const double *lengths; /**< per cell: also the weight of its |residual| in J */
    const hj_id *unknowns; /**< per node; HJ_NONE where the value is given */
    const double *values;  /**< per node: the value, where it is given */
    double slope, size;    /**< typical of the solution's slope, and of a wrong residual */
    chain_entropy kind;
    /** The residuals of `count` cells, with these values at their ends, and their derivatives in
     *  the left and the right value. */
    hj_status (*residuals)(void *state, size_t first, size_t count, const double *left,
                           const double *right, double (*out)[3], hj_error *err);
    /** A node's share of the entropy, from the values before, at and after it. Past an end of the
     * interval, pass NaN, or else the value of a ghost node. */
    double (*entropy)(void *state, size_t node, const double values[3]);
} chain_ops;

#endif
