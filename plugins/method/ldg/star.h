/* The star of a node: its neighbours in the monotone scheme, with their weights. */
#ifndef LDG_STAR_H
#define LDG_STAR_H

#include "triangles.h"

enum { MOST_LINKS = 12 };

/** The `edge` of a link to the node's own mirror image, beyond the boundary. */
enum { IMAGE = -1 };

/** A neighbour: another node, a point with boundary data, or an image. */
typedef struct {
    hj_id node;       /**< its place in a state; HJ_NONE for data */
    int edge;         /**< of the node's cell, that has the data; or IMAGE */
    double offset[2]; /**< d_j in monotone.c */
    double weight;    /**< m_j */
    double slope[2];  /**< m_j M^-1 d_j: what the difference of u adds to the slope at the node */
} link;

typedef struct star {
    size_t count;
    link links[MOST_LINKS];
    double total_weight;
} star;

/** Find the neighbours of a node, with weights that make the scheme exact for linear u.
 *  @param images  add the node's images in the edges of the boundary that have no data */
void star_make(const triangles *s, size_t cell, size_t node, bool images, star *out);

/** From a node to its mirror image in an edge of its cell. */
static inline double distance_to_image(const triangles *s, size_t cell, size_t node, int edge)
{
    const double height = 2 * s->cells[cell].measure / s->edges[cell][edge].length;
    return 2 * height * s->reference.nodes[node][edge];
}

#endif
