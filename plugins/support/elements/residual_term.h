/* The part that every functional shares: H(x, v, Dv) at the quadrature points, as a term. */
#ifndef SUPPORT_RESIDUAL_TERM_H
#define SUPPORT_RESIDUAL_TERM_H

#include "lagrange.h"

/** The scales of one cell in the guide, or else at the start, from which weights and tolerances
 *  take their units. */
typedef struct {
    double slope; /**< |Dv| */
    double speed; /**< |dH/dp| */
} cell_scales;

/** A quadrature rule, with the basis at its points. */
typedef struct {
    size_t count;
    double (*points)[3], *weights;
    shape *shapes; /**< count x width */
} cell_rule;

/** The centroid for order 1; for order k, exact for degree 2k on triangles and 2k - 1 on segments.
 *  Test the pool for failure. */
cell_rule cell_rule_make(const element *e, int order, hj_pool *pool);

/** The points of Gauss on the face from one corner of a cell to another, as many as the degree.
 *  In one dimension the two corners are the same, and there is one point. */
cell_rule face_rule_make(const element *e, int from, int to, hj_pool *pool);

typedef struct {
    const hj_space *space;
    const hj_mesh_info *info;
    const hj_hamiltonian *h;
    element element;
    cell_rule rule;
    simplex *cells;
    double *values; /**< per node: the data, and the unknowns last given to residual_load */
    cell_scales *scales, mean;
    double size; /**< of a residual that is wholly wrong */
    hj_term term;
} residual_term;

hj_status residual_open(residual_term *r, const hj_space *space, const hj_hamiltonian *h,
                        hj_penalty penalty, hj_pool *pool, hj_error *err);

void residual_load(residual_term *r, const double *v);

/** For the loaded values. `jacobian` may be NULL. */
hj_status residual_eval(const residual_term *r, double *residuals, double *jacobian, hj_error *err);

/** For the loaded values, as hj_curvature_ops describes. */
hj_status residual_curvature(const residual_term *r, const double *factors, double *blocks,
                             hj_error *err);

#define HJ_TERMS_OPTION(config, member)                                                            \
    {                                                                                              \
        .name = "terms", .type = HJ_OPTION_OBJECT, .offset = offsetof(config, member),             \
        .doc = "further terms of J; a functional may stand among them",                            \
        .allows = "term functional", .depth = 1                                                    \
    }

hj_status hj_terms_add(hj_objective *objective, residual_term *residual, const hj_value *terms,
                       hj_error *err);
void hj_terms_close(hj_objective *objective);

#endif
