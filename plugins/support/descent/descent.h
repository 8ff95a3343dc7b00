/* Damped Newton-like descent on the smoothed functional, with continuation in the smoothing.
 * A minimizer built on it chooses only the curvature that each row puts in the matrix. */
#ifndef SUPPORT_DESCENT_H
#define SUPPORT_DESCENT_H

#include <hjlab.h>

typedef struct {
    double epsilon, first_epsilon, tolerance;
    bool rough_stages;
    int max_iterations;
    hj_object *linear;
} descent_config;

// clang-format off
/** The options for the smoothing by psi; `rough` is the preset of "rough_stages". */
#define DESCENT_STAGES(rough)                                                                      \
    {"epsilon", HJ_OPTION_REAL, offsetof(descent_config, epsilon),                                 \
     "the final smoothing of |r|, relative to the size of the residual",                           \
     .preset = "1e-5", .allows = "(0, 1]"},                                                        \
    {"first_epsilon", HJ_OPTION_REAL, offsetof(descent_config, first_epsilon),                     \
     "the first smoothing; each stage divides it by 10", .preset = "1e-2", .allows = "(0, 1]"},    \
    {"tolerance", HJ_OPTION_REAL, offsetof(descent_config, tolerance),                             \
     "end a stage when a step promises less than this share of J",                                 \
     .preset = "1e-4", .allows = "[0, 1)"},                                                        \
    {"rough_stages", HJ_OPTION_BOOL, offsetof(descent_config, rough_stages),                       \
     "end the stages before the last sooner, unless an entropy has the power 1", .preset = (rough)}

/** The options that follow those for the smoothing. */
#define DESCENT_LIMITS                                                                             \
    {"max_iterations", HJ_OPTION_INT, offsetof(descent_config, max_iterations),                    \
     "give up after this many steps in all", .preset = "500", .allows = "[0, inf)"},               \
    {"linear", HJ_OPTION_OBJECT, offsetof(descent_config, linear), "the sparse solver",            \
     .preset = "cholmod", .allows = "linear"}
// clang-format on

/** One term at the current iterate. Row i is smoothed by epsilon * term->scales[i]. */
typedef struct {
    const hj_term *term;
    double epsilon;
    double *residuals;
    double *duals; /**< per row: a guess at the slope of its penalty at the minimizer */
} descent_rows;

typedef struct {
    const char *name;
    /** Per row, without its weight: the factor of b b^T, and that of the residual's own Hessian. */
    void (*model)(const descent_rows *rows, double *outer, double *inner);
    /** In place of `model`, for a primal-dual method: the factor of b b^T in row i. The duals
     *  follow the slope of the penalty as a full step would change it; at a corner they are the
     * other factor. */
    double (*dual_curvature)(const descent_rows *rows, size_t i);
    /** Smooth corners by a logarithmic barrier, not by psi; then a stage is over once a step
     *  promises less than the duality gap of one row. */
    bool barrier;
} descent_rule;

hj_status descend(const descent_rule *rule, const descent_config *config,
                  const hj_objective *objective, double *v, hj_record *stats, hj_error *err);

#endif
