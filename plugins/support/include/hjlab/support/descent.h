/* Newton-like minimizers for J(v) = sum of w_i phi_i(r_i(v)). With b_i the gradient of r_i, a step
 * solves
 *
 *     (sum of w_i (outer_i b_i b_i^T + inner_i Hessian(r_i))) step = -(the gradient of J),
 *
 * where the corners of the penalties are smoothed. Newton's method has outer = phi'' and
 * inner = phi'; other methods differ in just these two factors. hj_descend does all the rest. A
 * minimizer with a loop of its own can use the smoothing and the normal matrix alone. */
#ifndef HJLAB_SUPPORT_DESCENT_H
#define HJLAB_SUPPORT_DESCENT_H

#include <hjlab.h>

#include <math.h>

/* Smoothing. A corner is rounded as in the papers of Guermond and Popov: |r| becomes
 * r^2 / (|r| + e), where e > 0 has the units of r. Other penalties stay, and ignore e. Any thread
 * may call these functions. */

/** Whether the penalty of a term has a corner at r = 0. */
static inline bool hj_has_corner(const hj_term *term)
{
    return term->penalty == HJ_PENALTY_ABS ||
           (term->penalty == HJ_PENALTY_POSITIVE && term->power == 1);
}

/** The smoothed phi(r). */
static inline double hj_smooth_value(const hj_term *term, double r, double e)
{
    if (term->penalty == HJ_PENALTY_POSITIVE && r <= 0) return 0;
    if (hj_has_corner(term)) return r * r / (fabs(r) + e);
    return term->penalty == HJ_PENALTY_SQUARE || term->power == 2 ? r * r : pow(r, term->power);
}

/** Its derivative. */
static inline double hj_smooth_slope(const hj_term *term, double r, double e)
{
    if (term->penalty == HJ_PENALTY_POSITIVE && r <= 0) return 0;
    const double sum = fabs(r) + e;
    if (hj_has_corner(term)) return r * (sum + e) / (sum * sum);
    if (term->penalty == HJ_PENALTY_SQUARE || term->power == 2) return 2 * r;
    return term->power * pow(r, term->power - 1);
}

/** A one-sided penalty counts as active above this share of the row's scale. Without the margin,
 *  round-off would decide the curvature of every flat face, and with it the iterates. */
#define HJ_ACTIVE_SHARE 1e-8

/** Its second derivative, which is 0 where a one-sided penalty is not active.
 *  @param scale  that of the row */
static inline double hj_smooth_curvature(const hj_term *term, double r, double e, double scale)
{
    if (term->penalty == HJ_PENALTY_POSITIVE && r <= HJ_ACTIVE_SHARE * scale) return 0;
    const double sum = fabs(r) + e;
    if (hj_has_corner(term)) return 2 * e * e / (sum * sum * sum);
    if (term->penalty == HJ_PENALTY_SQUARE || term->power == 2) return 2;
    return term->power * (term->power - 1) * pow(r, term->power - 2);
}

/* The whole descent. */

/** The options of a descent. Make this the configuration of the plugin, or its first member. */
typedef struct {
    double epsilon, first_epsilon, tolerance;
    bool rough_stages;
    int max_iterations;
    hj_object *linear;
} hj_descent_config;

// clang-format off
/** The rows of an option table for the first four members. `rough` is the preset of `rough_stages`:
 *  "true" or "false". */
#define HJ_DESCENT_STAGES(rough)                                                                   \
    {"epsilon", HJ_OPTION_REAL, offsetof(hj_descent_config, epsilon),                              \
     "the final smoothing of |r|, relative to the size of the residual",                           \
     .preset = "1e-5", .allows = "(0, 1]"},                                                        \
    {"first_epsilon", HJ_OPTION_REAL, offsetof(hj_descent_config, first_epsilon),                  \
     "the first smoothing; each stage divides it by 10", .preset = "1e-2", .allows = "(0, 1]"},    \
    {"tolerance", HJ_OPTION_REAL, offsetof(hj_descent_config, tolerance),                          \
     "end a stage when a step promises less than this share of J",                                 \
     .preset = "1e-4", .allows = "[0, 1)"},                                                        \
    {"rough_stages", HJ_OPTION_BOOL, offsetof(hj_descent_config, rough_stages),                    \
     "end the stages before the last sooner, unless an entropy has the power 1", .preset = (rough)}

/** The rows for the other two. */
#define HJ_DESCENT_LIMITS                                                                          \
    {"max_iterations", HJ_OPTION_INT, offsetof(hj_descent_config, max_iterations),                 \
     "give up after this many steps in all", .preset = "500", .allows = "[0, inf)"},               \
    {"linear", HJ_OPTION_OBJECT, offsetof(hj_descent_config, linear), "the sparse solver",         \
     .preset = "cholmod", .allows = "linear"}
// clang-format on

/** One term at the current iterate. It lasts for one call. */
typedef struct {
    const hj_term *term;
    double epsilon;          /**< row i is smoothed with e = epsilon * term->scales[i] */
    const double *residuals; /**< per row */
    const double *duals;     /**< per row, for `dual_curvature`: a guess at phi' at the minimizer */
    const hj_descent_config *config; /**< as given to hj_descend */
} hj_descent_rows;

/** What tells one method from another. Set either `model` or `dual_curvature`. Both are called on
 *  the thread of hj_descend. */
typedef struct {
    const char *name; /**< for progress and errors */
    /** Fill the factors `outer` and `inner` of every row. No `outer` may be negative; a negative
     *  `inner` counts as 0 with the shipped functionals. */
    void (*model)(const hj_descent_rows *rows, double *outer, double *inner);
    /** For a primal-dual method: the factor `outer` of row i. After each step, a dual moves towards
     *  phi' + outer * (the change in r that a full step predicts), within the range of phi'. The
     *  factor `inner` is the dual if the penalty has a corner, and otherwise phi'. */
    double (*dual_curvature)(const hj_descent_rows *rows, size_t i);
    /** Smooth the corners by a logarithmic barrier instead, with which |r| has the slope
     *  r / (e + sqrt(e^2 + r^2)). A stage then ends once a step promises less than the duality gap
     *  of one row. */
    bool barrier;
} hj_descent_rule;

/** Minimize, as the body of a minimizer's `minimize`. The smoothing falls in stages, and each step
 *  is halved until the smoothed J falls enough (Armijo's rule).
 *  @param v      the start; receives the iterate with the least J, on failure too
 *  @param stats  receives "converged", "iterations", "history", and as hj_normal_matrix_report
 *  @return HJ_ERR_ARG if the rule or the configuration is incomplete; HJ_ERR_NUMERIC if a step
 *          overflows; or the failure of the objective, the linear solver or hj_poll. Not to
 *          converge is no failure.
 *  Threads: one caller at a time per objective. */
hj_status hj_descend(const hj_descent_rule *rule, const hj_descent_config *config,
                     const hj_objective *objective, double *v, hj_record *stats, hj_error *err);

/* For a loop of one's own. */

/** An array per term, to pass to the objective's `eval` as `residuals`.
 *  @param pool  holds them
 *  @return NULL if memory runs out */
double **hj_residuals_take(const hj_objective *objective, hj_pool *pool);

/** The same for `jacobians`. */
double **hj_jacobians_take(const hj_objective *objective, hj_pool *pool);

/** The sparse symmetric matrix on the left of the equation above, with its factorization. It is for
 *  one thread at a time. */
typedef struct hj_normal_matrix hj_normal_matrix;

/** Find the pattern from the columns of the terms, and analyse it. The values start at 0.
 *  @param objective  must outlive the matrix
 *  @param linear     an object of kind "linear", which must outlive the matrix too
 *  @param out        the caller's to release; NULL on failure
 *  @return as hj_factor_create or hj_poll */
hj_status hj_normal_matrix_create(const hj_objective *objective, const hj_object *linear,
                                  hj_normal_matrix **out, hj_error *err);

/** Accepts NULL. */
void hj_normal_matrix_release(hj_normal_matrix *m);

/** Set all values to 0, to assemble the next matrix. */
void hj_normal_matrix_clear(hj_normal_matrix *m);

/** Add factors[i] b_i b_i^T for each row i of a term. The weights are not applied.
 *  @param term      its number in the objective
 *  @param jacobian  as the objective's `eval` fills it for that term */
void hj_normal_matrix_add_rows(hj_normal_matrix *m, size_t term, const double *jacobian,
                               const double *factors);

/** Add the blocks that the extension HJ_CURVATURE has filled for a term. */
void hj_normal_matrix_add_blocks(hj_normal_matrix *m, size_t term, const double *blocks);

/** Factor the matrix and solve. The diagonal is first raised by a relative 1e-14, and further if
 *  that does not make the matrix definite, so it may be semidefinite.
 *  @param x  the right-hand side, with an entry per unknown; receives the solution
 *  @return HJ_ERR_NUMERIC if raising the diagonal by 1% is not enough; or as hj_factor_update */
hj_status hj_normal_matrix_solve(hj_normal_matrix *m, double *x, hj_error *err);

/** Put "factorizations" and "factorization_seconds" in `stats`. For a NULL matrix both are 0. */
void hj_normal_matrix_report(const hj_normal_matrix *m, hj_record *stats);

#endif
