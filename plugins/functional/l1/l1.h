/* What the files of the l1 functional share. Each entropy has a file of its own. */
#ifndef L1_H
#define L1_H

#include <hjlab/support/elements.h>

enum { INTERFACE, VERTEX, VARIATION, NO_ENTROPY };

typedef struct {
    double p, p1, p2, p3, weight;
    int entropy;
    bool guard, graded, rescale;
    const hj_value *terms;
} l1_config;

typedef struct l1 l1;
typedef struct entropy_term entropy_term;

/** One entropy. Unless it has its own `eval`, a row is the sum of its factors times the values at
 *  its nodes, less its offset. The factors of a row sum to 0. */
struct entropy_term {
    hj_term term;
    hj_id *nodes, *columns;
    double *factors, *weights, *scales;
    double *offsets; /**< may be NULL */
    /** Optional. `jacobian` is NULL, or comes filled with the factors of the row. */
    void (*eval)(const l1 *f, const entropy_term *self, size_t row, double *residual,
                 double *jacobian);
    /** Optional: one block, as hj_curvature_ops describes. */
    void (*curvature)(const l1 *f, const entropy_term *self, size_t row, double factor,
                      double *block);
    const void *extra; /**< for those two */
};

enum { MOST_ENTROPIES = 4 }; /* interface, guard, volume and vertex */

struct l1 {
    const l1_config *config;
    hj_pool *pool;
    hj_residual residual;
    size_t entropy_count;
    entropy_term entropies[MOST_ENTROPIES];
    hj_term terms[1 + MOST_ENTROPIES];
    hj_extension extensions[3]; /**< the curvature, perhaps the chain, and the end */
    const void *chain;          /**< for chain.c */
};

/** Add an empty entropy with room for `rows`; NULL if memory runs out. */
entropy_term *entropy_add(l1 *f, const char *name, double power, size_t rows, size_t width);

/** Finish the row after the last, whose nodes and factors have been filled. */
void entropy_commit_row(const l1 *f, entropy_term *self, double weight, double scale);

/** The linear form of a row, less its offset, for values at all nodes. */
static inline double entropy_row(const entropy_term *self, size_t row, const double *values)
{
    const hj_id *nodes = self->nodes + self->term.width * row;
    const double *factors = self->factors + self->term.width * row;
    double sum = 0;
    for (size_t k = 1; k < self->term.width; k++)
        sum += factors[k] * (values[nodes[k]] - values[nodes[0]]);
    return self->offsets ? sum - self->offsets[row] : sum;
}

/** The weight of an entropy of slopes with this power, between two cells: the user's, times the
 *  factor that makes J independent of the units of x, u and H. */
double entropy_weight(const l1 *f, double power, const hj_id cells[2]);

/** The h of an entropy with this power, between two cells. */
double mesh_size(const l1 *f, double power, const hj_id cells[2]);

hj_status add_interface(l1 *f, hj_error *err);
hj_status add_volume(l1 *f, hj_error *err);
hj_status add_vertex(l1 *f, hj_error *err);

/** For linear elements on an interval: the entropy, and the extension CHAIN_EXTENSION. */
hj_status add_chain(l1 *f, hj_error *err);

#endif
