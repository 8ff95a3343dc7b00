/* Functionals J(v) = sum of w_i phi_i(r_i(v)), and the minimizers that know only that form. */
#ifndef HJLAB_FUNCTIONAL_H
#define HJLAB_FUNCTIONAL_H

#include "function.h"
#include "record.h"
#include "term.h"

/** Residuals that share a penalty and depend on the same number of unknowns. */
typedef struct {
    const char *name;
    hj_penalty penalty;
    double power;
    size_t rows, width;
    const hj_id *columns;  /**< rows x width unknowns, distinct in a row; HJ_NONE fills a gap */
    const double *weights; /**< one per row */
    const double *scales;  /**< one per row: the residual of a v that is wholly wrong. Tolerances
                                and smoothing are relative to it, so that units do not matter. */
} hj_term;

/** A functional set up on a mesh: all that a minimizer sees. */
typedef struct {
    size_t unknowns;
    size_t term_count;
    const hj_term *terms;
    void *state;
    hj_pool *pool; /**< for the plugin; released on closing */
    /** Per term: fill the residuals (rows) and, unless `jacobians` is NULL, their derivatives
     *  (rows x width, as `columns`; any finite value in a gap). */
    hj_status (*eval)(void *state, const double *v, double *const *residuals,
                      double *const *jacobians, hj_error *err);
    const hj_extension *extensions;
} hj_objective;

/** Extension of an objective: the second derivatives of its residuals. */
#define HJ_CURVATURE "hj.curvature/1"
typedef struct {
    /** For each row of a term, a positive semidefinite model of factors[row] * Hessian(r_row).
     *  @param blocks  rows x width (width + 1) / 2 values, each block placed by HJ_PAIR
     *  @param filled  set to false, leaving `blocks` alone, if the term is linear */
    hj_status (*eval)(void *state, const double *v, size_t term, const double *factors,
                      double *blocks, bool *filled, hj_error *err);
} hj_curvature_ops;

/** Continuous Lagrange elements on segments or triangles, with data. The first nodes are the
 *  vertices. It outlives the objective.
 *
 *  A cell's nodes are at the barycentric coordinates (k - i - j, i, j) / k, for degree k; they are
 *  listed with i from 0 to k - j, for j from 0 to k. On a segment j is 0. */
typedef struct {
    size_t size;
    const hj_mesh *mesh;
    int degree;
    size_t node_count, unknown_count;
    const hj_id *nodes;    /**< of each cell */
    const hj_id *unknowns; /**< per node; HJ_NONE where the value is given */
    const double *values;  /**< per node: the data, or else the start */
    const bool
        *given; /**< per face: it carries data, or H jumps there, so u may have any kink along it */
    const double *guide; /**< per node: a monotone solution, or NULL. Scales are taken from it, so
     that J does not depend on the start. */
} hj_space;

/** Plugins of kind "functional". */
typedef struct {
    size_t size;
    hj_status (*open)(const void *config, const hj_space *space, const hj_hamiltonian *h,
                      hj_objective *out, hj_error *err);
    /** Optional: release what the objective holds beyond its pool. An `open` that fails is not
     *  closed. */
    void (*close)(hj_objective *objective);
} hj_functional_ops;

HJ_API hj_status hj_objective_open(const hj_object *functional, const hj_space *space,
                                   const hj_hamiltonian *h, hj_objective **out, hj_error *err);
HJ_API void hj_objective_close(hj_objective *objective);

/** J for given residuals, an array per term. */
HJ_API double hj_objective_value(const hj_objective *objective, double *const *residuals);

/** Plugins of kind "minimizer". */
typedef struct {
    size_t size;
    /** Improve v in place. Put "converged", "iterations" and, if it has iterates, J at the start
     * and after each iteration as the series "history", in `stats`. */
    hj_status (*minimize)(const void *config, const hj_objective *objective, double *v,
                          hj_record *stats, hj_error *err);
} hj_minimizer_ops;

/** Extension of a minimizer that makes no use of the start. Its table is any pointer but NULL. */
#define HJ_SELF_STARTING "hj.self_starting/1"

/** Minimize, and add J at the result to `stats` as "functional". */
HJ_API hj_status hj_minimize(const hj_object *minimizer, const hj_objective *objective, double *v,
                             hj_record *stats, hj_error *err);

#endif
