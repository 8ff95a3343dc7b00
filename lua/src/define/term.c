/* Terms written in Lua. The parameters of the kernel are x; the variables, which are u, Du, and
 * D2u in cells or the Du beyond an inner face; the normal on a face; and the diameter, the speed
 * and the slope. A tape has exact derivatives in the variables. Without one, they are the central
 * differences (r(v + a) - r(v - a)) / 2a. */
#include "kernel.h"

#include <math.h>

/* The cube root of the rounding error, which balances it against truncation. */
static const double STEP = 6e-6;

/* Above this, a tape would have too many outputs. */
enum { HIGHEST_DIM = 2 };

/* The uses of a batch's work arrays when there is no tape, and the one that is kept for the slope.
 * A tape passes H through the first 2 dim + 2. */
enum { MOVED, ABOVE, BELOW, SLOPE = 2 * HIGHEST_DIM + 2 };

typedef struct {
    piece base;
    hj_term_place place;
    hj_penalty penalty;
    double power;
    double weight;
} term;

/* The arguments, and the places for r and its derivatives in the order of the variables. */
static kernel_batch lay_out(const hj_term_batch *batch)
{
    const int dim = batch->dim;
    kernel_batch points = {.count = batch->count,
                           .output_count = 2,
                           .outputs = {batch->value, batch->du},
                           .h = batch->h,
                           .work = batch->work};
    const double *const *further = batch->hessian ? batch->hessian : batch->beyond;
    double *const *by_further = batch->hessian ? batch->dhessian : batch->dbeyond;
    const int further_count = batch->hessian ? HJ_PAIR(0, dim) : batch->beyond ? dim : 0;
    for (int d = 0; d < dim; d++) points.outputs[points.output_count++] = batch->dp[d];
    for (int k = 0; k < further_count; k++) points.outputs[points.output_count++] = by_further[k];

    for (size_t i = 0; i < batch->count; i++) batch->work[SLOPE][i] = batch->slope;
    const double *const scales[] = {batch->diameter, batch->speed, batch->work[SLOPE]};
    int at = kernel_inputs(&points, 0, batch->x, dim);
    at = kernel_inputs(&points, at, &batch->u, 1);
    at = kernel_inputs(&points, at, batch->p, dim);
    at = kernel_inputs(&points, at, further, further_count);
    at = kernel_inputs(&points, at, batch->normal, batch->normal ? dim : 0);
    kernel_inputs(&points, at, scales, 3);
    return points;
}

/* A share of the natural size of a variable, rounded so that adding it is exact. */
static double step_for(const hj_term_batch *batch, int variable, size_t i, double value)
{
    double size = batch->slope;
    if (variable == 0) size *= batch->diameter[i];
    else if (variable > batch->dim && batch->hessian) size /= batch->diameter[i];
    return (value + STEP * (size + fabs(value))) - value;
}

/* One-sided where r is not finite on the other side. */
static hj_status differentiate(const kernel *self, const hj_term_batch *batch, kernel_batch points,
                               int variable, double *out, hj_error *err)
{
    const double *given = points.inputs[batch->dim + variable];
    double *const *work = batch->work;
    points.inputs[batch->dim + variable] = work[MOVED];
    for (int side = ABOVE; side <= BELOW; side++) {
        const double sign = side == ABOVE ? 1 : -1;
        for (size_t i = 0; i < batch->count; i++)
            work[MOVED][i] = given[i] + sign * step_for(batch, variable, i, given[i]);
        points.outputs[0] = work[side];
        HJ_TRY(kernel_run(self, &points, err));
    }
    for (size_t i = 0; i < batch->count; i++) {
        const bool has_above = isfinite(work[ABOVE][i]);
        const bool has_below = isfinite(work[BELOW][i]);
        const double above = has_above ? work[ABOVE][i] : batch->value[i];
        const double below = has_below ? work[BELOW][i] : batch->value[i];
        const double width = (has_above + has_below) * step_for(batch, variable, i, given[i]);
        out[i] = (above - below) / width;
    }
    return HJ_OK;
}

static hj_status eval(const void *state, const hj_term_batch *batch, hj_error *err)
{
    const kernel *self = state;
    kernel_batch points = lay_out(batch);
    if (batch->derivatives && self->tapes[SLOPES]) {
        points.wanted = SLOPES;
        return kernel_run(self, &points, err);
    }
    const int variables = batch->derivatives ? points.output_count - 1 : 0;
    points.output_count = 1;
    HJ_TRY(kernel_run(self, &points, err));
    for (int k = 0; k < variables; k++)
        HJ_TRY(differentiate(self, batch, points, k, points.outputs[1 + k], err));
    return HJ_OK;
}

static hj_status open_term(const void *config, const hj_scope *scope, hj_term_info *info,
                           hj_binding *out, hj_error *err)
{
    const term *self = config;
    if (hj_mesh_describe(scope->mesh)->dim > HIGHEST_DIM)
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "%s takes at most %d dimensions", self->base.title,
                       HIGHEST_DIM);
    info->place = self->place;
    info->penalty = self->penalty;
    info->power = self->power;
    info->weight = self->weight;
    return kernel_open(&self->base, scope, info->degree, out, err);
}

int define_term(lua_State *L)
{
    static const char *const places[] = {"cells", "inner_faces", "boundary_faces", NULL};
    static const char *const penalties[] = {"abs", "positive", "square", NULL};
    static const hj_term_ops ops = {.size = sizeof ops, .eval = eval, .open = open_term};
    term *self = piece_push(L, "term", &ops, sizeof *self);
    self->place = (hj_term_place)definition_choice(L, "place", places);
    self->penalty = (hj_penalty)definition_choice(L, "penalty", penalties);
    self->power = definition_number(L, "power");
    self->weight = definition_number(L, "weight");
    return 1;
}
