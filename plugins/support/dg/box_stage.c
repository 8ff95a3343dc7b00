/* One stage on a box. Each worker places its tile on some cells, runs the method's rule there, and
 * finishes the stage for those cells while they are in the cache. */
#include "sensor.h"
#include "tile.h"

/* Along x, the neighbours of the lanes are the lanes themselves, shifted by one. */
static void look_along_x(const dg_box *box, tile *t)
{
    const double *rates = box->axes[0].rates + t->cell[0];
    t->neighbours[0][0] = t->own - 1;
    t->neighbours[0][1] = t->own + 1;
    t->rates[0] = rates;
    t->neighbour_rates[0][0] = rates - 1;
    t->neighbour_rates[0][1] = rates + 1;
    t->fastest_rates[0] = rates[0];
    if (!box->axes[0].uneven) return;
    for (size_t lane = 1; lane < t->width; lane++)
        t->fastest_rates[0] = greater(rates[lane], t->fastest_rates[0]);
}

/* Give every lane the same rate. On an even axis, the storage holds it already. */
static const double *repeat_rate(const dg_box *box, double rate, double *storage)
{
    if (storage[0] != rate)
        for (size_t lane = 0; lane < box->lanes; lane++) storage[lane] = rate;
    return storage;
}

/* Along y or z, the neighbours are another row. Beyond a side that is not periodic, they are a row
 * that may be read but means nothing: tile_slopes replaces what it finds from them. */
static void look_across(const dg_box *box, tile *t, int axis)
{
    const box_axis *a = &box->axes[axis];
    const bool in_halo = box->slab.halo && axis == box->dim - 1;
    double *const *storage = t->rate_storage[axis];
    t->fastest_rates[axis] = a->rates[t->cell[axis]];
    t->rates[axis] = repeat_rate(box, a->rates[t->cell[axis]], storage[2]);
    for (int side = 0; side < 2; side++) {
        const size_t next = side ? t->cell[axis] + 1 : t->cell[axis] - 1;
        const size_t wrapped = (next + a->cells) % a->cells;
        size_t cell[3] = {t->cell[0], t->cell[1], t->cell[2]};
        cell[axis] = in_halo ? next : wrapped;
        t->neighbours[axis][side] = t->stage->from + cell_offset(box, cell);
        t->neighbour_rates[axis][side] = repeat_rate(box, a->rates[wrapped], storage[side]);
    }
}

/* The pieces of a stage are its tiles, numbered row by row. */
static void place_tile(const dg_box *box, tile *t, size_t piece)
{
    t->row = t->stage->first * box->rows_per_layer + piece / box->tiles_per_row;
    t->cell[0] = piece % box->tiles_per_row * box->lanes;
    t->cell[1] = t->row % box->axes[1].cells;
    t->cell[2] = t->row / box->axes[1].cells;
    const size_t remaining = box->axes[0].cells - t->cell[0];
    t->width = remaining < box->lanes ? remaining : box->lanes;
    t->own = t->stage->from + cell_offset(box, t->cell);
    look_along_x(box, t);
    for (int axis = 1; axis < box->dim; axis++) look_across(box, t, axis);
}

/* A tile that holds the first or the last cell of a row copies it to the ghost at the other end. */
static void copy_to_ghosts(const dg_box *box, const tile *t, double *written)
{
    const size_t across = box->axes[0].cells;
    const bool has_first = t->cell[0] == 0;
    const bool has_last = t->cell[0] + t->width == across;
    if (!has_first && !has_last) return;
    for (size_t node = 0; node < box->nodes; node++) {
        double *row = written + node * box->pitch - t->cell[0];
        if (has_first) row[across] = row[0];
        if (has_last) row[-1] = row[across - 1];
    }
}

static hj_status run_tile(void *state, int worker, size_t piece, const stage *s, observations *seen,
                          hj_error *err)
{
    const dg_box *box = state;
    tile *t = &box->tiles[worker];
    t->stage = s;
    t->seen = seen;
    place_tile(box, t, piece);
    const size_t first = cell_offset(box, t->cell);
    HJ_TRY(box->rule(box, t, err));
    stage_combine(s, first, box->nodes, box->pitch, t->width, t->batch.value);
    copy_to_ghosts(box, t, s->to + first);
    return HJ_OK;
}

hj_status dg_box_apply(void *state, const stage *s, observations *seen, hj_error *err)
{
    dg_box *box = state;
    box->weakest = sensor_weakest(&box->flux->seen);
    const size_t tiles = (s->end - s->first) * box->rows_per_layer * box->tiles_per_row;
    return run_pieces(box->workers, tiles, run_tile, state, s, seen, err);
}
