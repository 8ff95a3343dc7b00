/* The functional (2.7) of Guermond and Popov, for linear elements:
 *
 *     J(v) = sum over cells |K| |H(x, v, Dv)|  +  c sum over faces h^(2-p) |F| (j_F)_+^p,
 *
 * where j_F is positive at convex kinks only, which viscosity solutions of a convex H never have.
 * It is half the jump of the normal slope; in one dimension the whole jump, as in (4.4) of
 * Guermond, Marpeau and Popov.
 *
 * For p = 1 the entropy costs the same for a fan of characteristics as for one convex kink in its
 * place, and the kink has the smaller residual: behind a corner or round a source, the minimizer
 * turns into planes and stops converging. The guard, a third term, prevents that. It is the entropy
 * for p = 2 on the part of j_F beyond what a monotone solution has nearby, so it is zero near
 * ridges and wherever the paper's functional does well. */
#include "parallel.h"
#include "residual_term.h"

#include <math.h>
#include <string.h>

typedef struct {
    double p, weight;
    int entropy;
    bool guard, rescale;
} config;

enum { INTERFACE, NO_ENTROPY };

static const hj_option options[] = {
    {"p", HJ_OPTION_REAL, offsetof(config, p),
     "the power in the entropy; the paper has 2, which rounds off kinks that cross the mesh",
     .preset = "1", .allows = "[1, inf)"},
    {"entropy", HJ_OPTION_CHOICE, offsetof(config, entropy), "what penalizes convex kinks",
     .preset = "interface", .allows = "interface none"},
    {"weight", HJ_OPTION_REAL, offsetof(config, weight), "the factor of the entropy", .preset = "1",
     .allows = "[0, inf)"},
    {"guard", HJ_OPTION_BOOL, offsetof(config, guard),
     "for p < 2 in two dimensions, also penalize convex kinks sharper than the guide's",
     .preset = "true"},
    {"rescale", HJ_OPTION_BOOL, offsetof(config, rescale),
     "give the entropy the units of the residual; the paper does not", .preset = "true"},
    {0}};

typedef struct {
    residual_term residual;
    hj_term terms[3];
    hj_id *nodes;    /* per row of the entropy: its vertices */
    double *jumps;   /* and their factors in j_F */
    double *allowed; /* the j_F that the guard lets pass; NULL without a guard */
} functional;

static double face_speed(const residual_term *r, const hj_face *face)
{
    return fmax(r->scales[face->cells[0]].speed, r->scales[face->cells[1]].speed);
}

static double face_length(const hj_mesh_info *info, const hj_face *face)
{
    const double *a = info->cells->coordinates + 2 * (size_t)face->vertices[0];
    const double *b = info->cells->coordinates + 2 * (size_t)face->vertices[1];
    return hypot(b[0] - a[0], b[1] - a[1]);
}

/* The factor that makes J independent of the units of x, u and H. It is 1 for |Du| = 1 on a domain
 * of size 1. For p > 1, the paper's case, a problem in units of order one keeps the paper's J. */
static double unit_factor(const config *self, const residual_term *r, const hj_face *face)
{
    if (!self->rescale) return 1;
    const double speed = face_speed(r, face);
    if (self->p == 1) return speed;
    const double slopes = pow(r->mean.slope, 1 - self->p), typical = r->mean.speed * slopes;
    return (typical > 0.1 && typical < 10 ? 1 : speed * slopes) * pow(r->info->extent, self->p - 1);
}

/* Fill the vertices and factors of j_F, and return the face's weight. */
static double describe_face(const residual_term *r, const hj_face *face, double p, hj_id *nodes,
                            double *factors)
{
    const hj_mesh_info *info = r->info;
    const size_t dim = (size_t)info->dim;
    double normal[2] = {1, 0}, weight;
    if (dim == 2) {
        const double *a = info->cells->coordinates + 2 * (size_t)face->vertices[0];
        const double *b = info->cells->coordinates + 2 * (size_t)face->vertices[1];
        const double length = face_length(info, face);
        normal[0] = (b[1] - a[1]) / (2 * length), normal[1] = (a[0] - b[0]) / (2 * length);
        weight = length * pow(info->h, 2 - p);
    } else {
        const double length =
            (r->cells[face->cells[0]].measure + r->cells[face->cells[1]].measure) / 2;
        weight = pow(length / info->h, p) * pow(info->h, 2 - p);
    }
    memcpy(nodes, face->vertices, dim * sizeof *nodes);
    for (size_t side = 0; side < 2; side++) {
        const simplex *cell = &r->cells[face->cells[side]];
        nodes[dim + side] = opposite_vertex(info->cells, face, face->cells[side]);
        for (size_t k = 0; k <= dim; k++) {
            size_t place = 0;
            while (nodes[place] != cell->corners[k]) place++;
            factors[place] += (side ? 1 : -1) * (cell->gradients[k][0] * normal[0] +
                                                 cell->gradients[k][1] * normal[1]);
        }
    }
    return weight;
}

static double jump_at(const functional *f, size_t row, const double *values)
{
    const size_t width = f->terms[1].width;
    const hj_id *nodes = f->nodes + width * row;
    double jump = 0;
    for (size_t k = 1; k < width; k++)
        jump += f->jumps[width * row + k] * (values[nodes[k]] - values[nodes[0]]);
    return jump;
}

static bool has_entropy(const residual_term *r, size_t face)
{
    return r->info->faces[face].cells[1] != HJ_NONE && !r->space->given[face];
}

static hj_status open_entropy(const config *self, functional *f, hj_pool *pool, hj_error *err)
{
    const residual_term *r = &f->residual;
    const size_t faces = r->info->face_count, width = (size_t)r->info->dim + 2;
    hj_id *columns = hj_pool_take(pool, faces, width * sizeof *columns);
    double *weights = hj_pool_take(pool, faces, sizeof *weights);
    double *scales = hj_pool_take(pool, faces, sizeof *scales);
    f->nodes = hj_pool_take(pool, faces, width * sizeof *f->nodes);
    f->jumps = hj_pool_take(pool, faces, width * sizeof *f->jumps);
    if (pool->failed) return hj_no_memory(err);
    size_t row = 0;
    for (size_t i = 0; i < faces; i++) {
        if (!has_entropy(r, i)) continue;
        const hj_face *face = &r->info->faces[i];
        hj_id *nodes = f->nodes + width * row;
        weights[row] = self->weight * unit_factor(self, r, face) *
                       describe_face(r, face, self->p, nodes, f->jumps + width * row);
        if (!isfinite(weights[row]))
            return hj_fail(err, HJ_ERR_NUMERIC, "the entropy overflows with p = %g", self->p);
        scales[row] = fmax(r->scales[face->cells[0]].slope, r->scales[face->cells[1]].slope);
        for (size_t k = 0; k < width; k++) columns[width * row + k] = r->space->unknowns[nodes[k]];
        row++;
    }
    f->terms[1] =
        (hj_term){"entropy", HJ_PENALTY_POSITIVE, self->p, row, width, columns, weights, scales};
    return HJ_OK;
}

static hj_status open_guard(functional *f, hj_pool *pool, hj_error *err)
{
    const residual_term *r = &f->residual;
    const hj_term *entropy = &f->terms[1];
    double *sharpest = hj_pool_take(pool, r->space->node_count, sizeof *sharpest);
    double *weights = hj_pool_take(pool, entropy->rows, sizeof *weights);
    f->allowed = hj_pool_take(pool, entropy->rows, sizeof *f->allowed);
    if (pool->failed) return hj_no_memory(err);
    for (size_t k = 0; k < entropy->rows * entropy->width; k++) {
        const double jump = fabs(jump_at(f, k / entropy->width, r->space->guide));
        if (jump > sharpest[f->nodes[k]]) sharpest[f->nodes[k]] = jump;
    }
    for (size_t k = 0; k < entropy->rows * entropy->width; k++)
        f->allowed[k / entropy->width] =
            fmax(f->allowed[k / entropy->width], sharpest[f->nodes[k]]);
    for (size_t i = 0, row = 0; i < r->info->face_count; i++) {
        if (!has_entropy(r, i)) continue;
        const hj_face *face = &r->info->faces[i];
        weights[row] = face_length(r->info, face) * face_speed(r, face) * r->info->extent /
                       entropy->scales[row];
        row++;
    }
    f->terms[2] = *entropy;
    f->terms[2].name = "guard";
    f->terms[2].power = 2;
    f->terms[2].weights = weights;
    return HJ_OK;
}

typedef struct {
    const functional *f;
    double *const *residuals, *const *jacobians;
} entropy_job;

static hj_status eval_entropy(const void *context, size_t first, size_t count, hj_error *err)
{
    (void)err;
    const entropy_job *job = context;
    const functional *f = job->f;
    const size_t width = f->terms[1].width;
    for (size_t row = first; row < first + count; row++) {
        job->residuals[1][row] = jump_at(f, row, f->residual.values);
        if (f->allowed) job->residuals[2][row] = job->residuals[1][row] - f->allowed[row];
    }
    for (int t = 1; job->jacobians && t <= (f->allowed ? 2 : 1); t++)
        memcpy(job->jacobians[t] + width * first, f->jumps + width * first,
               count * width * sizeof *f->jumps);
    return HJ_OK;
}

static hj_status eval(void *state, const double *v, double *const *residuals,
                      double *const *jacobians, hj_error *err)
{
    functional *f = state;
    residual_load(&f->residual, v);
    HJ_TRY(residual_eval(&f->residual, residuals[0], jacobians ? jacobians[0] : NULL, err));
    return parallel_chunks(f->terms[1].rows, false, eval_entropy,
                           &(entropy_job){f, residuals, jacobians}, err);
}

static hj_status curvature(void *state, const double *v, size_t term, const double *factors,
                           double *blocks, bool *filled, hj_error *err)
{
    functional *f = state;
    *filled = term == 0;
    if (!*filled) return HJ_OK;
    residual_load(&f->residual, v);
    return residual_curvature(&f->residual, factors, blocks, err);
}

static hj_status open_l1(const void *options_given, const hj_space *space, const hj_hamiltonian *h,
                         hj_objective *out, hj_error *err)
{
    static const hj_curvature_ops curvature_ops = {curvature};
    static const hj_extension extensions[] = {{HJ_CURVATURE, &curvature_ops}, {0}};
    const config *self = options_given;
    functional *f = hj_pool_take(out->pool, 1, sizeof *f);
    if (!f) return hj_no_memory(err);
    HJ_TRY(residual_open(&f->residual, space, h, out->pool, err));
    f->terms[0] = f->residual.term;
    f->terms[0].penalty = HJ_PENALTY_ABS;
    if (self->entropy == INTERFACE && self->weight > 0)
        HJ_TRY(open_entropy(self, f, out->pool, err));
    if (f->terms[1].rows && self->guard && self->p < 2 && space->guide &&
        f->residual.info->dim == 2)
        HJ_TRY(open_guard(f, out->pool, err));
    out->unknowns = space->unknown_count;
    out->term_count = f->allowed ? 3 : f->terms[1].rows ? 2 : 1;
    out->terms = f->terms;
    out->state = f;
    out->eval = eval;
    out->extensions = extensions;
    return HJ_OK;
}

static const hj_functional_ops ops = {sizeof ops, open_l1};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("functional", "l1"),
    .doc = "the L1 norm of the residual, plus an entropy that penalizes convex kinks",
    .options = options, .config_size = sizeof(config), .ops = &ops};
