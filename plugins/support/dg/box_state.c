/* Finding cells and nodes in the state of a box, and copying between a state and a field. A state
 * is [row][node][ghost, cells along x, ghost], and the coefficients of a field are [cell][node]. */
#include "box.h"

void dg_box_position(void *state, size_t index, double *x)
{
    const dg_box *box = state;
    const size_t across = box->axes[0].cells;
    const size_t row = index / box->pitch / box->nodes;
    const size_t column = (index % box->pitch + across - 1) % across; /* a ghost has its cell's */
    size_t cell[3];
    cell_indices(box, row * across + column, cell);
    size_t node = index / box->pitch % box->nodes;
    for (int d = 0; d < box->dim && d < 3; d++) {
        x[d] = box->axes[d].positions[node % box->basis.n * box->axes[d].cells + cell[d]];
        node /= box->basis.n;
    }
}

/* Across the last axis, a rank's neighbours are in its halo, also where the box is periodic. */
size_t dg_box_neighbour(const dg_box *box, const size_t cell[3], int axis, int side)
{
    const box_axis *a = &box->axes[axis];
    const bool at_end = cell[axis] == (side ? a->cells - 1 : 0);
    const bool in_halo = box->slab.halo > 0 && axis == box->dim - 1;
    size_t other[3] = {cell[0], cell[1], cell[2]};
    if (!at_end || (a->periodic && in_halo)) other[axis] = side ? cell[axis] + 1 : cell[axis] - 1;
    else if (a->periodic) other[axis] = side ? 0 : a->cells - 1;
    return cell_offset(box, other);
}

void dg_box_locate(void *state, size_t cell, cell_place *out)
{
    const dg_box *box = state;
    size_t indices[3];
    cell_indices(box, first_own_cell(box) + cell, indices);
    out->first = cell_offset(box, indices);
    out->stride = box->pitch;
    for (int face = 0; face < 2 * box->dim && face < 6; face++)
        out->beyond[face] = dg_box_neighbour(box, indices, face / 2, face % 2);
}

void dg_box_renew_ghosts(void *state, double *values)
{
    const dg_box *box = state;
    const size_t across = box->axes[0].cells;
    for (size_t ghost = slab_begin(&box->slab); ghost < slab_end(&box->slab); ghost += box->pitch) {
        values[ghost] = values[ghost + across];
        values[ghost + across + 1] = values[ghost + 1];
    }
}

void dg_box_put(const dg_box *box, size_t number, const double *own, double *values)
{
    const size_t across = box->axes[0].cells;
    size_t cell[3];
    cell_indices(box, number, cell);
    for (size_t node = 0; node < box->nodes; node++) {
        double *value = values + cell_offset(box, cell) + node * box->pitch;
        *value = own[node];
        if (cell[0] == 0) *(value + across) = *value;
        if (cell[0] + 1 == across) *(value - across) = *value;
    }
}

void dg_box_export(void *state, const double *values, double *coefficients)
{
    const dg_box *box = state;
    const size_t across = box->axes[0].cells;
    const size_t rows = box->slab.count * box->rows_per_layer;
    values += slab_begin(&box->slab);
#pragma omp parallel for num_threads(box->workers)
    for (size_t row = 0; row < rows; row++)
        for (size_t column = 0; column < across; column++)
            for (size_t node = 0; node < box->nodes; node++)
                coefficients[(row * across + column) * box->nodes + node] =
                    values[(row * box->nodes + node) * box->pitch + 1 + column];
}

void dg_box_import(void *state, const hj_array *coefficients, double *values)
{
    const dg_box *box = state;
    const size_t first = first_own_cell(box);
    for (size_t number = first; number < first + own_cell_count(box); number++) {
        double own[MOST_CELL_NODES];
        hj_array_read(coefficients, number * box->nodes, box->nodes, own);
        dg_box_put(box, number, own, values);
    }
}
