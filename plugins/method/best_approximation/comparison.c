/* Which of the minimizer and its guide is nearer to u. With g_h the guide and g_h/2 the guide on
 * the finer mesh, both are measured against Richardson's reference, 2 g_h/2 - g_h. */
#include "comparison.h"
#include "elements/neighbours.h"
#include "medium/hamiltonian.h"

#include <math.h>

/* The reference has an error of its own, so the minimizer must be the nearer by this factor. */
static const double MARGIN = 0.95;

/* Of the range of u: below this, two solutions are the same. */
static const double ROUND_OFF = 1e-9;

/* Each mesh puts a jump that it does not follow at another place, so the guide's error does not
 * halve, and the reference is worthless. A jump under this share of the speed does little harm. */
static const double LEAST_MISPLACED_JUMP = 0.05;

static bool are_the_same(const rivals *r)
{
    double low = INFINITY;
    double high = -INFINITY;
    double difference = 0;
    for (size_t node = 0; node < r->s->space.node_count; node++) {
        low = fmin(low, r->guide[node]);
        high = fmax(high, r->guide[node]);
        difference = fmax(difference, fabs(r->s->values[node] - r->guide[node]));
    }
    return difference <= ROUND_OFF * (high - low);
}

/* Whether some vertex without data is below all its neighbours. */
static bool has_pit(const stationary *s, const neighbours *around, const double *values)
{
    for (size_t v = 0; v < s->info->vertex_count; v++) {
        bool lowest = !s->fixed[v];
        for (size_t k = around->first[v]; lowest && k < around->first[v + 1]; k++)
            lowest = values[v] < values[around->items[k].vertex];
        if (lowest) return true;
    }
    return false;
}

enum { MINIMIZER, GUIDE, GAIN, FIELDS };

typedef struct {
    hj_pool pool;
    hj_mesh *mesh; /* with every edge halved */
    hj_field *finer;
    hj_field *fields[FIELDS]; /* on the problem's own mesh */
} trial;

static hj_status solve_finer(const rivals *r, trial *t, bool *converged, hj_error *err)
{
    hj_record *stats;
    HJ_TRY(hj_record_create(&stats, err));
    const bool muted = hj_mute(true);
    const hj_status status = hj_solve(r->s->problem, t->mesh, r->method, &t->finer, stats, err);
    hj_mute(muted);
    *converged = hj_record_get(stats, "converged") == 1;
    hj_record_release(stats);
    return status;
}

/* The vertices keep their numbers in the finer mesh, and come first among the nodes. */
static hj_status make_fields(const rivals *r, trial *t, hj_error *err)
{
    const stationary *s = r->s;
    double *gains = hj_pool_take(&t->pool, s->info->vertex_count, sizeof *gains);
    if (!gains) return hj_no_memory(err);
    for (size_t v = 0; v < s->info->vertex_count; v++) {
        double x[HJ_MAX_DIM];
        gains[v] = hj_field_node(t->finer, v, x) - r->guide[v];
    }
    hj_lagrange linear;
    HJ_TRY(hj_lagrange_number(s->mesh, 1, &t->pool, &linear, err));
    HJ_TRY(hj_lagrange_field(s->mesh, &s->space, s->values, &t->fields[MINIMIZER], err));
    HJ_TRY(hj_lagrange_field(s->mesh, &linear, r->guide, &t->fields[GUIDE], err));
    return hj_lagrange_field(s->mesh, &linear, gains, &t->fields[GAIN], err);
}

typedef struct {
    double integral;
    double greatest; /* the minimizer's is taken where it is the farther of the two */
} distance;

/* At the vertices of the finer mesh. The error of a first-order guide halves with the mesh size, so
 * the solution lies as far beyond the finer guide as that lies beyond the coarser. */
static hj_status measure(trial *t, distance distances[2], hj_error *err)
{
    const hj_mesh_info *fine = hj_mesh_describe(t->mesh);
    double *weights = hj_pool_take(&t->pool, fine->vertex_count, sizeof *weights);
    if (!weights) return hj_no_memory(err);
    for (size_t cell = 0; cell < fine->cell_count; cell++) {
        const hj_simplex at = hj_simplex_at(fine->cells, cell);
        for (int k = 0; k <= fine->dim; k++) weights[at.corners[k]] += at.measure;
    }
    for (size_t v = 0; v < fine->vertex_count; v++) {
        double x[HJ_MAX_DIM] = {0};
        double values[FIELDS];
        const double finer = hj_field_node(t->finer, v, x);
        for (int k = 0; k < FIELDS; k++)
            HJ_TRY(hj_field_probe(t->fields[k], x, &values[k], NULL, err));
        const double reference = finer + values[GAIN];
        const double ours = fabs(values[MINIMIZER] - reference);
        const double theirs = fabs(values[GUIDE] - reference);
        distances[MINIMIZER].integral += weights[v] * ours;
        distances[GUIDE].integral += weights[v] * theirs;
        distances[GUIDE].greatest = fmax(distances[GUIDE].greatest, theirs);
        if (ours > (1 + ROUND_OFF) * theirs)
            distances[MINIMIZER].greatest = fmax(distances[MINIMIZER].greatest, ours);
        HJ_TRY(hj_poll(NULL, 0, err));
    }
    return HJ_OK;
}

static hj_status hold_trial(const rivals *r, trial *t, verdict *out, hj_error *err)
{
    neighbours around;
    HJ_TRY(neighbours_find(r->s->info, &t->pool, &around, err));
    bool has_misplaced_jump;
    HJ_TRY(
        speed_jumps_within_cells(r->s, r->scales, LEAST_MISPLACED_JUMP, &has_misplaced_jump, err));
    const bool has_new_pit =
        has_pit(r->s, &around, r->s->values) && !has_pit(r->s, &around, r->guide);
    if (has_misplaced_jump || has_new_pit) {
        *out = GUIDE_WINS;
        return HJ_OK;
    }

    HJ_TRY(hj_mesh_refine(r->s->mesh, &t->mesh, err));
    bool converged = false;
    const hj_status status = solve_finer(r, t, &converged, err);
    if (status == HJ_ERR_INTERRUPTED || status == HJ_ERR_NOMEM) return status;
    /* An error that does not come again is not due to the finer mesh. */
    if (status == HJ_ERR_CALLBACK && solve_finer(r, t, &converged, &(hj_error){0}) == HJ_OK)
        return status;
    if (status != HJ_OK || !converged) {
        hj_note("the minimizer could not be checked, since %s finds no solution on a finer mesh",
                hj_object_label(r->method));
        return HJ_OK;
    }
    distance distances[2] = {{0}};
    HJ_TRY(make_fields(r, t, err));
    HJ_TRY(measure(t, distances, err));
    const bool is_nearer = distances[MINIMIZER].integral <= MARGIN * distances[GUIDE].integral &&
                           distances[MINIMIZER].greatest <= MARGIN * distances[GUIDE].greatest;
    *out = is_nearer ? MINIMIZER_WINS : GUIDE_WINS;
    return HJ_OK;
}

hj_status judge_on_finer_mesh(const rivals *r, verdict *out, hj_error *err)
{
    *out = UNDECIDED;
    if (are_the_same(r)) return HJ_OK;
    trial t = {0};
    const hj_status status = hold_trial(r, &t, out, err);
    for (int k = 0; k < FIELDS; k++) hj_field_release(t.fields[k]);
    hj_field_release(t.finer);
    hj_mesh_release(t.mesh);
    hj_pool_release(&t.pool);
    return status;
}

/* Two approximations of the viscosity solution differ, on average, by about h times a slope. The
 * power 3/4 of h leaves room for a slower convergence. */
void warn_if_far_from_guide(const rivals *r)
{
    const hj_mesh_info *info = r->s->info;
    double difference = 0;
    double slope = 0;
    double size = 0;
    for (size_t cell = 0; cell < info->cell_count; cell++) {
        const hj_simplex at = hj_simplex_at(info->cells, cell);
        const double share = at.measure / info->measure;
        double p[2], ignored[2];
        const double theirs = hj_simplex_linear(&at, info->dim, r->guide, p);
        difference +=
            share * fabs(hj_simplex_linear(&at, info->dim, r->s->values, ignored) - theirs);
        slope += share * sqrt(p[0] * p[0] + p[1] * p[1]);
        size += share * fabs(theirs);
    }
    const double allowed = slope * info->extent * pow(info->h / info->extent, 0.75) / 2;
    if (difference > allowed + ROUND_OFF * size)
        hj_warn("the minimizer differs from the solution of %s by %.2g on average, so it may be "
                "far from the viscosity solution; refine the mesh, or change the functional or the "
                "start",
                hj_object_label(r->method), difference);
}
