/* The parts of the l1 functional: the residual, and the entropies, each in a file of its own. */
#ifndef L1_H
#define L1_H

#include "descent/chain.h"
#include "elements/residual_term.h"

enum { INTERFACE, VERTEX, VARIATION, NO_ENTROPY };

typedef struct {
    double p, p1, p2, p3, weight;
    int entropy;
    bool guard, graded, rescale;
    const hj_value *terms;
} l1_config;

typedef struct l1 l1;
typedef struct part part;

/** One entropy term. Unless it has its own `eval`, row i is the sum of factors times the values at
 *  its nodes, less its offset. The factors of a row sum to 0. */
struct part {
    hj_term term;
    hj_id *nodes, *columns;
    double *factors, *weights, *scales;
    double *offsets; /**< may be NULL */
    void (*eval)(const l1 *f, const part *self, size_t row, double *residual, double *jacobian);
    void (*curvature)(const l1 *f, const part *self, size_t row, double factor, double *block);
    const void *extra; /**< for those two */
};

enum { MOST_PARTS = 4 };

struct l1 {
    const l1_config *config;
    hj_pool *pool;
    residual_term residual;
    size_t part_count;
    part parts[MOST_PARTS];
    hj_term terms[1 + MOST_PARTS];
    hj_extension extensions[3];
    const void *chain; /**< for chain.c */
};

/** Add an empty part with room for `rows`; NULL if memory runs out. */
part *part_add(l1 *f, const char *name, double power, size_t rows, size_t width);

/** Finish the row after the last, whose nodes and factors have been filled. */
void part_commit(const l1 *f, part *self, double weight, double scale);

double part_row(const part *self, size_t row, const double *values);

/** The weight of an entropy of slopes with this power, between two cells: the user's, times the
 *  factor that makes J independent of the units of x, u and H. */
double entropy_weight(const l1 *f, double power, const hj_id cells[2]);

/** Whether the problem is in units of order one, as the papers' problems are. */
bool has_natural_units(const l1 *f);

/** The h of an entropy with this power, between two cells. */
double mesh_size(const l1 *f, double power, const hj_id cells[2]);

hj_status add_interface(l1 *f, hj_error *err);
hj_status add_volume(l1 *f, hj_error *err);
hj_status add_vertex(l1 *f, hj_error *err);

/** For linear elements on an interval: the entropy, and the extension CHAIN_EXTENSION. */
hj_status add_chain(l1 *f, hj_error *err);

#endif
