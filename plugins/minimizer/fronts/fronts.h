/* Guermond, Marpeau and Popov, "A fast algorithm for solving first-order PDEs by L1-minimization".
 * Fronts leave the data and make the residual vanish in each cell they pass. Where they meet, one
 * cell is left with a residual: the break. */
#ifndef FRONTS_H
#define FRONTS_H

#include "descent/chain.h"

enum { AUTOMATIC, LINEAR, LOWEST, PRINTED };
enum { IN_TURN, LEFT_FIRST };

typedef struct {
    int variant, order;
    const hj_value *u_init;
} fronts_config;

/** The cells between two neighbouring nodes with data, or between one and a wall. */
typedef struct {
    const fronts_config *config;
    const chain_ops *chain;
    void *state;
    size_t ends[2]; /**< nodes */
    bool given[2];
    double *v; /**< per node of the whole chain */
    size_t steps;
    bool converged;
} stretch;

/** Find c for each cell, such that its residual is c[0] + c[1] left + c[2] right in the values at
 *  its ends. If some residual is not of that form, *out is NULL. */
hj_status find_coefficients(const chain_ops *chain, void *state, hj_pool *pool, double (**out)[3],
                            hj_error *err);

/** Algorithm 1. `visited` has a place per node, all false. */
void solve_linear(stretch *s, double (*c)[3], bool *visited);

/** Algorithms 2 and 3. */
hj_status solve_nonlinear(stretch *s, int variant, hj_error *err);

/** The values at the far end of a cell that make its residual vanish, given the near end's. */
typedef struct {
    int count;
    double values[2]; /**< the larger first; if there are none, values[0] has the least residual */
} roots;

/** @param side  of the cell that the near end is on: 0 for the left
 *  @param all   false if the larger root is enough */
hj_status find_roots(const stretch *s, size_t cell, int side, double near, bool all, roots *out,
                     hj_error *err);

#endif
