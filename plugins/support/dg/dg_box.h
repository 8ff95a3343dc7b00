/* Discontinuous Q^k elements on a box: what ldg, dg and central_dg share.
 *
 * A state is laid out as [row of cells][node][cell along x], so that SIMD runs across cells; each
 * line of cells has a ghost at both ends, for periodic boxes. A stage works on tiles, runs of cells
 * along x small enough for the cache, and does everything to one tile before it takes the next. */
#ifndef EVOLUTION_DG_BOX_H
#define EVOLUTION_DG_BOX_H

#include "basis.h"
#include "dg_options.h"
#include "evolution/sides.h"
#include "evolution/workers.h"

typedef struct {
    size_t cells;
    bool periodic, uneven;
    double *edges;     /**< cells + 1 */
    double *rates;     /**< 1 / h per cell, from -1 to cells */
    double *positions; /**< [node][cell] */
    const hj_sampler *data[2];
    size_t flags[2]; /**< where those of a side begin: one per line that ends on it */
} box_axis;

/** Arrays per line are [line][cell]. A line is the nodes of a cell that differ only along one axis.
 */
typedef struct {
    size_t row, width, cell[3]; /**< `cell` is the first */
    const stage *stage;
    observations *seen;
    const double *own, *neighbours[3][2];
    const double *rates[3][3]; /**< per axis and cell: its own, the one before, the one after */
    double *rate_room[3][3], fastest_rates[3];
    double *jumps[3][2]; /**< per line: of u at each face */
    double *kinks[2];    /**< likewise, of its slope */
    double *slopes;      /**< per line: the mean slope */
    double *outer[3][2]; /**< per line: boundary data */
    double *theta[3];    /**< per line: the share of the monotone scheme */
    bool rough;          /**< some theta is not 0 */
    bool *cured;         /**< per cell of a rough tile: tile_cure has changed its slopes */
    flux_batch batch, fine;
    double *work[3]; /**< each as large as `fine` */
} tile;

typedef struct dg_box dg_box;

/** Leave minus du/dt in t->batch.value. */
typedef hj_status tile_rule(const dg_box *box, tile *t, hj_error *err);

struct dg_box {
    const dg_config *config;
    hj_mesh *mesh;
    flux *flux;
    const stepper *stepper;
    double end;
    int dim;
    basis basis;
    size_t nodes, lines, fine_count; /**< per cell; the last, of quadrature points along an axis */
    size_t pitch, rows_per_layer, lanes, tiles_per_row;
    slab slab;
    bool *flags; /**< of all sides, as `scheme` has them */
    size_t flag_count;
    box_axis axes[3];
    double mean_weights[MOST_POINTS * MOST_POINTS * MOST_POINTS]; /**< of the nodes of a cell */
    double fine_points[MOST_FINE], fine_weights[MOST_FINE];
    matrix to_fine, from_fine;
    int workers;
    tile *tiles;    /**< one per worker */
    double weakest; /**< for the sensor, in this stage */
    tile_rule *rule;
    void *extra; /**< for the rule */
};

/** @param dual  shift the cells by half of one; at a boundary, that leaves half a cell */
hj_status dg_box_open(dg_box *box, evolution *job, const dg_config *config, hj_mesh *mesh,
                      bool dual, hj_error *err);

/** Refuse a box that cannot fit, with this many copies of the solution. */
hj_status dg_box_require(const evolution *job, const dg_config *config, const hj_mesh *mesh,
                         int copies, hj_error *err);

/** With the box as its state. */
scheme dg_box_scheme(dg_box *box);

/** Members of that scheme. */
hj_status dg_box_apply(void *state, const stage *s, observations *seen, hj_error *err);
void dg_box_position(void *state, size_t index, double *x);
void dg_box_locate(void *state, size_t cell, cell_place *out);
void dg_box_renew_ghosts(void *state, double *values);

/** A whole solve with one rule; `extra` is passed on. */
hj_status dg_box_solve(tile_rule *rule, void *extra, const dg_config *config,
                       const hj_problem *problem, hj_mesh *mesh, hj_field **out, hj_record *stats,
                       hj_error *err);

/** The error in space, as a share of the greatest jump between cells. */
static const double ERROR_PER_JUMP = 0.25;

/** The local DG scheme of Yan and Osher, with the cure. */
tile_rule ldg_rule;

/* The steps of a rule. */

/** Fill the batch with x, u, p- and p+; and the jumps, and theta. */
hj_status tile_slopes(const dg_box *box, tile *t, hj_error *err);

/** For tile_slopes: find theta from the jumps and kinks along an axis, and observe the slopes. */
void tile_sense(const dg_box *box, tile *t, int axis);

/** Where theta is not 0, move p- and p+ towards the differences between neighbouring nodes. */
void tile_cure(const dg_box *box, tile *t);

/** The numerical Hamiltonian of the batch; integrated closely, if that is asked for, where theta is
 * 0. */
hj_status tile_hamiltonian(const dg_box *box, tile *t, hj_error *err);

/** The greatest theta of a cell. */
double tile_cell_theta(const dg_box *box, const tile *t, size_t lane);

/** Whether a cell of the tile lies on a side of the box that is not periodic. */
static inline bool tile_touches(const dg_box *box, const tile *t, int axis, int side, size_t lane)
{
    const box_axis *a = &box->axes[axis];
    return !a->periodic && t->cell[axis] + (axis ? 0 : lane) == (side ? a->cells - 1 : 0);
}

/** The cells of a tile that lie on a side, as [first, end). */
static inline size_t lanes_on_side(const dg_box *box, const tile *t, int axis, int side,
                                   size_t *end)
{
    const size_t first = axis == 0 && side ? t->width - 1 : 0;
    *end = !tile_touches(box, t, axis, side, first) ? first : axis == 0 ? first + 1 : t->width;
    return first;
}

static inline bool *entering_flag(const dg_box *box, const tile *t, int axis, int side, size_t line,
                                  size_t lane)
{
    const size_t face =
        axis == 0 ? t->row : t->cell[3 - axis] * box->axes[0].cells + t->cell[0] + lane;
    return &box->flags[box->axes[axis].flags[side] + face * box->lines + line];
}

/** How far apart the nodes of a line are numbered, and the first node of a line. */
static inline size_t node_stride(const dg_box *box, int axis)
{
    return axis == 0 ? 1 : axis == 1 ? box->basis.n : box->basis.n * box->basis.n;
}

static inline size_t line_start(const dg_box *box, int axis, size_t line)
{
    const size_t stride = node_stride(box, axis);
    return axis == 0              ? line * box->basis.n
           : axis == box->dim - 1 ? line
                                  : line % stride + line / stride * stride * box->basis.n;
}

/** A position along an axis, brought back into a periodic box. */
double box_position(const dg_box *box, int axis, size_t cell, double share);

/** Where a cell's first node is in a state; its other nodes follow `pitch` apart. */
static inline size_t cell_offset(const dg_box *box, const size_t *cell)
{
    return (cell[2] * box->axes[1].cells + cell[1]) * box->nodes * box->pitch + 1 + cell[0] -
           box->slab.origin;
}

static inline size_t cells_per_layer(const dg_box *box)
{
    return box->rows_per_layer * box->axes[0].cells;
}

/** Set the values of a cell, numbered as in the mesh, and its ghosts. */
void dg_box_put(const dg_box *box, size_t cell, const double *own, double *values);

hj_status dg_box_initialise(void *state, hj_object *data, double *values, hj_error *err);

/** The `remove_overshoots` of a scheme. */
hj_status dg_box_remove_overshoots(void *state, const double *values, double *coefficients,
                                   hj_error *err);

#endif
