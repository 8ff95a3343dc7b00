/* An estimate of the error of a stationary solution, from what it leaves of the equation.
 *
 * A residual H is an error of H / |dH/dp| in the slope, and it is carried downstream over at most
 * the domain's extent L. A convex kink, which a viscosity solution lacks, counts like a residual in
 * the cells beside it. So the indicators are
 *
 *     (L / |domain|) (integral over K of |H| / |dH/dp|  +  h_K sum over faces of |F| (j_F)_+ / 2),
 *
 * and their sum has the units of u and the order of the maximum error. It is no bound. */
#include "boundary/data_places.h"
#include "elements/simplices.h"
#include "hamiltonian/phase_point.h"

#include <math.h>

/* A cell whose speed is below this share of the mean is flat, and takes the mean in its place. */
static const double FLAT_SHARE = 1e-6;

typedef struct {
    const hj_field *u;
    const hj_mesh *mesh;
    const hj_mesh_info *info;
    hj_hamiltonian *h;
    double *misfits; /* per cell: the mean of |H| */
    double *speeds;  /* the mean of |dH/dp| + L |dH/du| */
    double *measures;
} job;

static double norm(const double *v)
{
    return sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2] + v[3] * v[3]);
}

/* From the corners of a cell: a polygon as a fan of triangles, and any other as a box. */
static double measure_of(const job *j, double (*x)[HJ_MAX_DIM], int count)
{
    if (j->info->dim == 2) {
        double area = 0;
        for (int k = 2; k < count; k++)
            area += ((x[k - 1][0] - x[0][0]) * (x[k][1] - x[0][1]) -
                     (x[k - 1][1] - x[0][1]) * (x[k][0] - x[0][0])) /
                    2;
        return area;
    }
    const int opposite = count == 2 ? 1 : count - 2; /* the corner across from the first */
    double volume = 1;
    for (int d = 0; d < j->info->dim; d++) volume *= x[opposite][d] - x[0][d];
    return volume;
}

/* H is sampled half way from the centre to each corner. Cells that nothing reached count for
 * nothing. */
static hj_status sample_cell(const job *j, size_t cell, hj_error *err)
{
    size_t corners[HJ_MAX_CORNERS];
    double x[HJ_MAX_CORNERS][HJ_MAX_DIM] = {{0}};
    double centre[HJ_MAX_DIM] = {0};
    const int count = hj_mesh_corners(j->mesh, cell, corners);
    for (int k = 0; k < count; k++) {
        hj_mesh_vertex(j->mesh, corners[k], x[k]);
        for (int d = 0; d < HJ_MAX_DIM; d++) centre[d] += x[k][d] / count;
    }
    j->measures[cell] = measure_of(j, x, count);
    for (int k = 0; k < count; k++) {
        phase_point at = {0};
        for (int d = 0; d < HJ_MAX_DIM; d++) at.x[d] = (centre[d] + x[k][d]) / 2;
        phase_point_sample(j->u, cell, &at);
        if (isinf(at.u)) break;
        HJ_TRY(phase_point_eval(j->h, &at, err));
        j->misfits[cell] += fabs(at.value) / count;
        j->speeds[cell] += (norm(at.q) + fabs(at.du) * j->info->extent) / count;
    }
    return hj_poll(NULL, 0, err);
}

/* Add h_K |F| (j_F)_+ / 2 to both cells of each inner face without data. The jump j_F is half the
 * rise of the normal slope across it, and is positive at a convex kink. */
static void add_kinks(const job *j, const bool *given, double *indicators)
{
    const hj_cells *cells = j->info->cells;
    for (size_t f = 0; f < j->info->face_count; f++) {
        const hj_face *face = &j->info->faces[f];
        if (face->cells[1] == HJ_NONE || given[f]) continue;
        phase_point at = {0};
        double normal[2];
        double a[2] = {0};
        double b[2] = {0};
        double jump = 0;
        const double measure = hj_face_normal(cells, face, normal);
        hj_mesh_vertex(j->mesh, face->vertices[0], a);
        hj_mesh_vertex(j->mesh, face->vertices[1], b);
        for (int d = 0; d < 2; d++) at.x[d] = (a[d] + b[d]) / 2;
        for (int side = 0; side < 2; side++) {
            phase_point_sample(j->u, face->cells[side], &at);
            jump += (side ? 0.5 : -0.5) * (at.p[0] * normal[0] + at.p[1] * normal[1]);
        }
        for (int side = 0; side < 2 && jump > 0 && isfinite(jump); side++)
            indicators[face->cells[side]] +=
                pow(j->measures[face->cells[side]], 1.0 / j->info->dim) * measure * jump / 2;
    }
}

static hj_status run(job *j, const hj_problem *problem, hj_pool *pool, hj_record *results,
                     hj_error *err)
{
    const size_t count = j->info->cell_count;
    j->misfits = hj_pool_take(pool, count, sizeof(double));
    j->speeds = hj_pool_take(pool, count, sizeof(double));
    j->measures = hj_pool_take(pool, count, sizeof(double));
    bool *given = hj_pool_take(pool, j->info->face_count, sizeof *given);
    if (pool->failed) return hj_no_memory(err);

    double mean_speed = 0;
    double residual = 0;
    for (size_t cell = 0; cell < count; cell++) {
        HJ_TRY(sample_cell(j, cell, err));
        mean_speed += j->speeds[cell] * j->measures[cell] / j->info->measure;
        residual += j->misfits[cell] * j->measures[cell];
    }
    if (mean_speed == 0) mean_speed = 1;

    double *indicators = j->misfits; /* which are not needed again */
    for (size_t cell = 0; cell < count; cell++) {
        const bool has_speed = j->speeds[cell] > FLAT_SHARE * mean_speed;
        indicators[cell] *= j->measures[cell] / (has_speed ? j->speeds[cell] : mean_speed);
    }
    HJ_TRY(mark_data(j->mesh, problem->boundary, given, NULL, err));
    add_kinks(j, given, indicators);

    double estimate = 0;
    for (size_t cell = 0; cell < count; cell++) {
        indicators[cell] *= j->info->extent / j->info->measure;
        estimate += indicators[cell];
        hj_record_put(results, "indicators", HJ_ENTRY_SERIES, indicators[cell]);
    }
    hj_record_put(results, "estimate", HJ_ENTRY_REAL, estimate);
    hj_record_put(results, "residual", HJ_ENTRY_REAL, residual);
    return HJ_OK;
}

static hj_status estimate(const void *config, const hj_problem *problem, const hj_field *u,
                          hj_record *results, hj_error *err)
{
    (void)config;
    if (!hj_problem_is(problem, "stationary"))
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       "the estimator residual is for stationary problems");
    const hj_mesh *mesh = hj_field_describe(u)->mesh;
    job j = {.u = u, .mesh = mesh, .info = hj_mesh_describe(mesh)};
    const hj_scope scope = {.size = sizeof scope, .mesh = mesh, .role = "H"};
    HJ_TRY(hj_hamiltonian_open(problem->hamiltonian, &scope, &j.h, err));
    hj_pool pool = {0};
    const hj_status status = run(&j, problem, &pool, results, err);
    hj_pool_release(&pool);
    hj_hamiltonian_close(j.h);
    return status;
}

static const hj_estimator_ops ops = {sizeof ops, estimate};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("estimator", "residual"),
                                   .doc = "an estimate, not a bound, of a stationary solution's "
                                          "error, from its residual and convex kinks\n"
                                          "It also gives `residual`, the L1 norm of H.",
                                   .ops = &ops};
