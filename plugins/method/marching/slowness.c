#include "slowness.h"

#include <hjlab/support/base.h>
#include <math.h>
#include <string.h>

enum { MOST_STEPS = 200 };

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

/* Newton's method along the first axis, kept within what is known of the root. */
static hj_status solve_for_slope(points *b, double *out, hj_error *err)
{
    const size_t count = b->count;
    double low[HJ_CHUNK], high[HJ_CHUNK], at_rest[HJ_CHUNK];
    HJ_TRY(evaluate(b, true, err));
    for (size_t i = 0; i < count; i++) {
        if (b->value[i] > 0) return refuse(b, i, "is positive for p = 0", err);
        at_rest[i] = b->value[i];
        low[i] = 0, high[i] = INFINITY;
        out[i] = at_rest[i] == 0 ? 0 : NAN;
        b->p[0][i] = 1;
    }
    for (size_t open = 1, step = 0; open > 0 && step < MOST_STEPS; step++) {
        HJ_TRY(evaluate(b, true, err));
        open = 0;
        for (size_t i = 0; i < count; i++) {
            if (!isnan(out[i])) continue;
            const double s = b->p[0][i], next = s - b->value[i] / b->dp[0][i];
            if (b->value[i] < at_rest[i]) return refuse(b, i, "falls as |p| grows", err);
            *(b->value[i] < 0 ? &low[i] : &high[i]) = s;
            if (fabs(next - s) <= 1e-10 * s) out[i] = next;
            else if (low[i] > 1e60) out[i] = INFINITY;
            else if (next > low[i] && next < high[i]) b->p[0][i] = next;
            else b->p[0][i] = isinf(high[i]) ? 1e6 * s : (low[i] + high[i]) / 2;
            open += isnan(out[i]) != 0;
        }
    }
    for (size_t i = 0; i < count; i++)
        if (isnan(out[i])) return refuse(b, i, "has no zero that can be found", err);
    return HJ_OK;
}

/* H must also vanish for another u, in a direction that changes from point to point. */
HJ_SIMD_CLONES static void turn(points *b, const double *slowness)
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
    turn(b, slowness);
    HJ_TRY(evaluate(b, true, err));
    for (size_t i = 0; i < b->count; i++) {
        double size = 0;
        for (int d = 0; d < b->info->dim; d++) size += fabs(b->p[d][i] * b->dp[d][i]);
        const bool fits = isinf(slowness[i]) ? size == 0
                          : slowness[i] == 0 ? b->value[i] > 0
                                             : fabs(b->value[i]) <= 1e-8 * size;
        if (!fits) return refuse(b, i, "depends on u or on the direction of p", err);
    }
    return HJ_OK;
}

static void come_to_rest(points *b)
{
    memset(b->u, 0, b->count * sizeof *b->u);
    for (int d = 0; d < b->info->dim; d++) memset(b->p[d], 0, b->count * sizeof *b->u);
}

/* Most H are linear in |p| or in its square, and two values then give the zero. `out[0]` is known.
 * @param fits  whether H vanishes at all the results */
HJ_SIMD_CLONES static hj_status guess_slopes(points *b, double *out, bool *fits, hj_error *err)
{
    const double probe = out[0];
    const size_t count = b->count;
    double at_rest[HJ_CHUNK], ratios[HJ_CHUNK];
    come_to_rest(b);
    HJ_TRY(evaluate(b, false, err));
    for (size_t i = 0; i < count; i++) at_rest[i] = b->value[i], b->p[0][i] = probe;
    HJ_TRY(evaluate(b, false, err));
    for (size_t i = 0; i < count; i++) ratios[i] = at_rest[i] / (at_rest[i] - b->value[i]);
    for (int power = 1; power <= 2 && !*fits; power++) {
        if (power == 2)
            for (size_t i = 0; i < count; i++) ratios[i] = sqrt(ratios[i]);
        for (size_t i = 0; i < count; i++) out[i] = probe * ratios[i];
        turn(b, out);
        HJ_TRY(evaluate(b, false, err));
        size_t misfits = 0;
        for (size_t i = 0; i < count; i++)
            misfits +=
                !((fabs(b->value[i]) < -1e-13 * at_rest[i]) & (out[i] > 0) & (out[i] < INFINITY));
        *fits = misfits == 0;
    }
    return HJ_OK;
}

static hj_status find_zeros(points *b, double *out, hj_error *err)
{
    const size_t count = b->count;
    bool fits = false;
    b->count = 1;
    come_to_rest(b);
    HJ_TRY(solve_for_slope(b, out, err));
    b->count = count;
    const hj_status guessed =
        out[0] > 0 && out[0] < INFINITY ? guess_slopes(b, out, &fits, err) : HJ_OK;
    if (fits || (guessed != HJ_OK && guessed != HJ_ERR_NUMERIC))
        return guessed; /* a wrong guess may give a NaN */
    come_to_rest(b);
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

static hj_status find_chunk(const void *context, size_t first, size_t count, hj_error *err)
{
    const job *j = context;
    points b;
    b.h = j->h, b.info = hj_mesh_describe(j->mesh), b.count = count;
    /* Along a row of a uniform box only x changes, which is far cheaper than asking the mesh. */
    const hj_grid *grid =
        j->stride == 1 && b.info->grid && !b.info->grid->nodes[0] ? b.info->grid : NULL;
    for (size_t i = 0, length; i < count; i += length) {
        double x[HJ_MAX_DIM] = {0};
        hj_mesh_vertex(j->mesh, (first + i) * j->stride, x);
        const size_t cells = grid ? grid->cells[0] : 0, column = (first + i) % (cells + 1);
        length = column == cells ? 1 : cells - column < count - i ? cells - column : count - i;
        for (int d = 0; d < b.info->dim; d++)
            for (size_t k = 0; k < length; k++) b.x[d][i + k] = x[d];
        for (int k = 1; grid && k < (int)length; k++)
            b.x[0][i + (size_t)k] = grid->from[0] + (grid->to[0] - grid->from[0]) *
                                                        (((double)column + k) / (double)cells);
    }
    HJ_TRY(find_at(&b, j->out + first, err));
    return hj_poll(NULL, 0, err);
}

hj_status find_slowness(const hj_hamiltonian *h, const hj_mesh *mesh, size_t count, size_t stride,
                        double *out, hj_error *err)
{
    return hj_parallel_chunks(count, hj_hamiltonian_binding(h)->serial, find_chunk,
                              &(job){h, mesh, stride, out}, err);
}

hj_status slowness_at(const hj_hamiltonian *h, const hj_mesh *mesh, const double *x, double *out,
                      hj_error *err)
{
    points b = {h, hj_mesh_describe(mesh), .count = 1};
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
