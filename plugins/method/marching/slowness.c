#include "slowness.h"
#include "parallel.h"

#include <math.h>

enum { MOST_STEPS = 200 };

typedef struct {
    const hj_hamiltonian *h;
    const hj_mesh_info *info;
    size_t count;
    double x[HJ_MAX_DIM][CHUNK], u[CHUNK], p[HJ_MAX_DIM][CHUNK];
    double value[CHUNK], du[CHUNK], dp[HJ_MAX_DIM][CHUNK];
} points;

static hj_status evaluate(points *b, hj_error *err)
{
    const hj_phase in = {{b->count, .x = {b->x[0], b->x[1], b->x[2], b->x[3]}},
                         b->u,
                         {b->p[0], b->p[1], b->p[2], b->p[3]}};
    return hj_hamiltonian_eval(
        b->h, &in, &(hj_slope){b->value, b->du, {b->dp[0], b->dp[1], b->dp[2], b->dp[3]}}, err);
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
    double low[CHUNK] = {0}, high[CHUNK] = {0}, at_rest[CHUNK] = {0};
    HJ_TRY(evaluate(b, err));
    for (size_t i = 0; i < b->count; i++) {
        if (b->value[i] > 0) return refuse(b, i, "is positive for p = 0", err);
        at_rest[i] = b->value[i];
        low[i] = 0, high[i] = INFINITY;
        out[i] = at_rest[i] == 0 ? 0 : NAN;
        b->p[0][i] = 1;
    }
    for (size_t open = 1, step = 0; open > 0 && step < MOST_STEPS; step++) {
        HJ_TRY(evaluate(b, err));
        open = 0;
        for (size_t i = 0; i < b->count; i++) {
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
    for (size_t i = 0; i < b->count; i++)
        if (isnan(out[i])) return refuse(b, i, "has no zero that can be found", err);
    return HJ_OK;
}

/* H must also vanish for another u, in a direction that changes from point to point. */
static hj_status check_isotropy(points *b, const double *slowness, hj_error *err)
{
    for (size_t i = 0; i < b->count; i++) {
        const double s = isinf(slowness[i]) || slowness[i] == 0 ? 1 : slowness[i];
        double length = 0;
        for (int d = 0; d < b->info->dim; d++) {
            b->p[d][i] = (double)((i + 1) * (size_t)(7 + 4 * d) % 13) - 6.5;
            length += b->p[d][i] * b->p[d][i];
        }
        for (int d = 0; d < b->info->dim; d++) b->p[d][i] *= s / sqrt(length);
        b->u[i] = s * b->info->extent * (double)(1 + i % 5) / 5;
    }
    HJ_TRY(evaluate(b, err));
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

static hj_status find_at(points *b, double *out, hj_error *err)
{
    const hj_eikonal_ops *eikonal = hj_hamiltonian_extension(b->h, HJ_EIKONAL);
    if (!eikonal) {
        for (size_t i = 0; i < b->count; i++)
            b->u[i] = b->p[0][i] = b->p[1][i] = b->p[2][i] = b->p[3][i] = 0;
        HJ_TRY(solve_for_slope(b, out, err));
        return check_isotropy(b, out, err);
    }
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
    double x[HJ_MAX_DIM] = {0};
    for (size_t i = 0, column = grid ? first % (grid->cells[0] + 1) : 0; i < count; i++, column++) {
        if (grid && i > 0 && column < grid->cells[0]) {
            x[0] = grid->from[0] +
                   (grid->to[0] - grid->from[0]) * ((double)column / (double)grid->cells[0]);
        } else {
            hj_mesh_vertex(j->mesh, (first + i) * j->stride, x);
            if (grid && column > grid->cells[0]) column = 0;
        }
        for (int d = 0; d < HJ_MAX_DIM; d++) b.x[d][i] = x[d];
    }
    HJ_TRY(find_at(&b, j->out + first, err));
    return hj_poll(NULL, 0, err);
}

hj_status find_slowness(const hj_hamiltonian *h, const hj_mesh *mesh, size_t count, size_t stride,
                        double *out, hj_error *err)
{
    return parallel_chunks(count, hj_hamiltonian_binding(h)->serial, find_chunk,
                           &(job){h, mesh, stride, out}, err);
}

hj_status slowness_at(const hj_hamiltonian *h, const hj_mesh *mesh, const double *x, double *out,
                      hj_error *err)
{
    points b = {h, hj_mesh_describe(mesh), .count = 1};
    for (int d = 0; d < b.info->dim; d++) b.x[d][0] = x[d];
    return find_at(&b, out, err);
}
