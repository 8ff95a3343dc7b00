/* The reference triangle of the local DG scheme: its nodes, its quadrature, and its matrices.
 *
 * The nodes are those of dg/centroids.h. They are spread evenly over the whole mesh, none twice,
 * which the monotone scheme needs. Points are given by barycentric coordinates. Edge e is opposite
 * corner e, and runs from corner e + 1 to corner e + 2; in the cell beyond it runs backwards. */
#ifndef LDG_REFERENCE_H
#define LDG_REFERENCE_H

#include "dg/basis.h"
#include "dg/centroids.h"

/** The quadrature points of a cell for the highest degree. */
enum { MOST_QUADRATURE = 25 };

/** An index [3] of a matrix is the edge. The two slopes are those from corner 0 towards corners 1
 *  and 2. Integrals are over a cell of area 1, and an edge of length 1. */
typedef struct {
    hj_element element;
    size_t node_count;
    double nodes[TRIANGLE_NODES][3];
    double mean_weights[TRIANGLE_NODES]; /**< of the nodes, in the mean of a cell */

    size_t point_count; /**< of the quadrature in the cell */
    double (*points)[3];
    matrix values, slopes[2]; /**< from the nodes to the points */
    matrix project;           /**< from the points to the nodes of the L2 projection */

    size_t edge_points;
    double edge_shares[MOST_POINTS]; /**< the Gauss points, as shares of the way along an edge */
    matrix traces[3], trace_slopes[3][2]; /**< from the nodes to those */
    matrix lifts[3]; /**< from a jump at those to its lift at the points of the cell */
} reference;

/** `r` must be zero before. Its points are from the pool.
 *  @param fine  take a quadrature of one order more, for degrees 2 and 3 */
hj_status reference_make(reference *r, int degree, bool fine, hj_pool *pool, hj_error *err);

/** The point that lies a share of the way along an edge. */
static inline void point_on_edge(int edge, double share, double point[3])
{
    point[edge] = 0;
    point[(edge + 1) % 3] = 1 - share;
    point[(edge + 2) % 3] = share;
}

/** The number of the node with these indices; see `element`. */
static inline size_t node_number(int degree, const int index[3])
{
    const int number = index[2] * (2 * degree + 3 - index[2]) / 2 + index[1];
    return (size_t)number;
}

/** For a node next to an edge, the node that faces it in the cell beyond.
 *  @param their_edge  the number that the edge has in that cell */
static inline size_t facing_node(int degree, const int index[3], int edge, int their_edge)
{
    int facing[3] = {0};
    facing[(their_edge + 1) % 3] = index[(edge + 2) % 3];
    facing[(their_edge + 2) % 3] = index[(edge + 1) % 3];
    return node_number(degree, facing);
}

#endif
