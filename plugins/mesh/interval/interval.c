/* A 1-D mesh, uniform or with given nodes. */
#include <hjlab.h>

typedef struct {
    const hj_value *from, *to, *nodes;
    int cells;
    bool periodic;
    hj_grid grid;
} config;

enum { DEFAULT_CELLS = 100 };

static const hj_option options[] = {{.name = "from",
                                     .type = HJ_OPTION_REAL,
                                     .offset = offsetof(config, from),
                                     .doc = "the left end (default: 0)",
                                     .depth = 1},
                                    {.name = "to",
                                     .type = HJ_OPTION_REAL,
                                     .offset = offsetof(config, to),
                                     .doc = "the right end (default: 1)",
                                     .depth = 1},
                                    {.name = "cells",
                                     .type = HJ_OPTION_INT,
                                     .offset = offsetof(config, cells),
                                     .doc = "the number of equal cells (default: 100)",
                                     .allows = "[1, inf)"},
                                    {.name = "nodes",
                                     .type = HJ_OPTION_REAL,
                                     .offset = offsetof(config, nodes),
                                     .doc = "increasing positions, in place of from, to and cells",
                                     .depth = 1},
                                    {.name = "periodic",
                                     .type = HJ_OPTION_BOOL,
                                     .offset = offsetof(config, periodic),
                                     .doc = "join the two ends",
                                     .preset = "false"},
                                    {0}};

static hj_status prepare(void *options_given, hj_pool *pool, hj_error *err)
{
    config *self = options_given;
    if ((self->from && self->from->count != 1) || (self->to && self->to->count != 1))
        return hj_fail(err, HJ_ERR_ARG, "from and to must be numbers; mesh.box takes points");
    self->grid = (hj_grid){.size = sizeof self->grid,
                           .dim = 1,
                           .cells = {self->cells ? (size_t)self->cells : DEFAULT_CELLS},
                           .from = {self->from ? self->from->items->number : 0},
                           .to = {self->to ? self->to->items->number : 1},
                           .periodic = {self->periodic}};
    if (!self->nodes) return HJ_OK;
    if (self->from || self->to || self->cells)
        return hj_fail(err, HJ_ERR_ARG, "give either nodes, or from, to and cells");
    if (self->nodes->count < 2)
        return hj_fail(err, HJ_ERR_ARG, "nodes needs at least 2 values, got %zu",
                       self->nodes->count);
    double *nodes = hj_pool_take(pool, self->nodes->count, sizeof *nodes);
    if (!nodes) return hj_no_memory(err);
    for (size_t i = 0; i < self->nodes->count; i++) nodes[i] = self->nodes->items[i].number;
    self->grid.nodes[0] = nodes;
    self->grid.cells[0] = self->nodes->count - 1;
    return HJ_OK;
}

static hj_status build(const void *options_given, hj_mesh **out, hj_error *err)
{
    return hj_mesh_from_grid(&((const config *)options_given)->grid, out, err);
}

static const hj_mesh_ops ops = {sizeof ops, build};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("mesh", "interval"),
                                   .doc = "an interval\nIts groups are left and right.",
                                   .options = options,
                                   .config_size = sizeof(config),
                                   .prepare = prepare,
                                   .ops = &ops};
