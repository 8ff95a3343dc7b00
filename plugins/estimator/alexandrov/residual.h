/* The residuals of a field v: on the boundary, and integrated over patches of its cells.
 * With f = 2 sqrt(det), f_h is 2 sqrt(det D2v) where v touches its envelope G, and 0 elsewhere. */
#ifndef ALEXANDROV_RESIDUAL_H
#define ALEXANDROV_RESIDUAL_H

#include "contact.h"

/** Squares of L2 norms. */
enum {
    SHORTFALL,    /**< of (f - f_h)+ */
    EXCESS,       /**< of (f_h - f)+ */
    SAFE_EXCESS,  /**< likewise, as if v touched G wherever D2v >= 0 */
    REGULARIZED,  /**< of f less the right-hand side for which v solves the regularized equation */
    FROM_EPSILON, /**< of f - f_h, where the regularization is its cause */
    TOUCHING,     /**< of 1, where v touches G */
    CURVATURE,    /**< of D2v, as a scale */
    INTEGRALS
};

typedef struct {
    region place;
    size_t cell;
    double sums[INTEGRALS];
    double doubts[2]; /**< how far SHORTFALL and SAFE_EXCESS change with a coarser rule */
} patch;

typedef struct {
    const hj_field *u;
    const hj_mesh *mesh;
    const hj_mesh_info *info;
    rectangle_data data;
    region *cells;
    contact contact;
    size_t patch_count;
    patch *patches;
    bool settled;
    double above, below; /**< the greatest G - g and g - G on the boundary */
    double *misfits;     /**< per cell: the greatest |g - v| on its part of the boundary */
} residuals;

/** The greatest distance from the boundary within a region, in units of the sides: at most 1/2. */
double depth_of(const hj_mesh_info *info, const region *r);

/** Fill `patches`, cutting them up where the quadrature has not settled. */
hj_status residuals_integrate(residuals *r, hj_pool *pool, hj_error *err);

/** Look for a point round which det cannot be integrated. */
hj_status residuals_find_pole(const residuals *r, bool *found, double *where, hj_error *err);

/** Fill `above`, `below` and `misfits`. */
hj_status residuals_on_boundary(residuals *r, hj_pool *pool, hj_error *err);

#endif
