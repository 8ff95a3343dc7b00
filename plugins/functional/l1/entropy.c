/* The rows and weights that all entropies share. An entropy with the power p has the factor
 *
 *     weight * speed * (extent / slope)^(p - 1),
 *
 * which gives it the units of the residual. That is `weight` for |Du| = 1 on a domain of size 1. */
#include "l1.h"

#include <math.h>

entropy_term *entropy_add(l1 *f, const char *name, double power, size_t rows, size_t width)
{
    entropy_term *self = &f->entropies[f->entropy_count++];
    self->nodes = hj_pool_take(f->pool, rows, width * sizeof(hj_id));
    self->columns = hj_pool_take(f->pool, rows, width * sizeof(hj_id));
    self->factors = hj_pool_take(f->pool, rows, width * sizeof(double));
    self->weights = hj_pool_take(f->pool, rows, sizeof(double));
    self->scales = hj_pool_take(f->pool, rows, sizeof(double));
    self->term = (hj_term){.name = name,
                           .penalty = HJ_PENALTY_POSITIVE,
                           .power = power,
                           .width = width,
                           .columns = self->columns,
                           .weights = self->weights,
                           .scales = self->scales};
    return f->pool->failed ? NULL : self;
}

void entropy_commit_row(const l1 *f, entropy_term *self, double weight, double scale)
{
    const size_t row = self->term.rows++;
    const size_t width = self->term.width;
    for (size_t k = width * row; k < width * (row + 1); k++)
        self->columns[k] = f->residual.space->unknowns[self->nodes[k]];
    self->weights[row] = weight;
    self->scales[row] = scale;
}

/* Whether speed and slope are within a factor of 10 of 1, as in the papers' problems. */
static bool has_natural_units(const l1 *f)
{
    const hj_cell_scales *mean = &f->residual.mean;
    return !f->residual.space->guide ||
           (fabs(log10(mean->speed)) < 1 && fabs(log10(mean->slope)) < 1);
}

/* For powers above 1, the papers' case, a problem in natural units keeps the papers' J. */
double entropy_weight(const l1 *f, double power, const hj_id cells[2])
{
    const hj_residual *r = &f->residual;
    if (!f->config->rescale) return f->config->weight;
    const double speed = fmax(r->scales[cells[0]].speed, r->scales[cells[1]].speed);
    if (power == 1) return f->config->weight * speed;
    return f->config->weight * pow(r->info->extent, power - 1) *
           (has_natural_units(f) ? 1 : speed * pow(r->mean.slope, 1 - power));
}

double mesh_size(const l1 *f, double power, const hj_id cells[2])
{
    if (!f->config->graded || power >= 2) return f->residual.info->h;
    return fmax(hj_simplex_diameter(&f->residual.cells[cells[0]]),
                hj_simplex_diameter(&f->residual.cells[cells[1]]));
}
