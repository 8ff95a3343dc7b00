/* Spots and pulses of the boundary data that lie between the nodes, in space or in time.
 *
 * The boundary, and the time if there is one, are cut into slots as wide as a cell. A slot hides a
 * feature if the data in it pass the values at the nodes round it by more than a margin. Enclosures
 * lead to such a value, however narrow; data without them are sampled in scattered slots. */
#ifndef SUPPORT_THIN_DATA_H
#define SUPPORT_THIN_DATA_H

#include "boundary_pieces.h"

enum { MOST_NODES_PER_EDGE = 10 };

/** What a method sees of its data. */
typedef struct {
    int dim;
    size_t node_count;                 /**< round an edge of a cell */
    double nodes[MOST_NODES_PER_EDGE]; /**< as shares of that edge */
    double end;            /**< the final time; 0 if the data do not depend on the time */
    double shortest_pulse; /**< the length of the shortest one that the method can follow */
    double margin; /**< a feature counts if it passes the values at the nodes by this much */
} data_resolution;

/** Search one part of the boundary. At the first such feature, warn and set `found`. */
hj_status warn_of_thin_data(const hj_sampler *data, const boundary_part *part,
                            const data_resolution *resolution, bool *found, hj_error *err);

/** The same for all the data of a stationary problem, which is taken at the vertices.
 *  @param range  of the solution */
hj_status check_stationary_data(const hj_value *boundary, const hj_mesh *mesh, hj_interval range,
                                hj_error *err);

#endif
