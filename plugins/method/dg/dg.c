/* The DG scheme of Cheng and Shu, (17) and (68) in Xiong, Shu and Zhang:
 *
 *     du/dt = -Proj H(Du) - sum over axes of (a+ J_before lift_before + a- J_after lift_after) / h.
 *
 * At a face, a+ and a- are the greatest and the least dH/dp, or 0, over the slopes of w between the
 * two cell centres; w is the polynomial of degree 2k + 1 whose projection on each cell is u. The
 * other component of the slope is the mean of the two sides. */
#include "dg/dg_box.h"

#include <math.h>
#include <string.h>

static const hj_option options[] = {DG_OPTIONS("[1, 7]"), {0}};

typedef struct {
    matrix slopes; /* of w at 2k + 3 points, from the nodes of both cells */
    matrix along;  /* the derivative along the face */
} reconstruction;

/* w is held by its values at 2n Chebyshev points of [0, 2]. */
static void reconstruct(const basis *b, reconstruction *out)
{
    const size_t n = b->n, size = 2 * n;
    double nodes[2 * MOST_POINTS], l[2 * MOST_POINTS][3], points[MOST_FINE * 2],
        weights[MOST_FINE * 2];
    for (size_t j = 0; j < size; j++)
        nodes[j] = 1 - cos(M_PI * ((double)j + 0.5) / (double)size),
        points[j] = hj_gauss_point(size, j, &weights[j]);
    const matrix project = basis_project(b, points, weights, size);
    matrix conditions = {size, .columns = size},
           slopes = {size, .columns = size + 1}; /* both transposed */
    for (size_t q = 0; q < 2 * size; q++) {
        const size_t cell = q / size;
        lagrange_line(nodes, size, (double)cell + points[q % size], l);
        for (size_t j = 0; j < size; j++)
            for (size_t i = 0; i < n; i++)
                conditions.at[j][cell * n + i] += project.at[i][q % size] * l[j][0];
    }
    for (size_t q = 0; q <= size; q++) {
        lagrange_line(nodes, size, 0.5 + (double)q / (double)size, l);
        for (size_t j = 0; j < size; j++) slopes.at[j][q] = l[j][1];
    }
    matrix_solve(&conditions, &slopes);
    out->slopes = (matrix){size + 1, .columns = size};
    for (size_t q = 0; q <= size; q++)
        for (size_t j = 0; j < size; j++) out->slopes.at[q][j] = slopes.at[j][q];
    out->along = basis_sample(b, b->nodes, n, 1);
}

/* The range of w' and the mean of u where one line meets the faces. On a side of the box, w is u.
 */
HJ_SIMD_CLONES static void describe_faces(const dg_box *box, tile *t, int axis, int side,
                                          size_t line)
{
    const matrix *slopes = &((const reconstruction *)box->extra)->slopes;
    const size_t n = box->basis.n, width = t->width, k = line * width;
    const size_t start = line_start(box, axis, line), step = node_stride(box, axis) * box->pitch;
    const double *own = t->own + start * box->pitch,
                 *other = t->neighbours[axis][side] + start * box->pitch;
    double *both = t->work[0], *mine = both + (side ? 0 : n * width), *w = t->work[1];
    double *low = t->fine.minus[axis] + k, *high = t->fine.plus[axis] + k, *u = t->fine.u + k;
    for (size_t lane = 0; lane < width; lane++)
        u[lane] = own[lane] + (side ? 0.5 : -0.5) * t->jumps[axis][side][k + lane];
    for (size_t m = 0; m < n; m++)
#pragma omp simd
        for (size_t lane = 0; lane < width; lane++) {
            const double rise = own[m * step + lane] - own[lane];
            mine[m * width + lane] = rise * t->rates[axis][0][lane];
            both[(side ? n + m : m) * width + lane] =
                (other[m * step + lane] - own[lane]) * t->rates[axis][0][lane];
            u[lane] += box->basis.traces[side][m] * rise;
        }
    matrix_apply(slopes, 1, width, both, w);
    for (size_t q = 0; q < slopes->rows; q++, w += width)
#pragma omp simd
        for (size_t lane = 0; lane < width; lane++) {
            low[lane] = q == 0 || w[lane] < low[lane] ? w[lane] : low[lane];
            high[lane] = q == 0 || w[lane] > high[lane] ? w[lane] : high[lane];
        }
    for (size_t lane = 0; lane < width; lane++) {
        for (int d = 0; d < box->dim; d++)
            t->fine.x[d][k + lane] =
                d == axis ? box->axes[d].edges[t->cell[d] + (d ? 0 : lane) + (size_t)side]
                          : t->batch.x[d][start * width + lane];
        if (!tile_touches(box, t, axis, side, lane)) continue;
        low[lane] = 0;
        for (size_t m = 0; m < n; m++)
            low[lane] += box->basis.trace_slopes[side][m] * mine[m * width + lane];
        high[lane] = low[lane];
    }
}

HJ_SIMD_CLONES static hj_status add_face(const dg_box *box, tile *t, int axis, int side,
                                         hj_error *err)
{
    flux_batch *face = &t->fine;
    face->count = box->lines * t->width, face->t = t->batch.t;
    for (size_t line = 0; line < box->lines; line++) describe_faces(box, t, axis, side, line);
    if (box->dim == 2) {
        matrix_apply(&((const reconstruction *)box->extra)->along, 1, t->width, face->u,
                     face->minus[!axis]);
        for (size_t k = 0; k < face->count; k++)
            face->plus[!axis][k] = face->minus[!axis][k] *= t->rates[!axis][0][0];
    }
    HJ_TRY(flux_bounds(box->flux, face, err));
    for (size_t line = 0; line < box->lines; line++) {
        const double *bound = (side ? face->low : face->high)[axis] + line * t->width;
        const double *jumps = t->jumps[axis][side] + line * t->width, *rates = t->rates[axis][0];
        double *value = t->batch.value + line_start(box, axis, line) * t->width;
        for (size_t i = 0; i < box->basis.n; i++, value += node_stride(box, axis) * t->width)
#pragma omp simd
            for (size_t lane = 0; lane < t->width; lane++) {
                const double speed = (side ? bound[lane] < 0 : bound[lane] > 0) ? bound[lane] : 0;
                value[lane] += speed * jumps[lane] * box->basis.lifts[side][i] * rates[lane];
            }
    }
    return HJ_OK;
}

HJ_SIMD_CLONES static void drop_lifts(const dg_box *box, tile *t, int axis)
{
    for (size_t line = 0; line < box->lines; line++)
        for (size_t i = 0; i < box->basis.n; i++)
            for (size_t lane = 0; lane < t->width; lane++) {
                const size_t k =
                    (line_start(box, axis, line) + i * node_stride(box, axis)) * t->width + lane;
                t->batch.plus[axis][k] = t->batch.minus[axis][k] -=
                    t->jumps[axis][0][line * t->width + lane] * box->basis.lifts[0][i] *
                    t->rates[axis][0][lane];
            }
}

/* Cells at a kink take the cured local DG scheme, which makes no new extrema. */
static hj_status rule(const dg_box *box, tile *t, hj_error *err)
{
    HJ_TRY(tile_slopes(box, t, err));
    for (int axis = 0; axis < box->dim; axis++) drop_lifts(box, t, axis);
    HJ_TRY(tile_hamiltonian(box, t, err));
    for (int side = 0; side < 2 * box->dim; side++)
        HJ_TRY(add_face(box, t, side / 2, side % 2, err));
    if (!t->rough) return HJ_OK;
    const double *smooth = memcpy(t->work[2], t->batch.value, t->batch.count * sizeof *smooth);
    HJ_TRY(ldg_rule(box, t, err));
    /* Degree 1 senses kinks in a coarse smooth u too. Mere transport can afford to wait and see. */
    const bool gradual = box->config->degree == 1 && box->flux->traits & HJ_AFFINE_IN_P;
    for (size_t lane = 0; lane < t->width; lane++) {
        const double ramp = gradual ? lesser(2 * tile_cell_theta(box, t, lane), 1) : 1;
        const double share = t->cured[lane] ? ramp : 0;
        for (size_t i = lane; i < t->batch.count && share < 1; i += t->width)
            t->batch.value[i] = smooth[i] + share * (t->batch.value[i] - smooth[i]);
    }
    return HJ_OK;
}

static hj_status accepts(const void *config, const hj_problem *problem, const hj_mesh *mesh,
                         hj_error *err)
{
    (void)config;
    return hj_evolution_accepts_box(problem, mesh, 2, true, err);
}

static hj_status solve(const void *options_given, const hj_problem *problem, hj_mesh *mesh,
                       hj_field **out, hj_record *stats, hj_error *err)
{
    const dg_config *config = options_given;
    const basis b = basis_make((size_t)config->degree + 1);
    reconstruction w;
    reconstruct(&b, &w);
    return dg_box_solve(rule, &w, config, problem, mesh, out, stats, err);
}

static const hj_method_ops ops = {sizeof ops, accepts, solve};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("method", "dg"),
                                   .doc = "the discontinuous Galerkin scheme of Cheng and Shu for "
                                          "evolutions, on intervals and rectangles",
                                   .options = options, .config_size = sizeof(dg_config),
                                   .ops = &ops};
