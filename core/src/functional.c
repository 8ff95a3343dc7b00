/* Calling functionals and minimizers, and summing J = sum of w_i phi_i(r_i). */
#include "internal.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    hj_objective objective; /* first, so that it converts to the whole */
    hj_pool pool;
    void (*close)(hj_objective *objective);
} opened;

hj_status hj_objective_open(const hj_object *functional, const hj_space *space,
                            const hj_hamiltonian *h, hj_objective **out, hj_error *err)
{
    *out = NULL;
    HJ_GATED_OPS(functional, functional, hj_mesh_describe(space->mesh)->words, ops.open, err);
    opened *self = calloc(1, sizeof *self);
    if (!self) return hj_no_memory(err);
    hj_space *copy = hj_pool_take(&self->pool, 1, sizeof *copy);
    if (copy) hj_sized_copy(copy, sizeof *copy, space);
    self->objective.pool = &self->pool;
    const hj_status status =
        copy ? ops.open(hj_object_config(functional), copy, h, &self->objective, err)
             : hj_no_memory(err);
    if (status != HJ_OK) {
        hj_objective_close(&self->objective);
        return status;
    }
    self->close = ops.close;
    *out = &self->objective;
    return HJ_OK;
}

void hj_objective_close(hj_objective *objective)
{
    opened *self = (opened *)objective;
    if (!self) return;
    if (self->close) self->close(objective);
    hj_pool_release(&self->pool);
    free(self);
}

static double penalty(const hj_term *term, double r)
{
    if (term->penalty == HJ_PENALTY_ABS) return fabs(r);
    if (term->penalty == HJ_PENALTY_SQUARE) return r * r;
    if (r <= 0) return 0;
    return term->power == 1 ? r : term->power == 2 ? r * r : pow(r, term->power);
}

double hj_objective_value(const hj_objective *objective, double *const *residuals)
{
    double sum = 0;
    for (size_t t = 0; t < objective->term_count; t++) {
        const hj_term *term = &objective->terms[t];
        for (size_t i = 0; i < term->rows; i++)
            sum += term->weights[i] * penalty(term, residuals[t][i]);
    }
    return sum;
}

/* Put J at v in the statistics. */
static hj_status record_value(const hj_objective *objective, const double *v, hj_pool *pool,
                              hj_record *stats, hj_error *err)
{
    double **residuals = hj_pool_take(pool, objective->term_count, sizeof *residuals);
    for (size_t t = 0; residuals && t < objective->term_count; t++)
        residuals[t] = hj_pool_take(pool, objective->terms[t].rows, sizeof **residuals);
    if (!residuals || pool->failed) return hj_no_memory(err);
    HJ_TRY(objective->eval(objective->state, v, residuals, NULL, err));
    const double value = hj_objective_value(objective, residuals);
    hj_record_put(stats, "functional", HJ_ENTRY_REAL, value);
    if (isnan(hj_record_get(stats, "history")))
        hj_record_put(stats, "history", HJ_ENTRY_SERIES, value);
    return hj_record_check(stats, err);
}

hj_status hj_minimize(const hj_object *minimizer, const hj_objective *objective, double *v,
                      hj_record *stats, hj_error *err)
{
    HJ_OPS(minimizer, minimizer, ops.minimize, err);
    HJ_TRY(ops.minimize(hj_object_config(minimizer), objective, v, stats, err));
    hj_pool pool = {0};
    const hj_status status = record_value(objective, v, &pool, stats, err);
    hj_pool_release(&pool);
    return status;
}
