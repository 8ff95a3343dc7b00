/* The guide, and the first iterate: a solution on a coarser mesh, the user's start, the minimizer
 * of degree 1, or the guide itself, whichever applies first. */
#include "elements/batch.h"
#include "run.h"

#include <math.h>

/* Copy the values of a field to the nodes without data, and release it. */
static hj_status sample_field(const run *r, hj_field *u, double *values, hj_error *err)
{
    const hj_field_info *info = hj_field_describe(u);
    hj_status status = HJ_OK;
    const bool has_our_nodes = info->mesh == r->s.mesh && info->continuous &&
                               info->node_count == r->s.info->vertex_count &&
                               r->options->degree == 1;
    if (has_our_nodes) {
        double x[HJ_MAX_DIM];
        for (size_t v = 0; v < info->node_count && status == HJ_OK; v++) {
            if (r->unfixed[v]) values[v] = hj_field_node(u, v, x);
            if (isinf(values[v]))
                status = hj_fail(err, HJ_ERR_NUMERIC, "%s is unreachable from the data",
                                 hj_point_label(r->s.info->dim, x).text);
        }
    } else {
        hj_object *function;
        status = hj_field_function(u, &function, err);
        if (status == HJ_OK)
            status = sample_at_nodes(&r->s, function, "start", r->unfixed, values, err);
        hj_object_release(function);
    }
    hj_field_release(u);
    return status;
}

/* The values, at the nodes without data, of a method's solution; or, if `method` is NULL, of this
 * method's with other options on another mesh. */
static hj_status sample_solution(run *r, const hj_object *method, const config *other,
                                 hj_mesh *mesh, double *values, hj_error *err)
{
    hj_record *stats;
    HJ_TRY(hj_record_create(&stats, err));
    hj_field *u;
    const hj_status status = method ? hj_solve(r->problem, mesh, method, &u, stats, err)
                                    : solve_best(other, r->problem, mesh, &u, stats, err);
    if (values == r->guide) r->guide_converged = hj_record_get(stats, "converged") == 1;
    hj_record_release(stats);
    HJ_TRY(status);
    return sample_field(r, u, values, err);
}

static hj_status coarser_mesh(const hj_mesh *mesh, hj_mesh **out, hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    *out = hj_mesh_retain(info->coarser);
    if (*out) return HJ_OK;
    if (!info->grid || info->grid->nodes[0])
        return hj_fail(err, HJ_ERR_ARG,
                       "levels: there is no coarser mesh; mesh coarsely, and call mesh:refine() "
                       "once per further level");
    hj_grid grid = *info->grid;
    for (int d = 0; d < grid.dim; d++) grid.cells[d] -= grid.cells[d] / 2;
    return hj_mesh_from_grid(&grid, out, err);
}

static hj_status sample_start(run *r, const hj_mesh *mesh, hj_error *err)
{
    config simpler = *r->options;
    simpler.fallback = false;
    double *values = r->s.values;
    if (simpler.levels > 1) {
        hj_mesh *coarser;
        HJ_TRY(coarser_mesh(mesh, &coarser, err));
        simpler.levels--;
        const hj_status status = sample_solution(r, NULL, &simpler, coarser, values, err);
        hj_mesh_release(coarser);
        return status;
    }
    if (simpler.start && !hj_object_is(simpler.start, "method"))
        return sample_at_nodes(&r->s, simpler.start, "start", r->unfixed, values, err);
    if (!simpler.start && simpler.degree == 1) return HJ_OK;
    simpler.degree = 1;
    return sample_solution(r, simpler.start, &simpler, r->s.mesh, values, err);
}

bool needs_start(const config *self)
{
    return !hj_extension_find(hj_object_plugin(self->minimizer)->extensions, HJ_SELF_STARTING);
}

hj_status find_guide(run *r, double level, hj_error *err)
{
    stationary *s = &r->s;
    const size_t count = s->space.node_count;
    r->unfixed = hj_pool_take(&s->pool, count, sizeof *r->unfixed);
    r->guide = hj_pool_copy(&s->pool, s->values, count, sizeof *r->guide);
    if (s->pool.failed) return hj_no_memory(err);
    for (size_t node = 0; node < count; node++) r->unfixed[node] = !s->fixed[node];
    if (!r->options->guided) r->guide = NULL;
    const hj_status status =
        r->guide ? sample_solution(r, r->options->guide, NULL, s->mesh, r->guide, err) : HJ_OK;
    if (status == HJ_ERR_NUMERIC && (r->options->start || !needs_start(r->options))) {
        hj_warn("this may be no viscosity solution, since %s finds none: %s",
                hj_object_label(r->options->guide), err->message);
        r->guide = NULL;
    } else {
        HJ_TRY(status);
    }
    for (size_t node = 0; node < count; node++)
        if (r->unfixed[node]) s->values[node] = r->guide ? r->guide[node] : level;
    return HJ_OK;
}

/* Refuse a start at which no residual responds to any unknown, such as v = 0 for |Du| = 1. A
 * minimizer would stop there at once. */
static hj_status check_start(const stationary *s, hj_error *err)
{
    bool misfits = false;
    for (size_t first = 0; first < s->info->cell_count; first += HJ_CHUNK) {
        const size_t count = batch_count_from(first, s->info->cell_count);
        batch b;
        HJ_TRY(batch_at_centres(&b, s->h, s->info->cells, s->values, first, count, err));
        for (size_t i = 0; i < count; i++) {
            if (b.du[i] != 0 || b.dp[0][i] != 0 || b.dp[1][i] != 0) return HJ_OK;
            misfits |= b.value[i] != 0;
        }
    }
    if (!misfits || s->unknowns == 0) return HJ_OK;
    return hj_fail(err, HJ_ERR_ARG,
                   "the start is a stationary point of the functional, since dH/du and dH/dp "
                   "vanish everywhere on it; leave 'start' out, or give one with a slope");
}

hj_status find_start(run *r, const hj_mesh *mesh, hj_error *err)
{
    if (!needs_start(r->options)) return HJ_OK;
    HJ_TRY(sample_start(r, mesh, err));
    return r->options->start ? check_start(&r->s, err) : HJ_OK;
}
