/* Points and weights in the cells of any mesh, for norms. */
#ifndef HJLAB_QUADRATURE_H
#define HJLAB_QUADRATURE_H

#include "internal.h"

/** A rule on the unit box or, for stored 2-D cells, on the unit triangle. Weights sum to 1. */
typedef struct {
    size_t count;
    size_t most; /**< points in one cell: a quadrilateral takes the rule twice */
    double *x[HJ_MAX_DIM];
    double *weights;
} hj_rule;

/** Rules are composite, because the errors that they measure have kinks inside cells.
 *  @param sampling  evenly spread points for a maximum, not Gauss points for an integral */
hj_status hj_rule_make(const hj_mesh *mesh, int degree, bool sampling, hj_pool *pool, hj_rule *out,
                       hj_error *err);

/** Place the rule in a cell, and return the number of points. */
size_t hj_rule_place(const hj_rule *rule, const hj_mesh *mesh, size_t cell, double *const *x,
                     double *weights);

#endif
