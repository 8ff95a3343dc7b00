/* The local DG scheme with P^k elements on triangles, (69) to (73) in Xiong, Shu and Zhang, and its
 * cure for kinks. A state is laid out as [cell][node].
 *
 * triangles.c sets the scheme up, with reference.c and edges.c. A stage is in stage.c: it takes p-
 * and p+ from slopes.c, and at kinks the scheme of monotone.c, on the neighbours from star.c. */
#ifndef LDG_TRIANGLES_H
#define LDG_TRIANGLES_H

#include "dg/options.h"
#include "evolution/sides.h"
#include "evolution/workers.h"
#include "reference.h"

/** An edge as one of its cells sees it. */
typedef struct {
    hj_id cell;             /**< the one beyond; HJ_NONE on the boundary, and where there is data */
    int edge;               /**< the number of this edge in that cell */
    double shift[2];        /**< moves that cell next to this one, across a periodic boundary */
    const hj_sampler *data; /**< on the boundary, or on a curve inside; or NULL */
    double normal[2];       /**< outwards, of length 1 */
    double length;
} cell_edge;

typedef struct {
    const dg_config *config;
    hj_mesh *mesh;
    const hj_mesh_info *info;
    flux *flux;
    double end;                   /**< the final time */
    double limit, monotone_limit; /**< the stable steps of the two schemes, times the frequency */
    reference reference;
    hj_simplex *cells;
    cell_edge (*edges)[3];

    /** Per cell: in the stage before, characteristics came in without data. A stage writes its own
     *  flags after those. */
    bool *entering;

    /** Per node, each made when it is first needed; NULL if they would take too much memory. */
    struct star *stars;

    int worker_count;
    struct group *groups; /**< one per worker */
} triangles;

/* triangles.c */

/** The `solve` of the method, for a mesh that is not a box. Quadrilaterals are cut in two. */
hj_status solve_on_triangles(const dg_config *config, const hj_problem *problem, hj_mesh *mesh,
                             hj_field **out, hj_record *stats, hj_error *err);

/* edges.c */

/** Fill `cells` and `edges`, with memory from the pool. It fails with HJ_ERR_UNSUPPORTED if the
 *  edges of two periodic sides do not match. */
hj_status triangles_connect(triangles *s, const inflow *data, hj_pool *pool, hj_error *err);

/** From barycentric coordinates in a cell to those of the mesh. */
void triangles_point(const triangles *s, size_t cell, const double point[3], double x[2]);

/** Whether an edge is on the boundary, and has no data. */
static inline bool is_open(const cell_edge *edge)
{
    return edge->cell == HJ_NONE && !edge->data;
}

static inline bool is_periodic(const cell_edge *edge)
{
    return edge->shift[0] != 0 || edge->shift[1] != 0;
}

/* stage.c and overshoot.c: functions of the scheme, with the contracts of evolution/scheme.h. */

hj_status triangles_apply(void *state, const stage *now, observations *seen, hj_error *err);
hj_status triangles_remove_overshoots(void *state, const double *values, double *coefficients,
                                      hj_error *err);

#endif
