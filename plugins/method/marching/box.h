/* A march on a uniform box. */
#ifndef MARCHING_BOX_H
#define MARCHING_BOX_H

#include "march.h"

typedef struct {
    march m;
    int dim, order;
    size_t sizes[3], strides[3];        /**< of the array of nodes, which has x fastest */
    double from[3], steps[3], rates[3]; /**< rates are 1 / steps */
    /** For a node that is ON_JUMP, sides[places[node]] is the slowness of each of its cells. These
     *  are its orthants: a bit per axis, set for the cell after the node. */
    hj_id *places;
    double (*sides)[8]; /**< free it afterwards */
} marcher;

/** Whether a node has a cell in an orthant. */
static inline bool has_orthant(const marcher *s, const size_t *index, int orthant)
{
    bool has = true;
    for (int d = 0; d < s->dim && d < 3; d++)
        has = has && index[d] != (orthant >> d & 1 ? s->sizes[d] - 1 : 0);
    return has;
}

/** Neighbours whose slownesses differ by more than this factor are taken to have a jump between
 *  them. Up to it, steep smooth speeds gain more from order 2 than jumps lose. */
#define ABRUPT 4.0

/** Whether two slownesses differ too much for a difference of second order to span them. */
static inline bool is_abrupt(double a, double b)
{
    return (a > ABRUPT * b || b > ABRUPT * a) && isfinite(a) && isfinite(b);
}

/** Mark the nodes that are ON_JUMP or NEAR_JUMP, and find the sides of the former. */
hj_status find_box_jumps(marcher *s, hj_error *err);

/** The update of a node that is NEAR_JUMP, and the source of its front. */
double value_near_jump(const marcher *s, size_t node, const size_t *index, hj_id *origin);

#endif
