/* A field on a box, with some of its coordinates held fixed. */
#include <hjlab.h>

#include <stdlib.h>

typedef struct {
    const hj_value *at[HJ_MAX_DIM];
} config;

#define AXIS(k, axis)                                                                              \
    {                                                                                              \
        .name = (axis), .type = HJ_OPTION_REAL, .offset = offsetof(config, at[k]),                 \
        .doc = "hold " axis " at this value", .depth = 1                                           \
    }
static const hj_option options[] = {AXIS(0, "x"), AXIS(1, "y"), AXIS(2, "z"), AXIS(3, "w"), {0}};

typedef struct {
    hj_field *whole;
    const hj_mesh *mesh;
    int dim;
    int axes[HJ_MAX_DIM];       /* those of the whole box that are left */
    double point[HJ_MAX_DIM];   /* of the whole box: the lower corner of the slice */
    size_t first_cell;          /* of the whole box, at that point */
    size_t strides[HJ_MAX_DIM]; /* from a cell of the whole box to the next along each axis */
} slice;

static void eval(const void *state, size_t cell, const hj_points *at, const hj_jet *out)
{
    const slice *s = state;
    const hj_grid *grid = hj_mesh_describe(s->mesh)->grid;
    size_t whole_cell = s->first_cell;
    for (int d = 0; d < s->dim; d++) {
        whole_cell += cell % grid->cells[d] * s->strides[s->axes[d]];
        cell /= grid->cells[d];
    }
    double x[HJ_MAX_DIM], gradient[HJ_MAX_DIM], hessian[HJ_MAX_PAIRS];
    hj_jet all = {.order = out->order};
    for (int d = 0; d < HJ_MAX_DIM; d++) {
        x[d] = s->point[d];
        all.gradient[d] = &gradient[d];
    }
    for (int k = 0; k < HJ_MAX_PAIRS; k++) all.hessian[k] = &hessian[k];
    for (size_t i = 0; i < at->count; i++) {
        for (int d = 0; d < s->dim; d++) x[s->axes[d]] = at->x[d][i];
        all.value = &out->value[i];
        hj_field_eval(s->whole, whole_cell, &(hj_points){1, {x, x + 1, x + 2, x + 3}, at->t}, &all);
        for (int d = 0; d < s->dim && out->order > 0; d++) {
            out->gradient[d][i] = gradient[s->axes[d]];
            for (int c = 0; c <= d && out->order > 1; c++)
                out->hessian[HJ_PAIR(c, d)][i] = hessian[HJ_PAIR(s->axes[c], s->axes[d])];
        }
    }
}

static double node(const void *state, size_t index, double *x)
{
    const slice *s = state;
    hj_error never;
    size_t cell = 0;
    double value;
    hj_mesh_vertex(s->mesh, index, x);
    hj_mesh_locate(s->mesh, x, &cell, &never);
    eval(s, cell, &(hj_points){1, .x = {x, x + 1, x + 2}}, &(hj_jet){.value = &value});
    return value;
}

static void destroy(void *state)
{
    hj_field_release(((slice *)state)->whole);
    free(state);
}

/* Lay out the slice, and in `left` the box of the axes that are not held. */
static hj_status cut(const config *self, const hj_mesh *mesh, slice *s, hj_grid *left,
                     hj_error *err)
{
    const hj_grid *grid = hj_mesh_describe(mesh)->grid;
    if (!grid) return hj_fail(err, HJ_ERR_UNSUPPORTED, "only a solution on a box can be sliced");
    for (int d = 0; d < HJ_MAX_DIM; d++) {
        if (self->at[d] && (d >= grid->dim || self->at[d]->count != 1))
            return hj_fail(err, HJ_ERR_ARG,
                           "slice: %s must be one number, and an axis of this %d-D box",
                           options[d].name, grid->dim);
        if (d >= grid->dim) continue;
        s->strides[d] = d ? s->strides[d - 1] * grid->cells[d - 1] : 1;
        s->point[d] = self->at[d] ? self->at[d]->items->number : grid->from[d];
        if (self->at[d]) continue;
        left->cells[s->dim] = grid->cells[d];
        left->periodic[s->dim] = grid->periodic[d];
        left->nodes[s->dim] = grid->nodes[d];
        left->from[s->dim] = grid->from[d];
        left->to[s->dim] = grid->to[d];
        s->axes[s->dim++] = d;
    }
    left->dim = s->dim;
    if (s->dim == 0 || s->dim == grid->dim)
        return hj_fail(
            err, HJ_ERR_ARG,
            "slice: hold some of the coordinates but not all, as in u:slice { z = 0.5 }");
    return hj_mesh_locate(mesh, s->point, &s->first_cell, err);
}

static hj_status apply(const void *options_given, const hj_problem *problem, hj_field *u,
                       hj_field **out, hj_error *err)
{
    (void)problem;
    static const hj_field_ops ops = {
        .size = sizeof ops, .eval = eval, .node = node, .destroy = destroy};
    hj_field_info info = *hj_field_describe(u);
    slice made = {0};
    hj_grid left = {.size = sizeof left};
    HJ_TRY(cut(options_given, info.mesh, &made, &left, err));
    HJ_TRY(hj_mesh_from_grid(&left, &info.mesh, err));
    info.node_count = hj_mesh_describe(info.mesh)->vertex_count;
    slice *s = malloc(sizeof *s);
    if (s) {
        *s = made;
        s->whole = hj_field_retain(u);
        s->mesh = info.mesh;
    }
    const hj_status status = s ? hj_field_create(&info, &ops, s, out, err) : hj_no_memory(err);
    hj_mesh_release(info.mesh);
    return status;
}

static const hj_transform_ops ops = {sizeof ops, apply};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("transform", "slice"),
    .doc = "u:slice: a solution on a box, with some coordinates held fixed",
    .options = options,
    .config_size = sizeof(config),
    .ops = &ops,
    .understands = HJ_ANY_PROBLEM};
