/* J = the integral of w(x) |H|, where w is taken at the quadrature points. */
#include <hjlab/support/elements.h>

typedef struct {
    hj_object *weight;
    const hj_value *terms;
} config;

static const hj_option options[] = {{"weight", HJ_OPTION_OBJECT, offsetof(config, weight),
                                     "a positive function", .preset = "1", .allows = "function"},
                                    HJ_TERMS_OPTION(config, terms),
                                    {0}};

static hj_status weigh(const hj_residual *r, const hj_sampler *w, double *weights, hj_error *err)
{
    for (size_t row = 0; row < r->term.rows; row++) {
        const hj_simplex *cell = &r->cells[row / r->rule.count];
        double x[2], value;
        hj_simplex_position(r->info->cells, cell, r->rule.points[row % r->rule.count], x);
        const hj_points at = {.count = 1, .x = {&x[0], &x[1]}};
        HJ_TRY(hj_sampler_eval(w, &at, &(hj_jet){.value = &value}, err));
        weights[row] = value * r->term.weights[row];
    }
    return HJ_OK;
}

static hj_status set_up(const void *given, const hj_space *space, const hj_hamiltonian *h,
                        hj_objective *out, hj_error *err)
{
    const config *self = given;
    hj_residual *r = hj_pool_take(out->pool, 1, sizeof *r);
    if (!r) return hj_no_memory(err);
    HJ_TRY(hj_residual_open(r, space, h, HJ_PENALTY_ABS, out->pool, err));
    hj_term *term = hj_pool_copy(out->pool, &r->term, 1, sizeof *term);
    double *weights = hj_pool_take(out->pool, r->term.rows, sizeof *weights);
    if (!term || !weights) return hj_no_memory(err);

    hj_sampler *w;
    const hj_scope scope = {.size = sizeof scope, .mesh = space->mesh, .role = "weight"};
    HJ_TRY(hj_sampler_open(self->weight, &scope, &w, err));
    const hj_status status = weigh(r, w, weights, err);
    hj_sampler_close(w);
    HJ_TRY(status);

    term->weights = weights;
    hj_residual_objective(r, out);
    out->terms = term;
    return hj_terms_add(out, r, self->terms, err);
}

static const hj_functional_ops ops = {sizeof ops, set_up, hj_terms_close};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("functional", "weighted"),
                                   .doc = "a weighted L1 norm of the residual", .options = options,
                                   .config_size = sizeof(config), .ops = &ops};
