/* The first batches of points, which hold at most HJ_MAX_DIM axes and cannot grow.
 *
 * They are kept for good, with the members `eval`, the calls hj_*_eval and the extensions that take
 * them. New code may use hj_inputs and hj_outputs of function.h instead, which have no such limit.
 * Each array has an entry per point, and belongs to the caller. Arrays for axes that the mesh lacks
 * are not touched. */
#ifndef HJLAB_LEGACY_H
#define HJLAB_LEGACY_H

#include "base.h"

/** Points at one time, with an array of coordinates per axis. */
typedef struct {
    size_t count;
    const double *x[HJ_MAX_DIM];
    double t;
} hj_points;

#define HJ_MAX_PAIRS (HJ_MAX_DIM * (HJ_MAX_DIM + 1) / 2)

/** The place of the second derivative in axes i <= j: xx, xy, yy, xz, yz, zz, ...
 *  With `dim` axes there are HJ_PAIR(0, dim) places. This holds for any number of axes. */
#define HJ_PAIR(i, j) ((j) * ((j) + 1) / 2 + (i))

/** Arrays to fill: the value, and all derivatives up to `order`, which is 0, 1 or 2. */
typedef struct {
    int order;
    double *value;
    double *gradient[HJ_MAX_DIM];
    double *hessian[HJ_MAX_PAIRS];
} hj_jet;

/** The arguments of a Hamiltonian. */
typedef struct {
    hj_points at;
    const double *u;
    const double *p[HJ_MAX_DIM];
} hj_phase;

/** Arrays to fill: H, and unless `du` is NULL, dH/du and every dH/dp. At a kink any subgradient
 *  will do. They overlap neither each other nor the arguments. */
typedef struct {
    double *value;
    double *du;
    double *dp[HJ_MAX_DIM];
} hj_slope;

#endif
