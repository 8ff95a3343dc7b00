/* Linear elements on an interval, after Guermond, Marpeau and Popov: the entropies (4.7) and
 * (4.17), and the view of J cell by cell. With s the slopes of the cells,
 *
 *     the kink entropy = the sum over nodes of h^(2-p) (factor (s after - s before))_+^p,
 *     the variation entropy = the sum over cells of 2 length (v right - v left)_+. */
#include "descent/chain.h"
#include "elements/batch.h"
#include "l1.h"

#include <math.h>
#include <string.h>

typedef struct {
    chain_ops chain;
    hj_id *cells;     /* from left to right, as the mesh numbers them */
    double *weights;  /* of the entropy: per node for kinks, per cell for the variation */
    hj_id *row_nodes; /* for kinks: the node of each row */
} interval;

/* The factor (4.8), to the power 1/p and over h: the length of the steeper cell. */
static double steeper_length(const l1 *f, const double lengths[2], const double slopes[2])
{
    const double p = f->config->p2;
    const double h = f->residual.info->h;
    const double before = fabs(slopes[0]);
    const double after = fabs(slopes[1]);
    if (before != after || lengths[0] == lengths[1]) return lengths[after > before] / h;
    return pow((pow(lengths[0] / h, p) + pow(lengths[1] / h, p)) / 2, 1 / p);
}

/* The jump in slope at a node, and its factor. A ghost cell is as long as its neighbour. */
static double kink_at(const l1 *f, size_t node, const double v[3], double *factor)
{
    const chain_ops *c = &((const interval *)f->chain)->chain;
    const double lengths[2] = {c->lengths[node - (node > 0)],
                               c->lengths[node - (node == c->cells)]};
    const double slopes[2] = {(v[1] - v[0]) / lengths[0], (v[2] - v[1]) / lengths[1]};
    *factor = steeper_length(f, lengths, slopes);
    return *factor * (slopes[1] - slopes[0]);
}

static void eval_kink(const l1 *f, const entropy_term *self, size_t row, double *residual,
                      double *jacobian)
{
    const hj_id *nodes = self->nodes + 3 * row;
    const double *values = f->residual.values;
    double factor;
    *residual = kink_at(f, ((const interval *)f->chain)->row_nodes[row],
                        (double[]){values[nodes[0]], values[nodes[1]], values[nodes[2]]}, &factor);
    for (int k = 0; jacobian && k < 3; k++) jacobian[k] *= factor;
}

static double node_entropy(void *state, size_t node, const double v[3])
{
    const l1 *f = state;
    const interval *self = f->chain;
    const chain_ops *c = &self->chain;
    double sum = 0;
    for (size_t k = 0; k < 2 && c->kind == CHAIN_VARIATION_ENTROPY; k++)
        if (node + k > 0 && node + k <= c->cells && v[k + 1] > v[k])
            sum += self->weights[node + k - 1] / 2 * (v[k + 1] - v[k]);
    if (c->kind != CHAIN_KINK_ENTROPY) return sum;
    double factor;
    const double kink = kink_at(f, node, v, &factor);
    return kink > 0 ? self->weights[node] * pow(kink, f->config->p2) : 0;
}

static hj_status cell_residuals(void *state, size_t first, size_t count, const double *left,
                                const double *right, double (*out)[3], hj_error *err)
{
    const l1 *f = state;
    const interval *self = f->chain;
    for (size_t done = 0; done < count; done += HJ_CHUNK) {
        const size_t size = batch_count_from(done, count);
        const double *lengths = self->chain.lengths + first + done;
        batch b;
        for (size_t i = 0; i < size; i++) {
            const size_t k = done + i;
            batch_place(&b, i, f->residual.cells[self->cells[first + k]].centre,
                        (left[k] + right[k]) / 2, (double[2]){(right[k] - left[k]) / lengths[i]});
        }
        HJ_TRY(batch_eval(&b, f->residual.h, size, true, err));
        for (size_t i = 0; i < size; i++) {
            double *row = out[done + i];
            row[0] = b.value[i];
            row[1] = b.du[i] / 2 - b.dp[0][i] / lengths[i];
            row[2] = b.du[i] / 2 + b.dp[0][i] / lengths[i];
        }
    }
    return HJ_OK;
}

static hj_status add_kinks(l1 *f, interval *self, const hj_id *vertices, hj_error *err)
{
    const hj_residual *r = &f->residual;
    const chain_ops *c = &self->chain;
    const double p = f->config->p2;
    entropy_term *kinks = entropy_add(f, "interface entropy", p, c->cells, 3);
    self->row_nodes = hj_pool_take(f->pool, c->cells, sizeof *self->row_nodes);
    if (!kinks || !self->row_nodes) return hj_no_memory(err);
    kinks->eval = eval_kink;
    for (size_t node = 0; node <= c->cells; node++) {
        const hj_id cells[2] = {self->cells[node - (node > 0)],
                                self->cells[node - (node == c->cells)]};
        self->weights[node] = entropy_weight(f, p, cells) * pow(r->info->h, 2 - p);
        if (cells[0] == cells[1] || c->unknowns[node] == HJ_NONE) continue;
        if (r->space->given[hj_mesh_face(r->space->mesh, vertices[node], vertices[node])]) {
            self->weights[node] = 0;
            continue;
        }
        const size_t row = kinks->term.rows;
        const double a = 1 / c->lengths[node - 1];
        const double b = 1 / c->lengths[node];
        self->row_nodes[row] = (hj_id)node;
        memcpy(kinks->nodes + 3 * row, vertices + node - 1, 3 * sizeof *vertices);
        memcpy(kinks->factors + 3 * row, (double[]){a, -a - b, b}, 3 * sizeof(double));
        entropy_commit_row(f, kinks, self->weights[node],
                           fmax(r->scales[cells[0]].slope, r->scales[cells[1]].slope));
    }
    return HJ_OK;
}

/* (4.17) counts the rise over each cell twice, once at each end. */
static hj_status add_variation(l1 *f, interval *self, const hj_id *vertices, hj_error *err)
{
    const hj_residual *r = &f->residual;
    const chain_ops *c = &self->chain;
    entropy_term *rises = entropy_add(f, "variation entropy", 1, c->cells, 2);
    if (!rises) return hj_no_memory(err);
    for (size_t cell = 0; cell < c->cells; cell++) {
        self->weights[cell] =
            2 * f->config->weight * c->lengths[cell] / (f->config->rescale ? r->info->extent : 1);
        memcpy(rises->nodes + 2 * cell, vertices + cell, 2 * sizeof *vertices);
        memcpy(rises->factors + 2 * cell, (double[]){-1, 1}, 2 * sizeof(double));
        entropy_commit_row(f, rises, self->weights[cell], r->mean.slope * c->lengths[cell]);
    }
    return HJ_OK;
}

/* Walk from the left end; false if the mesh has several pieces. */
static bool put_in_order(const hj_residual *r, hj_id *cells, hj_id *vertices)
{
    const hj_cells *mesh = r->info->cells;
    for (hj_id cell = 0; cell < mesh->cell_count; cell++)
        if (r->cells[cell].centre[0] < r->cells[cells[0]].centre[0]) cells[0] = cell;
    vertices[0] = r->cells[cells[0]].corners[0];
    for (size_t count = 1;; count++) {
        const hj_id right = r->cells[cells[count - 1]].corners[1];
        vertices[count] = right;
        const hj_id next = r->info->faces[hj_mesh_face(r->space->mesh, right, right)].cells[1];
        if (next == HJ_NONE) return count == mesh->cell_count;
        cells[count] = next;
    }
}

hj_status add_chain(l1 *f, hj_error *err)
{
    const hj_residual *r = &f->residual;
    const size_t count = r->info->cell_count;
    interval *self = hj_pool_take(f->pool, 1, sizeof *self);
    hj_id *cells = hj_pool_take(f->pool, count, sizeof *cells);
    hj_id *vertices = hj_pool_take(f->pool, count + 1, sizeof *vertices);
    hj_id *unknowns = hj_pool_take(f->pool, count + 1, sizeof *unknowns);
    double *lengths = hj_pool_take(f->pool, count, sizeof *lengths);
    double *values = hj_pool_take(f->pool, count + 1, sizeof *values);
    double *weights = hj_pool_take(f->pool, count + 1, sizeof *weights);
    if (f->pool->failed) return hj_no_memory(err);
    if (!put_in_order(r, cells, vertices))
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "a 1-D mesh must be in one piece");
    for (size_t node = 0; node <= count; node++) {
        if (node < count) lengths[node] = r->cells[cells[node]].measure;
        unknowns[node] = r->space->unknowns[vertices[node]];
        values[node] = r->space->values[vertices[node]];
    }
    const int entropy = f->config->entropy;
    const chain_entropy kind = entropy == INTERFACE   ? CHAIN_KINK_ENTROPY
                               : entropy == VARIATION ? CHAIN_VARIATION_ENTROPY
                                                      : CHAIN_NO_ENTROPY;
    *self = (interval){.chain = {.cells = count,
                                 .lengths = lengths,
                                 .unknowns = unknowns,
                                 .values = values,
                                 .slope = r->mean.slope,
                                 .size = r->magnitude,
                                 .kind = kind,
                                 .residuals = cell_residuals,
                                 .entropy = node_entropy},
                       .cells = cells,
                       .weights = weights};
    f->chain = self;
    f->extensions[1] = (hj_extension){CHAIN_EXTENSION, &self->chain};
    if (kind == CHAIN_NO_ENTROPY) return HJ_OK;
    return (kind == CHAIN_KINK_ENTROPY ? add_kinks : add_variation)(f, self, vertices, err);
}
