/* Assembling the system of galerkin.h, cell by cell. */
#include "galerkin.h"

#include <math.h>
#include <string.h>

/* Room for the vertices that one is coupled to, when no edge has more than one hanging vertex. */
enum { MOST_NEIGHBOURS = 48 };

typedef struct {
    size_t count;
    hj_id vertices[MOST_NEIGHBOURS]; /* increasing */
} neighbourhood;

static void insert(neighbourhood *n, size_t vertex)
{
    size_t k = 0;
    while (k < n->count && n->vertices[k] < vertex) k++;
    if (k < n->count && n->vertices[k] == vertex) return;
    memmove(n->vertices + k + 1, n->vertices + k, (n->count - k) * sizeof(hj_id));
    n->vertices[k] = (hj_id)vertex;
    n->count++;
}

static hj_status make_pattern(galerkin *g, neighbourhood *near, hj_pool *pool, hj_error *err)
{
    const bfs_space *s = g->space;
    for (size_t v = 0; v < s->vertex_count; v++) insert(&near[v], v);
    for (size_t cell = 0; cell < s->cell_count; cell++) {
        size_t corners[4];
        size_t masters[8];
        size_t count = 0;
        rectangle_cell(s->mesh, cell, corners);
        for (size_t k = 0; k < 4; k++)
            for (size_t m = 0; m < s->ties[corners[k]].count; m++)
                masters[count++] = s->ties[corners[k]].masters[m];
        for (size_t k = 0; k < count * count; k++)
            insert(&near[masters[k / count]], masters[k % count]);
    }
    const size_t order = AT_VERTEX * s->vertex_count;
    size_t *starts = hj_pool_take(pool, order + 1, sizeof *starts);
    if (!starts) return hj_no_memory(err);
    for (size_t i = 0; i < order; i++)
        starts[i + 1] = starts[i] + AT_VERTEX * near[i / AT_VERTEX].count;
    size_t *rows = hj_pool_take(pool, starts[order], sizeof *rows);
    if (!rows) return hj_no_memory(err);
    for (size_t i = 0; i < order; i++)
        for (size_t k = 0; k < starts[i + 1] - starts[i]; k++)
            rows[starts[i] + k] =
                AT_VERTEX * (size_t)near[i / AT_VERTEX].vertices[k / AT_VERTEX] + k % AT_VERTEX;
    g->pattern = (hj_pattern){.order = order, .starts = starts, .rows = rows};
    return HJ_OK;
}

hj_status galerkin_open(galerkin *g, const bfs_space *s, const hj_sampler *det, double aspect,
                        hj_pool *pool, hj_error *err)
{
    *g = (galerkin){.space = s, .aspect = aspect};
    hj_pool scratch = {0};
    neighbourhood *near = hj_pool_take(&scratch, s->vertex_count, sizeof *near);
    const hj_status status = near ? make_pattern(g, near, pool, err) : hj_no_memory(err);
    hj_pool_release(&scratch);
    HJ_TRY(status);
    g->matrix = hj_pool_take(pool, g->pattern.starts[g->pattern.order], sizeof(double));
    g->right = hj_pool_take(pool, g->pattern.order, sizeof(double));
    g->scales = hj_pool_take(pool, g->pattern.order, sizeof(double));
    g->data = hj_pool_take(pool, s->cell_count, POINTS * sizeof(double));
    if (pool->failed) return hj_no_memory(err);
    for (size_t q = 0; q < GAUSS; q++) g->shares[q] = hj_gauss_point(GAUSS, q, &g->weights[q]);
    for (size_t cell = 0; cell < s->cell_count; cell++) {
        double x[POINTS], y[POINTS];
        const region r = rectangle_cell(s->mesh, cell, NULL);
        const hj_points at = rectangle_lattice(&r, g->shares, GAUSS, x, y);
        HJ_TRY(hj_sampler_eval(det, &at, &(hj_jet){.value = g->data + POINTS * cell}, err));
        HJ_TRY(hj_poll(NULL, 0, err));
    }
    return HJ_OK;
}

typedef struct {
    double sizes[2];
    double second[3][POINTS][IN_CELL]; /* xx, xy and yy of each basis function */
    double tests[POINTS][IN_CELL];     /* its Laplacian, times the weight */
    double hessian[3][POINTS], value[POINTS], coefficients[3][POINTS];
    double matrix[IN_CELL][IN_CELL], right[IN_CELL]; /* the first by columns */
} element;

/* Tabulate the basis for a cell's size, unless the cell before had the same. */
static void shape(const galerkin *g, element *e, const region *r)
{
    if (e->sizes[0] == r->high[0] - r->low[0] && e->sizes[1] == r->high[1] - r->low[1]) return;
    double h[2][GAUSS][3][4];
    for (int d = 0; d < 2; d++) {
        e->sizes[d] = r->high[d] - r->low[d];
        for (size_t q = 0; q < GAUSS; q++) hermite(g->shares[q], e->sizes[d], h[d][q]);
    }
    for (size_t q = 0; q < POINTS; q++)
        for (size_t k = 0; k < IN_CELL; k++) {
            for (int m = 0; m < 3; m++)
                e->second[m][q][k] = h[0][q % GAUSS][2 - m][hermite_index(k, 0)] *
                                     h[1][q / GAUSS][m][hermite_index(k, 1)];
            e->second[0][q][k] *= g->aspect;
            e->second[2][q][k] /= g->aspect;
            e->tests[q][k] = (e->second[0][q][k] + e->second[2][q][k]) * g->weights[q % GAUSS] *
                             g->weights[q / GAUSS] * e->sizes[0] * e->sizes[1];
        }
}

/* D2u = the sum over k of u_k D2 phi_k, at each point. Four partial sums let it run in SIMD. */
HJ_SIMD_CLONES static void differentiate(element *e, const double *own)
{
    for (int m = 0; m < 3; m++)
        for (size_t q = 0; q < POINTS; q++) {
            double sums[4] = {0};
            for (size_t k = 0; k < IN_CELL; k++) sums[k % 4] += e->second[m][q][k] * own[k];
            e->hessian[m][q] = sums[0] + sums[1] + sums[2] + sums[3];
        }
}

/* matrix[j][i] = the sum over the points of w (A : D2 phi_j) Laplace(phi_i), and
 * right[i] = that of w F Laplace(phi_i). */
HJ_SIMD_CLONES static void integrate(element *e)
{
    double trials[POINTS][IN_CELL + 1]; /* the last makes the right-hand side */
    for (size_t q = 0; q < POINTS; q++) {
        for (size_t k = 0; k < IN_CELL; k++)
            trials[q][k] = e->coefficients[0][q] * e->second[0][q][k] +
                           2 * e->coefficients[1][q] * e->second[1][q][k] +
                           e->coefficients[2][q] * e->second[2][q][k];
        trials[q][IN_CELL] = e->value[q];
    }
    for (size_t j = 0; j <= IN_CELL; j++) {
        double column[IN_CELL] = {0};
        for (size_t q = 0; q < POINTS; q++)
#pragma omp simd
            for (size_t i = 0; i < IN_CELL; i++) column[i] += trials[q][j] * e->tests[q][i];
        memcpy(j < IN_CELL ? e->matrix[j] : e->right, column, sizeof column);
    }
}

/* One of the unknowns that a value of a cell is made of. */
typedef struct {
    size_t local, unknown;
    double weight;
} term;

/* List the free unknowns behind the values of a cell, and return their number. */
static size_t expand(const bfs_space *s, const size_t *corners, term *terms)
{
    size_t count = 0;
    for (size_t k = 0; k < IN_CELL; k++) {
        const tie *t = &s->ties[corners[k / AT_VERTEX]];
        for (size_t i = 0; i < t->count * AT_VERTEX; i++) {
            terms[count] = (term){k, AT_VERTEX * t->masters[i / AT_VERTEX] + i % AT_VERTEX,
                                  tie_weight(t, i / AT_VERTEX, k % AT_VERTEX, i % AT_VERTEX)};
            count += terms[count].weight != 0 && !s->fixed[terms[count].unknown];
        }
    }
    return count;
}

static size_t place_in_column(const hj_pattern *p, size_t row, size_t column)
{
    size_t place = row % AT_VERTEX;
    while (p->rows[p->starts[column] + place] != row) place += AT_VERTEX;
    return place;
}

/* Add a cell to the system. The four columns of a vertex have the same rows, which are found once.
 */
static void scatter(const galerkin *g, const element *e, const size_t *corners)
{
    term terms[4 * IN_CELL + 1];
    size_t places[4 * IN_CELL] = {0};
    const size_t count = expand(g->space, corners, terms);
    for (size_t j = 0; j < count; j++) {
        const term *column = &terms[j];
        const bool same_vertex =
            j > 0 && terms[j - 1].unknown / AT_VERTEX == column->unknown / AT_VERTEX;
        for (size_t i = 0; i < count && !same_vertex; i++)
            places[i] = place_in_column(&g->pattern, terms[i].unknown, column->unknown);
        double *entries = g->matrix + g->pattern.starts[column->unknown];
        for (size_t i = 0; i < count; i++)
            entries[places[i]] +=
                terms[i].weight * column->weight * e->matrix[column->local][terms[i].local];
        g->right[column->unknown] += column->weight * e->right[column->local];
    }
}

hj_status galerkin_assemble(const galerkin *g, const hj_object *op, double epsilon, hj_error *err)
{
    const bfs_space *s = g->space;
    memset(g->matrix, 0, g->pattern.starts[g->pattern.order] * sizeof(double));
    memset(g->right, 0, g->pattern.order * sizeof(double));
    element e = {0};
    for (size_t cell = 0; cell < s->cell_count; cell++) {
        size_t corners[4];
        double x[POINTS], y[POINTS], own[IN_CELL];
        const region r = rectangle_cell(s->mesh, cell, corners);
        shape(g, &e, &r);
        hermite_gather(s->values, corners, own);
        differentiate(&e, own);
        const hj_curvatures in = {.at = rectangle_lattice(&r, g->shares, GAUSS, x, y),
                                  .data = g->data + POINTS * cell,
                                  .hessian = {e.hessian[0], e.hessian[1], e.hessian[2]},
                                  .epsilon = epsilon};
        HJ_TRY(hj_operator_eval(
            op, &in, e.value, (double *[]){e.coefficients[0], e.coefficients[1], e.coefficients[2]},
            err));
        integrate(&e);
        scatter(g, &e, corners);
    }
    return HJ_OK;
}

void galerkin_scale(const galerkin *g)
{
    const hj_pattern *p = &g->pattern;
    for (size_t i = 0; i < p->order; i++) {
        double *diagonal = &g->matrix[p->starts[i] + place_in_column(p, i, i)];
        if (g->space->fixed[i]) *diagonal = 1;
        g->scales[i] = 1 / sqrt(fabs(*diagonal));
    }
    for (size_t i = 0; i < p->order; i++)
        for (size_t k = p->starts[i]; k < p->starts[i + 1]; k++)
            g->matrix[k] *= g->scales[i] * g->scales[p->rows[k]];
}
