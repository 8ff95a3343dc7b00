/* Whether a field touches its convex envelope at a point: its tangent plane there must lie below
 * it at 5 x 5 samples of every cell. Each node of a tree holds a plane below all of its samples,
 * so that a test skips most of them. */
#ifndef ALEXANDROV_CONTACT_H
#define ALEXANDROV_CONTACT_H

#include "hjb/rectangle.h"

enum { ALONG = 5, SAMPLES = ALONG * ALONG };

/** Where the samples are, along each axis of a cell. */
extern const double CONTACT_SHARES[ALONG];

typedef struct {
    size_t node_count; /**< 0 if the field is convex */
    const box_node *nodes;
    double (*planes)[3];        /**< per node: the value at its lower corner, and the slopes */
    double (*samples)[SAMPLES]; /**< per cell */
    double noise;               /**< a plane may be above the samples by this much, for round-off */
} contact;

/** Sample a field and build the tree, from the pool. `cells` has the region of each cell. */
hj_status contact_open(contact *c, const hj_field *u, const region *cells, hj_pool *pool,
                       hj_error *err);

/** At most the least of the samples under a node, less the plane with this slope that is 0 at x. */
double contact_least(const contact *c, size_t node, const double *x, const double *slope);

/** Whether the plane with this value and slope at x is below all the samples.
 *  @param witness  a leaf to try first, or 0; set to the one that shows that there is no contact */
bool contact_test(const contact *c, const double *x, double value, const double *slope,
                  size_t *witness);

#endif
