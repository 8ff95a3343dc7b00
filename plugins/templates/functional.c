/* J = the integral of |H|, by the midpoint rule, for linear elements on an interval. */
#include <hjlab.h>

typedef struct {
    const hj_space *space;
    const hj_cells *cells;
    const hj_hamiltonian *h;
    hj_term term;
} functional;

static hj_status eval(void *state, const double *v, double *const *residuals,
                      double *const *jacobians, hj_error *err)
{
    const functional *self = state;
    for (size_t cell = 0; cell < self->term.rows; cell++) {
        double x[2], u[2], du, dp;
        for (size_t k = 0; k < 2; k++) {
            const hj_id node = self->space->nodes[2 * cell + k],
                        unknown = self->space->unknowns[node];
            x[k] = self->cells->coordinates[node];
            u[k] = unknown == HJ_NONE ? self->space->values[node] : v[unknown];
        }
        const double middle = (x[0] + x[1]) / 2, mean = (u[0] + u[1]) / 2,
                     slope = (u[1] - u[0]) / (x[1] - x[0]);
        const hj_phase at = {{1, .x = {&middle}}, &mean, {&slope}};
        HJ_TRY(
            hj_hamiltonian_eval(self->h, &at, &(hj_slope){&residuals[0][cell], &du, {&dp}}, err));
        for (size_t k = 0; k < 2 && jacobians; k++)
            jacobians[0][2 * cell + k] = du / 2 + (k ? dp : -dp) / (x[1] - x[0]);
    }
    return HJ_OK;
}

static hj_status set_up(const void *config, const hj_space *space, const hj_hamiltonian *h,
                        hj_objective *out, hj_error *err)
{
    (void)config;
    const hj_cells *cells = hj_mesh_describe(space->mesh)->cells;
    if (cells->dim != 1 || space->degree != 1)
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       "this functional needs linear elements on an interval");
    const size_t rows = cells->cell_count;
    functional *self = hj_pool_take(out->pool, 1, sizeof *self);
    hj_id *columns = hj_pool_take(out->pool, 2 * rows, sizeof *columns);
    double *weights = hj_pool_take(out->pool, rows, sizeof *weights),
           *scales = hj_pool_take(out->pool, rows, sizeof *scales);
    if (out->pool->failed) return hj_no_memory(err);
    for (size_t cell = 0; cell < rows; cell++) {
        const hj_id *nodes = space->nodes + 2 * cell;
        columns[2 * cell] = space->unknowns[nodes[0]],
                    columns[2 * cell + 1] = space->unknowns[nodes[1]];
        weights[cell] = cells->coordinates[nodes[1]] - cells->coordinates[nodes[0]];
        scales[cell] = 1;
    }
    *self = (functional){
        space, cells, h, {"residual", HJ_PENALTY_ABS, 1, rows, 2, columns, weights, scales}};
    out->unknowns = space->unknown_count, out->term_count = 1, out->terms = &self->term;
    out->state = self, out->eval = eval;
    return HJ_OK;
}

static const hj_functional_ops ops = {.size = sizeof ops, .open = set_up};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("functional", "example"),
                                   .doc = "the L1 norm of H on an interval", .ops = &ops};
