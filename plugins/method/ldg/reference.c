/* The matrices of the reference triangle. With M the mass matrix of the nodal basis, V the values
 * of that basis at the points of a rule, and W the weights of the rule, M^-1 V^T W takes a function
 * at those points to the nodes of its L2 projection. For a rule on an edge, that is the lift. */
#include "reference.h"
#include "elements/lagrange.h"

/* The matrices from the nodes to the values and the two slopes at some points. */
static void sample(const hj_element *e, double (*points)[3], size_t count, matrix *values,
                   matrix slopes[2])
{
    *values = (matrix){.rows = count, .columns = e->width};
    for (int m = 0; m < 2; m++) slopes[m] = *values;
    for (size_t q = 0; q < count; q++) {
        hj_shape shapes[HJ_ELEMENT_MAX_NODES];
        centroid_shapes(e, points[q], shapes);
        for (size_t i = 0; i < e->width; i++) {
            values->at[q][i] = shapes[i].value;
            for (int m = 0; m < 2; m++)
                slopes[m].at[q][i] = shapes[i].first[m + 1] - shapes[i].first[0];
        }
    }
}

/* M^-1 V^T W. The mass matrix is integrated by the rule of the cell. */
static matrix projection(const reference *r, const double *cell_weights, const matrix *values,
                         const double *weights)
{
    matrix mass = {.rows = r->node_count, .columns = r->node_count};
    matrix result = {.rows = r->node_count, .columns = values->rows};
    for (size_t i = 0; i < r->node_count; i++) {
        for (size_t q = 0; q < values->rows; q++) result.at[i][q] = values->at[q][i] * weights[q];
        for (size_t j = 0; j < r->node_count; j++)
            for (size_t q = 0; q < r->point_count; q++)
                mass.at[i][j] += cell_weights[q] * r->values.at[q][i] * r->values.at[q][j];
    }
    matrix_solve(&mass, &result);
    return result;
}

static void make_edge(reference *r, int edge, const double *cell_weights)
{
    double points[MOST_POINTS][3];
    double weights[MOST_POINTS];
    for (size_t q = 0; q < r->edge_points; q++) {
        r->edge_shares[q] = hj_gauss_point(r->edge_points, q, &weights[q]);
        point_on_edge(edge, r->edge_shares[q], points[q]);
    }
    sample(&r->element, points, r->edge_points, &r->traces[edge], r->trace_slopes[edge]);

    const matrix to_nodes = projection(r, cell_weights, &r->traces[edge], weights);
    r->lifts[edge] = (matrix){.rows = r->point_count, .columns = r->edge_points};
    for (size_t q = 0; q < r->point_count; q++)
        for (size_t j = 0; j < r->edge_points; j++)
            for (size_t i = 0; i < r->node_count; i++)
                r->lifts[edge].at[q][j] += r->values.at[q][i] * to_nodes.at[i][j];
}

/* The mass matrix needs a rule that is exact for degree 2k. That of order k is, from order 2 on;
 * the rule of order 1 is only the centroid. */
static int quadrature_order(int degree, bool fine)
{
    if (degree < 2) return degree + 1;
    return fine && degree < HIGHEST_ON_TRIANGLES ? degree + 1 : degree;
}

hj_status reference_make(reference *r, int degree, bool fine, hj_pool *pool, hj_error *err)
{
    const hj_element linear = hj_element_make(2, 1);
    const hj_rule rule = hj_cell_rule(&linear, quadrature_order(degree, fine), pool);
    if (pool->failed) return hj_no_memory(err);
    r->element = hj_element_make(2, degree);
    r->node_count = r->element.width;
    for (size_t i = 0; i < r->node_count; i++)
        for (int m = 0; m < 3; m++)
            r->nodes[i][m] = (r->element.indices[i][m] + 1.0 / 3) / (degree + 1);

    r->point_count = rule.count;
    r->points = rule.points;
    sample(&r->element, rule.points, rule.count, &r->values, r->slopes);
    for (size_t q = 0; q < rule.count; q++)
        for (size_t i = 0; i < r->node_count; i++)
            r->mean_weights[i] += rule.weights[q] * r->values.at[q][i];
    r->project = projection(r, rule.weights, &r->values, rule.weights);

    r->edge_points = (size_t)degree + 1;
    for (int edge = 0; edge < 3; edge++) make_edge(r, edge, rule.weights);
    return HJ_OK;
}
