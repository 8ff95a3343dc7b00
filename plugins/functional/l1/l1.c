/* The functional (2.7) of Guermond and Popov: the L1 norm of the residual, plus entropies that
 * penalize convex kinks, which viscosity solutions of a convex H never have:
 *
 *     J(v) = integral of |H(x, v, Dv)| + the interface entropy + the volume entropy.
 *
 * This file has the options, and makes an objective of the residual and the entropies. */
#include "l1.h"

#include <hjlab/support/base.h>
#include <math.h>
#include <string.h>

#define AT(member) offsetof(l1_config, member)
static const hj_option options[] = {
    {"p", HJ_OPTION_REAL, AT(p),
     "the power in the entropy; the paper has 2, which rounds off kinks that cross the mesh",
     .preset = "1", .allows = "[1, inf)"},
    {"p1", HJ_OPTION_REAL, AT(p1),
     "the power in the volume entropy alone, from degree 2 (default: p)", .allows = "[1, inf)"},
    {"p2", HJ_OPTION_REAL, AT(p2), "the power in the interface entropy alone (default: p)",
     .allows = "[1, inf)"},
    {"p3", HJ_OPTION_REAL, AT(p3), "the power in the vertex entropy", .preset = "3",
     .allows = "[1, inf)"},
    {"entropy", HJ_OPTION_CHOICE, AT(entropy),
     "convex kinks at interfaces and in cells; those and second differences at the vertices of a "
     "box; in 1-D, the rises of v; or nothing",
     .preset = "interface", .allows = "interface vertex variation none"},
    {"weight", HJ_OPTION_REAL, AT(weight), "the factor of the entropy", .preset = "1",
     .allows = "[0, inf)"},
    {"guard", HJ_OPTION_BOOL, AT(guard),
     "for p2 < 2 in two dimensions, also penalize convex kinks sharper than the guide's",
     .preset = "true"},
    {"graded", HJ_OPTION_BOOL, AT(graded),
     "for powers below 2, take h from the cells at hand; the paper takes the longest edge of the "
     "mesh",
     .preset = "true"},
    {"rescale", HJ_OPTION_BOOL, AT(rescale),
     "give the entropy the units of the residual; the paper does not", .preset = "true"},
    HJ_TERMS_OPTION(l1_config, terms),
    {0}};

static hj_status prepare(void *config, hj_pool *pool, hj_error *err)
{
    (void)pool;
    (void)err;
    l1_config *self = config;
    if (self->p1 == 0) self->p1 = self->p;
    if (self->p2 == 0) self->p2 = self->p;
    if (self->weight == 0) self->entropy = NO_ENTROPY;
    return HJ_OK;
}

typedef struct {
    const l1 *f;
    const entropy_term *entropy;
    const double *factors;
    double *residuals, *jacobian, *blocks;
} job;

static hj_status eval_rows(const void *context, size_t first, size_t count, hj_error *err)
{
    (void)err;
    const job *j = context;
    const entropy_term *self = j->entropy;
    const size_t width = self->term.width;
    if (j->jacobian)
        memcpy(j->jacobian + width * first, self->factors + width * first,
               count * width * sizeof(double));
    for (size_t row = first; row < first + count; row++) {
        if (self->eval)
            self->eval(j->f, self, row, &j->residuals[row],
                       j->jacobian ? j->jacobian + width * row : NULL);
        else j->residuals[row] = entropy_row(self, row, j->f->residual.values);
    }
    return HJ_OK;
}

static hj_status eval(void *state, const double *v, double *const *residuals,
                      double *const *jacobians, hj_error *err)
{
    l1 *f = state;
    hj_residual_load(&f->residual, v);
    HJ_TRY(hj_residual_eval(&f->residual, residuals[0], jacobians ? jacobians[0] : NULL, err));
    for (size_t k = 0; k < f->entropy_count; k++) {
        const job j = {.f = f,
                       .entropy = &f->entropies[k],
                       .residuals = residuals[1 + k],
                       .jacobian = jacobians ? jacobians[1 + k] : NULL};
        HJ_TRY(hj_parallel_chunks(f->entropies[k].term.rows, false, eval_rows, &j, err));
    }
    return HJ_OK;
}

static hj_status curve_rows(const void *context, size_t first, size_t count, hj_error *err)
{
    (void)err;
    const job *j = context;
    for (size_t row = first; row < first + count; row++)
        j->entropy->curvature(j->f, j->entropy, row, j->factors[row],
                              j->blocks + row * HJ_PAIR(0, j->entropy->term.width));
    return HJ_OK;
}

static hj_status curvature(void *state, const double *v, size_t term, const double *factors,
                           double *blocks, bool *filled, hj_error *err)
{
    l1 *f = state;
    *filled = term == 0 || f->entropies[term - 1].curvature;
    if (!*filled) return HJ_OK;
    hj_residual_load(&f->residual, v);
    if (term == 0) return hj_residual_curvature(&f->residual, factors, blocks, err);
    const job j = {
        .f = f, .entropy = &f->entropies[term - 1], .factors = factors, .blocks = blocks};
    return hj_parallel_chunks(j.entropy->term.rows, false, curve_rows, &j, err);
}

static hj_status add_entropies(l1 *f, hj_error *err)
{
    const int entropy = f->config->entropy;
    const hj_element *e = &f->residual.element;
    if (e->dim == 1 && entropy == VERTEX)
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       "the vertex entropy is for 2-D boxes; in 1-D it is the interface entropy");
    if (e->dim == 1 && e->degree == 1) return add_chain(f, err);
    if (entropy == VARIATION)
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       "the variation entropy is for linear elements in 1-D");
    if (entropy == NO_ENTROPY) return HJ_OK;
    HJ_TRY(add_interface(f, err));
    if (e->degree > 1) HJ_TRY(add_volume(f, err));
    return entropy == VERTEX ? add_vertex(f, err) : HJ_OK;
}

static hj_status open_l1(const void *config, const hj_space *space, const hj_hamiltonian *h,
                         hj_objective *out, hj_error *err)
{
    static const hj_curvature_ops curvature_ops = {curvature};
    l1 *f = hj_pool_take(out->pool, 1, sizeof *f);
    if (!f) return hj_no_memory(err);
    f->config = config;
    f->pool = out->pool;
    f->extensions[0] = (hj_extension){HJ_CURVATURE, &curvature_ops};
    HJ_TRY(hj_residual_open(&f->residual, space, h, HJ_PENALTY_ABS, f->pool, err));
    HJ_TRY(add_entropies(f, err));
    f->terms[0] = f->residual.term;
    for (size_t k = 0; k < f->entropy_count; k++) {
        const hj_term *term = &f->entropies[k].term;
        for (size_t row = 0; row < term->rows; row++)
            if (!isfinite(term->weights[row]))
                return hj_fail(err, HJ_ERR_NUMERIC, "the entropy overflows with the power %g",
                               term->power);
        f->terms[1 + k] = *term;
    }
    *out = (hj_objective){.unknowns = space->unknown_count,
                          .term_count = 1 + f->entropy_count,
                          .terms = f->terms,
                          .state = f,
                          .pool = f->pool,
                          .eval = eval,
                          .extensions = f->extensions};
    return hj_terms_add(out, &f->residual, f->config->terms, err);
}

static const hj_functional_ops ops = {sizeof ops, open_l1, hj_terms_close};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("functional", "l1"),
    .doc = "the L1 norm of the residual, plus an entropy that penalizes convex kinks",
    .options = options,
    .config_size = sizeof(l1_config),
    .prepare = prepare,
    .ops = &ops};
