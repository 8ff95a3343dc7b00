/* J = the integral of |H|, by the midpoint rule, for linear elements on an interval. The support
 * library lays out a row per cell, with its weight and scale, and adds the user's terms. The
 * residuals are computed here, to be changed into yours. */
#include <hjlab/support/elements.h>

typedef struct {
    const hj_value *terms;
} config;

static const hj_option options[] = {HJ_TERMS_OPTION(config, terms), {0}};

static hj_status eval(void *state, const double *v, double *const *residuals,
                      double *const *jacobians, hj_error *err)
{
    hj_residual *rows = state;
    hj_residual_load(rows, v);
    const double *vertices = rows->info->cells->coordinates;
    for (size_t cell = 0; cell < rows->term.rows; cell++) {
        const hj_simplex *segment = &rows->cells[cell];
        const double x[2] = {vertices[segment->corners[0]], vertices[segment->corners[1]]};
        double p[2], du, dp;
        const double u = hj_simplex_linear(segment, 1, rows->values, p);
        const hj_inputs in = {.size = sizeof in,
                              .count = 1,
                              .x = (const double *[]){segment->centre},
                              .u = &u,
                              .p = (const double *[]){p}};
        const hj_outputs out = {
            .size = sizeof out, .value = &residuals[0][cell], .du = &du, .dp = (double *[]){&dp}};
        HJ_TRY(hj_hamiltonian_compute(rows->h, &in, &out, err));
        for (size_t k = 0; k < 2 && jacobians; k++)
            jacobians[0][2 * cell + k] = du / 2 + (k ? dp : -dp) / (x[1] - x[0]);
    }
    return HJ_OK;
}

static hj_status set_up(const void *given, const hj_space *space, const hj_hamiltonian *h,
                        hj_objective *out, hj_error *err)
{
    if (hj_mesh_describe(space->mesh)->dim != 1 || space->degree != 1)
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       "this functional needs linear elements on an interval");
    hj_residual *rows = hj_pool_take(out->pool, 1, sizeof *rows);
    if (!rows) return hj_no_memory(err);
    HJ_TRY(hj_residual_open(rows, space, h, HJ_PENALTY_ABS, out->pool, err));
    out->unknowns = space->unknown_count;
    out->term_count = 1;
    out->terms = &rows->term;
    out->state = rows;
    out->eval = eval;
    return hj_terms_add(out, rows, ((const config *)given)->terms, err);
}

static const hj_functional_ops ops = {sizeof ops, set_up, hj_terms_close};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("functional", "example"),
                                   .doc = "the L1 norm of H on an interval", .options = options,
                                   .config_size = sizeof(config), .ops = &ops};
