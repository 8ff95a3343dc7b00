/* The DG scheme of Cheng and Shu, (17) and (68) in Xiong, Shu and Zhang:
 *
 *     du/dt = -Proj H(Du) - sum over axes of (a+ J_before lift_before + a- J_after lift_after) / h,
 *
 * with J the jump of u at a face. There, a+ and a- are the greatest and the least dH/dp, or 0, over
 * the slopes between the two cell centres of the polynomial w of reconstruction.h. The other
 * component of the slope is the mean of the two sides. */
#include "dg/tile.h"
#include "reconstruction.h"

#include <string.h>

static const hj_option options[] = {DG_OPTIONS("[1, 7]"), {0}};

/* Degree 1 senses kinks in a coarse smooth u too. So if H only carries u along, a cell of that
 * degree goes over to the cured scheme gradually, and wholly from this theta on. */
static const double WHOLLY_CURED = 0.5;

/* The state of the rule. */
typedef struct {
    matrix across; /* from reconstructed_slopes */
    matrix along;  /* the derivative along a face */
} face_matrices;

/* Fill the points of t->fine at which one line of every cell meets a face: x, the mean of u, and
 * the least and the greatest w' as p- and p+. On a side of the box, w is u. */
HJ_SIMD_CLONES static void describe_faces(const dg_box *box, tile *t, int axis, int side,
                                          size_t line)
{
    const face_matrices *matrices = box->rule_state;
    const size_t n = box->basis.n;
    const size_t width = t->width;
    const size_t k = line * width;
    const size_t start = line_start(box, axis, line);
    const size_t step = node_stride(box, axis) * box->pitch;
    const double *own = t->own + start * box->pitch;
    const double *other = t->neighbours[axis][side] + start * box->pitch;
    const double *rates = t->rates[axis];
    double *low = t->fine.minus[axis] + k;
    double *high = t->fine.plus[axis] + k;
    double *u = t->fine.u + k;

    /* u / h at the nodes of both cells, relative to the first node of this one. */
    double *both = t->work[0];
    double *of_own = both + (side ? 0 : n * width);
    double *of_other = both + (side ? n * width : 0);
    for (size_t lane = 0; lane < width; lane++)
        u[lane] = own[lane] + (side ? 0.5 : -0.5) * t->jumps[axis][side][k + lane];
    for (size_t m = 0; m < n; m++)
#pragma omp simd
        for (size_t lane = 0; lane < width; lane++) {
            const double rise = own[m * step + lane] - own[lane];
            of_own[m * width + lane] = rise * rates[lane];
            of_other[m * width + lane] = (other[m * step + lane] - own[lane]) * rates[lane];
            u[lane] += box->basis.traces[side][m] * rise;
        }

    matrix_apply(&matrices->across, 1, width, both, t->work[1]);
    for (size_t q = 0; q < matrices->across.rows; q++) {
        const double *slopes = t->work[1] + q * width;
#pragma omp simd
        for (size_t lane = 0; lane < width; lane++) {
            low[lane] = q == 0 || slopes[lane] < low[lane] ? slopes[lane] : low[lane];
            high[lane] = q == 0 || slopes[lane] > high[lane] ? slopes[lane] : high[lane];
        }
    }

    for (size_t lane = 0; lane < width; lane++) {
        for (int d = 0; d < box->dim; d++)
            t->fine.x[d][k + lane] = d == axis
                                         ? box->axes[d].edges[tile_index(t, d, lane) + (size_t)side]
                                         : t->batch.x[d][start * width + lane];
        if (!tile_touches(box, t, axis, side, lane)) continue;
        low[lane] = 0;
        for (size_t m = 0; m < n; m++)
            low[lane] += box->basis.trace_slopes[side][m] * of_own[m * width + lane];
        high[lane] = low[lane];
    }
}

/* Add a+ J_before lift_before / h for side 0, or a- J_after lift_after / h for side 1. */
HJ_SIMD_CLONES static hj_status add_face(const dg_box *box, tile *t, int axis, int side,
                                         hj_error *err)
{
    const face_matrices *matrices = box->rule_state;
    flux_batch *face = &t->fine;
    face->count = box->lines * t->width;
    face->t = t->batch.t;
    for (size_t line = 0; line < box->lines; line++) describe_faces(box, t, axis, side, line);
    if (box->dim == 2) {
        const int tangent = !axis;
        matrix_apply(&matrices->along, 1, t->width, face->u, face->minus[tangent]);
        for (size_t k = 0; k < face->count; k++) {
            const double slope = face->minus[tangent][k] * t->rates[tangent][0];
            face->minus[tangent][k] = slope;
            face->plus[tangent][k] = slope;
        }
    }
    HJ_TRY(flux_bounds(box->flux, face, err));

    const double *rates = t->rates[axis];
    for (size_t line = 0; line < box->lines; line++) {
        const double *bound = (side ? face->low : face->high)[axis] + line * t->width;
        const double *jumps = t->jumps[axis][side] + line * t->width;
        double *value = t->batch.value + line_start(box, axis, line) * t->width;
        for (size_t i = 0; i < box->basis.n; i++) {
#pragma omp simd
            for (size_t lane = 0; lane < t->width; lane++) {
                const double speed = (side ? bound[lane] < 0 : bound[lane] > 0) ? bound[lane] : 0;
                value[lane] += speed * jumps[lane] * box->basis.lifts[side][i] * rates[lane];
            }
            value += node_stride(box, axis) * t->width;
        }
    }
    return HJ_OK;
}

/* Make both p- and p+ the plain slope D u / h, by taking the lift off p-. Their flux is then H. */
HJ_SIMD_CLONES static void drop_lifts(const dg_box *box, tile *t, int axis)
{
    for (size_t line = 0; line < box->lines; line++) {
        const double *jumps = t->jumps[axis][0] + line * t->width;
        for (size_t i = 0; i < box->basis.n; i++) {
            const size_t node = line_start(box, axis, line) + i * node_stride(box, axis);
            double *minus = t->batch.minus[axis] + node * t->width;
            double *plus = t->batch.plus[axis] + node * t->width;
            for (size_t lane = 0; lane < t->width; lane++) {
                minus[lane] -= jumps[lane] * box->basis.lifts[0][i] * t->rates[axis][lane];
                plus[lane] = minus[lane];
            }
        }
    }
}

/* Cells at a kink take the cured local DG scheme instead, which makes no new extrema. */
static hj_status cure_kinks(const dg_box *box, tile *t, hj_error *err)
{
    double *uncured = t->work[2];
    memcpy(uncured, t->batch.value, t->batch.count * sizeof *uncured);
    HJ_TRY(ldg_rule(box, t, err));
    const bool gradual = box->config->degree == 1 && box->flux->traits & HJ_AFFINE_IN_P;
    for (size_t lane = 0; lane < t->width; lane++) {
        const double ramp = gradual ? lesser(tile_cell_theta(box, t, lane) / WHOLLY_CURED, 1) : 1;
        const double share = t->cured[lane] ? ramp : 0;
        if (share == 1) continue;
        for (size_t i = lane; i < t->batch.count; i += t->width)
            t->batch.value[i] = uncured[i] + share * (t->batch.value[i] - uncured[i]);
    }
    return HJ_OK;
}

static hj_status rule(const dg_box *box, tile *t, hj_error *err)
{
    HJ_TRY(tile_slopes(box, t, err));
    for (int axis = 0; axis < box->dim; axis++) drop_lifts(box, t, axis);
    HJ_TRY(tile_hamiltonian(box, t, err));
    for (int face = 0; face < 2 * box->dim; face++)
        HJ_TRY(add_face(box, t, face / 2, face % 2, err));
    return t->rough ? cure_kinks(box, t, err) : HJ_OK;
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
    face_matrices matrices = {.across = reconstructed_slopes(&b),
                              .along = basis_slopes(&b, b.nodes, b.n)};
    return dg_box_solve(rule, &matrices, config, problem, mesh, out, stats, err);
}

static const hj_method_ops ops = {.size = sizeof ops, .accepts = accepts, .solve = solve};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("method", "dg"),
    .doc = "the discontinuous Galerkin scheme of Cheng and Shu for evolutions, on intervals and "
           "rectangles",
    .options = options,
    .config_size = sizeof(dg_config),
    .ops = &ops,
};
