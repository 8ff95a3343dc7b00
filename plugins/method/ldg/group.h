/* A group of triangles that follow each other in the mesh. They are the lanes of small matrix
 * products, and so the fastest index of every array: [node][lane], or [point][lane]. */
#ifndef LDG_GROUP_H
#define LDG_GROUP_H

#include "triangles.h"

enum { LANES = 2 * SIMD_LANES };

/** The scratch memory of one thread, and the cells that it is at. */
typedef struct group {
    size_t first, width; /**< the number of its first cell, and how many it has */
    observations *seen;
    double slope_range, weakest; /**< for the sensor */

    /* From group_slopes: */
    flux_batch batch;    /**< at the quadrature points */
    double kinks[LANES]; /**< per cell: the greatest jump of the slope across an edge */
    double jumps[LANES]; /**< and that of u */

    double falls[TRIANGLE_NODES * LANES]; /**< minus du/dt, by the local DG scheme */
    flux_batch nodes;                     /**< of one cell, for the monotone scheme */

    /* Scratch of group_slopes: */
    double own[TRIANGLE_NODES * LANES]; /**< u, less that at the first node */
    double gradients[2][2][LANES];      /**< of the barycentric coordinates of corners 1 and 2 */
    double traces[MOST_POINTS * LANES]; /**< `own` at the points of one edge */
    double trace_slopes[2][MOST_POINTS * LANES];
    double edge_jumps[MOST_POINTS * LANES];
    double spare[2][MOST_QUADRATURE * LANES];
} group;

/** Fill the batch with x, u, p- and p+, and find the kinks and the jumps. */
hj_status group_slopes(const triangles *s, group *g, const stage *now, hj_error *err);

#endif
