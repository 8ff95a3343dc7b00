/* Three media that are made from samples of a general H, and the searches that use them.
 *
 *     eval_values   H itself at a typical slope, for jumps that the mesh follows
 *     eval_speeds   a stand-in for the speed, for jumps and thin features between the vertices
 *     eval_calm     for an H that is linear in p and so has no speed, a measure of its source */
#include "hamiltonian.h"
#include "boundary/thin_data.h"
#include "elements/batch.h"
#include "jumps.h"
#include "slow_start.h"
#include "thin_features.h"

#include <float.h>
#include <math.h>

/* H = speed |p| - 1 barely shows a jump between very low speeds, so all but round-off counts. */
static const double LEAST_JUMP = 1e-12;

/* The direction of the slope at which H is sampled, in radians: along no axis and no diagonal. */
static const double DIRECTION = 1;

/* A change of u is notable from this share of its range, plus this share of its size. */
static const double NOTABLE = 0.025;
static const double ROUNDING = 1e-9;

/* H is taken as linear in p if its second difference is below this share of its values. */
static const double LINEARITY_TOLERANCE = 1e-9;

typedef struct {
    const stationary *s;
    const hamiltonian_scales *scales;
    double notable_change; /* of u; for eval_calm */
} hamiltonian_probe;

/* H at a multiple of the typical slope. */
static hj_status values_at(const hamiltonian_probe *self, const hj_points *at, double multiple,
                           double *out, hj_error *err)
{
    const int dim = self->s->info->dim;
    const double slope = multiple * self->scales->slope;
    const double p[2] = {slope * cos(DIRECTION), dim == 2 ? slope * sin(DIRECTION) : 0};
    const double u = self->scales->level + self->scales->slope * self->s->info->h;
    batch b;
    for (size_t i = 0; i < at->count; i++)
        batch_place(&b, i, (double[]){at->x[0][i], at->x[1][i]}, u, p);
    HJ_TRY(batch_eval(&b, self->s->h, at->count, false, err));
    for (size_t i = 0; i < at->count; i++) out[i] = b.value[i];
    return HJ_OK;
}

static hj_status eval_values(const void *context, const hj_points *at, double *out, hj_error *err)
{
    return values_at(context, at, 1, out, err);
}

/* (H(p) + H(-p) - 2 H(0)) / -H(0), which for speed |p| - 1 is 2 |p| times the speed. It is NaN
 * where that has no meaning: if H(0) is not negative, or H is linear in p but not constant. */
static hj_status eval_speeds(const void *context, const hj_points *at, double *out, hj_error *err)
{
    const hamiltonian_probe *self = context;
    const hj_eikonal_ops *eikonal = hj_hamiltonian_extension(self->s->h, HJ_EIKONAL);
    if (eikonal) return eikonal->speed(hj_hamiltonian_binding(self->s->h)->state, at, out, err);
    double at_rest[HJ_CHUNK];
    double backwards[HJ_CHUNK];
    HJ_TRY(values_at(self, at, 0, at_rest, err));
    HJ_TRY(values_at(self, at, 1, out, err));
    HJ_TRY(values_at(self, at, -1, backwards, err));
    for (size_t i = 0; i < at->count; i++) {
        const double rise = out[i] + backwards[i] - 2 * at_rest[i];
        const bool is_linear = rise <= LINEARITY_TOLERANCE * (fabs(out[i]) + fabs(backwards[i]));
        const bool is_flat = out[i] == at_rest[i] && backwards[i] == at_rest[i];
        out[i] = at_rest[i] < 0 && (is_flat || !is_linear) ? rise / -at_rest[i] : NAN;
    }
    return HJ_OK;
}

/* For an H that is linear in p: 1 / (1 + c), with c what the source H(0) adds to u across a cell,
 * as a multiple of a notable change. */
static hj_status eval_calm(const void *context, const hj_points *at, double *out, hj_error *err)
{
    const hamiltonian_probe *self = context;
    batch b;
    for (size_t i = 0; i < at->count; i++)
        batch_place(&b, i, (double[]){at->x[0][i], at->x[1][i]}, self->scales->level,
                    (double[2]){0});
    HJ_TRY(batch_eval(&b, self->s->h, at->count, true, err));
    for (size_t i = 0; i < at->count; i++) {
        const double crossing_rate =
            hypot(b.dp[0][i], b.dp[1][i]) / self->s->info->h + fabs(b.du[i]);
        out[i] = 1 / (1 + fabs(b.value[i]) / (crossing_rate * self->notable_change + DBL_MIN));
    }
    return HJ_OK;
}

static medium medium_of(const hamiltonian_probe *self, medium_eval *eval)
{
    return (medium){.mesh = self->s->mesh,
                    .eval = eval,
                    .context = self,
                    .serial = hj_hamiltonian_binding(self->s->h)->serial};
}

typedef struct {
    const medium *values;
    double *out;
} vertex_job;

static hj_status sample_vertices(const void *context, size_t first, size_t count, hj_error *err)
{
    const vertex_job *job = context;
    spot spots[HJ_CHUNK];
    for (size_t i = 0; i < count; i++) spots[i] = vertex_spot(job->values->mesh, first + i);
    return medium_sample(job->values, spots, count, job->out + first, err);
}

hj_status find_jumps_of_hamiltonian(const stationary *s, const hamiltonian_scales *scales,
                                    hj_pool *pool, mesh_jumps *out, hj_error *err)
{
    const size_t vertices = s->info->vertex_count;
    double *at_vertices = hj_pool_take(pool, vertices, sizeof *at_vertices);
    out->on_jump = hj_pool_take(pool, vertices, sizeof *out->on_jump);
    out->sides = hj_pool_take(pool, s->info->cell_count, s->info->cells->stride * sizeof(double));
    if (pool->failed) return hj_no_memory(err);
    const hamiltonian_probe self = {.s = s, .scales = scales};
    const medium values = medium_of(&self, eval_values);
    HJ_TRY(hj_parallel_chunks(vertices, values.serial, sample_vertices,
                              &(vertex_job){&values, at_vertices}, err));
    return find_simplex_sides(&values, at_vertices, LEAST_JUMP, out->sides, out->on_jump, err);
}

/* Whether the two cells of a face take different values of H at one of its vertices. */
static bool sides_differ(const hj_cells *cells, const mesh_jumps *jumps, const hj_face *face,
                         hj_id vertex)
{
    double sides[2];
    for (int k = 0; k < 2; k++)
        sides[k] =
            jumps->sides[cells->stride * face->cells[k] + corner_of(cells, face->cells[k], vertex)];
    return sides[0] != sides[1] && !(isnan(sides[0]) && isnan(sides[1]));
}

void mark_faces_on_jumps(const hj_mesh_info *info, const mesh_jumps *jumps, bool *faces)
{
    for (size_t f = 0; f < info->face_count; f++) {
        const hj_face *face = &info->faces[f];
        faces[f] |= face->cells[1] != HJ_NONE &&
                    sides_differ(info->cells, jumps, face, face->vertices[0]) &&
                    sides_differ(info->cells, jumps, face, face->vertices[1]);
    }
}

hj_status speed_jumps_within_cells(const stationary *s, const hamiltonian_scales *scales,
                                   double least, bool *found, hj_error *err)
{
    const hamiltonian_probe self = {.s = s, .scales = scales};
    const medium speeds = medium_of(&self, eval_speeds);
    return jumps_within_cells(&speeds, least, found, err);
}

static hj_interval range_of_values(const stationary *s)
{
    hj_interval range = {INFINITY, -INFINITY};
    for (size_t node = 0; node < s->space.node_count; node++)
        range = (hj_interval){fmin(range.low, s->values[node]), fmax(range.high, s->values[node])};
    return range;
}

hj_status check_resolution(const stationary *s, const hamiltonian_scales *scales, hj_error *err)
{
    const hj_interval range = range_of_values(s);
    const hamiltonian_probe self = {.s = s,
                                    .scales = scales,
                                    .notable_change = NOTABLE * (range.high - range.low) +
                                                      ROUNDING * fabs(range.high)};
    const medium speeds = medium_of(&self, eval_speeds);
    HJ_TRY(warn_of_thin_features(&speeds, NULL, NULL, err));
    HJ_TRY(warn_of_slow_start(&speeds, s->problem, true, err));
    HJ_TRY(check_stationary_data(s->problem->boundary, s->mesh, range, err));

    /* An H that is linear in p has no speed. One cell is taken to stand for all. */
    cell_outline some;
    double speed;
    outline_cell(s->mesh, s->info->cell_count / 3, &some);
    HJ_TRY(medium_sample(&speeds, &some.centre, 1, &speed, err));
    const medium calm = medium_of(&self, eval_calm);
    return isnan(speed) ? warn_of_thin_sources(&calm, err) : HJ_OK;
}
