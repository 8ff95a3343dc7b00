/* Setting up the scheme on triangles for the driver of evolutions, and a whole solve with it. */
#include "group.h"
#include "star.h"

/* To keep the stars halves the cost of a rough cell. This many take 60 MB. */
enum { MOST_STARS_KEPT = 100000 };

/* About what the geometry and the edges of a cell take. */
static const double BYTES_PER_CELL = 300;

/* In choosing the number of threads, an unknown here counts as the work of this many on a box. */
enum { WORK_PER_UNKNOWN = 8 };

/* The initial data is interpolated at the nodes, or projected from the quadrature points. */
static hj_status initialise_cell(const triangles *s, const hj_sampler *initial, size_t cell,
                                 double *values, hj_error *err)
{
    const reference *r = &s->reference;
    const bool project = s->config->initial == PROJECTION;
    double x[2][MOST_QUADRATURE];
    const hj_points at = {.count = project ? r->point_count : r->node_count, .x = {x[0], x[1]}};
    for (size_t q = 0; q < at.count; q++) {
        double place[2];
        triangles_point(s, cell, project ? r->points[q] : r->nodes[q], place);
        for (int d = 0; d < 2; d++) x[d][q] = place[d];
    }
    double samples[MOST_QUADRATURE];
    HJ_TRY(hj_sampler_eval(initial, &at, &(hj_jet){.value = project ? samples : values}, err));
    if (project) matrix_apply(&r->project, 1, 1, samples, values);
    return HJ_OK;
}

static hj_status initialise(void *state, hj_object *data, double *values, hj_error *err)
{
    const triangles *s = state;
    const hj_scope scope = {
        .size = sizeof scope, .mesh = s->mesh, .end = s->end, .role = "initial"};
    hj_sampler *initial;
    hj_status status = hj_sampler_open(data, &scope, &initial, err);
    for (size_t cell = 0; cell < s->info->cell_count && status == HJ_OK; cell++)
        status = initialise_cell(s, initial, cell, values + cell * s->reference.node_count, err);
    hj_sampler_close(initial);
    return status;
}

static void position(void *state, size_t index, double *x)
{
    const triangles *s = state;
    const reference *r = &s->reference;
    triangles_point(s, index / r->node_count, r->nodes[index % r->node_count], x);
}

static void locate(void *state, size_t cell, cell_place *out)
{
    const triangles *s = state;
    const size_t count = s->reference.node_count;
    *out = (cell_place){.first = cell * count, .stride = 1};
    for (int e = 0; e < 3; e++) {
        const hj_id other = s->edges[cell][e].cell;
        out->beyond[e] = other == HJ_NONE ? out->first : other * count;
    }
}

static hj_status open_triangles(triangles *s, evolution *job, hj_error *err)
{
    hj_pool *pool = &job->pool;
    const bool fine = s->config->quadrature == FINE_QUADRATURE;
    HJ_TRY(reference_make(&s->reference, s->config->degree, fine, pool, err));
    const size_t cells = s->info->cell_count;
    const size_t dofs = cells * s->reference.node_count;
    const double bytes =
        evolution_bytes_per_value(job) * (double)dofs + BYTES_PER_CELL * (double)cells;
    HJ_TRY(hj_memory_require(bytes, "this degree on this mesh", err));
    HJ_TRY(triangles_connect(s, &job->inflow, pool, err));

    s->entering = hj_pool_take(pool, 2 * cells, sizeof *s->entering);
    if (dofs <= MOST_STARS_KEPT) s->stars = hj_pool_take(pool, dofs, sizeof *s->stars);
    s->worker_count = worker_count(job, WORK_PER_UNKNOWN * dofs);
    s->groups = hj_pool_take(pool, (size_t)s->worker_count, sizeof *s->groups);
    for (int k = 0; s->groups && k < s->worker_count; k++) {
        s->groups[k].batch = flux_batch_take(pool, 2, (size_t)MOST_QUADRATURE * LANES);
        s->groups[k].nodes = flux_batch_take(pool, 2, TRIANGLE_NODES);
    }
    return pool->failed ? hj_no_memory(err) : HJ_OK;
}

static scheme scheme_of(triangles *s, const stepper *in_time)
{
    scheme elements = dg_scheme(s->config, in_time);
    elements.state = s;
    elements.dofs = s->info->cell_count * s->reference.node_count;
    elements.slab = slab_whole(elements.dofs);
    elements.initialise = initialise;
    elements.apply = triangles_apply;
    elements.position = position;
    elements.cells = (cell_layout){.count = s->info->cell_count,
                                   .nodes = s->reference.node_count,
                                   .face_count = 3,
                                   .weights = s->reference.mean_weights,
                                   .locate = locate};
    elements.flags = s->entering;
    elements.flag_count = s->info->cell_count;
    elements.field = (hj_field_info){.size = sizeof elements.field,
                                     .mesh = s->mesh,
                                     .degree = elements.degree,
                                     .basis = "centroids"};
    elements.layer_coefficients = elements.dofs;
    if (s->config->cure && elements.degree > 0)
        elements.remove_overshoots = triangles_remove_overshoots;
    return elements;
}

static hj_status run(evolution *job, const dg_config *config, hj_mesh *cut, hj_field **out,
                     hj_record *stats, hj_error *err)
{
    /* The monotone scheme is stable up to the inverse of its frequency, by how that is defined. */
    static const scheme_stability monotone = {.name = "monotone", .order = 1, .limit = 1};
    triangles *s = hj_pool_take(&job->pool, 1, sizeof *s);
    if (!s) return hj_no_memory(err);
    s->config = config;
    s->mesh = cut;
    s->info = hj_mesh_describe(cut);
    s->flux = &job->flux;
    s->end = job->problem->time;
    HJ_TRY(open_triangles(s, job, err));
    const scheme elements = scheme_of(s, &job->stepper);
    s->limit = elements.limit;
    s->monotone_limit = stepper_limit(&job->stepper, monotone);
    return evolve(job, &elements, out, stats, err);
}

hj_status solve_on_triangles(const dg_config *config, const hj_problem *problem, hj_mesh *mesh,
                             hj_field **out, hj_record *stats, hj_error *err)
{
    evolution job;
    hj_mesh *cut = NULL;
    hj_status status = evolution_open(&job, &config->evolution, problem, mesh, err);
    if (status == HJ_OK) status = hj_simplices_from(mesh, false, &cut, err);
    if (status == HJ_OK) status = run(&job, config, cut, out, stats, err);
    evolution_close(&job);
    hj_mesh_release(cut);
    return status;
}
