/* The interface entropy: the sum over faces of h^(2-p) times the integral of (j_F)_+^p. Here j_F is
 * half the jump of the normal slope; in one dimension it is the whole jump, as in Guermond,
 * Marpeau and Popov.
 *
 * For p = 1 it costs the same for a fan of characteristics as for one convex kink in its place, and
 * the kink has the smaller residual: behind a corner or round a source, the minimizer turns into
 * planes and stops converging. The guard prevents that. It is the entropy for p = 2 on the excess
 * of j_F beyond what a monotone solution has nearby, so it is zero near ridges, and wherever the
 * paper's functional does well.
 *
 * The paper also assumes that u has a bounded convexity. Round a source or at a jump in the speed
 * it has not, and in cells that are long in the problem's metric its interpolant has not. The
 * entropy then gains more from flattening v than the residual loses. For such problems the guard
 * also takes the guide's own convex kinks out of the entropy. */
#include "l1.h"

#include <math.h>

/* The guide counts as strongly convex if its entropy is above this multiple of h / extent times the
 * residual of a v that is wholly wrong. The ridges of the papers' problems give up to 2. */
static const double STRONGLY_CONVEX = 3;

static bool has_entropy(const hj_residual *r, size_t face)
{
    return r->info->faces[face].cells[1] != HJ_NONE && !r->space->given[face];
}

static size_t points_per_face(const hj_element *e)
{
    return e->dim == 1 ? 1 : (size_t)e->degree;
}

/* Fill the nodes and factors of the jump at the share `along` of a face. */
static void describe_jump(const hj_residual *r, const hj_face *face, double along, hj_id *nodes,
                          double *factors)
{
    const hj_element *e = &r->element;
    double normal[2];
    hj_face_normal(r->info->cells, face, normal);
    size_t count = 0;
    for (size_t side = 0; side < 2; side++) {
        const hj_simplex *cell = &r->cells[face->cells[side]];
        double point[3] = {0};
        for (int m = 0; m <= e->dim; m++)
            point[m] = (cell->corners[m] == face->vertices[0]) * (1 - along) +
                       (cell->corners[m] == face->vertices[1]) * along;
        hj_shape shapes[HJ_ELEMENT_MAX_NODES];
        hj_element_shapes(e, point, shapes);
        for (size_t k = 0; k < e->width; k++) {
            const hj_id node = r->space->nodes[e->width * face->cells[side] + k];
            size_t place = 0;
            while (place < count && nodes[place] != node) place++;
            if (place == count) nodes[count++] = node;
            factors[place] += (side ? 1.0 : -1.0) / e->dim *
                              (hj_shape_slope(&shapes[k], cell, 0) * normal[0] +
                               hj_shape_slope(&shapes[k], cell, 1) * normal[1]);
        }
    }
}

/* The guard has the rows of the entropy, less the sharpest jump that the guide has at their nodes:
 *
 *     the sum of measure * speed * (extent / slope) * (j_F - allowed)_+^2.
 *
 * `measures` comes with measure * speed for each row, and becomes the weights. */
static hj_status add_guard(l1 *f, const entropy_term *entropy, double *measures, hj_error *err)
{
    const hj_residual *r = &f->residual;
    const size_t rows = entropy->term.rows;
    const size_t width = entropy->term.width;
    double *sharpest = hj_pool_take(f->pool, r->space->node_count, sizeof *sharpest);
    double *allowed = hj_pool_take(f->pool, rows, sizeof *allowed);
    if (f->pool->failed) return hj_no_memory(err);
    for (size_t row = 0; row < rows; row++) {
        const double jump = fabs(entropy_row(entropy, row, r->space->guide));
        const hj_id *nodes = entropy->nodes + width * row;
        for (size_t k = 0; k < width; k++) sharpest[nodes[k]] = fmax(sharpest[nodes[k]], jump);
        measures[row] *= r->info->extent / entropy->scales[row];
    }
    for (size_t row = 0; row < rows; row++)
        for (size_t k = 0; k < width; k++)
            allowed[row] = fmax(allowed[row], sharpest[entropy->nodes[row * width + k]]);
    entropy_term *guard = &f->entropies[f->entropy_count++];
    *guard = *entropy;
    guard->offsets = allowed;
    guard->term.name = "guard";
    guard->term.power = 2;
    guard->term.weights = measures;
    return HJ_OK;
}

/* A value that is given at a lone vertex is a source, or is anchored for a fan or a wall. */
static bool has_lone_values(const hj_residual *r, bool *on_data)
{
    for (size_t face = 0; face < r->info->face_count; face++)
        for (int end = 0; end < 2; end++)
            on_data[r->info->faces[face].vertices[end]] |= r->space->given[face];
    for (size_t v = 0; v < r->info->vertex_count; v++)
        if (r->space->unknowns[v] == HJ_NONE && !on_data[v]) return true;
    return false;
}

static hj_status spare_guides_kinks(l1 *f, entropy_term *entropy, hj_error *err)
{
    const hj_residual *r = &f->residual;
    double *kinks = hj_pool_take(f->pool, entropy->term.rows, sizeof *kinks);
    bool *on_data = hj_pool_take(f->pool, r->info->vertex_count, sizeof *on_data);
    if (f->pool->failed) return hj_no_memory(err);
    double total = 0;
    for (size_t row = 0; row < entropy->term.rows; row++) {
        kinks[row] = fmax(entropy_row(entropy, row, r->space->guide), 0);
        total += entropy->weights[row] * pow(kinks[row], entropy->term.power);
    }
    const double cell_size = sqrt(2 * r->info->measure / (double)r->info->cell_count);
    const double usual = r->magnitude * r->info->measure * cell_size / r->info->extent;
    if (total > STRONGLY_CONVEX * usual || has_lone_values(r, on_data)) entropy->offsets = kinks;
    return HJ_OK;
}

hj_status add_interface(l1 *f, hj_error *err)
{
    const hj_residual *r = &f->residual;
    const double p = f->config->p2;
    const size_t points = points_per_face(&r->element);
    const size_t rows = r->info->face_count * points;
    const size_t nodes_on_face = r->element.dim == 1 ? 1 : points + 1;
    const size_t width = 2 * r->element.width - nodes_on_face;
    const bool guarded = f->config->guard && p < 2 && r->space->guide && r->element.dim == 2;
    entropy_term *self = entropy_add(f, "interface entropy", p, rows, width);
    double *measures = hj_pool_take(f->pool, guarded ? rows : 0, sizeof *measures);
    if (!self || !measures) return hj_no_memory(err);
    for (size_t q = 0; q < points; q++) {
        double share;
        const double along = hj_gauss_point(points, q, &share);
        for (size_t i = 0; i < r->info->face_count; i++) {
            if (!has_entropy(r, i)) continue;
            const hj_face *face = &r->info->faces[i];
            const hj_cell_scales *a = &r->scales[face->cells[0]];
            const hj_cell_scales *b = &r->scales[face->cells[1]];
            double normal[2];
            const double measure = share * hj_face_normal(r->info->cells, face, normal);
            const size_t row = self->term.rows;
            describe_jump(r, face, along, self->nodes + width * row, self->factors + width * row);
            if (guarded) measures[row] = measure * fmax(a->speed, b->speed);
            entropy_commit_row(f, self,
                               entropy_weight(f, p, face->cells) * measure *
                                   pow(mesh_size(f, p, face->cells), 2 - p),
                               fmax(a->slope, b->slope));
        }
    }
    if (!guarded) return HJ_OK;
    HJ_TRY(add_guard(f, self, measures, err));
    return spare_guides_kinks(f, self, err);
}
