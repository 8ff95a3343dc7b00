/* Terms that are added to a functional, as in `l1 { terms = { ... } }`.
 *
 * A term names a place and a penalty phi, and computes a residual r at points from the values that
 * the iterate has there. The functional lays out the points, and makes the weights and the
 * Jacobian. It adds
 *
 *     weight * the sum over the points of measure * (speed * slope)^k * phi(r / slope)
 *
 * to J, where k is 1 for a functional of |H| and 2 for one of H^2. The measure of a point is its
 * quadrature weight; a face counts as a layer that is as thick as `diameter`.
 *
 * J then does not depend on the units of x, u or H, provided that r is a slope: it must have the
 * units of Du. These are all slopes: a jump of Du, diameter * D2u, (u - g) / diameter, H / speed,
 * and any pure number times `slope`.
 *
 * To lay out rows in any other way, write a functional (hjlab/functional.h). It may stand in the
 * list of terms too. */
#ifndef HJLAB_TERM_H
#define HJLAB_TERM_H

#include "function.h"

/** What a residual r costs. */
typedef enum {
    HJ_PENALTY_ABS,      /**< phi(r) = |r| */
    HJ_PENALTY_POSITIVE, /**< phi(r) = max(r, 0)^power, with power >= 1 */
    HJ_PENALTY_SQUARE    /**< phi(r) = r^2 */
} hj_penalty;

/** Where the points of a term lie. For degree k, an edge has the k points of Gauss. */
typedef enum {
    HJ_IN_CELLS,         /**< the quadrature points at which the functional takes H */
    HJ_ON_INNER_FACES,   /**< between two cells, except where there is data or H jumps */
    HJ_ON_BOUNDARY_FACES /**< on the boundary, except where there is data */
} hj_term_place;

/** Points at which a residual is wanted. An array has `count` entries, and a list of arrays has one
 *  per axis unless it says otherwise. A list that does not apply to the term's place is NULL. All
 *  are the functional's, and last for one call. */
typedef struct {
    size_t size;
    size_t count;
    int dim;
    const hj_hamiltonian *h;

    const double *const *x;
    const double *u;             /**< it is continuous, and so the same on both sides of a face */
    const double *const *p;      /**< Du; on a face, in the cell that the normal points out of */
    const double *const *normal; /**< on faces: of length 1, and outwards on the boundary */
    /** On inner faces: Du in the cell that the normal points into. Either cell may be that one, so
     *  phi(r) should stay the same if `p` and `beyond` are swapped and the normal is reversed. */
    const double *const *beyond;
    /** In cells: D2u, as dim (dim + 1) / 2 arrays placed by HJ_PAIR. It is 0 for degree 1. */
    const double *const *hessian;

    /* The scales. They are positive, and do not change with the iterate. */
    const double *diameter; /**< the longest edge of the cell, or of the two cells at a face */
    const double *speed;    /**< the usual |dH/dp| there */
    double slope;           /**< the usual |Du| in the whole domain */
    double extent;          /**< the longest side of the box round the domain */

    /* The results, which come filled with zeros. At a kink any subgradient will do. */
    double *value;           /**< r */
    double *du;              /**< its derivative in `u` */
    double *const *dp;       /**< in `p` */
    double *const *dbeyond;  /**< in `beyond` */
    double *const *dhessian; /**< in each array of `hessian`; u_xy and u_yx are one variable */
    bool derivatives;        /**< if false, the derivatives may be written but are not read */

    double *const *work; /**< 3 (dim + 2) arrays for the plugin's own use */
} hj_term_batch;

/** A term on one mesh. The first two members after `size` are for `open` to read. It may change the
 *  others, which come as the ops have them. */
typedef struct {
    size_t size;
    const hj_hamiltonian *h; /**< outlives the binding */
    int degree;              /**< of the elements */
    hj_term_place place;
    hj_penalty penalty;
    double power;  /**< of HJ_PENALTY_POSITIVE: at least 1 */
    double weight; /**< not negative; it comes as 1 */
} hj_term_info;

/** Plugins of kind "term". */
typedef struct {
    size_t size;
    /** Fill in the results. They must be finite, but for a value of +infinity, at which a line
     *  search turns back. Those at a point must not depend on the other points of the batch.
     *  Threads: several at once, unless this binding or that of H is serial. */
    hj_status (*eval)(const void *state, const hj_term_batch *batch, hj_error *err);
    hj_term_place place;
    hj_penalty penalty;
    double power; /**< of HJ_PENALTY_POSITIVE; 0 stands for 1 */
    /** Optional, as for a function: prepare for one mesh and degree. One solve may open a term
     *  several times, since it may start from a coarser mesh or from degree 1.
     *  @return HJ_ERR_UNSUPPORTED, with the reason, if the term does not fit */
    hj_status (*open)(const void *config, const hj_scope *scope, hj_term_info *info,
                      hj_binding *out, hj_error *err);
    void (*close)(const void *state); /**< optional; an `open` that fails is not closed */
} hj_term_ops;

/** H and its derivatives at the points of a batch, with slopes of the caller's choice.
 *  @param p    an array per axis, such as `batch->p` or `batch->beyond`
 *  @param out  dim + 2 arrays, such as the first of `batch->work`. They receive H, dH/du, and dH/dp
 *              for each axis, and none may be one of `p`.
 *  @return as hj_hamiltonian_compute */
static inline hj_status hj_term_hamiltonian(const hj_term_batch *batch, const double *const *p,
                                            double *const *out, hj_error *err)
{
    const hj_inputs in = {
        .size = sizeof in, .count = batch->count, .x = batch->x, .u = batch->u, .p = p};
    const hj_outputs results = {
        .size = sizeof results, .value = out[0], .du = out[1], .dp = out + 2};
    return hj_hamiltonian_compute(batch->h, &in, &results, err);
}

#endif
