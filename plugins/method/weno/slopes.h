/* The kernels of slopes.c, which know nothing of how a state is laid out. */
#ifndef WENO_SLOPES_H
#define WENO_SLOPES_H

#include "weno.h"

/** The slopes at `count` faces across an axis.
 *  @param stencil  2 s->reach arrays: stencil[k][i] is u at node k of those round face i
 *  @param plus     receives p+ of the node before each face
 *  @param minus    receives p- of the node after it */
void slopes_at_faces(const weno *s, worker *w, int axis, const double *const *stencil, size_t count,
                     double *plus, double *minus);

/** How to continue u beyond one side, along some lines of nodes that end on it. */
typedef struct {
    const bool *entering; /**< per line: characteristics entered in the stage before */
    double smooth;        /**< as in `weno` */
    interval barriers;
    bool open; /**< the side has no data */
    bool wall; /**< it is open, and a mirror where characteristics enter */
} continuation;

/** Put REACH values beyond the side into `ghosts`, the nearest first, for one of those lines.
 *  @param edge    its node on the side
 *  @param inward  the step from there to its next node */
void continue_line(const continuation *c, size_t line, const double *edge, ptrdiff_t inward,
                   double *ghosts);

/** The same for the first `count` lines, whose nodes on the side follow each other from `edge` on.
 *  @param ghosts  [REACH][MOST_NODES] */
void continue_lines(const continuation *c, size_t count, const double *edge, ptrdiff_t inward,
                    double *ghosts);

#endif
