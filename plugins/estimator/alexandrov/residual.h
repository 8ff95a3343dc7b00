/* The residuals of a field v: on the boundary, and integrated over patches of its cells.
 * With f = 2 sqrt(det), f_h is 2 sqrt(det D2v) where v touches its envelope G, and 0 elsewhere. */
#ifndef ALEXANDROV_RESIDUAL_H
#define ALEXANDROV_RESIDUAL_H

#include "contact.h"

/** Squares of L2 norms. */
enum {
    SHORTFALL,      /**< of (f - f_h)+ */
    EXCESS,         /**< of (f_h - f)+ */
    CONVEX_EXCESS,  /**< likewise, as if v touched G wherever D2v >= 0 */
    SAFE_SHORTFALL, /**< SHORTFALL for the greatest det that its enclosure allows */
    SAFE_EXCESS,    /**< CONVEX_EXCESS for the least */
    REGULARIZED,  /**< of f less the right-hand side for which v solves the regularized equation */
    FROM_EPSILON, /**< of f - f_h, where the regularization is its cause */
    TOUCHING,     /**< of 1, where v touches G */
    CURVATURE,    /**< of D2v, as a scale */
    INTEGRALS
};

/** A cell, or a rectangle within one, with its integrals. */
typedef struct {
    region place;
    size_t cell;
    double sums[INTEGRALS];
    double doubts[2]; /**< how far SAFE_SHORTFALL and SAFE_EXCESS change with a coarser rule */
    bool unbounded;   /**< det has no finite enclosure here, so the sums are from its samples */
    bool rough[2];    /**< per axis: halving along it would tighten the enclosure */
} patch;

/** All that is found out about one field. */
typedef struct {
    const hj_field *u; /**< the computed field, v */
    const hj_mesh *mesh;
    const hj_mesh_info *info;
    double aspect; /**< of the cells. As in hjb, the axes are stretched to make it 1. */
    double noise;  /**< the round-off in v */
    rectangle_data data;
    region *cells;
    contact contact;
    size_t patch_count;
    patch *patches;
    bool settled;        /**< the quadrature is good enough for a bound */
    double above, below; /**< at least the greatest G - g and g - G on the boundary */
    double *misfits;     /**< per cell: the greatest |g - v| on its edges on the boundary */
    double *gaps;        /**< per cell: about the greatest v - G */
    /** Data that has enclosures, but no finite one at `unbounded_at`; or NULL. */
    const char *unbounded;
    double unbounded_at[2];
} residuals;

/** The greatest distance from the boundary within a region, in units of the sides: at most 1/2. */
double depth_of(const hj_mesh_info *info, const region *r);

/** Fill `patches`, cutting them up where the quadrature has not settled, and where det may hide
 *  something between its samples. */
hj_status residuals_integrate(residuals *r, hj_pool *pool, hj_error *err);

/** Look for a point round which det cannot be integrated. */
hj_status residuals_find_pole(const residuals *r, bool *found, double *where, hj_error *err);

/** Fill `above`, `below` and `misfits`. */
hj_status residuals_on_boundary(residuals *r, hj_pool *pool, hj_error *err);

/** Note that some data has no finite enclosure in a region. `data` names it for the user. */
static inline void residuals_unbounded(residuals *r, const char *data, const region *place)
{
    r->unbounded = data;
    for (int d = 0; d < 2; d++) r->unbounded_at[d] = (place->low[d] + place->high[d]) / 2;
}

#endif
