/* The functional (2.7) of Guermond and Popov: the L1 norm of the residual, plus entropies that
 * penalize convex kinks, which viscosity solutions of a convex H never have. */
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
    (void)pool, (void)err;
    l1_config *self = config;
    if (self->p1 == 0) self->p1 = self->p;
    if (self->p2 == 0) self->p2 = self->p;
    if (self->weight == 0) self->entropy = NO_ENTROPY;
    return HJ_OK;
}

part *part_add(l1 *f, const char *name, double power, size_t rows, size_t width)
{
    part *self = &f->parts[f->part_count++];
    self->nodes = hj_pool_take(f->pool, rows, width * sizeof(hj_id));
    self->columns = hj_pool_take(f->pool, rows, width * sizeof(hj_id));
    self->factors = hj_pool_take(f->pool, rows, width * sizeof(double));
    self->weights = hj_pool_take(f->pool, rows, sizeof(double));
    self->scales = hj_pool_take(f->pool, rows, sizeof(double));
    self->term = (hj_term){name,  HJ_PENALTY_POSITIVE, power,         0,
                           width, self->columns,       self->weights, self->scales};
    return f->pool->failed ? NULL : self;
}

void part_commit(const l1 *f, part *self, double weight, double scale)
{
    const size_t row = self->term.rows++, width = self->term.width;
    for (size_t k = width * row; k < width * (row + 1); k++)
        self->columns[k] = f->residual.space->unknowns[self->nodes[k]];
    self->weights[row] = weight;
    self->scales[row] = scale;
}

double part_row(const part *self, size_t row, const double *values)
{
    const hj_id *nodes = self->nodes + self->term.width * row;
    const double *factors = self->factors + self->term.width * row;
    double sum = 0;
    for (size_t k = 1; k < self->term.width; k++)
        sum += factors[k] * (values[nodes[k]] - values[nodes[0]]);
    return self->offsets ? sum - self->offsets[row] : sum;
}

bool has_natural_units(const l1 *f)
{
    const cell_scales *mean = &f->residual.mean;
    return !f->residual.space->guide ||
           (fabs(log10(mean->speed)) < 1 && fabs(log10(mean->slope)) < 1);
}

/* The factor is 1 for |Du| = 1 on a domain of size 1. For powers above 1, the papers' case, a
 * problem in natural units keeps the papers' J. */
double entropy_weight(const l1 *f, double power, const hj_id cells[2])
{
    const residual_term *r = &f->residual;
    if (!f->config->rescale) return f->config->weight;
    const double speed = fmax(r->scales[cells[0]].speed, r->scales[cells[1]].speed);
    if (power == 1) return f->config->weight * speed;
    return f->config->weight * pow(r->info->extent, power - 1) *
           (has_natural_units(f) ? 1 : speed * pow(r->mean.slope, 1 - power));
}

double mesh_size(const l1 *f, double power, const hj_id cells[2])
{
    if (!f->config->graded || power >= 2) return f->residual.info->h;
    return fmax(simplex_diameter(&f->residual.cells[cells[0]]),
                simplex_diameter(&f->residual.cells[cells[1]]));
}

typedef struct {
    const l1 *f;
    const part *part;
    const double *factors;
    double *residuals, *jacobian, *blocks;
} job;

static hj_status eval_rows(const void *context, size_t first, size_t count, hj_error *err)
{
    (void)err;
    const job *j = context;
    const part *self = j->part;
    const size_t width = self->term.width;
    if (j->jacobian)
        memcpy(j->jacobian + width * first, self->factors + width * first,
               count * width * sizeof(double));
    for (size_t row = first; row < first + count; row++) {
        if (self->eval)
            self->eval(j->f, self, row, &j->residuals[row],
                       j->jacobian ? j->jacobian + width * row : NULL);
        else j->residuals[row] = part_row(self, row, j->f->residual.values);
    }
    return HJ_OK;
}

static hj_status eval(void *state, const double *v, double *const *residuals,
                      double *const *jacobians, hj_error *err)
{
    l1 *f = state;
    residual_load(&f->residual, v);
    HJ_TRY(residual_eval(&f->residual, residuals[0], jacobians ? jacobians[0] : NULL, err));
    for (size_t k = 0; k < f->part_count; k++) {
        const job j = {f, &f->parts[k], .residuals = residuals[1 + k],
                       .jacobian = jacobians ? jacobians[1 + k] : NULL};
        HJ_TRY(hj_parallel_chunks(f->parts[k].term.rows, false, eval_rows, &j, err));
    }
    return HJ_OK;
}

static hj_status curve_rows(const void *context, size_t first, size_t count, hj_error *err)
{
    (void)err;
    const job *j = context;
    for (size_t row = first; row < first + count; row++)
        j->part->curvature(j->f, j->part, row, j->factors[row],
                           j->blocks + row * HJ_PAIR(0, j->part->term.width));
    return HJ_OK;
}

static hj_status curvature(void *state, const double *v, size_t term, const double *factors,
                           double *blocks, bool *filled, hj_error *err)
{
    l1 *f = state;
    *filled = term == 0 || f->parts[term - 1].curvature;
    if (!*filled) return HJ_OK;
    residual_load(&f->residual, v);
    if (term == 0) return residual_curvature(&f->residual, factors, blocks, err);
    const job j = {f, &f->parts[term - 1], factors, .blocks = blocks};
    return hj_parallel_chunks(j.part->term.rows, false, curve_rows, &j, err);
}

static hj_status add_entropies(l1 *f, hj_error *err)
{
    const int entropy = f->config->entropy;
    const element *e = &f->residual.element;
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
    HJ_TRY(residual_open(&f->residual, space, h, HJ_PENALTY_ABS, f->pool, err));
    HJ_TRY(add_entropies(f, err));
    f->terms[0] = f->residual.term;
    for (size_t k = 0; k < f->part_count; k++) {
        const hj_term *term = &f->parts[k].term;
        for (size_t row = 0; row < term->rows; row++)
            if (!isfinite(term->weights[row]))
                return hj_fail(err, HJ_ERR_NUMERIC, "the entropy overflows with the power %g",
                               term->power);
        f->terms[1 + k] = *term;
    }
    *out = (hj_objective){space->unknown_count, 1 + f->part_count, f->terms, f, f->pool, eval,
                          f->extensions};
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
