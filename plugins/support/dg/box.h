/* Discontinuous Q^k elements on a box: what the methods ldg, dg and central_dg share.
 *
 * A cell has n = k + 1 Gauss nodes along each axis, numbered with x fastest. The n nodes of a cell
 * that differ only along one axis are a *line*. The cells that differ only along x are a *row*.
 *
 * A state is laid out as [row][node][cell along x], so that SIMD runs across cells. Before and
 * after the cells of a row stands a ghost, a copy of the cell at its other end, for periodic boxes.
 *
 * A method supplies only its rule, which finds du/dt on one tile of cells; see tile.h. */
#ifndef DG_BOX_H
#define DG_BOX_H

#include "basis.h"
#include "evolution/sides.h"
#include "evolution/workers.h"
#include "options.h"

/** Projections, and `quadrature = "exact"`, use a fine rule with three more Gauss points along an
 *  axis than there are nodes. */
enum { EXTRA_FINE_POINTS = 3, MOST_FINE_POINTS = MOST_POINTS + EXTRA_FINE_POINTS };

enum { MOST_CELL_NODES = MOST_POINTS * MOST_POINTS * MOST_POINTS };

/** Here and below, side 0 of an axis is the lower, and side 1 the upper. An axis that the box does
 *  not have is periodic, with one cell. */
typedef struct {
    size_t cells;
    bool periodic;
    bool uneven;               /**< its cells differ in size */
    double *edges;             /**< cells + 1 of them */
    double *rates;             /**< 1 / h per cell, from -1 to `cells`, wrapping round */
    double *positions;         /**< [node][cell] */
    const hj_sampler *data[2]; /**< per side: the boundary data, or NULL */
    size_t first_flag[2];      /**< per side; it has a flag for each line that ends on it */
} box_axis;

typedef struct dg_box dg_box;
typedef struct tile tile;

/** The scheme in space: it leaves minus du/dt in t->batch.value. Threads call it at once, each with
 *  a tile of its own. */
typedef hj_status tile_rule(const dg_box *box, tile *t, hj_error *err);

struct dg_box {
    const dg_config *config;
    hj_mesh *mesh;
    flux *flux;
    const stepper *stepper;
    double end; /**< the final time */
    int dim;
    box_axis axes[3];

    /* One cell: */
    basis basis;
    size_t nodes;
    size_t lines;                         /**< along any one axis */
    double mean_weights[MOST_CELL_NODES]; /**< of the nodes, in the mean of u */
    size_t fine_count;                    /**< the points of the fine rule along an axis */
    double fine_points[MOST_FINE_POINTS];
    matrix to_fine, from_fine; /**< interpolation to those points, and L2 projection from them */

    /* The state: */
    size_t pitch;          /**< from one node of a cell to the next */
    size_t rows_per_layer; /**< of the slab */
    slab slab;
    bool *flags; /**< of all sides, as `scheme` has them */
    size_t flag_count;

    /* A stage: */
    size_t lanes; /**< the most cells of a tile */
    size_t tiles_per_row;
    int workers;
    tile *tiles;    /**< one per worker */
    double weakest; /**< from sensor_weakest, for this stage */
    tile_rule *rule;
    void *rule_state;
};

/* box.c */

/** Refuse a box that does not fit into memory with this many copies of the solution. */
hj_status dg_box_require(const evolution *job, const dg_config *config, const hj_mesh *mesh,
                         int copies, hj_error *err);

/** Fill all members but the rule and its state. The memory is from the job's pool.
 *  @param shifted  move the cells by half of one; at a boundary, that leaves half a cell */
hj_status dg_box_open(dg_box *box, evolution *job, const dg_config *config, hj_mesh *mesh,
                      bool shifted, hj_error *err);

/** The coordinate at a share of the way through a cell, brought back into a periodic box. */
double dg_box_coordinate(const dg_box *box, int axis, size_t cell, double share);

/* box_solve.c */

/** The scheme that has the box as its state. */
scheme dg_box_scheme(dg_box *box);

/** A whole solve with one rule. The parameters from `config` on are those of a method's `solve`. */
hj_status dg_box_solve(tile_rule *rule, void *rule_state, const dg_config *config,
                       const hj_problem *problem, hj_mesh *mesh, hj_field **out, hj_record *stats,
                       hj_error *err);

/* box_initial.c, box_stage.c and box_overshoot.c: functions of that scheme, with the contracts of
 * evolution/scheme.h. */

hj_status dg_box_initialise(void *state, hj_object *data, double *values, hj_error *err);
hj_status dg_box_apply(void *state, const stage *s, observations *seen, hj_error *err);
hj_status dg_box_remove_overshoots(void *state, const double *values, double *coefficients,
                                   hj_error *err);

/* box_state.c: its other functions. */

void dg_box_position(void *state, size_t index, double *x);
void dg_box_locate(void *state, size_t cell, cell_place *out);
void dg_box_renew_ghosts(void *state, double *values);
void dg_box_export(void *state, const double *values, double *coefficients);
void dg_box_import(void *state, const hj_array *coefficients, double *values);

/* The layout of a state. A cell is given by its number in the mesh, or by its three indices. */

/** Set the values at the nodes of a cell, and those of its ghosts. */
void dg_box_put(const dg_box *box, size_t number, const double *own, double *values);

/** The cell_offset of the neighbour on one side; on the boundary, that of the cell itself. */
size_t dg_box_neighbour(const dg_box *box, const size_t cell[3], int axis, int side);

static inline void cell_indices(const dg_box *box, size_t number, size_t cell[3])
{
    const size_t row = number / box->axes[0].cells;
    cell[0] = number % box->axes[0].cells;
    cell[1] = row % box->axes[1].cells;
    cell[2] = row / box->axes[1].cells;
}

/** Where the first node of a cell is among this rank's values. The others follow `pitch` apart. */
static inline size_t cell_offset(const dg_box *box, const size_t cell[3])
{
    const size_t row = cell[2] * box->axes[1].cells + cell[1];
    return row * box->nodes * box->pitch + 1 + cell[0] - box->slab.origin;
}

static inline size_t cells_per_layer(const dg_box *box)
{
    return box->rows_per_layer * box->axes[0].cells;
}

/** This rank has own_cell_count cells, from the one with this number on. */
static inline size_t first_own_cell(const dg_box *box)
{
    return box->slab.first * cells_per_layer(box);
}

static inline size_t own_cell_count(const dg_box *box)
{
    return box->slab.count * cells_per_layer(box);
}

/** Whether the cell with this index along an axis lies on a side that is not periodic. */
static inline bool is_on_side(const box_axis *a, size_t index, int side)
{
    return !a->periodic && index == (side ? a->cells - 1 : 0);
}

/** Step to the next point of a cell that has `count` of them along each axis, with x fastest. */
static inline void next_point(size_t index[3], size_t count)
{
    for (int d = 0; d < 3 && ++index[d] == count; d++) index[d] = 0;
}

/** How far apart the nodes of a line are numbered. */
static inline size_t node_stride(const dg_box *box, int axis)
{
    return axis == 0 ? 1 : axis == 1 ? box->basis.n : box->basis.n * box->basis.n;
}

/** The number of the first node of a line. The first two cases only spare the division. */
static inline size_t line_start(const dg_box *box, int axis, size_t line)
{
    if (axis == 0) return line * box->basis.n;
    if (axis == box->dim - 1) return line;
    const size_t stride = node_stride(box, axis);
    return line % stride + line / stride * stride * box->basis.n;
}

#endif
