/* The driver of evolutions, for a scheme in space of your own.
 *
 * The scheme gives the slopes p- and p+ at its nodes, as seen from the two sides of each axis, and
 *
 *     du/dt = -(flux(x, u, p-, p+, t) + correction).
 *
 * The driver supplies the rest: any stepper, flux and limiter, steps of automatic length, threads,
 * snapshots and checkpoints. In a team, rank 0 solves for all. */
#ifndef HJLAB_SUPPORT_EVOLUTION_H
#define HJLAB_SUPPORT_EVOLUTION_H

#include "base.h"

/** The options that every method for evolutions has. */
typedef struct {
    hj_object *flux, *stepper, *limiter;
    double cfl;
    double step;      /**< 0 for automatic steps */
    bool walls;       /**< nothing is to enter through a side without data */
    bool extrapolate; /**< u is meant to be continued linearly there */
} hj_evolution_config;

#define HJ_EVOLUTION_OPTION(member, its_type)                                                      \
    .name = #member, .type = (its_type), .offset = offsetof(hj_evolution_config, member)

/** Their rows of an option table. The configuration must begin with an hj_evolution_config. */
/* clang-format off */
#define HJ_EVOLUTION_OPTIONS                                                                       \
    {HJ_EVOLUTION_OPTION(flux, HJ_OPTION_PLUGIN), .allows = "flux", .preset = "node",              \
     .doc = "the numerical Hamiltonian"},                                                          \
    {HJ_EVOLUTION_OPTION(stepper, HJ_OPTION_PLUGIN), .allows = "stepper", .preset = "ssprk104",    \
     .doc = "the Runge-Kutta method"},                                                             \
    {HJ_EVOLUTION_OPTION(cfl, HJ_OPTION_REAL), .allows = "(0, 1]", .preset = "0.9",                \
     .doc = "the longest step, as a share of the stability limit"},                                \
    {HJ_EVOLUTION_OPTION(walls, HJ_OPTION_BOOL), .preset = "false",                                \
     .doc = "let nothing enter where the boundary has no data"},                                   \
    {HJ_EVOLUTION_OPTION(extrapolate, HJ_OPTION_BOOL), .preset = "false",                          \
     .doc = "u is meant to be continued linearly where characteristics enter without data, so "    \
            "give no warning"},                                                                    \
    {HJ_EVOLUTION_OPTION(step, HJ_OPTION_REAL), .allows = "(0, inf)",                              \
     .doc = "a fixed step, stable or not (default: automatic)"},                                   \
    {HJ_EVOLUTION_OPTION(limiter, HJ_OPTION_PLUGIN), .allows = "limiter",                          \
     .doc = "changes u after each stage (default: none)"}
/* clang-format on */

/** Some nodes that follow each other, in one stage. The arrays to fill have `count` entries, and
 *  last for one call. */
typedef struct {
    size_t first, count;
    double t;
    const double *u;        /**< the whole state, by the numbers of the nodes */
    const double *const *x; /**< per axis: the positions of these nodes, from 0 */
    double *const *minus;   /**< to fill, per axis: p- */
    double *const *plus;    /**< to fill, per axis: p+ */
    double *correction;     /**< comes as zeros */
    void *driver;           /**< for hj_nodes_boundary */
} hj_nodes;

/** The boundary data at a point on a side of the box, as this stage must see them for the stepper
 *  to keep its order. The scheme should use them only where characteristics enter, as it does if it
 *  puts them into the slope from outside and leaves the choice to the flux.
 *  @param side   2 * axis, plus 1 at the upper end
 *  @param value  receives NaN if that side has no data
 *  Threads: from `apply` only. */
hj_status hj_nodes_boundary(const hj_nodes *nodes, int side, const double *x, double *value,
                            hj_error *err);

/** A scheme whose state is the coefficients of a field, with one value for each node. */
typedef struct {
    void *state;         /**< passed to its functions */
    hj_field_info field; /**< the mesh, which must be a box; the basis; and its degree */
    size_t count;        /**< of nodes */
    int order;           /**< of accuracy, on smooth solutions */
    /** Per axis: the least distance h between nodes. */
    const double *spacings;
    /** With ssprk3, steps are stable while dt times the sum over the axes of |dH/dp| / h is at most
     *  this. It is 1 for a monotone scheme. */
    double limit;
    /** It deals with sides that are not periodic: with their data, and with `walls`. Otherwise the
     *  driver refuses a box that has such sides. */
    bool has_sides;
    /** Optional: fill the state from the initial data, which are otherwise taken at the nodes. */
    hj_status (*initialise)(void *state, const hj_sampler *initial, double *values, hj_error *err);
    /** Fill the slopes, and perhaps the correction. Several threads may call it at once. */
    hj_status (*apply)(void *state, const hj_nodes *nodes, hj_error *err);
} hj_scheme;

/** For a method's `accepts`.
 *  @param uniform  the cells must be of equal size along each axis
 *  @return HJ_ERR_UNSUPPORTED, with the reason, unless it is an evolution on a box of at most `dim`
 *          dimensions */
hj_status hj_evolution_accepts_box(const hj_problem *problem, const hj_mesh *mesh, int dim,
                                   bool uniform, hj_error *err);

/** Solve, as a method's `solve` must. Nothing that is passed is kept after the call.
 *  @param out    the caller's to release
 *  @param stats  receives "converged", "dofs", "iterations", "steps", "stages" and "history"
 *  @return HJ_ERR_NUMERIC if the solution blows up, or any failure of the scheme or of a plugin */
hj_status hj_evolve(const hj_scheme *given, const hj_evolution_config *config,
                    const hj_problem *problem, hj_field **out, hj_record *stats, hj_error *err);

#endif
