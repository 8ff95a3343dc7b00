/* Points and weights in the cells of any mesh, for norms. */
#ifndef HJLAB_QUADRATURE_H
#define HJLAB_QUADRATURE_H

#include "mesh/mesh.h"

/** A rule on the unit box or, for stored 2-D cells, on the unit triangle. Weights sum to 1. */
typedef struct {
    size_t count;
    size_t most; /**< points in one cell: a quadrilateral takes the rule twice */
    double *x[HJ_MOST_AXES];
    double *weights;
} hj_rule;

/** Make the rule for fields of a degree. It is composite, because the errors that it measures have
 *  kinks inside cells.
 *  @param sampling  evenly spread points for a maximum, not Gauss points for an integral
 *  @return HJ_ERR_NOMEM if its points do not fit in memory */
hj_status hj_rule_make(const hj_mesh *mesh, int degree, bool sampling, hj_pool *pool, hj_rule *out,
                       hj_error *err);

/** Place the rule in a cell, and return the number of points. */
size_t hj_rule_place(const hj_rule *rule, const hj_mesh *mesh, size_t cell, double *const *x,
                     double *weights);

#endif
