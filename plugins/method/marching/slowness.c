/* The slowness s(x) of an eikonal Hamiltonian: H(x, u, p) = 0 exactly where |p| = s(x).
 *
 * A Hamiltonian with the extension HJ_EIKONAL tells its speed. For any other, s is the zero of H
 * along the first axis at u = 0. It is guessed from two values of H, or failing that found by
 * Newton's method. Either way it is then tested in another direction and at another u. */
#include "slowness.h"

#include <hjlab/support/base.h>
#include <math.h>
#include <string.h>

enum { MOST_STEPS = 200 }; /* of Newton's method */

/* Newton's method ends at a step of this share of |p|. */
static const double STEP_TOLERANCE = 1e-10;

/* While no positive H has been seen and Newton's step is of no use, |p| grows by this factor. If H
 * is still negative at the second number, it has no zero, and the point is in an obstacle. */
static const double EXPANSION = 1e6;
static const double LARGEST_SLOWNESS = 1e60;

/* In another direction, H counts as zero within this share of its change from p = 0: for a root of
 * Newton's method, and for a guess, which must be right to round-off. */
static const double ISOTROPY_TOLERANCE = 1e-8;
static const double GUESS_TOLERANCE = 1e-13;

/* A batch of arguments and results of H. */
typedef struct {
    const hj_hamiltonian *h;
    const hj_mesh_info *info;
    size_t count;
    double x[HJ_MAX_DIM][HJ_CHUNK], u[HJ_CHUNK], p[HJ_MAX_DIM][HJ_CHUNK];
    double value[HJ_CHUNK], du[HJ_CHUNK], dp[HJ_MAX_DIM][HJ_CHUNK];
} points;

static hj_status evaluate(points *b, bool slopes, hj_error *err)
{
    const hj_phase in = {{b->count, .x = {b->x[0], b->x[1], b->x[2], b->x[3]}},
                         b->u,
                         {b->p[0], b->p[1], b->p[2], b->p[3]}};
    return hj_hamiltonian_eval(
        b->h, &in,
        &(hj_slope){b->value, slopes ? b->du : NULL, {b->dp[0], b->dp[1], b->dp[2], b->dp[3]}},
        err);
}

static hj_status refuse(const points *b, size_t i, const char *reason, hj_error *err)
{
    return hj_fail(
        err, HJ_ERR_UNSUPPORTED, "it needs an eikonal H, such as speed |p| - 1, but at %s H %s",
        hj_point_label(b->info->dim, (double[]){b->x[0][i], b->x[1][i], b->x[2][i], b->x[3][i]})
            .text,
        reason);
}

/* Newton's method along the first axis, kept within what is known of the root. The batch must be at
 * rest. A result is NaN until it is found. */
static hj_status solve_for_slope(points *b, double *out, hj_error *err)
{
    const size_t count = b->count;
    double low[HJ_CHUNK], high[HJ_CHUNK], at_rest[HJ_CHUNK];
    HJ_TRY(evaluate(b, true, err));
    for (size_t i = 0; i < count; i++) {
        if (b->value[i] > 0) return refuse(b, i, "is positive for p = 0", err);
        at_rest[i] = b->value[i];
        low[i] = 0;
        high[i] = INFINITY;
        out[i] = at_rest[i] == 0 ? 0 : NAN;
        b->p[0][i] = 1;
    }
    size_t open = 1; /* the points without a result; at least one pass is made */
    for (size_t step = 0; open > 0 && step < MOST_STEPS; step++) {
        HJ_TRY(evaluate(b, true, err));
        open = 0;
        for (size_t i = 0; i < count; i++) {
            if (!isnan(out[i])) continue;
            const double s = b->p[0][i];
            const double next = s - b->value[i] / b->dp[0][i];
            if (b->value[i] < at_rest[i]) return refuse(b, i, "falls as |p| grows", err);
            if (b->value[i] < 0) low[i] = s;
            else high[i] = s;
            if (fabs(next - s) <= STEP_TOLERANCE * s) out[i] = next;
            else if (low[i] > LARGEST_SLOWNESS) out[i] = INFINITY;
            else if (next > low[i] && next < high[i]) b->p[0][i] = next;
            else b->p[0][i] = isinf(high[i]) ? EXPANSION * s : (low[i] + high[i]) / 2;
            open += isnan(out[i]) != 0;
        }
    }
    for (size_t i = 0; i < count; i++)
        if (isnan(out[i])) return refuse(b, i, "has no zero that can be found", err);
    return HJ_OK;
}

/* H must also vanish for another u, and in another direction. Give p the length of the slowness,
 * and take its direction and u from a short table, in turn. The numbers in that are arbitrary, but
 * no component of a direction is 0. */
HJ_SIMD_CLONES static void place_in_other_directions(points *b, const double *slowness)
{
    enum { TURNS = 16 };
    double directions[HJ_MAX_DIM + 1][TURNS]; /* and the shares of u */
    const int dim = b->info->dim;
    for (int k = 0; k < TURNS; k++) {
        double square = 0;
        for (int d = 0; d < dim; d++) {
            directions[d][k] = (k + 1) * (7 + 4 * d) % 13 - 6.5;
            square += directions[d][k] * directions[d][k];
        }
        const double factor = 1 / sqrt(square);
        for (int d = 0; d < dim; d++) directions[d][k] *= factor;
        directions[dim][k] = b->info->extent * (1 + k % 5) / 5;
    }
    for (int d = 0; d <= dim; d++)
        for (size_t first = 0; first < b->count; first += TURNS) {
            double *out = (d < dim ? b->p[d] : b->u) + first;
            const size_t count = b->count - first < TURNS ? b->count - first : TURNS;
#pragma omp simd
            for (size_t k = 0; k < count; k++) {
                const double s = slowness[first + k];
                out[k] = directions[d][k] * (s > 0 && s < INFINITY ? s : 1);
            }
        }
}

static hj_status check_isotropy(points *b, const double *slowness, hj_error *err)
{
    place_in_other_directions(b, slowness);
    HJ_TRY(evaluate(b, true, err));
    for (size_t i = 0; i < b->count; i++) {
        double size = 0;
        for (int d = 0; d < b->info->dim; d++) size += fabs(b->p[d][i] * b->dp[d][i]);
        bool fits = fabs(b->value[i]) <= ISOTROPY_TOLERANCE * size;
        /* Where there is no root to test, |p| is 1. H must be flat in an obstacle, and above 0 if
         * its root is 0. */
        if (isinf(slowness[i])) fits = size == 0;
        if (slowness[i] == 0) fits = b->value[i] > 0;
        if (!fits) return refuse(b, i, "depends on u or on the direction of p", err);
    }
    return HJ_OK;
}

static void place_at_rest(points *b)
{
    memset(b->u, 0, b->count * sizeof *b->u);
    for (int d = 0; d < b->info->dim; d++) memset(b->p[d], 0, b->count * sizeof *b->u);
}

/* Most H are linear in |p| or in its square. With the power n = 1 or 2, and any trial slope t,
 *
 *     s = t (H(0) / (H(0) - H(t)))^(1/n).
 *
 * `out[0]` is known, and serves as t. `fits` tells whether H vanishes at all the results. */
HJ_SIMD_CLONES static hj_status guess_slopes(points *b, double *out, bool *fits, hj_error *err)
{
    const double trial = out[0];
    const size_t count = b->count;
    double at_rest[HJ_CHUNK], ratios[HJ_CHUNK];
    place_at_rest(b);
    HJ_TRY(evaluate(b, false, err));
    for (size_t i = 0; i < count; i++) {
        at_rest[i] = b->value[i];
        b->p[0][i] = trial;
    }
    HJ_TRY(evaluate(b, false, err));
    for (size_t i = 0; i < count; i++) ratios[i] = at_rest[i] / (at_rest[i] - b->value[i]);
    for (int power = 1; power <= 2 && !*fits; power++) {
        if (power == 2)
            for (size_t i = 0; i < count; i++) ratios[i] = sqrt(ratios[i]);
        for (size_t i = 0; i < count; i++) out[i] = trial * ratios[i];
        place_in_other_directions(b, out);
        HJ_TRY(evaluate(b, false, err));
        size_t misfits = 0;
        for (size_t i = 0; i < count; i++) {
            const bool vanishes = fabs(b->value[i]) < -GUESS_TOLERANCE * at_rest[i];
            misfits += !(vanishes & (out[i] > 0) & (out[i] < INFINITY)); /* & has no branch */
        }
        *fits = misfits == 0;
    }
    return HJ_OK;
}

/* Solve at the first point, and guess the others from it. If any guess is wrong, solve at all. */
static hj_status find_zeros(points *b, double *out, hj_error *err)
{
    const size_t count = b->count;
    bool fits = false;
    b->count = 1;
    place_at_rest(b);
    HJ_TRY(solve_for_slope(b, out, err));
    b->count = count;
    const hj_status guessed =
        out[0] > 0 && out[0] < INFINITY ? guess_slopes(b, out, &fits, err) : HJ_OK;
    const bool failed =
        guessed != HJ_OK && guessed != HJ_ERR_NUMERIC; /* a wrong guess may give a NaN */
    if (fits || failed) return guessed;
    place_at_rest(b);
    HJ_TRY(solve_for_slope(b, out, err));
    return check_isotropy(b, out, err);
}

static hj_status find_at(points *b, double *out, hj_error *err)
{
    const hj_eikonal_ops *eikonal = hj_hamiltonian_extension(b->h, HJ_EIKONAL);
    if (!eikonal) return find_zeros(b, out, err);
    const hj_points at = {b->count, .x = {b->x[0], b->x[1], b->x[2], b->x[3]}};
    HJ_TRY(eikonal->speed(hj_hamiltonian_binding(b->h)->state, &at, out, err));
    for (size_t i = 0; i < b->count; i++) out[i] = 1 / fabs(out[i]);
    return HJ_OK;
}

typedef struct {
    const hj_hamiltonian *h;
    const hj_mesh *mesh;
    size_t stride;
    double *out;
} job;

/* Along a row of a uniform box only x changes, which is far cheaper than asking the mesh. So the
 * vertices are placed in runs, and the mesh gives the first of each. The last vertex of a row is a
 * run of its own, as is every vertex of any other mesh. */
static void place_at_vertices(points *b, const job *j, size_t first)
{
    const bool in_rows = j->stride == 1 && b->info->grid && !b->info->grid->nodes[0];
    const hj_grid *grid = in_rows ? b->info->grid : NULL;
    const size_t cells = grid ? grid->cells[0] : 0;
    for (size_t i = 0; i < b->count;) {
        double x[HJ_MAX_DIM] = {0};
        hj_mesh_vertex(j->mesh, (first + i) * j->stride, x);
        const size_t column = (first + i) % (cells + 1);
        size_t length = column == cells ? 1 : cells - column;
        if (length > b->count - i) length = b->count - i;
        for (int d = 0; d < b->info->dim; d++)
            for (size_t k = 0; k < length; k++) b->x[d][i + k] = x[d];
        for (int k = 1; grid && k < (int)length; k++)
            b->x[0][i + (size_t)k] = grid->from[0] + (grid->to[0] - grid->from[0]) *
                                                         (((double)column + k) / (double)cells);
        i += length;
    }
}

static hj_status find_chunk(const void *context, size_t first, size_t count, hj_error *err)
{
    const job *j = context;
    points b; /* an initializer would clear all its arrays */
    b.h = j->h;
    b.info = hj_mesh_describe(j->mesh);
    b.count = count;
    place_at_vertices(&b, j, first);
    HJ_TRY(find_at(&b, j->out + first, err));
    return hj_poll(NULL, 0, err);
}

hj_status find_slowness(const hj_hamiltonian *h, const hj_mesh *mesh, size_t count, size_t stride,
                        double *out, hj_error *err)
{
    return hj_parallel_chunks(count, hj_hamiltonian_binding(h)->serial, find_chunk,
                              &(job){.h = h, .mesh = mesh, .stride = stride, .out = out}, err);
}

hj_status slowness_at(const hj_hamiltonian *h, const hj_mesh *mesh, const double *x, double *out,
                      hj_error *err)
{
    points b = {.h = h, .info = hj_mesh_describe(mesh), .count = 1};
    for (int d = 0; d < b.info->dim; d++) b.x[d][0] = x[d];
    return find_at(&b, out, err);
}

static hj_status eval_speeds(const void *context, const hj_points *at, double *out, hj_error *err)
{
    const speeds *self = context;
    points b;
    b.h = self->h;
    b.info = hj_mesh_describe(self->medium.mesh);
    b.count = at->count;
    for (int d = 0; d < HJ_MAX_DIM; d++) memcpy(b.x[d], at->x[d], at->count * sizeof(double));
    HJ_TRY(find_at(&b, out, err));
    for (size_t i = 0; i < at->count; i++) out[i] = 1 / out[i];
    return HJ_OK;
}

void speeds_open(speeds *self, const hj_hamiltonian *h, const hj_mesh *mesh)
{
    self->h = h;
    self->medium = (medium){.mesh = mesh,
                            .eval = eval_speeds,
                            .context = self,
                            .serial = hj_hamiltonian_binding(h)->serial};
}
