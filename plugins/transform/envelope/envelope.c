/* The convex envelope of a field: the lesser of the field and the hull of its samples. That is
 * exact where the two touch, which the hull alone is not. */
#include "hull.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    bool contact;
    int samples;
} config;

static const hj_option options[] = {
    {.name = "contact",
     .type = HJ_OPTION_BOOL,
     .offset = offsetof(config, contact),
     .doc = "give the contact set instead: 1 where u equals its envelope, and 0 elsewhere",
     .preset = "false"},
    {.name = "samples",
     .type = HJ_OPTION_INT,
     .offset = offsetof(config, samples),
     .doc = "along each side of a cell (default: 8 on coarse meshes, down to 2 on fine ones)",
     .allows = "[1, 16]"},
    {0}};

/* A value that is above the hull by no more than this share of the greatest |u| touches it. */
static const double ROUND_OFF = 1e-14;

/* By default the hull gets about this many samples, which Qhull takes in a fraction of a second,
 * within these limits along each side of a cell. */
static const double USUAL_SAMPLES = 2e4;
enum { FEWEST_ALONG = 2, MOST_ALONG = 8 };

typedef struct {
    hj_field *u;
    bool contact;
    double noise;
    hull hull; /* without facets if u is convex */
    hj_pool pool;
} envelope;

static void eval(const void *state, size_t cell, const hj_points *at, const hj_jet *out)
{
    static const double level[2] = {0, 0};
    const envelope *self = state;
    hj_field_eval(self->u, cell, at, out);
    for (size_t i = 0; i < at->count; i++) {
        const double *slopes = level;
        const double height =
            hull_height(&self->hull, (double[]){at->x[0][i], at->x[1][i]}, &slopes);
        const bool touches = out->value[i] <= height + self->noise;
        if (touches && !self->contact) continue;
        out->value[i] = self->contact ? touches : height;
        for (int d = 0; d < 2 && out->order > 0; d++)
            out->gradient[d][i] = self->contact ? 0 : slopes[d];
        for (int k = 0; k < 3 && out->order > 1; k++) out->hessian[k][i] = 0;
    }
}

static double node(const void *state, size_t index, double *x)
{
    const envelope *self = state;
    const double value = hj_field_node(self->u, index, x);
    const double *slopes;
    const double height = hull_height(&self->hull, x, &slopes);
    const bool touches = value <= height + self->noise;
    if (self->contact) return touches;
    return touches ? value : height;
}

static void destroy(void *state)
{
    envelope *self = state;
    hj_field_release(self->u);
    hj_pool_release(&self->pool);
    free(self);
}

static hj_status apply(const void *options_given, const hj_problem *problem, hj_field *u,
                       hj_field **out, hj_error *err)
{
    (void)problem;
    static const hj_field_ops ops = {
        .size = sizeof ops, .eval = eval, .node = node, .destroy = destroy};
    const config *given = options_given;
    hj_field_info info = *hj_field_describe(u);
    double range[2];
    hj_status status = rectangle_check(info.mesh, err);
    if (status != HJ_OK) hj_error_prepend(err, "no envelope: ");
    HJ_TRY(status);
    envelope *self = malloc(sizeof *self);
    if (!self) return hj_no_memory(err);
    hj_field_range(u, range);
    *self = (envelope){.u = hj_field_retain(u),
                       .contact = given->contact,
                       .noise = ROUND_OFF * fmax(range[1], -range[0])};
    const double cells = (double)hj_mesh_describe(info.mesh)->cell_count;
    const double usual = fmin(fmax(sqrt(USUAL_SAMPLES / cells), FEWEST_ALONG), MOST_ALONG);
    const size_t along = (size_t)(given->samples ? given->samples : usual);
    if (!(rectangle_is_bicubic(u) && rectangle_is_convex(u)))
        status = hull_make(&self->hull, u, along, &self->pool, err);
    if (status != HJ_OK) destroy(self);
    HJ_TRY(status);
    info.epsilon = 0; /* it is no longer smooth, nor the solution of that equation */
    return hj_field_create(&info, &ops, self, out, err);
}

static const hj_transform_ops ops = {sizeof ops, apply};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("transform", "envelope"),
    .doc = "u:envelope: the greatest convex function below a solution on a rectangle",
    .options = options,
    .config_size = sizeof(config),
    .ops = &ops,
    .understands = HJ_ANY_PROBLEM};
