/* A tile of a box, and the steps from which a method builds its rule.
 *
 * A tile is a run of cells along x that is small enough for the cache. A stage does everything to
 * one tile before it takes the next. The cells of a tile are its *lanes*, and are the fastest index
 * of every array: one per node is [node][lane], and one per line is [line][lane]. */
#ifndef DG_TILE_H
#define DG_TILE_H

#include "box.h"

/** An index [3] is the axis, and an index [2] the side. */
struct tile {
    /* Where it is, as the rule finds it: */
    const stage *stage;
    observations *seen;
    size_t row;
    size_t cell[3];                      /**< the indices of its first cell */
    size_t width;                        /**< its number of cells */
    const double *own;                   /**< its first value in the state */
    const double *neighbours[3][2];      /**< the same for the cells beside its own */
    const double *rates[3];              /**< per lane: 1 / h */
    const double *neighbour_rates[3][2]; /**< the same for the cells beside its own */
    double fastest_rates[3];             /**< the greatest of `rates` */
    double *rate_storage[3][3];          /**< for the rates of the three cells along y and z */

    /* From tile_slopes, per line. A jump is the value above a face minus that below it. */
    double *jumps[3][2];    /**< of u */
    double *kinks[2];       /**< the jumps of the slope, along the axis last done */
    double *mean_slopes;    /**< likewise along that axis */
    double *boundary[3][2]; /**< the boundary data, where a line ends on a side that has some */
    double *theta[3];       /**< the share of the monotone scheme */
    bool rough;             /**< some theta is not 0 */

    bool *cured; /**< from tile_cure, per lane of a rough tile: it has changed the slopes */

    flux_batch batch; /**< at the nodes */
    flux_batch fine;  /**< at the points of the fine rule, if that is in use; else scratch */
    double *work[3];  /**< scratch; each holds an array of `fine`, or two lines of every cell */
};

/** The local DG scheme of Yan and Osher, with the cure. It is the next three steps in turn. */
tile_rule ldg_rule;

/** Fill the batch with x, u, p- and p+, and find the jumps and theta. */
hj_status tile_slopes(const dg_box *box, tile *t, hj_error *err);

/** Where theta is not 0, move p- and p+ towards the differences between neighbouring nodes. */
void tile_cure(const dg_box *box, tile *t);

/** Put the numerical Hamiltonian into the batch. If the options ask for it, a cell whose theta is 0
 *  gets the L2 projection by the fine rule instead. */
hj_status tile_hamiltonian(const dg_box *box, tile *t, hj_error *err);

/** For tile_slopes: find theta from the jumps and kinks along an axis, and observe the slopes. */
void tile_sense(const dg_box *box, tile *t, int axis);

/** The greatest theta of any line of a cell. */
double tile_cell_theta(const dg_box *box, const tile *t, size_t lane);

/** The index of a cell of the tile along an axis of the box. */
static inline size_t tile_index(const tile *t, int axis, size_t lane)
{
    return t->cell[axis] + (axis ? 0 : lane);
}

/** Whether a cell of the tile lies on a side of the box that is not periodic. */
static inline bool tile_touches(const dg_box *box, const tile *t, int axis, int side, size_t lane)
{
    return is_on_side(&box->axes[axis], tile_index(t, axis, lane), side);
}

static inline bool tile_touches_either(const dg_box *box, const tile *t, int axis, size_t lane)
{
    return tile_touches(box, t, axis, 0, lane) || tile_touches(box, t, axis, 1, lane);
}

/** The lanes from `first` up to, but without, `end`. */
typedef struct {
    size_t first, end;
} lane_range;

/** The cells of a tile that lie on a side: none, one across x, or all across another axis. */
static inline lane_range lanes_on_side(const dg_box *box, const tile *t, int axis, int side)
{
    const size_t first = axis == 0 && side ? t->width - 1 : 0;
    if (!tile_touches(box, t, axis, side, first)) return (lane_range){first, first};
    return (lane_range){first, axis == 0 ? first + 1 : t->width};
}

/** Whether characteristics entered along a line that ends on a side, in the stage before. This
 *  stage writes its own flag `flag_count` further on. */
static inline bool *entering_flag(const dg_box *box, const tile *t, int axis, int side, size_t line,
                                  size_t lane)
{
    const size_t face =
        axis == 0 ? t->row : t->cell[3 - axis] * box->axes[0].cells + t->cell[0] + lane;
    return &box->flags[box->axes[axis].first_flag[side] + face * box->lines + line];
}

#endif
