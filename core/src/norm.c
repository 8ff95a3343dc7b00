/* The norms of the error e = u - exact of a field, with |D2e| the Frobenius norm:
 *
 *      L1 = int |e|,             W11 = int |e| + |De|,             Linf = max |e|,
 *      L2^2 = int e^2,           H1^2 = int e^2 + |De|^2,          H2^2 = H1^2 + int |D2e|^2. */
#include "field.h"
#include "quadrature.h"

#include <math.h>
#include <string.h>

enum { L1, L2, W11, H1, H2, LINF, NODAL, NORMS };
static const char *const norm_names[NORMS] = {"L1", "L2", "W11", "H1", "H2", "Linf", "nodal"};
static const int norm_orders[NORMS] = {[W11] = 1, [H1] = 1, [H2] = 2};

/* Enough points to make a call of the exact solution worth its overhead. */
enum { BATCH = 1024 };

/* Points wait here, with the field's values, until there are enough of them. */
typedef struct {
    int norm;
    int dim;
    const hj_field *u;
    const hj_sampler *exact;
    size_t count;
    double **x;
    double *weights;
    hj_outputs of_field, of_exact;
    double total;
} accumulator;

static bool is_maximum(int norm)
{
    return norm == LINF || norm == NODAL;
}

static bool is_quadratic(int norm)
{
    return norm == L2 || norm == H1 || norm == H2;
}

static double **take_arrays(hj_pool *pool, int arrays, size_t count)
{
    double **list = hj_pool_take(pool, (size_t)arrays, sizeof *list);
    for (int k = 0; list && k < arrays; k++) list[k] = hj_pool_take(pool, count, sizeof **list);
    return list;
}

static hj_outputs take_outputs(hj_pool *pool, int dim, int order, size_t count)
{
    return (hj_outputs){.size = sizeof(hj_outputs),
                        .value = hj_pool_take(pool, count, sizeof(double)),
                        .dx = order > 0 ? take_arrays(pool, dim, count) : NULL,
                        .dxx = order > 1 ? take_arrays(pool, HJ_PAIR(0, dim), count) : NULL};
}

static hj_status make_room(accumulator *a, size_t points, hj_pool *pool, hj_error *err)
{
    const int order = norm_orders[a->norm];
    const int outputs = 1 + (order > 0 ? a->dim : 0) + (order > 1 ? HJ_PAIR(0, a->dim) : 0);
    const double bytes = (double)points * (a->dim + 1 + 2 * outputs) * sizeof(double);
    HJ_TRY(hj_memory_require(bytes, "this norm", err));
    a->x = take_arrays(pool, a->dim, points);
    a->weights = hj_pool_take(pool, points, sizeof *a->weights);
    a->of_field = take_outputs(pool, a->dim, order, points);
    a->of_exact = take_outputs(pool, a->dim, order, points);
    return pool->failed ? hj_no_memory(err) : HJ_OK;
}

static hj_inputs inputs_at(const accumulator *a, double *const *x, size_t count)
{
    return (hj_inputs){.size = sizeof(hj_inputs),
                       .count = count,
                       .t = a->u->info.time,
                       .x = (const double *const *)x};
}

static double square(double x)
{
    return x * x;
}

/* |De|^2 + |D2e|^2 at point i, as far as the norm has them. A mixed derivative counts twice. */
static inline double derivative_errors(const accumulator *a, size_t i)
{
    const hj_outputs *field = &a->of_field;
    const hj_outputs *exact = &a->of_exact;
    double sum = 0;
    for (int d = 0; field->dx && d < a->dim; d++) {
        sum += square(field->dx[d][i] - exact->dx[d][i]);
        for (int k = HJ_PAIR(0, d); field->dxx && k <= HJ_PAIR(d, d); k++)
            sum += (k == HJ_PAIR(d, d) ? 1 : 2) * square(field->dxx[k][i] - exact->dxx[k][i]);
    }
    return sum;
}

/* The integral over the waiting points. */
static double integrate(const accumulator *a)
{
    const bool quadratic = is_quadratic(a->norm);
    double sum = 0;
    for (size_t i = 0; i < a->count; i++) {
        const double error = fabs(a->of_field.value[i] - a->of_exact.value[i]);
        const double derivatives = derivative_errors(a, i);
        sum +=
            a->weights[i] * (quadratic ? square(error) + derivatives : error + sqrt(derivatives));
    }
    return sum;
}

/* The maximum so far, with the waiting points. NaN goes before any number. */
static double maximize(const accumulator *a)
{
    double maximum = a->total;
    for (size_t i = 0; i < a->count; i++) {
        const double error = fabs(a->of_field.value[i] - a->of_exact.value[i]);
        if (error > maximum || isnan(error)) maximum = error;
    }
    return maximum;
}

static hj_status flush(accumulator *a, hj_error *err)
{
    const hj_inputs in = inputs_at(a, a->x, a->count);
    HJ_TRY(hj_sampler_compute(a->exact, &in, &a->of_exact, err));
    a->total = is_maximum(a->norm) ? maximize(a) : a->total + integrate(a);
    a->count = 0;
    return hj_poll(NULL, 0, err);
}

static hj_status add_cell(accumulator *a, const hj_rule *rule, size_t cell, hj_error *err)
{
    double *x[HJ_MOST_AXES];
    double *dx[HJ_MOST_AXES];
    double *dxx[HJ_PAIR(0, HJ_MOST_AXES)];
    const hj_outputs out = {.size = sizeof out,
                            .value = a->of_field.value + a->count,
                            .dx = hj_arrays_from(a->of_field.dx, a->dim, a->count, dx),
                            .dxx =
                                hj_arrays_from(a->of_field.dxx, HJ_PAIR(0, a->dim), a->count, dxx)};
    hj_arrays_from(a->x, a->dim, a->count, x);
    const size_t count = hj_rule_place(rule, a->u->info.mesh, cell, x, a->weights + a->count);
    const hj_inputs in = inputs_at(a, x, count);
    a->count += count;
    return hj_field_compute_unchecked(a->u, cell, &in, &out, err);
}

static void add_node(accumulator *a, size_t node)
{
    double x[HJ_MOST_AXES];
    a->of_field.value[a->count] = hj_field_node(a->u, node, x);
    for (int d = 0; d < a->dim; d++) a->x[d][a->count] = x[d];
    a->count++;
}

static hj_status accumulate(accumulator *a, hj_pool *pool, hj_error *err)
{
    const hj_field_info *u = &a->u->info;
    const size_t cells = a->norm == NODAL ? 0 : u->mesh->info.cell_count;
    const size_t nodes = is_maximum(a->norm) ? u->node_count : 0;
    hj_rule rule = {0};
    if (cells > 0) HJ_TRY(hj_rule_make(u->mesh, u->degree, is_maximum(a->norm), pool, &rule, err));
    HJ_TRY(make_room(a, BATCH + rule.most, pool, err));
    for (size_t cell = 0; cell < cells; cell++) {
        HJ_TRY(add_cell(a, &rule, cell, err));
        if (a->count >= BATCH) HJ_TRY(flush(a, err));
    }
    for (size_t node = 0; node < nodes; node++) {
        add_node(a, node);
        if (a->count >= BATCH) HJ_TRY(flush(a, err));
    }
    return flush(a, err);
}

hj_status hj_field_error(const hj_field *u, const char *norm, hj_object *exact, double *out,
                         hj_error *err)
{
    int chosen = 0;
    while (chosen < NORMS && strcmp(norm, norm_names[chosen]) != 0) chosen++;
    if (chosen == NORMS) {
        hj_error_set(err, "unknown norm '%s'", norm);
        hj_error_suggest(err, norm, norm_names, NORMS);
        return HJ_ERR_ARG;
    }
    hj_sampler *sampler;
    const hj_scope scope = {
        .size = sizeof scope, .mesh = u->info.mesh, .end = u->info.time, .role = "exact"};
    HJ_TRY(hj_sampler_open(exact, &scope, &sampler, err));
    accumulator a = {.norm = chosen, .dim = u->info.mesh->info.dim, .u = u, .exact = sampler};
    hj_pool pool = {0};
    const hj_status status = accumulate(&a, &pool, err);
    hj_pool_release(&pool);
    hj_sampler_close(sampler);
    HJ_TRY(status);
    *out = is_quadratic(chosen) ? sqrt(a.total) : a.total;
    return HJ_OK;
}
