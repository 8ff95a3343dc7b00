/* A box in one to four dimensions; in two, also cut into triangles. */
#include "elements/simplices.h"

typedef struct {
    const hj_value *from, *to, *cells, *periodic;
    int shape;
    hj_grid grid;
} config;

enum { BOXES, TRIANGLES, CROSSED };

static const hj_option options[] = {
    {.name = "from",
     .type = HJ_OPTION_REAL,
     .offset = offsetof(config, from),
     .doc = "the lower corner; its length is the dimension (default: 0 on each axis)",
     .depth = 1},
    {.name = "to",
     .type = HJ_OPTION_REAL,
     .offset = offsetof(config, to),
     .doc = "the upper corner (default: 1 on each axis)",
     .depth = 1},
    {.name = "cells",
     .type = HJ_OPTION_INT,
     .offset = offsetof(config, cells),
     .doc = "cells along each axis: one value, or one per axis",
     .preset = "32",
     .allows = "[1, inf)",
     .depth = 1},
    {.name = "periodic",
     .type = HJ_OPTION_BOOL,
     .offset = offsetof(config, periodic),
     .doc = "join opposite sides: one value, or one per axis",
     .preset = "false",
     .depth = 1},
    {.name = "shape",
     .type = HJ_OPTION_CHOICE,
     .offset = offsetof(config, shape),
     .doc = "leave the cells whole, or in 2-D cut each along (1, 1) or along both diagonals",
     .preset = "box",
     .allows = "box triangle crossed"},
    {0}};

/* A lone value serves all axes. */
static const hj_value *on_axis(const hj_value *list, size_t axis)
{
    return &list->items[list->count == 1 ? 0 : axis];
}

/* A corner tells the dimension; else a list of cells does; else it is 2. */
static size_t dimension_of(const config *self)
{
    if (self->from) return self->from->count;
    if (self->to) return self->to->count;
    return self->cells->count > 1 ? self->cells->count : 2;
}

static hj_status prepare(void *options_given, hj_pool *pool, hj_error *err)
{
    (void)pool;
    config *self = options_given;
    const size_t dim = dimension_of(self);
    if (dim < 1 || dim > HJ_MAX_DIM)
        return hj_fail(err, HJ_ERR_ARG, "a box has 1 to %d dimensions, not %zu", HJ_MAX_DIM, dim);
    if (self->to && self->to->count != dim)
        return hj_fail(err, HJ_ERR_ARG, "from has %zu coordinates, but to has %zu", dim,
                       self->to->count);
    const hj_value *lists[] = {self->cells, self->periodic};
    for (int k = 0; k < 2; k++)
        if (lists[k]->count != 1 && lists[k]->count != dim)
            return hj_fail(err, HJ_ERR_ARG, "%s needs one value, or %zu for a %zu-D box; got %zu",
                           lists[k]->name, dim, dim, lists[k]->count);
    if (self->shape != BOXES && dim != 2)
        return hj_fail(err, HJ_ERR_ARG, "only a 2-D box is cut into triangles; this is %zu-D", dim);

    self->grid = (hj_grid){sizeof self->grid, .dim = (int)dim};
    for (size_t d = 0; d < dim; d++) {
        self->grid.from[d] = self->from ? self->from->items[d].number : 0;
        self->grid.to[d] = self->to ? self->to->items[d].number : 1;
        self->grid.cells[d] = (size_t)on_axis(self->cells, d)->number;
        self->grid.periodic[d] = on_axis(self->periodic, d)->flag;
    }
    return HJ_OK;
}

static hj_status build(const void *options_given, hj_mesh **out, hj_error *err)
{
    const config *self = options_given;
    if (self->shape == BOXES) return hj_mesh_from_grid(&self->grid, out, err);
    hj_mesh *whole;
    HJ_TRY(hj_mesh_from_grid(&self->grid, &whole, err));
    const hj_status status = hj_simplices_from(whole, self->shape == CROSSED, out, err);
    hj_mesh_release(whole);
    return status;
}

static const hj_mesh_ops ops = {sizeof ops, build};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("mesh", "box"),
    .doc = "a box in 1 to 4 dimensions (default: the unit square)\n"
           "Its groups are left and right, bottom and top, back and front, lower4 and upper4.",
    .options = options,
    .config_size = sizeof(config),
    .prepare = prepare,
    .ops = &ops};
