/* Functionals J(v) = sum of w_i phi_i(r_i(v)), and the minimizers that know only that form.
 *
 * A functional is opened on a space of finite elements, which gives an objective: rows of residuals
 * r_i, with weights w_i and penalties phi_i. A minimizer sees nothing but the objective. To add to
 * a functional that exists, a term is less work (hjlab/term.h). The support library has the pieces
 * for a new functional in hjlab/support/elements.h, and for a minimizer in descent.h beside it. */
#ifndef HJLAB_FUNCTIONAL_H
#define HJLAB_FUNCTIONAL_H

#include "function.h"
#include "record.h"
#include "term.h"

/** Residuals that share a penalty and depend on the same number of unknowns. The arrays are the
 *  objective's, and do not change while it is open. */
typedef struct {
    const char *name;
    hj_penalty penalty;
    double power; /**< of HJ_PENALTY_POSITIVE */
    size_t rows;
    size_t width;          /**< the number of columns in a row */
    const hj_id *columns;  /**< rows x width unknowns, distinct in a row; HJ_NONE fills a gap */
    const double *weights; /**< one per row; not negative */
    const double *scales;  /**< one per row, positive: the residual of a v that is wholly wrong.
                                Tolerances and smoothing are relative to it, so that units do not
                                matter. */
} hj_term;

/** A functional set up on a mesh: all that a minimizer sees. It is for one thread at a time, and
 *  may start threads itself. */
typedef struct {
    size_t unknowns; /**< the length of v */
    size_t term_count;
    const hj_term *terms;
    void *state;   /**< for `eval` and the extensions */
    hj_pool *pool; /**< for the plugin; released on closing */
    /** Evaluate every term at v. The arrays are the caller's, and unspecified after a failure.
     *  @param residuals  per term, `rows` values. One may be +infinity where H overflows.
     *  @param jacobians  NULL, or per term rows x width derivatives, placed as `columns` is. A gap
     *                    gets any finite value, and at a kink any subgradient will do. */
    hj_status (*eval)(void *state, const double *v, double *const *residuals,
                      double *const *jacobians, hj_error *err);
    const hj_extension *extensions; /**< may be NULL */
} hj_objective;

/** Extension of an objective: the second derivatives of its residuals. */
#define HJ_CURVATURE "hj.curvature/1"
typedef struct {
    /** For each row of a term, a positive semidefinite model of factors[row] * Hessian(r_row).
     *  @param term    its place in `terms`
     *  @param blocks  rows x width (width + 1) / 2 values, each block placed by HJ_PAIR
     *  @param filled  receives false, with `blocks` left alone, if the term is linear or has no
     *                 model; and otherwise true */
    hj_status (*eval)(void *state, const double *v, size_t term, const double *factors,
                      double *blocks, bool *filled, hj_error *err);
} hj_curvature_ops;

/** Continuous Lagrange elements on segments or triangles, with data. The first nodes are the
 *  vertices. The mesh and the arrays must outlive an objective that is opened on it.
 *
 *  A cell's nodes are at the barycentric coordinates (k - i - j, i, j) / k, for degree k; they are
 *  listed with i from 0 to k - j, for j from 0 to k. On a segment j is 0. */
typedef struct {
    size_t size;
    const hj_mesh *mesh;
    int degree;
    size_t node_count, unknown_count;
    const hj_id *nodes;    /**< of each cell in turn */
    const hj_id *unknowns; /**< per node: its place in v, or HJ_NONE where the value is given */
    const double *values;  /**< per node: the data, or else the start */
    /** Per face: it carries data, or H jumps there, so u may have any kink along it. */
    const bool *given;
    /** Per node: a monotone solution; or NULL. Scales are taken from it, so that J does not depend
     *  on the start. */
    const double *guide;
} hj_space;

/** Plugins of kind "functional". */
typedef struct {
    size_t size;
    /** Fill in `out`, which comes as zeros but for its pool. `space` and `h` outlive the objective.
     *  @return HJ_ERR_UNSUPPORTED, with the reason, if the functional does not fit the space */
    hj_status (*open)(const void *config, const hj_space *space, const hj_hamiltonian *h,
                      hj_objective *out, hj_error *err);
    /** Optional: release what the objective holds beyond its pool. An `open` that fails is not
     *  closed. */
    void (*close)(hj_objective *objective);
} hj_functional_ops;

/** Set a functional up on a space.
 *  @param functional  like `h`, it must outlive the objective
 *  @param space       copied, but not its arrays
 *  @param h           opened on the mesh of the space
 *  @param out         the caller's to close; NULL on failure
 *  @return HJ_ERR_ARG if the object is of another kind; HJ_ERR_UNSUPPORTED if the functional does
 *          not fit the space, or does not understand a word of the mesh; or a failure of H
 *  Threads: if H or a term is serial, use the objective only on the thread that opened them. */
HJ_API hj_status hj_objective_open(const hj_object *functional, const hj_space *space,
                                   const hj_hamiltonian *h, hj_objective **out, hj_error *err);

/** Release an objective from hj_objective_open. Accepts NULL. */
HJ_API void hj_objective_close(hj_objective *objective);

/** J, without smoothing, for the residuals that `eval` has filled. Threads: any. */
HJ_API double hj_objective_value(const hj_objective *objective, double *const *residuals);

/** Plugins of kind "minimizer". */
typedef struct {
    size_t size;
    /** Improve v in place, and put "converged" and "iterations" in `stats`. If there are iterates,
     *  put J at the start and after each of them in the series "history". Not to converge is no
     *  failure: leave the best iterate in v. Call hj_poll several times a second.
     *  @return HJ_ERR_UNSUPPORTED, with the reason, if the minimizer does not fit the objective */
    hj_status (*minimize)(const void *config, const hj_objective *objective, double *v,
                          hj_record *stats, hj_error *err);
} hj_minimizer_ops;

/** Extension of a minimizer that makes no use of the start. Its table is any pointer but NULL. */
#define HJ_SELF_STARTING "hj.self_starting/1"

/** Minimize an objective.
 *  @param v      `unknowns` values: the start, and then the result; unspecified on failure
 *  @param stats  receives the minimizer's entries, and J at the result as "functional". That is
 *                also the "history", if the minimizer gives none.
 *  @return HJ_OK whether or not it has converged; HJ_ERR_ARG if the object is of another kind; or
 *          the failure of the minimizer or the objective
 *  Threads: one caller at a time per objective. */
HJ_API hj_status hj_minimize(const hj_object *minimizer, const hj_objective *objective, double *v,
                             hj_record *stats, hj_error *err);

#endif
