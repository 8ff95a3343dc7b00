/* The Butcher tableau of an explicit Runge-Kutta method,
 *
 *     F_i = F(u + dt sum_j a_ij F_j, t + c_i dt),      u(t + dt) = u + dt sum_i b_i F_i,
 *
 * and what follows from it: its order, and how long a step is stable. */
#ifndef EVOLUTION_TABLEAU_H
#define EVOLUTION_TABLEAU_H

#include <hjlab.h>

/** Methods in use have up to 35 stages. */
enum { MOST_STAGES = 40 };

/** Orders are told apart up to this one, which has 200 conditions. */
enum { HIGHEST_ORDER = 8 };

typedef struct {
    int count;
    double a[MOST_STAGES][MOST_STAGES];
    double b[MOST_STAGES];
    double c[MOST_STAGES];
} tableau;

/** The order of a consistent method, or `highest` if it has that. Test the pool for failure. */
int tableau_order(const tableau *table, int highest, hj_pool *pool);

/** The longest stable step for du/dt = -u. */
double tableau_decay_limit(const tableau *table);

/** The longest stable step for an upwind scheme of this order, as a multiple of that of ssprk3. */
double tableau_stability(const tableau *table, int scheme_order);

#endif
