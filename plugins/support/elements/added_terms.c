/* The option `terms` of a functional: an objective that is the functional's own, plus the others.
 * Each of these is a plugin of kind "term", or another functional. */
#include "local_term.h"

typedef struct {
    hj_objective *objective; /* of a functional; else NULL */
    local_term local;
    size_t first; /* the number of its first term in the sum */
} summand;

typedef struct {
    hj_objective own;
    hj_residual *residual;
    size_t count;
    summand *added;
} sum;

static hj_status eval(void *state, const double *v, double *const *residuals,
                      double *const *jacobians, hj_error *err)
{
    const sum *self = state;
    HJ_TRY(self->own.eval(self->own.state, v, residuals, jacobians, err));
    hj_residual_load(self->residual, v);
    for (const summand *s = self->added; s < self->added + self->count; s++) {
        double *const *rows = residuals + s->first;
        double *const *slopes = jacobians ? jacobians + s->first : NULL;
        if (s->objective) HJ_TRY(s->objective->eval(s->objective->state, v, rows, slopes, err));
        else HJ_TRY(local_term_eval(&s->local, rows[0], slopes ? slopes[0] : NULL, err));
    }
    return HJ_OK;
}

/* A plugin of kind "term" has no second derivatives, so it is treated as Gauss and Newton would. */
static hj_status curvature(void *state, const double *v, size_t term, const double *factors,
                           double *blocks, bool *filled, hj_error *err)
{
    const sum *self = state;
    const hj_objective *owner = &self->own;
    size_t first = 0;
    for (size_t k = 0; k < self->count && self->added[k].first <= term; k++) {
        owner = self->added[k].objective;
        first = self->added[k].first;
    }
    const hj_curvature_ops *ops = owner ? hj_extension_find(owner->extensions, HJ_CURVATURE) : NULL;
    *filled = false;
    return ops ? ops->eval(owner->state, v, term - first, factors, blocks, filled, err) : HJ_OK;
}

static size_t term_count_of(const summand *s)
{
    return s->objective ? s->objective->term_count : 1;
}

static hj_status open_summands(sum *self, const hj_value *list, hj_objective *out, hj_error *err)
{
    static const hj_curvature_ops curvature_ops = {curvature};
    static const hj_extension extensions[] = {{HJ_CURVATURE, &curvature_ops}, {0}};
    const hj_residual *r = self->residual;
    size_t total = self->own.term_count;
    for (size_t k = 0; k < self->count; k++) {
        const hj_object *object = list->items[k].object;
        summand *s = &self->added[k];
        if (hj_object_is(object, "functional"))
            HJ_TRY(hj_objective_open(object, r->space, r->h, &s->objective, err));
        else HJ_TRY(local_term_open(&s->local, object, r, out->pool, err));
        s->first = total;
        total += term_count_of(s);
    }
    hj_term *terms = hj_pool_take(out->pool, total, sizeof *terms);
    if (!terms) return hj_no_memory(err);
    for (size_t t = 0; t < self->own.term_count; t++) terms[t] = self->own.terms[t];
    for (const summand *s = self->added; s < self->added + self->count; s++)
        for (size_t t = 0; t < term_count_of(s); t++)
            terms[s->first + t] = s->objective ? s->objective->terms[t] : s->local.term;
    out->term_count = total;
    out->terms = terms;
    out->state = self;
    out->eval = eval;
    out->extensions = extensions;
    return HJ_OK;
}

static void close_summands(const sum *self)
{
    for (size_t k = 0; k < self->count; k++) {
        hj_objective_close(self->added[k].objective);
        local_term_close(&self->added[k].local);
    }
}

hj_status hj_terms_add(hj_objective *objective, hj_residual *residual, const hj_value *terms,
                       hj_error *err)
{
    if (!terms || terms->count == 0) return HJ_OK;
    sum *self = hj_pool_take(objective->pool, 1, sizeof *self);
    summand *added = hj_pool_take(objective->pool, terms->count, sizeof *added);
    if (!self || !added) return hj_no_memory(err);
    *self = (sum){.own = *objective, .residual = residual, .count = terms->count, .added = added};
    const hj_status status = open_summands(self, terms, objective, err);
    if (status != HJ_OK) close_summands(self);
    return status;
}

void hj_terms_close(hj_objective *objective)
{
    if (objective->eval != eval) return;
    const sum *self = objective->state;
    close_summands(self);
    *objective = self->own;
}
