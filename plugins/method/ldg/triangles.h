/* The local DG scheme with P^k elements on triangles, (69) to (73), and its cure for kinks. */
#ifndef LDG_TRIANGLES_H
#define LDG_TRIANGLES_H

#include "dg/basis.h"
#include "dg/centroids.h"
#include "dg/dg_options.h"
#include "evolution/sides.h"
#include "evolution/workers.h"

enum { MOST_LINKS = 12, IMAGE = -1 };

hj_status solve_on_triangles(const dg_config *config, const hj_problem *problem, hj_mesh *mesh,
                             hj_field **out, hj_record *stats, hj_error *err);

/** The nodes are spread evenly over the whole mesh, none twice, which the monotone scheme needs.
 *  Edge e is opposite corner e, and runs from corner e + 1 to corner e + 2. */
typedef struct {
    element element;
    size_t width, edge_points;
    double nodes[TRIANGLE_NODES][3];
    double mean_weights[TRIANGLE_NODES]; /**< of the nodes, in the mean of a cell */
    double edge_shares[MOST_POINTS];
    double (*points)[3]; /**< of quadrature */
    matrix values, slopes[2],
        project; /**< between nodes and those; slopes are towards corners 1 and 2 */
    matrix traces[3], trace_slopes[3][2],
        lifts[3]; /**< at the points of each edge, and from there */
} reference;

hj_status reference_make(reference *r, int degree, bool closely, hj_pool *pool, hj_error *err);

/** What lies beyond an edge of a cell. */
typedef struct {
    hj_id cell; /**< HJ_NONE on the boundary */
    int edge;
    double shift[2];        /**< from there to here, across a periodic boundary */
    const hj_sampler *data; /**< on the boundary, or on a curve inside */
    double normal[2], length;
} beyond;

/** A neighbour of a node in the monotone scheme: another node, or a point with boundary data. */
typedef struct {
    hj_id node; /**< HJ_NONE for data */
    int edge;   /**< that has the data; IMAGE for the node's own image beyond the boundary */
    double offset[2], weight, slope[2];
} link;

/** The slope at the node is the sum of link.slope times the differences. */
typedef struct {
    size_t count;
    link links[MOST_LINKS];
} star;

typedef struct {
    const dg_config *config;
    hj_mesh *mesh;
    const hj_mesh_info *info;
    flux *flux;
    double end;
    double limit, monotone_limit; /**< the stable steps of the two schemes, times the frequency */
    reference reference;
    simplex *cells;
    beyond (*edges)[3];
    bool *entering; /**< per cell: in the stage before, characteristics came in without data */
    star *stars; /**< per node, made when first needed; NULL if they would take too much memory */
    int worker_count;
    struct triangle_worker *workers;
} triangles;

hj_status triangles_connect(triangles *s, const inflow *data, hj_pool *pool, hj_error *err);

void triangles_point(const triangles *s, size_t cell, const double point[3], double x[2]);

static inline double distance_to_image(const triangles *s, size_t cell, size_t node, int edge)
{
    const double height = 2 * s->cells[cell].measure / s->edges[cell][edge].length;
    return 2 * height * s->reference.nodes[node][edge];
}

/** The neighbours of a node, with weights that make the scheme exact for linear u.
 *  @param images  add the node's images in the edges of the boundary that have no data */
void star_make(const triangles *s, size_t cell, size_t node, bool images, star *out);

/** Whether a node of the cell is below all its neighbours, or above. */
bool holds_extremum(const triangles *s, size_t cell, const double *values);

/** The monotone scheme at the nodes of a cell. */
typedef struct {
    double falls[TRIANGLE_NODES]; /**< minus du/dt */
    /** A scheme that falls at a rate within these makes no new extremum either, in half the step.
     */
    interval allowed[TRIANGLE_NODES];
    double frequency; /**< the inverse of the longest monotone Euler step */
} monotone_cell;

hj_status monotone_rates(const triangles *s, size_t cell, const stage *now, flux_batch *b,
                         monotone_cell *out, observations *seen, hj_error *err);

/** The `remove_overshoots` of a scheme. */
hj_status triangles_remove_overshoots(void *state, const double *values, double *coefficients,
                                      hj_error *err);

#endif
