/* Central DG: two solutions u and w, on boxes that are shifted against each other by half a cell.
 * Each is smooth where the other has its faces, so no flux is needed. In a cell of u,
 *
 *     du/dt = Proj [ (w - u) / tau - H(Dw) - dH/dp(Du) . (jumps of w on the middle lines) ],
 *
 * and likewise for w. The jumps act as Dirac masses, and 1 / tau is k + 1 times the sum over the
 * axes of |dH/dp| / h, for the greatest speeds. The field that the user gets is u. */
#ifndef CENTRAL_DG_CENTRAL_H
#define CENTRAL_DG_CENTRAL_H

#include "dg/tile.h"

/** Along an axis, each half of a cell has a Gauss rule of n + 1 points. */
enum { MOST_ALONG = 2 * (MOST_POINTS + 1) };

/** The matrices along one axis. Two cells of the other solution overlap a cell; their 2n nodes are
 *  its *block*. Slopes are for h = 1. */
typedef struct {
    size_t count; /**< of the quadrature points */
    double points[MOST_ALONG];
    matrix block_values, block_slopes; /**< from the block to the points */
    matrix block_jump;                 /**< from the block to its jump in the middle of the cell */
    matrix own_values, own_slopes;     /**< from the nodes to the points */
    matrix middle_value, middle_slope; /**< from the nodes to the middle */
    matrix project;                    /**< from the points to the nodes of the L2 projection */
    matrix lift;                       /**< likewise, from a Dirac mass in the middle */
} central_matrices;

void central_matrices_make(central_matrices *out, const basis *b);

typedef struct central central;

/** The state of the rule of one box. */
typedef struct {
    const central *both;
    int which; /**< the index of the box */
} role;

/** A state is that of the first box, followed by that of the second. */
struct central {
    dg_box boxes[2]; /**< the mesh's own, and the shifted one */
    role roles[2];
    central_matrices matrices;

    /* For the current stage: */
    const double *values;
    double relaxation; /**< 1 / tau */
};

/** Where the values of a box begin in a state. */
static inline size_t box_offset(const central *c, int which)
{
    return which ? slab_size(&c->boxes[0].slab) : 0;
}

tile_rule central_rule;

#endif
